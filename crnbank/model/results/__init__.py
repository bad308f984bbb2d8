"""Every value that a solver, a command or a ranking returns. `--json` prints these fields."""
