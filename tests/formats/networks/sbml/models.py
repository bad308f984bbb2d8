"""Small SBML models, and edits to them."""

import libsbml

from crnbank.model.network import parse_reaction


def formula(text):
    return libsbml.parseL3Formula(text)


def sbml(reaction="A + B -> C", law="k * A * B", edit=None, level=(3, 1), reversible=False):
    """One reaction over A, B and C, ten molecules each, in V = 4 with k = 3 and r = 5."""
    document = libsbml.SBMLDocument(*level)
    model = document.createModel()
    compartment = model.createCompartment()
    compartment.initDefaults()
    compartment.setId("V")
    compartment.setSize(4)
    for name in "ABC":
        species = model.createSpecies()
        species.initDefaults()
        species.setId(name)
        species.setCompartment("V")
        species.setInitialAmount(10)
        species.setHasOnlySubstanceUnits(True)
    for name, value in (("k", 3), ("r", 5)):
        parameter = model.createParameter()
        parameter.setId(name)
        parameter.setValue(value)
        parameter.setConstant(True)
    element = model.createReaction()
    element.initDefaults()
    element.setId("step")
    element.setReversible(reversible)
    makers = (element.createReactant, element.createProduct)
    for side, create in zip(parse_reaction(reaction), makers, strict=True):
        for name in side:
            reference = create()
            reference.setSpecies(name)
            reference.setStoichiometry(1)
            reference.setConstant(True)
    element.createKineticLaw().setMath(formula(law))
    if edit:
        edit(model)
    return libsbml.writeSBMLToString(document)


def assign(symbol, text):
    def edit(model):
        assignment = model.createInitialAssignment()
        assignment.setSymbol(symbol)
        assignment.setMath(formula(text))

    return edit


def define(**functions):
    def edit(model):
        for name, text in functions.items():
            function = model.createFunctionDefinition()
            function.setId(name)
            function.setMath(formula(text))

    return edit


def concentrations(model):
    for species in model.getListOfSpecies():
        species.setHasOnlySubstanceUnits(False)
        species.setInitialConcentration(2.5)
