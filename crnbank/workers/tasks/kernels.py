"""Loading and compiling the kernels that a run needs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from crnbank.states.jit import announcing_compilation, on_compile
from crnbank.synthesis.choice import load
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
            Task("tuning.warm_up")()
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
