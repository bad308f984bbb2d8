"""Scoring networks on a spec's cases."""

from collections.abc import Sequence
from functools import lru_cache

from crnbank.kinetics.evaluator import Evaluator
from crnbank.model.limits import Limits
from crnbank.model.network import Network
from crnbank.model.problem import Rules
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case
from crnbank.states.case_set import CaseSet
from crnbank.workers.scored_spec import ScoredSpec


@lru_cache(maxsize=4)
def case_set_of(scored_spec: ScoredSpec, validation: bool = False) -> CaseSet:
    # In one fixed order, so that not even a last digit depends on how a file lists its cases.
    spec = scored_spec.spec
    cases = sorted(
        spec.validation if validation else spec.cases, key=lambda case: (case.path.key, case.weight)
    )
    return CaseSet(spec.rules, cases, scored_spec.limits)


def by_case(
    rules: Rules, cases: Sequence[Case], limits: Limits, scoring: Scoring, network: Network
) -> tuple[list[float], bool]:
    """The objective in each case, and whether some run is lost to the cap."""
    evaluator = Evaluator(CaseSet(rules, cases, limits), network.reactions, scoring)
    return evaluator.by_case(network.rates).tolist(), evaluator.cap_reached
