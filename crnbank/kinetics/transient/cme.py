"""The chemical master equation over time."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Literal

import numpy as np

from crnbank.kinetics.solver.krylov import AccuracyError
from crnbank.kinetics.starts import check_start, firing, require_known, require_whole
from crnbank.kinetics.transient.course import KEPT, LOST_TO_CAP, Course, Setup, moments
from crnbank.kinetics.transient.stiff import finish
from crnbank.kinetics.transient.uniformisation import Uniformisation
from crnbank.model.errors import InputError, LimitError
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import Network
from crnbank.model.predicates.normal_form import TRUE, Predicate, species_in
from crnbank.model.results.transient import Transient
from crnbank.states.jit import Floats

MAX_POINTS = 100_000

_TIME_RANGE = (1e-100, 1e100)
_NEGLIGIBLE = 1e-12
_LEAST_KEPT = 1e-4  # means are divided by this, and so is their error
# What the Krylov solver costs, in steps of uniformisation: once, and for each point.
_KRYLOV_STEPS = 30_000
_KRYLOV_STEPS_PER_POINT = 300

_Method = Literal["uniformisation", "krylov"]


def transient(
    network: Network,
    initial: Mapping[str, int],
    until: float,
    points: int,
    *,
    predicate: Predicate | None = None,
    cap: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Transient:
    """Solve p′ = pQ from `initial`, at `points` times from 0 to `until` inclusive.

    Species missing from `initial` start at 0. The state space may be infinite, so long as the
    states that hold probability are within the limit.
    """
    species = network.species
    watched = TRUE if predicate is None else predicate
    check_start(initial, species, cap, limits)
    require_known(species_in(watched), species, "the predicate")
    _check_times(until, points)
    reactions, rates = firing(network)
    moving = [index for index, (left, right) in enumerate(reactions) if left != right]
    setup = Setup(
        species,
        np.array([initial.get(name, 0) for name in species], dtype=np.int64),
        tuple(reactions[index] for index in moving),
        rates[moving],
        watched,
        None if cap is None else int(cap),
        limits,
    )
    course = Course(setup, np.linspace(0, float(until), points))
    method = _solve(setup, course)
    return _result(setup, course, method, with_probabilities=predicate is not None)


def _check_times(until: object, points: int) -> None:
    earliest, latest = _TIME_RANGE
    if not isinstance(until, Real) or until <= 0 or not until < math.inf:
        raise InputError(f"the end time must be a positive number, not {until!r}")
    if until < earliest or not until <= latest:
        raise InputError(f"the end time must be between {earliest:g} and {latest:g}")
    require_whole(points, 2, "the number of points")
    if points > MAX_POINTS:
        raise InputError(f"the number of points must be at most {MAX_POINTS:,}, not {points:,}")


def _solve(setup: Setup, course: Course) -> _Method:
    """Uniformise, and hand over once stiffness has cost about what the Krylov solver would.

    The steps ahead alone would be a poor guide: the rate collapses when runs terminate.
    """
    uniformisation = Uniformisation(setup, course)
    if uniformisation.least_work > course.most_work:
        raise course.too_much_work()
    krylov_failed = False
    while course.now < course.until:
        uniformisation.advance()
        points_ahead = len(course.times) - course.summarised
        stiff = (
            uniformisation.idle_steps > _KRYLOV_STEPS
            and uniformisation.steps_ahead > _KRYLOV_STEPS + _KRYLOV_STEPS_PER_POINT * points_ahead
        )
        if stiff and not krylov_failed:
            try:
                finish(setup, course)
            except (AccuracyError, LimitError):
                krylov_failed = True
            else:
                return "krylov"
        lasting = not uniformisation.slowing and (
            krylov_failed or course.work > course.most_work / 4
        )
        foreseen = course.work + (uniformisation.work_ahead if lasting else 0)
        if foreseen > course.most_work and course.now < course.until:
            raise course.too_much_work()
    return "uniformisation"


def _result(
    setup: Setup, course: Course, method: _Method, *, with_probabilities: bool
) -> Transient:
    kept = course.summaries[:, KEPT]
    if kept.min() < _LEAST_KEPT:
        time = course.times[np.argmax(kept < _LEAST_KEPT)]
        raise InputError(
            f"by time {time:.3g} nearly every run has passed the cap of {setup.cap}, so there are "
            "no means to give; raise the cap or ask for an earlier time"
        )
    means, variances = moments(course.summaries)
    probabilities = (kept * means[:, 0]).clip(0, 1)
    likely = np.argsort(-course.mass, kind="stable")[: np.count_nonzero(course.mass >= _NEGLIGIBLE)]
    states = map(tuple, course.states[likely].tolist())

    def by_species(columns: Floats) -> dict[str, tuple[float, ...]]:
        return dict(zip(setup.species, map(tuple, columns.T.tolist()), strict=True))

    return Transient(
        times=tuple(course.times.tolist()),
        species=setup.species,
        means=by_species((setup.initial + means[:, 1:]).clip(0)),
        deviations=by_species(np.sqrt(variances[:, 1:])),
        probabilities=tuple(probabilities.tolist()) if with_probabilities else None,
        lost=tuple(course.summaries[:, LOST_TO_CAP].clip(0, 1).tolist()),
        distribution=tuple(zip(states, course.mass[likely].clip(0, 1).tolist(), strict=True)),
        error_bound=course.error,
        method=method,
    )
