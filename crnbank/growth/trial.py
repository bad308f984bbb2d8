"""The exact trial of one network: whether it satisfies the spec, and how well it can be tuned."""

import numpy as np

from crnbank.growth.outings import Trial, Tried, loss_of
from crnbank.growth.tidying import Tidier, without
from crnbank.kinetics.evaluator import Evaluator
from crnbank.model.network import Network, Reactions
from crnbank.model.problem import Problem
from crnbank.model.results.tuning import Tuned
from crnbank.model.scoring import Scoring
from crnbank.states.case_set import CaseSet
from crnbank.synthesis.explicit.verdict import MOST_STEPS, verdict
from crnbank.tuning.gradient import climb
from crnbank.tuning.landscape import Landscape
from crnbank.tuning.run import tune
from crnbank.tuning.stages import Stage

# In firings of a sampled run: what any trial costs, and each unit of an evaluator's work.
_OVERHEAD, _TUNING, _SCORING = 100_000, 6, 2
# In an evaluator's work: up to here a network gets the long run, a climb, and a score at all.
_CHEAP, _CLIMBABLE, _SCORABLE = 3e5, 5e7, 2e9
# A reaction is idle if the loss is at most this much higher without it.
_IDLE = 1.002
_NEAR = 1.5


def try_out(
    problem: Problem, case_set: CaseSet, scoring: Scoring, tidy: Tidier, trial: Trial
) -> Tried:
    network, limits = trial.network, case_set.limits
    if (steps := _least_steps(problem, case_set, network.reactions)) is None:
        return Tried(network, _OVERHEAD)
    evaluator = Evaluator(case_set, network.reactions, scoring)
    if evaluator.work > _SCORABLE * max(1, limits.max_states / 200_000):
        raise limits.error("max_states", "factoring so well connected a state space")
    network, loss = _climbed(evaluator, network)
    work = _OVERHEAD + evaluator.work * (_TUNING if evaluator.work <= _CLIMBABLE else _SCORING)
    is_cheap = evaluator.work <= _CHEAP
    if loss >= trial.bar * (_NEAR if is_cheap else 1):
        return Tried(network, work, loss)
    rates = np.array(network.rates)
    whole = network
    for at, reaction in enumerate(whole.reactions):
        kept, rates[at] = rates[at], 0
        if loss_of(scoring, evaluator.value(rates)) <= _IDLE * loss + 1e-9:
            less = without(network, reaction)
            if _least_steps(problem, case_set, less.reactions) is not None:
                network = less
                continue
        rates[at] = kept
    network = tidy(network)
    if network.reactions != whole.reactions:
        steps = _least_steps(problem, case_set, network.reactions)
    if steps is None:
        return Tried(whole, work, loss)
    stage = Stage("gradient", "long" if is_cheap else "given", None)
    tuned: Tuned = tune(case_set, network, scoring, stage, 0)  # type: ignore[assignment]
    network = Network(network.reactions, tuple(tuned.rates))
    return Tried(
        network, work * (5 if is_cheap else 2), loss_of(scoring, tuned.value), steps, tuned
    )


def _least_steps(problem: Problem, case_set: CaseSet, reactions: Reactions) -> int | None:
    """None if the network does not satisfy the spec."""
    if not reactions or problem.rules.structural_faults(reactions):
        return None
    found = verdict(problem, reactions, MOST_STEPS, case_set.limits.max_states)
    if found.status == "undecided":
        raise case_set.limits.error("max_states", "the state space")
    return found.steps if found.status == "satisfies" else None


def _climbed(evaluator: Evaluator, network: Network) -> tuple[Network, float]:
    """The better of the given rates and the top of the hill that they stand on, with its loss."""
    landscape = Landscape(evaluator)
    points = [landscape.point(network.rates)]
    if evaluator.work <= _CLIMBABLE and landscape.low < landscape.high:
        points.append(climb(landscape, points[0], "short", np.random.default_rng(0)))
    loss, rates = min(
        (loss_of(evaluator.scoring, evaluator.value(rates)), rates)
        for rates in map(landscape.rates, points)
    )
    return Network(network.reactions, rates), loss
