"""Version numbers that runs record and caches are keyed by."""

__version__ = "0.1.0"

# Raise this whenever a change to kinetics or tuning can change a number.
SOLVER_VERSION = 2
