"""The crnbank command."""
