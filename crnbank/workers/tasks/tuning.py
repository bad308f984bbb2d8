"""One tuning run of one network."""

import numpy as np
from numpy.random import default_rng

from crnbank.kinetics.evaluator import Evaluator
from crnbank.model.errors import CrnbankError
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.model.network import Network, parse_reactions
from crnbank.model.path import PathPredicate
from crnbank.model.predicates.normal_form import count_is
from crnbank.model.problem import Rules
from crnbank.model.results.tuning import Checkpoint, Tuned
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case
from crnbank.states.case_set import CaseSet
from crnbank.tuning import run
from crnbank.tuning.gradient import climb
from crnbank.tuning.landscape import Landscape
from crnbank.tuning.stages import Stage
from crnbank.workers.scored_spec import ScoredSpec, limit_reason
from crnbank.workers.tasks.scoring import case_set_of


def tune(
    scored_spec: ScoredSpec, stage: Stage, seed: int, start: tuple[Network, Checkpoint | None]
) -> Tuned | Checkpoint | str:
    """A text is the reason why the network cannot be scored."""
    try:
        return run.tune(
            case_set_of(scored_spec), start[0], scored_spec.scoring, stage, seed, start[1]
        )
    except CrnbankError as error:
        return limit_reason(error, scored_spec.limits)


def warm_up() -> None:
    """Call every kernel that tuning needs, on a chain with cycles and on one without."""
    path = PathPredicate(count_is("A", 2), count_is("A", 0))
    case_set = CaseSet(Rules(("A",), (), ()), [Case((), path)], DEFAULT_LIMITS)
    for text in ("A -> B; B -> A", "A -> B"):
        evaluator = Evaluator(case_set, parse_reactions(text), Scoring())
        landscape = Landscape(evaluator)
        evaluator.guide(case_set.start_weights)
        landscape.height(climb(landscape, np.zeros(landscape.size), "medium", default_rng(0)))
