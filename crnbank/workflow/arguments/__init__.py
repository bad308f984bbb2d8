"""What a command's SPEC and NETWORK stand for. Only a name or an id opens the catalogue."""
