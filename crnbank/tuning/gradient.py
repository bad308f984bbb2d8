"""Multistart optimisation on surrogates of rising fidelity, each checked by the next.

Many starts ascend a rough surrogate, on a sample of the cases if all would be slow. Their best
optima ascend a closer one on more cases, and the winner is scored exactly. Where a check shows that
a surrogate misled, its work is done again on a better one.

Work is counted as in `Surrogate.work`. scripts/compare_journal.py tests the constants below.
"""

import math
from typing import NamedTuple

import numpy as np

from crnbank.kernels.jit import Floats
from crnbank.kernels.lanes import LANES
from crnbank.kinetics.solver.rational import Approximant, euler, fitted
from crnbank.model.network import species_of
from crnbank.tuning.landscape import ALL_CASES, Landscape, Rates
from crnbank.tuning.local import ascend, confirmed, expected_merit
from crnbank.tuning.quasi_newton import Iterates


class _Effort(NamedTuple):
    """`starts` points ascend each of the `rough` approximants, on the fullest sample of the cases
    that takes at most `work`. The best goes on with fits of these `degrees`, until one agrees with
    the exact objective; so do its rivals where `comparing` is enough work for LANES of them. A gain
    below `accuracy` is not worth more work. A start has `head_start` iterations before it can be
    dropped for trailing. If a sample has misled, the next may take `retrying` times the work.
    """

    starts: int
    rough: tuple[Approximant, ...]
    work: float
    comparing: float
    degrees: tuple[int, ...]
    accuracy: float
    head_start: int = 3
    retrying: int = 15


# Euler's steps find their way where scores are tiny, and a fit sees optima that are sharp in time.
_EFFORTS = {
    "short": _Effort(16, (euler(2),), 8e3, 8e3, (4, 8, 16), 2e-3, retrying=5),
    "small": _Effort(16, (euler(2), fitted(4)), 1e4, 1.5e5, (4, 8, 16), 1e-3),
    "rugged": _Effort(32, (euler(2), fitted(4)), 1e4, 1e6, (4, 8, 16), 1e-3, head_start=6),
    "medium": _Effort(16, (euler(2), fitted(4)), 3e4, 3e5, (8, 16), 1e-4),
    "long": _Effort(32, (euler(2), fitted(6)), 6e4, 1e6, (8, 16), 1e-7),
}
# With phases, everything turns on deadlines, which fewer steps would blur.
_TIMED_ROUGH, _TIMED_DEGREES = (euler(6), fitted(8)), (8, 16)
# Up to this many species and reactions together, networks are so few that the short run does more.
# Many cases count as one more: they cost time, and their mean has fewer optima.
_SMALL, _MANY_CASES = 8, 80
# No sample can stand for so few cases, so they get this many times the work before one is taken.
_FEW_CASES, _WORK_FOR_FEW = 30, 100
_MANY_RATES = 5  # with as many, the mean of so few cases has optima that few starts lead to
_MISLED = 0.015  # a sample has misled if more cases gain this much
_CHEAP = 1e4  # up to this work for LANES points, all the cases need no sample to lead up to them
# Beyond this work for one point, the accuracy is relaxed in proportion, up to so many times. All
# the cases are then ascended only if two samples disagree by more.
_DEAR, _MOST_RELAXED = 1.2e5, 9
# An optimum whose merit trails by more hardly ever comes to lead: at first, and on a fuller sample.
_MARGINS = (0.15, 0.02)
_ROUGH_ITERATIONS, _ROUGH_TOLERANCE = 14, 5e-4
_ROUGH_RADIUS = 3.0  # a wide first step, as random starts are far from any optimum
_CLOSE_ITERATIONS, _CLOSE_TOLERANCE = 10, 1e-4
# Optima that differ by less than either of these, in merit or in log rates, are taken for one.
_SAME_MERIT, _SAME_POINT = 1e-3, 2.0


class _Optimum(NamedTuple):
    """One iterate, the level that it ascended last, and what it gained after the rough search."""

    iterate: Iterates
    level: int
    gain: float


def optimise(landscape: Landscape, start: Rates, stage: str, rng: np.random.Generator) -> Rates:
    """The best rates found, from `start` and random points. The caller keeps the better."""
    effort = _effort_for(landscape, stage)
    level = landscape.level_within(effort.work)
    optima = _rough_search(landscape, level, landscape.point(start), effort, rng)
    best = _on_more_cases(landscape, level, optima, effort)
    fuller = landscape.level_within(effort.retrying * effort.work) if best.gain > _MISLED else level
    if fuller < level:
        optima = _rough_search(landscape, fuller, best.iterate.end(), effort, rng)
        # Each search had the best so far as its first start.
        if any(one.merits.max() > one.merits[0] + _SAME_MERIT for one in optima):
            again = _on_more_cases(landscape, fuller, optima, effort)
            best = min(best, again, key=lambda one: (one.level, -expected_merit(one.iterate)))
    if best.level != ALL_CASES:
        # An exact score cannot vouch for a sample's last step, so the sample has to try it.
        ends = Iterates.at(np.array([best.iterate.points[0], best.iterate.end()]))
        ascend(landscape, best.level, ends, fitted(effort.degrees[0]), 1, 0.0)
        return landscape.rates(ends.points[ends.merits.argmax()])
    return confirmed(landscape, best.iterate, effort.degrees[1:], _accuracy(landscape, effort))


