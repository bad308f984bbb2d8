"""The course of one network over time, by the chemical master equation."""

from dataclasses import dataclass
from typing import Literal

from crnbank.model.results.course import TimeCourse


@dataclass(frozen=True)
class Transient(TimeCourse):
    """The solution of the chemical master equation at evenly spaced times.

    `distribution` pairs the counts of `species` with their probability at the last time, most
    likely first. It leaves out states below 1e-12.

    No probability is off by more than `error_bound`. That is a proof for `uniformisation`, which
    can only drop probability and adds up what it drops, and an estimate for `krylov`. It does not
    bound the means, since the runs that were dropped could have any counts. `doubtful_means` names
    the species in which those runs may well outweigh the others.
    """

    distribution: tuple[tuple[tuple[int, ...], float], ...]
    error_bound: float
    method: Literal["uniformisation", "krylov"]
    doubtful_means: tuple[str, ...] = ()

    @property
    def bound_is_proved(self) -> bool:
        return self.method == "uniformisation"

    @property
    def error_note(self) -> str:
        kind = "proved bound" if self.bound_is_proved else "estimate"
        return f"Error in any probability: {self.error_bound:.1e} ({kind})."
