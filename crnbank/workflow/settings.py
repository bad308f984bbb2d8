"""The options of a run: as a caller gives them, and as the catalogue records them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, TypedDict, get_args

from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.scoring import Objective, Scoring
from crnbank.tuning.stages import Method, Stage, plan
from crnbank.workflow.results import Task
from crnbank.workflow.workspace import Counts, SpecLike

EngineChoice = Literal["auto", "smt", "sweep"]


class Bounds(TypedDict, total=False):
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


class SearchOptions(Bounds, TuningOptions, total=False):
    engine: EngineChoice | None
    tune: bool | None
    limit: int | None


class TuneOptions(Bounds, TuningOptions, total=False):
    pass


class AnalyseOptions(Bounds, ScoringOptions, WorkerOptions, total=False):
    pass


class RankOptions(Bounds, ScoringOptions, total=False):
    pass


class TimeOptions(ScoringOptions, total=False):
    initial: Counts | None
    cap: int | None
    spec: SpecLike | None


def _at_least(least: int, default: int | None) -> Any:
    return field(default=default, metadata={"least": least})


# These belong to one invocation: `resume` and `extend` do not take them over.
_FLEETING = ("limit", "timeout", "jobs", "scheduler")
_MOST = 10**18


@dataclass(frozen=True)
class Settings:
    """`networks` narrows tuning or analysis to these ids; `top` is how many to analyse."""

    task: Task
    N: int | None = _at_least(1, None)
    M: int | None = _at_least(1, None)
    K: int | None = _at_least(0, None)
    engine: EngineChoice = "auto"
    tune: bool = True
    seed: int = _at_least(0, 0)
    method: Method = "gradient"
    budget: int = _at_least(1, 1)
    leaders: int = _at_least(1, 10)
    burn_in: int = _at_least(0, 700)
    samples: int = _at_least(1, 700)
    short_burn_in: int = _at_least(0, 20)
    short_samples: int = _at_least(1, 20)
    objective: Objective | None = None
    output: str | None = None
    horizon: float | None = None
    min_rate: float | None = None
    max_rate: float | None = None
    networks: list[int] | None = None
    top: int | None = _at_least(1, None)
    limit: int | None = _at_least(0, None)
    timeout: float | None = None
    jobs: int | None = _at_least(-1, None)
    scheduler: str | None = None
    limits: Limits = DEFAULT_LIMITS

    def given(self, options: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> "Settings":
        """These settings with every option that is not None, and every limit that is set."""
        known = {option.name: option for option in fields(self)}
        changes = {}
        for name, value in options.items():
            if name not in known:
                raise InputError(f"unknown option {name!r}{suggestion(name, known)}")
            if value is not None:
                changes[name] = _checked(name, value, known[name].metadata.get("least"))
        raised = {
            name: value
            for name, value in asdict(limits).items()
            if value != getattr(DEFAULT_LIMITS, name)
        }
        return replace(self, **changes, limits=replace(self.limits, **raised))

    @classmethod
    def inherited(cls, recorded: Mapping[str, Any]) -> "Settings":
        kept = {
            name: value for name, value in recorded.items() if name not in (*_FLEETING, "limits")
        }
        return cls("search").given(kept, Limits(**recorded["limits"]))

    def scoring(self, default: Scoring, outputs: tuple[str, ...]) -> Scoring:
        if self.objective != "mse" and self.output is not None:
            raise InputError("--output chooses the species for --objective mse only")
        choices = self.scoring_choices
        if self.objective == "mse":
            output = choices.setdefault("output", outputs[0] if outputs else "")
            if output not in outputs:
                hint = suggestion(output, outputs)
                raise InputError(f"{output!r} is not an output of the spec{hint}")
        return replace(default, **choices)

    @property
    def scoring_choices(self) -> dict[str, Any]:
        chosen = {name: getattr(self, name) for name in ScoringOptions.__annotations__}
        return {name: value for name, value in chosen.items() if value is not None}

    @property
    def tunes(self) -> bool:
        return self.tune and self.task != "analyse"

    @property
    def analyses(self) -> bool:
        return self.tune or self.task != "search"

    @property
    def stages(self) -> list[Stage]:
        short, long = (self.short_burn_in, self.short_samples), (self.burn_in, self.samples)
        return plan(self.method, self.leaders, self.budget, short, long)

    @property
    def tuning_limits(self) -> Limits:
        return replace(
            self.limits, max_states=min(self.limits.max_states, self.limits.max_tuned_states)
        )


def _checked(name: str, value: Any, least: int | None) -> Any:
    flag = "--" + name.replace("_", "-")
    choices = {"engine": get_args(EngineChoice), "method": get_args(Method)}.get(name)
    if choices and value not in choices:
        raise InputError(f"unknown {name} {value!r}{suggestion(str(value), choices)}")
    if name in ("horizon", "min_rate", "max_rate", "timeout"):
        if not isinstance(value, Real) or not 0 <= float(value) < 1e300:
            raise InputError(f"{flag} must be a positive number, not {value!r}")
        return float(value)
    if least is None:
        return value
    if not isinstance(value, Integral) or int(value) < least or (name == "jobs" and value == 0):
        wanted = "at least 1, or -1 for all cores" if name == "jobs" else f"at least {least}"
        raise InputError(f"{flag} must be a whole number, {wanted}, not {value!r}")
    if int(value) > (most := 10_000 if name in ("jobs", "budget") else _MOST):
        raise InputError(f"{flag} can be at most {most:,}")
    return int(value)
