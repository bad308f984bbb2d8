"""Local search: walks guided by sampled runs, exact trials of what they meet, and survivors."""
