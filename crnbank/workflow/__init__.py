"""Works out what is missing, farms it out, and commits it."""
