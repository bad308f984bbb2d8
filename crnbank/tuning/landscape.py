"""An objective as a function of log rates within their bounds, to be maximised."""

import math

import numpy as np

from crnbank.kinetics.evaluator import Evaluator, Rates
from crnbank.kinetics.guide import Guide
from crnbank.kinetics.solver.krylov import AccuracyError
from crnbank.states.jit import Floats
from crnbank.tuning.ascent import FLOOR

_COSTLY = 12_000
_MOST_EXTRA = 2


class Landscape:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.scoring = evaluator.scoring
        self.size = len(evaluator.reactions)
        self.low, self.high = math.log(self.scoring.min_rate), math.log(self.scoring.max_rate)
        self._guides: dict[int, Guide] = {}

    def point(self, rates: Rates) -> Floats:
        return np.array([math.log(self.scoring.bounded(rate)) for rate in rates])

    def rates(self, point: Floats) -> tuple[float, ...]:
        """Four digits, so that the printed rates are exactly those that were scored."""
        bounds = {self.low: self.scoring.min_rate, self.high: self.scoring.max_rate}
        rounded = (bounds.get(x) or float(f"{math.exp(x):.4g}") for x in point)
        return tuple(map(self.scoring.bounded, rounded))

    def height(self, point: Floats) -> float:
        """The signed logarithm of the objective, so that tiny scores still have a slope.

        Rates that cannot be scored accurately are never chosen.
        """
        try:
            return self.scoring.sign * math.log(self.evaluator.value(np.exp(point)) + FLOOR)
        except AccuracyError:
            return -math.inf

    def guide(self, work: float, columns: int) -> Guide:
        """On the fullest sample of the cases that takes at most `work`, or else on the least.

        A costly chain may take more, as its accurate scores take long anyway.
        """
        samples, guides = self.evaluator.case_set.samples, self._guides
        guides[0] = guides.get(0) or self.evaluator.guide()
        allowed = work * min(max(guides[0].work(1) / _COSTLY, 1), _MOST_EXTRA)
        level = 0
        while level < len(samples):
            excess = guides[level].work(columns) / allowed
            # The first sample seldom saves two thirds. The last leave out large cases, and mislead.
            if excess <= (1 if level < 2 else 3):
                break
            level = min(level + 1 + (excess > 3 and level == 0), len(samples))
            guides[level] = guides.get(level) or self.evaluator.guide(samples[level - 1])
        return guides[level]
