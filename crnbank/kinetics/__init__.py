"""What a network does at given rates: the CME, scores and hitting times."""
