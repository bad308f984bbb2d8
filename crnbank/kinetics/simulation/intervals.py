"""99 % intervals that hold at any probability and any number of runs."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, rel_entr

from crnbank.states.jit import Floats

TAIL = 0.005
"""The chance that the truth lies beyond one end."""


def binomial_interval(successes: ArrayLike, runs: ArrayLike) -> tuple[Floats, Floats]:
    """Clopper and Pearson's. It holds too where the runs differ in their chances (Hoeffding)."""
    hits = np.asarray(successes, dtype=np.float64)
    misses = np.asarray(runs) - hits
    low = np.where(hits > 0, betaincinv(hits.clip(1), misses + 1, TAIL), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses.clip(1), 1 - TAIL), 1.0)
    return low, high


def chernoff_interval(mean: float, runs: float) -> tuple[float, float]:
    """For a weighted mean of independent values from 0 to 1, no weight being above 1/`runs`."""

    def end(beyond: float) -> float:
        within = mean
        for _ in range(50):
            middle = (within + beyond) / 2
            divergence = rel_entr(mean, middle) + rel_entr(1 - mean, 1 - middle)
            if runs * divergence > -math.log(TAIL):
                beyond = middle
            else:
                within = middle
        return beyond

    return end(0.0), end(1.0)
