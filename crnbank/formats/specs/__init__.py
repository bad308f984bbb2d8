"""Spec files, truth tables and the built-in specs."""
