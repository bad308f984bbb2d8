"""The chemical master equation over time."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from crnbank.kinetics.setup import Setup, even_times
from crnbank.kinetics.solver.krylov import AccuracyError
from crnbank.kinetics.transient.course import KEPT, LOST_TO_CAP, Course, moments
from crnbank.kinetics.transient.dropped import Dropped
from crnbank.kinetics.transient.stiff import finish
from crnbank.kinetics.transient.uniformisation import Uniformisation
from crnbank.model.errors import InputError, LimitError
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import Network
from crnbank.model.predicates.normal_form import Predicate
from crnbank.model.results.transient import Transient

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
    progress: Callable[[float], None] = lambda _: None,
) -> Transient:
    """Solve p′ = pQ from `initial`, at `points` times from 0 to `until` inclusive.

    Species missing from `initial` start at 0. The state space may be infinite, so long as the
    states that hold probability are within the limit. `progress` hears the share of the time done.
    """
    setup = Setup.of(network, initial, predicate, cap, limits)
    course = Course(setup, even_times(until, points), progress)
    uniformisation = Uniformisation(setup, course)
    method = _solve(setup, course, uniformisation)
    dropped = uniformisation.dropped
    return _result(setup, course, method, dropped, with_probabilities=predicate is not None)


def _solve(setup: Setup, course: Course, uniformisation: Uniformisation) -> _Method:
    """Uniformise, and hand over once stiffness has cost about what the Krylov solver would.

    The steps ahead alone would be a poor guide: the rate collapses when runs terminate.
    """
    if uniformisation.least_work > course.most_work:
        raise course.too_much_work()
    krylov_failed = False
    while course.now < course.until:
        uniformisation.advance()
        course.progress(course.now / course.until)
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
    setup: Setup, course: Course, method: _Method, dropped: Dropped, *, with_probabilities: bool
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
    counts = (setup.initial + means[:, 1:]).clip(0)
    likely = np.argsort(-course.mass, kind="stable")[: np.count_nonzero(course.mass >= _NEGLIGIBLE)]
    states = map(tuple, course.states[likely].tolist())

    return Transient(
        times=tuple(course.times.tolist()),
        species=setup.species,
        means=setup.by_species(counts),
        deviations=setup.by_species(np.sqrt(variances[:, 1:])),
        probabilities=tuple(probabilities.tolist()) if with_probabilities else None,
        lost=tuple(course.summaries[:, LOST_TO_CAP].clip(0, 1).tolist()),
        distribution=tuple(zip(states, course.mass[likely].clip(0, 1).tolist(), strict=True)),
        error_bound=course.error,
        method=method,
        cap=setup.cap,
        doubtful_means=dropped.doubtful(course.times, counts),
    )
