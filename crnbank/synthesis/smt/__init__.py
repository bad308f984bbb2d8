"""The engine in which Z3 proposes networks."""
