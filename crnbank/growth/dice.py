"""Random numbers for kernels (SplitMix64). A stream is one word, so each run can have its own."""

import numpy as np
from numpy.typing import NDArray

from crnbank.states.jit import inline, inner

Dice = NDArray[np.uint64]

STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inline
def scrambled(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inner
def uniform(dice: Dice) -> float:
    """In (0, 1)."""
    dice[0] += STRIDE
    return (float(scrambled(dice[0]) >> np.uint64(12)) + 0.5) * 2.0**-52


@inner
def below(dice: Dice, number: int) -> int:
    return int(uniform(dice) * number)
