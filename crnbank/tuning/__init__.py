"""Optimisers of rates over an objective."""
