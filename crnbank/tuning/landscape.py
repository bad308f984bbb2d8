"""An objective as a function of log rates within their bounds, to be maximised."""

import math
from functools import cached_property

import numpy as np

from crnbank.kinetics.evaluator import Evaluator, Rates
from crnbank.kinetics.solver.stepping import Scheme
from crnbank.states.jit import Floats

# Above this many multiplications a step, the smaller cases stand in while screening.
_SCREENING_WORK = 500_000
_FLOOR = 1e-7


class Landscape:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.scoring = evaluator.scoring
        self.size = len(evaluator.reactions)
        self.low, self.high = math.log(self.scoring.min_rate), math.log(self.scoring.max_rate)

    def point(self, rates: Rates) -> Floats:
        return np.array([math.log(self.scoring.bounded(rate)) for rate in rates])

    def rates(self, point: Floats) -> tuple[float, ...]:
        """Four digits, so that the printed rates are exactly those that were scored."""
        bounds = {self.low: self.scoring.min_rate, self.high: self.scoring.max_rate}
        rounded = (bounds.get(x) or float(f"{math.exp(x):.4g}") for x in point)
        return tuple(map(self.scoring.bounded, rounded))

    def height(self, point: Floats) -> float:
        """The signed logarithm of the objective, so that tiny scores still have a slope."""
        return self.scoring.sign * math.log(self.evaluator.value(np.exp(point)) + _FLOOR)

    def slope(self, point: Floats, method: Scheme, rough: bool) -> tuple[float, Floats]:
        """An approximate height and its gradient; if `rough`, perhaps on the smaller cases."""
        value, gradient = (self._screening if rough else self.evaluator).guide(
            np.exp(point), method
        )
        value = max(value, 0.0) + _FLOOR
        return self.scoring.sign * math.log(value), self.scoring.sign / value * gradient

    @cached_property
    def _screening(self) -> Evaluator:
        evaluator = self.evaluator
        while evaluator.work > _SCREENING_WORK and (smaller := evaluator.case_set.smaller):
            evaluator = Evaluator(smaller, evaluator.reactions, self.scoring)
        return evaluator
