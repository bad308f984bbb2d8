"""The chemical master equation over time."""
