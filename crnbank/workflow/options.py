"""Groups of options, checked as they are given. Each command takes the groups that it uses.

Not pydantic: its import would slow the commands that open no catalogue, and turning its errors
into messages that name the flag takes as much code as the checks here.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Self

from crnbank.model.errors import InputError, require_type, suggestion
from crnbank.model.scoring import Objective, Scoring
from crnbank.workflow.keywords import SearchOptions

Given = Mapping[str, Any]
"""Keyword arguments as a caller gave them. None stands for "not given"."""


def _checked_by(check: Callable[[str, Any], Any], default: Any) -> Any:
    return field(default=default, metadata={"check": check})


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def whole(least: int, default: int | None = None, most: int = 10**18) -> Any:
    def check(name: str, value: Any) -> int:
        if not isinstance(value, Integral) or int(value) < least or (name == "jobs" and not value):
            wanted = "at least 1, or -1 for all cores" if name == "jobs" else f"at least {least}"
            raise InputError(f"{_flag(name)} must be a whole number, {wanted}, not {value!r}")
        if int(value) > most:
            raise InputError(f"{_flag(name)} can be at most {most:,}")
        return int(value)

    return _checked_by(check, default)


def positive(default: float | None = None) -> Any:
    def check(name: str, value: Any) -> float:
        if not isinstance(value, Real) or not 0 <= float(value) < 1e300:
            raise InputError(f"{_flag(name)} must be a positive number, not {value!r}")
        return float(value)

    return _checked_by(check, default)


def text() -> Any:
    def check(name: str, value: Any) -> Any:
        require_type(name, value, str, "a text")
        return value

    return _checked_by(check, None)


def flag(default: bool) -> Any:
    def check(name: str, value: Any) -> bool:
        if value not in (True, False):
            raise InputError(f"{name} must be True or False, not {value!r:.60}")
        return bool(value)

    return _checked_by(check, default)


def one_of(choices: Collection[str], default: str | None) -> Any:
    def check(name: str, value: Any) -> Any:
        if value not in choices:
            raise InputError(f"unknown {name} {value!r}{suggestion(str(value), choices)}")
        return value

    return _checked_by(check, default)


@dataclass(frozen=True, kw_only=True)
class Options:
    @classmethod
    def of(cls, options: Given) -> Self:
        return cls().given(options)

    def given(self, options: Given) -> Self:
        """A search's options pass unused, so that one dict can serve a search and what follows."""
        own = {option.name: option.metadata.get("check") for option in fields(self)}
        changes = {}
        for name, value in options.items():
            if name not in own and name not in SearchOptions.__annotations__:
                raise InputError(f"unknown option {name!r}{suggestion(name, own)}")
            if name in own and value is not None:
                changes[name] = check(name, value) if (check := own[name]) else value
        return replace(self, **changes)


@dataclass(frozen=True, kw_only=True)
class Bounds(Options):
    """At most N species, M reactions and K steps."""

    N: int | None = whole(1)
    M: int | None = whole(1)
    K: int | None = whole(0)


@dataclass(frozen=True, kw_only=True)
class ScoringChoice(Options):
    """What is to differ from the spec's own scoring."""

    objective: Objective | None = text()
    output: str | None = text()
    horizon: float | None = positive()
    min_rate: float | None = positive()
    max_rate: float | None = positive()

    @property
    def scoring_choices(self) -> dict[str, Any]:
        chosen = {option.name: getattr(self, option.name) for option in fields(ScoringChoice)}
        return {name: value for name, value in chosen.items() if value is not None}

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


@dataclass(frozen=True, kw_only=True)
class Selection(Bounds, ScoringChoice):
    """Which stored networks are meant, and under which scoring."""

    top: int | None = whole(1)


@dataclass(frozen=True, kw_only=True)
class Workers(Options):
    jobs: int | None = whole(-1, most=10_000)
    scheduler: str | None = text()
    timeout: float | None = positive()


@dataclass(frozen=True, kw_only=True)
class Sampling(Workers):
    runs: int | None = whole(1, most=10**9)
    seed: int = whole(0, 0)
