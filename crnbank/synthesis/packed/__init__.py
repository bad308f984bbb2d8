"""States as single words, for the searches that no shared table can serve."""
