"""The keyword arguments of `Catalogue`'s methods, for type checkers and editors."""

from collections.abc import Sequence
from typing import Literal, TypedDict

from crnbank.model.results.simulation import SimulationMethod
from crnbank.model.scoring import Objective
from crnbank.tuning.stages import Method
from crnbank.workflow.context import Counts, SpecLike

EngineChoice = Literal["auto", "smt", "sweep"]


class BoundOptions(TypedDict, total=False):
    """At most N species, M reactions and K steps."""

    N: int | None
    M: int | None
    K: int | None


class ScoringOptions(TypedDict, total=False):
    objective: Objective | None
    output: str | None
    horizon: float | None
    min_rate: float | None
    max_rate: float | None


class WorkerOptions(TypedDict, total=False):
    jobs: int | None
    scheduler: str | None
    timeout: float | None


class TuningOptions(ScoringOptions, WorkerOptions, total=False):
    seed: int | None
    method: Method | None
    budget: int | None
    leaders: int | None
    burn_in: int | None
    samples: int | None
    short_burn_in: int | None
    short_samples: int | None


class SearchOptions(BoundOptions, TuningOptions, total=False):
    always_right: bool | None
    proof_budget: float | None
    engine: EngineChoice | None
    tune: bool | None
    limit: int | None


class GrowOptions(ScoringOptions, WorkerOptions, total=False):
    N: int | None
    M: int | None
    rounds: int | None
    seed: int | None
    walks: int | None
    leaders: int | None


class TuneOptions(BoundOptions, TuningOptions, total=False):
    pass


class EvaluateOptions(ScoringOptions, WorkerOptions, total=False):
    runs: int | None
    seed: int | None


class AnalyseOptions(BoundOptions, EvaluateOptions, total=False):
    pass


class RankOptions(BoundOptions, ScoringOptions, total=False):
    pass


class StartOptions(ScoringOptions, total=False):
    units: Literal["auto", "declared", "molecules"] | None


class SimulateOptions(StartOptions, WorkerOptions, total=False):
    method: SimulationMethod | None
    runs: int | None
    seed: int | None
    volume: float | None
    trajectories: int | None


class PlotOptions(RankOptions, StartOptions, total=False):
    """Beyond those of a ranking, `course` takes all but `molecules`, and `scale` the last four."""

    initial: Counts | None
    until: float | None
    points: int | None
    predicate: str | None
    cap: int | None
    method: SimulationMethod | Literal["cme"] | None
    volume: float | None
    trajectories: int | None
    case: Counts | Sequence[Counts] | None
    runs: int | None
    seed: int | None
    molecules: int | None


class TimeOptions(StartOptions, total=False):
    initial: Counts | None
    cap: int | None
    spec: SpecLike | None
