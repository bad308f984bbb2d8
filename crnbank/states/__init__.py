"""Compiled predicates and state graphs, shared by synthesis and kinetics."""
