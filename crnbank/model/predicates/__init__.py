"""Predicates: their grammar, their normal form, and sets of initial states."""
