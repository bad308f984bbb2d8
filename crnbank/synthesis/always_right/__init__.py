"""Both engines, for the networks that are right on the listed cases at any rates."""
