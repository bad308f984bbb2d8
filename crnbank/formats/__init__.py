"""Reading and writing specs, networks and other tools' files."""
