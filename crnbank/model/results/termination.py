"""How the runs of one network end."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Termination:
    """How runs from one start end. The times are None unless every run terminates.

    `parallel_time` is `expected_time` times the number of molecules at the start. A run that
    passes the cap counts towards `lost_probability` and does not terminate.
    """

    expected_time: float | None
    parallel_time: float | None
    termination_probability: float
    lost_probability: float


@dataclass(frozen=True, kw_only=True)
class ExpectedTime(Termination):
    initial: dict[str, int]
    molecules: int
