"""What workers run. Each task is a pure function of its arguments."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from crnbank.synthesis.choice import EngineModule

Kernels = EngineModule | Literal["growth", "scoring", "climbing", "sampling"]


@dataclass(frozen=True)
class Task:
    """A function of this package, as `module.function`. Only its caller imports the solvers."""

    name: str

    def __call__(self, *arguments: object) -> Any:
        module, function = self.name.split(".")
        return getattr(import_module(f"{__name__}.{module}"), function)(*arguments)
