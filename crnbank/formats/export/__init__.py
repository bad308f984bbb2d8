"""Writing networks for other tools."""
