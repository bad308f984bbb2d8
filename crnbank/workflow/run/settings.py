"""The options of a run, as the catalogue records them."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self, get_args

from crnbank.catalogue.entries import ANY_STEPS
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.results.summary import Task
from crnbank.tuning.stages import Method, Stage, plan
from crnbank.workflow.keywords import EngineChoice
from crnbank.workflow.options import Given, Selection, Workers, flag, one_of, positive, whole

# These belong to one invocation: `resume` and `extend` do not take them over.
_FLEETING = ("limit", "timeout", "jobs", "scheduler")
_DEFAULT_STEPS = 5
PROOF_BUDGET = 300.0
_GRACE = 10.0


@dataclass(frozen=True, kw_only=True)
class Settings(Selection, Workers):
    """`networks` narrows tuning or analysis to these ids; `top` is how many to analyse.

    `starts` are the networks given to `grow`, each as its reactions and then its rates.
    """

    task: Task
    engine: EngineChoice = one_of(get_args(EngineChoice), "auto")
    always_right: bool = flag(False)
    proof_budget: float = positive(PROOF_BUDGET)
    limit: int | None = whole(0)
    tune: bool = flag(True)
    seed: int = whole(0, 0)
    method: Method = one_of(get_args(Method), "gradient")
    budget: int = whole(1, 1, most=10_000)
    leaders: int = whole(1, 10)
    burn_in: int = whole(0, 700)
    samples: int = whole(1, 700)
    short_burn_in: int = whole(0, 20)
    short_samples: int = whole(1, 20)
    runs: int | None = whole(1, most=10**9)
    rounds: int | None = whole(0)
    walks: int = whole(1, 16, most=10_000)
    starts: list[list[Any]] | None = None
    networks: list[int] | None = None
    limits: Limits = DEFAULT_LIMITS

    def given(self, options: Given, limits: Limits = DEFAULT_LIMITS) -> Self:
        """These settings with every option that is not None, and every limit that is set."""
        raised = {
            name: value
            for name, value in asdict(limits).items()
            if value != getattr(DEFAULT_LIMITS, name)
        }
        settings = replace(super().given(options), limits=replace(self.limits, **raised))
        if settings.task == "grow":
            return replace(settings, K=None, limit=None, always_right=False)
        if settings.task != "search":
            return replace(settings, always_right=False)
        if settings.K is None and not settings.always_right:
            return replace(settings, K=_DEFAULT_STEPS)
        return replace(settings, always_right=bool(settings.always_right))

    @classmethod
    def inherited(cls, recorded: Given) -> Self:
        kept = {
            name: value for name, value in recorded.items() if name not in (*_FLEETING, "limits")
        }
        return cls(task="search").given(kept, Limits(**recorded["limits"]))

    @property
    def steps(self) -> int:
        """Without a K, any will do."""
        return ANY_STEPS if self.K is None else min(self.K, ANY_STEPS)

    @property
    def deadline(self) -> float | None:
        """`grow` watches the timeout itself, and may take a moment more to analyse its best."""
        return None if self.timeout is None else self.timeout + _GRACE * (self.task == "grow")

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
