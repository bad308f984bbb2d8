"""The course of one network over time."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Transient:
    """The solution of the chemical master equation at evenly spaced times.

    `means[name][i]`, `deviations[name][i]`, `probabilities[i]` and `lost[i]` belong to `times[i]`.
    A run that passes the cap is `lost`: the predicate does not hold for it, and means and standard
    deviations are over the other runs. `probabilities` is None if no predicate was given.

    `distribution` pairs the counts of `species` with their probability at the last time, most
    likely first. It leaves out states below 1e-12.

    No probability is off by more than `error_bound`. That is a proof for `uniformisation`, which
    can only drop probability and adds up what it drops, and an estimate for `krylov`. It does not
    bound the means, since the runs that were dropped could have any counts.
    """

    times: tuple[float, ...]
    species: tuple[str, ...]
    means: dict[str, tuple[float, ...]]
    deviations: dict[str, tuple[float, ...]]
    probabilities: tuple[float, ...] | None
    lost: tuple[float, ...]
    distribution: tuple[tuple[tuple[int, ...], float], ...]
    error_bound: float
    method: Literal["uniformisation", "krylov"]

    @property
    def bound_is_proved(self) -> bool:
        return self.method == "uniformisation"
