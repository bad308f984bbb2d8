"""Gillespie runs, the linear noise approximation and the reaction-rate equations."""
