"""Seeded multistart L-BFGS-B: many starts on a cheap approximation, the best on a close one."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from crnbank.kinetics.solver.stepping import Scheme, scheme
from crnbank.states.jit import Floats
from crnbank.tuning.landscape import Landscape


class _Climb(NamedTuple):
    """Climb from the `starts` highest points so far, for at most `calls` evaluations each."""

    starts: int
    calls: int
    method: Scheme
    rough: bool
    tolerance: float


_EULER = scheme(2, 1)
# For each stage: how many random points to probe, and the climbs that follow.
_EFFORT = {
    "short": (8, [_Climb(2, 12, _EULER, True, 1e-4)]),
    "medium": (16, [_Climb(4, 20, _EULER, True, 1e-5), _Climb(1, 10, scheme(4, 4), False, 1e-5)]),
    "long": (
        32,
        [
            _Climb(12, 30, _EULER, True, 1e-6),
            _Climb(2, 20, scheme(4, 4), False, 1e-7),
            _Climb(1, 12, scheme(6, 8), False, 1e-9),
        ],
    ),
}
_SUMMITS = 4
_SAME_HEIGHT = 1e-4
# Within bounds, L-BFGS-B's first step is the gradient itself, which is far too timid here.
_STRETCH = 15.0


def climb(landscape: Landscape, start: Floats, stage: str, rng: np.random.Generator) -> Floats:
    """The best point found. `start` always takes part, and the caller keeps the better."""
    probes, climbs = _EFFORT[stage]
    random = rng.uniform(landscape.low, landscape.high, (probes, landscape.size))
    # Running everything faster rarely hurts, so most starts have a rate at the upper bound.
    random[probes // 4 :] += landscape.high - random[probes // 4 :].max(axis=1, keepdims=True)
    points: list[Floats] = list(random)
    for index, step in enumerate(climbs):
        if index == 0 or step.rough != climbs[index - 1].rough:
            points.insert(0, start)
        found = [(landscape.slope(point, step.method, step.rough)[0], point) for point in points]
        summits = [_ascend(landscape, point, step) for point in _highest(found, step.starts, 0.0)]
        points = _highest(summits, _SUMMITS, _SAME_HEIGHT)
    return points[0]


def _highest(found: list[tuple[float, Floats]], number: int, apart: float) -> list[Floats]:
    """Points at nearly the same height are taken to be on the same summit."""
    kept: list[tuple[float, Floats]] = []
    for height, point in sorted(found, key=lambda pair: -pair[0]):
        if not kept or kept[-1][0] - height >= apart:
            kept.append((height, point))
    return [point for _, point in kept[:number]]


def _ascend(landscape: Landscape, start: Floats, step: _Climb) -> tuple[float, Floats]:
    def descent(point: Floats) -> tuple[float, Floats]:
        height, gradient = landscape.slope(point, step.method, step.rough)
        return -_STRETCH * height, -_STRETCH * gradient

    result = minimize(
        descent,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(landscape.low, landscape.high),
        options={"maxfun": step.calls, "ftol": step.tolerance, "gtol": _STRETCH * step.tolerance},
    )
    return -result.fun / _STRETCH, result.x
