"""Loading and compiling the kernels that a run needs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.model.network import Network, parse_reactions
from crnbank.model.path import PathPredicate
from crnbank.model.predicates.normal_form import count_is
from crnbank.model.problem import Rules
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.states.jit import announcing_compilation, on_compile
from crnbank.synthesis.choice import load
from crnbank.tuning.stages import Stage
from crnbank.workers.scored_spec import ScoredSpec
from crnbank.workers.tasks import Kernels, Task


class _NotCompiled(Exception):
    pass


def load_kernels(kernels: Kernels, may_compile: bool) -> bool:
    """False if they are not compiled yet and may not be now."""

    def compiling() -> None:
        if not may_compile:
            raise _NotCompiled

    with suppress(_NotCompiled), on_compile(compiling):
        if kernels == "scoring":
            path = PathPredicate(count_is("A", 2), count_is("A", 0))
            spec = Spec("", Rules(("A",), (), ()), (Case((), path),))
            network = Network(parse_reactions("A -> B; B -> A"), (1.0, 1.0))
            Task("tuning.tune")(
                ScoredSpec(spec, Scoring(), DEFAULT_LIMITS),
                Stage("gradient", "short", None),
                0,
                (network, None),
            )
        elif kernels == "sampling":
            Task("sampling.warm_up")()
        elif kernels == "growth":
            Task("growth.warm_up")()
        else:
            load(kernels).warm_up()
        return True
    return False


def announced(note: Callable[[str], None], task: Task, *arguments: object) -> Any:
    """Run a task in this process, and say so if it has to compile."""
    with announcing_compilation(note):
        return task(*arguments)
