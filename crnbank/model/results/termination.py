"""How the runs of one network end."""

from dataclasses import dataclass

from crnbank.model.results.display import Result


@dataclass(frozen=True)
class Termination(Result, brief="expected_time parallel_time termination_probability"):
    """How runs from one start end. The times are None unless every run terminates.

    `parallel_time` is `expected_time` times the number of molecules at the start. A run that
    passes the cap counts towards `lost_probability` and does not terminate.
    """

    expected_time: float | None
    parallel_time: float | None
    termination_probability: float
    lost_probability: float


@dataclass(frozen=True, kw_only=True)
class ExpectedTime(
    Termination, brief="initial expected_time parallel_time termination_probability"
):
    initial: dict[str, int]
    molecules: int
