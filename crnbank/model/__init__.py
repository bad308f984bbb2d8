"""Networks, predicates and specs as immutable values."""
