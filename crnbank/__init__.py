"""Find, tune and rank every small chemical reaction network with a given behaviour."""
