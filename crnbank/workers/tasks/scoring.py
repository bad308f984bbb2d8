"""Scoring networks on a spec's cases."""

from functools import lru_cache

import numpy as np

from crnbank.states.case_set import CaseSet
from crnbank.workers.scored_spec import ScoredSpec

# Once glibc has freed a block this large, it keeps such memory instead of handing it back to the
# system, from which the arrays of each next network would have to be faulted in again.
np.empty(30_000_000, dtype=np.uint8)


@lru_cache(maxsize=4)
def case_set_of(scored_spec: ScoredSpec, validation: bool = False) -> CaseSet:
    # In one fixed order, so that not even a last digit depends on how a file lists its cases.
    spec = scored_spec.spec
    cases = sorted(
        spec.validation if validation else spec.cases, key=lambda case: (case.path.key, case.weight)
    )
    return CaseSet(spec.rules, cases, scored_spec.limits)
