"""Between our rates, which multiply C(count, multiplicity), and deterministic rate constants."""

import math
from collections import Counter

from crnbank.model.network import Side


def orderings(reactants: Side) -> int:
    """The factor from a deterministic rate constant to ours: 2 for X + X, 6 for X + X + X."""
    return math.prod(map(math.factorial, Counter(reactants).values()))
