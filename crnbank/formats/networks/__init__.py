"""Reading networks: the text form, Visual CRN, crnsimulator and SBML."""
