"""Verdicts for every input: a certificate, a run that goes wrong, or why there is neither."""
