"""What the commands return. `--json` prints these same fields."""

from dataclasses import dataclass
from typing import Any, Literal

from crnbank.model.results import Termination
from crnbank.model.rows import Ranked
from crnbank.model.scoring import Scoring
from crnbank.model.witness import Run

Task = Literal["search", "tune", "analyse"]
Stop = Literal["limit", "timeout", "undecided"]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The outcome of a run.

    `found` counts the satisfying networks within the bounds; `new`, `tuned` and `analysed` count
    this run's work. `complete` says that there is no other network within the bounds, and `any_K`
    that no larger K adds one; with `depends_on_cap`, both hold only within the spec's cap.
    `next_K` is the least larger K known to add a network. `untuned` networks await tuning, and
    `unscored` ones passed a limit. `previous_top` is the scored networks that led before.
    """

    task: Task
    spec: str
    N: int | None
    M: int | None
    K: int | None
    found: int
    new: int
    tuned: int
    analysed: int
    complete: bool
    any_K: bool
    next_K: int | None
    depends_on_cap: bool
    untuned: int
    unscored: int
    engine: str | None
    stopped: Stop | None
    seconds: float
    run_id: int
    top: list[Ranked]
    best_new: list[Ranked]
    previous_top: list[int]


@dataclass(frozen=True, kw_only=True)
class SizeStatus:
    """One exact size of one spec.

    Every network that needs at most `covered_K` steps is known; with `any_K`, every network is.
    `open` says what the searches asked of this size and have not finished.
    """

    spec: str
    num_species: int
    num_reactions: int
    found: int
    covered_K: int | None
    any_K: bool
    next_K: int | None
    depends_on_cap: bool
    tuned: int
    unscored: int
    open: str | None


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    run_id: int
    command: str
    spec: str
    options: dict[str, Any]
    versions: dict[str, Any]
    started_at: str
    seconds: float
    status: str


@dataclass(frozen=True, kw_only=True)
class Status:
    sizes: list[SizeStatus]
    runs: list[RunRecord]


@dataclass(frozen=True, kw_only=True)
class TuningRecord:
    """`rate_ranges` is the 5 % and 95 % quantiles of each rate, for an MCMC run."""

    stage: str
    round: int
    value: float
    score: float
    rates: list[float]
    rate_ranges: list[list[float]] | None
    run_id: int


@dataclass(frozen=True, kw_only=True)
class Details(Ranked):
    spec: str
    scoring: Scoring
    tunings: list[TuningRecord]


@dataclass(frozen=True, kw_only=True)
class CaseScore:
    parameters: dict[str, int]
    probability: float
    weight: float


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """`score` is the weighted mean of the cases' probabilities; `value` is the objective's."""

    spec: str
    network: str
    score: float
    validation_score: float | None
    objective: str
    value: float
    horizon: float
    cap_reached: bool
    cases: list[CaseScore]
    validation: list[CaseScore]


@dataclass(frozen=True, kw_only=True)
class CaseFailure:
    case: str
    parameters: dict[str, int]
    reason: str

    def __str__(self) -> str:
        return f"case {self.case}: {self.reason}"


@dataclass(frozen=True, kw_only=True)
class Check:
    """`satisfies` and `always_right` are None where a limit left the question open.

    `faults` are about the reactions, `failures` about cases. The runs belong to `example_case`.
    """

    spec: str
    network: str
    satisfies: bool | None
    K: int | None
    min_steps: int | None
    faults: list[str]
    failures: list[CaseFailure]
    depends_on_cap: bool
    always_right: bool | None = None
    cases_that_can_fail: int | None = None
    example_case: str | None = None
    right_run: Run | None = None
    wrong_run: Run | None = None

    @property
    def reason(self) -> str:
        """The first thing that keeps the network from satisfying the spec."""
        return str(next(iter([*self.faults, *self.failures]), ""))


@dataclass(frozen=True, kw_only=True)
class ExpectedTime(Termination):
    initial: dict[str, int]
    molecules: int
