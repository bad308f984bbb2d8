"""The engine that tries every combination of reactions."""
