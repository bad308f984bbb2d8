"""The run that all writing commands share: find what is missing, farm it out, commit."""
