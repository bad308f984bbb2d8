"""Specs: rules, cases to meet, and cases kept aside for validation."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from crnbank.model.path import PathPredicate
from crnbank.model.problem import Problem, Rules, digest_of
from crnbank.model.scoring import Scoring


@dataclass(frozen=True)
class Case:
    parameters: tuple[tuple[str, int], ...]
    path: PathPredicate
    weight: float = 1.0

    @property
    def label(self) -> str:
        """How messages name the case: `a = 1, b = 1`."""
        named = ", ".join(f"{name} = {value}" for name, value in self.parameters)
        return named or str(self.path.initial)


@dataclass(frozen=True)
class Spec:
    name: str
    rules: Rules
    cases: tuple[Case, ...]
    validation: tuple[Case, ...] = ()
    scoring: Scoring = Scoring()  # noqa: RUF009 (immutable)

    @cached_property
    def problem(self) -> Problem:
        paths = {case.path.key: case.path for case in self.cases}.values()
        return Problem(
            self.rules, tuple(sorted(paths, key=lambda path: (path.molecules, path.key)))
        )

    @cached_property
    def cases_digest(self) -> str:
        """The identity of all that a score depends on, apart from the scoring."""
        return self._digest(self.cases)

    @property
    def digest(self) -> str:
        """The spec's identity. Validation cases stand outside it, as no result depends on them."""
        scoring = (self.scoring.horizon, self.scoring.min_rate, self.scoring.max_rate)
        return digest_of([self.cases_digest, *map(float, scoring)])

    @cached_property
    def validation_digest(self) -> str:
        return self._digest(self.validation)

    def _digest(self, cases: Iterable[Case]) -> str:
        weighted = sorted((case.path.key, float(case.weight)) for case in cases)
        return digest_of([self.rules.as_json(), weighted])