def _effort_for(landscape: Landscape, stage: str) -> _Effort:
    case_set, reactions = landscape.evaluator.case_set, landscape.evaluator.reactions
    cases = len(case_set.cases)
    size = len(reactions) + len(species_of(reactions)) + (cases >= _MANY_CASES)
    if stage == "short" and size <= _SMALL:
        is_rugged = cases <= _FEW_CASES and len(reactions) >= _MANY_RATES and not case_set.is_timed
        stage = "rugged" if is_rugged else "small"
    effort = _EFFORTS[stage]
    if case_set.is_timed:
        effort = effort._replace(rough=_TIMED_ROUGH[: len(effort.rough)], degrees=_TIMED_DEGREES)
    return effort._replace(work=effort.work * (_WORK_FOR_FEW if cases <= _FEW_CASES else 1))


def _accuracy(landscape: Landscape, effort: _Effort) -> float:
    """Looser where each iteration is dear. The last step is taken anyway, and gets most of it."""
    return effort.accuracy * min(
        max(landscape.surrogate(ALL_CASES).work(1) / _DEAR, 1), _MOST_RELAXED
    )


def _rough_search(
    landscape: Landscape, level: int, start: Floats, effort: _Effort, rng: np.random.Generator
) -> list[Iterates]:
    optima = []
    for approximant in effort.rough:
        points = _latin_hypercube(landscape, start, effort.starts, rng)
        optima.append(Iterates.at(points, radius=_ROUGH_RADIUS))
        limits = (_ROUGH_ITERATIONS, _ROUGH_TOLERANCE, effort.head_start)
        ascend(landscape, level, optima[-1], approximant, *limits)
    return optima


def _on_more_cases(
    landscape: Landscape, level: int, optima: list[Iterates], effort: _Effort
) -> _Optimum:
    """The best of a level's optima, after ascents on fuller samples and on all the cases."""
    gains: list[float] = []
    for closer in _closer_levels(landscape, level):
        surrogate = landscape.surrogate(closer)
        if gains and gains[-1] < _accuracy(landscape, effort) and surrogate.work(1) > _DEAR:
            break
        number = LANES if surrogate.work(LANES) <= effort.comparing else 1
        iterates = _distinct_best(optima, number, _MARGINS[len(gains)])
        accuracy = effort.accuracy if closer else _accuracy(landscape, effort)
        limits = (_CLOSE_ITERATIONS, max(accuracy, _CLOSE_TOLERANCE), 0)
        first = ascend(landscape, closer, iterates, fitted(effort.degrees[0]), *limits)
        best = iterates.take(int(iterates.merits.argmax()))
        gains.append(landscape.gap(expected_merit(best), first))
        optima, level = [iterates], closer
    return _Optimum(best, level, sum(gains))


def _closer_levels(landscape: Landscape, rough: int) -> list[int]:
    """All the cases, after a sample in between if that takes at most a third of their work."""
    whole = landscape.surrogate(ALL_CASES)
    # The first sample is seldom that cheap, and is not worth building to find out.
    for level in range(2, rough if whole.work(LANES) > _CHEAP else 0):
        if landscape.surrogate(level).work(1) < whole.work(1) / 3:
            return [level, ALL_CASES]
    return [ALL_CASES]


def _latin_hypercube(
    landscape: Landscape, start: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """`start`, then a Latin hypercube, stretched so that a third of its rates are at a bound."""
    shares = rng.random((count, landscape.size)).argsort(axis=0) * (1.5 / (count - 1)) - 0.25
    shares = np.minimum(np.maximum(shares, 0), 1)
    # Running everything faster rarely hurts, so most starts have a rate at the upper bound.
    shares[count // 4 :] += 1 - shares[count // 4 :].max(axis=1, keepdims=True)
    low, high = landscape.bounds
    points: Floats = low + (high - low) * shares
    points[0] = start
    return points


def _distinct_best(groups: list[Iterates], number: int, margin: float) -> Iterates:
    """New iterates from the best optima, which keep what they know of the curvature."""
    merits = [merit for group in groups for merit in group.merits.tolist()]
    points = np.concatenate([group.points for group in groups])
    listed, kept = points.tolist(), list[int]()
    for at in sorted(range(len(merits)), key=merits.__getitem__, reverse=True):
        if len(kept) == number or (kept and merits[at] < merits[kept[0]] - margin):
            break
        if all(
            merits[other] - merits[at] > _SAME_MERIT
            and math.dist(listed[at], listed[other]) > _SAME_POINT
            for other in kept
        ):
            kept.append(at)
    return Iterates.at(points[kept], np.concatenate([group.hessians for group in groups])[kept])
