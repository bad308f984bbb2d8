"""Deciding one network state by state."""
