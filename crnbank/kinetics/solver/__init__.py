"""The linear algebra of a Markov chain."""
