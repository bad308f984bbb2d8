"""Local optimisation of rates: ascents on a surrogate, and their checks on the exact objective."""

import math
from collections.abc import Sequence

import numpy as np

from crnbank.kernels.lanes import LANES
from crnbank.kinetics.solver.rational import Approximant, fitted
from crnbank.tuning.landscape import ALL_CASES, Landscape, Rates
from crnbank.tuning.quasi_newton import Iterates, advance

_ITERATIONS = 25
# A fifth of the last digit that rankings show, which leaves room for the rounding of rates.
_NEGLIGIBLE = 2e-5


def ascend(
    landscape: Landscape,
    level: int,
    iterates: Iterates,
    approximant: Approximant,
    iterations: int,
    tolerance: float,
    head_start: int = 0,
) -> float:
    """Move `iterates` uphill on a surrogate. Returns the merit at which the first one began."""
    surrogate, sign = landscape.surrogate(level), float(landscape.scoring.sign)
    first, count = -math.inf, len(iterates.merits)
    for iteration in range(iterations):
        found = surrogate.gradients(iterates.rates, iterates.active, approximant)
        going = advance(iterates, found, sign, landscape.bounds, tolerance, iteration >= head_start)
        if not iteration:
            first = float(iterates.merits[0])
            if count > LANES and not surrogate.fits_lanes:
                # One at a time, only a few starts can be afforded.
                iterates.active[np.argsort(-iterates.merits, kind="stable")[count // 4 :]] = False
        if not going:
            break
    return first


def expected_merit(iterate: Iterates) -> float:
    """At the end of a single iterate's last step, by its quadratic model."""
    return float(iterate.merits[0] + iterate.last_step() @ iterate.gradients[0] / 2)


def confirmed(
    landscape: Landscape, iterate: Iterates, degrees: Sequence[int], accuracy: float
) -> Rates:
    """The rates that an ascent on all cases has come to, if the exact objective agrees with it.

    For as long as it does not, the ascent goes on with fits of higher `degrees`.
    """
    ends, tested, higher = [landscape.rates(iterate.end())], [], iter(degrees)
    while landscape.gap(landscape.merit(ends[-1]), expected_merit(iterate)) >= accuracy:
        tested.append(landscape.rates(iterate.points[0]))
        if (degree := next(higher, None)) is None:
            # Each last step was never tried on its surrogate, so it may be what is wrong.
            return max(ends + tested, key=landscape.merit)
        iterate = Iterates.at(iterate.points, iterate.hessians)
        ascend(landscape, ALL_CASES, iterate, fitted(degree), _ITERATIONS, accuracy / 3)
        ends.append(landscape.rates(iterate.end()))
    return max(ends, key=landscape.merit)


def refine(landscape: Landscape, start: Rates, degree: int = 6, tolerance: float = 1e-5) -> Rates:
    """The local optimum above `start`, or `start` itself if that is exactly no worse."""
    iterate = Iterates.at(landscape.point(start)[None])
    ascend(landscape, ALL_CASES, iterate, fitted(degree), _ITERATIONS, tolerance)
    return max(start, landscape.rates(iterate.end()), key=landscape.merit)


def compass_search(landscape: Landscape, start: Rates) -> Rates:
    """Rates that the exact objective prefers to any with one halved or doubled within the bounds.

    A gradient cannot promise that: it sees neither a kink nor the far edge of a plateau.
    """
    rates, steps = start, math.log(2) * np.vstack([np.eye(len(start)), -np.eye(len(start))])
    while landscape.is_tunable:
        best = max(map(landscape.rates, landscape.point(rates) + steps), key=landscape.merit)
        merit, before = landscape.merit(best), landscape.merit(rates)
        if merit <= before or landscape.gap(merit, before) < _NEGLIGIBLE:
            break
        rates = refine(landscape, best, 16, _NEGLIGIBLE / 20)
    return rates
