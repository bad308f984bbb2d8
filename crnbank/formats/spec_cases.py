"""Expands the [[cases]] and [[validation]] blocks of a spec file."""

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from crnbank.formats.toml_table import Table, checked, ranges
from crnbank.formats.truth_table import read_truth_table
from crnbank.model.errors import InputError, located, suggestion
from crnbank.model.expression import Expression
from crnbank.model.grammar import is_keyword
from crnbank.model.initial import satisfying_states
from crnbank.model.limits import Limits
from crnbank.model.network import NAME
from crnbank.model.path import PathPredicate
from crnbank.model.predicate import FALSE, Predicate, count_is, join, species_in
from crnbank.model.problem import Rules
from crnbank.model.spec import Case

_KEYS = ("for", "table", "where", "initial", "final", "always", "through", "weight")
# `where` may drop most combinations, so more of them are tried than may become cases.
_FILTERED = 10


@dataclass(frozen=True)
class _Binding:
    """One combination of `for` values, or one row of a truth table."""

    parameters: dict[str, int]
    initial: dict[str, int] = field(default_factory=dict)
    final: dict[str, int] = field(default_factory=dict)
    weight: float = 1.0


@dataclass(frozen=True)
class CaseReader:
    """`start` is the species at a fixed count; `folder` is where truth tables are looked for."""

    rules: Rules
    start: Mapping[str, int]
    folder: Path
    limits: Limits

    def read(self, blocks: list[Table]) -> tuple[Case, ...]:
        cases: list[Case] = []
        for block in blocks:
            block.allow(_KEYS)
            before = len(cases)
            for case in self._cases(block):
                cases.append(case)
                self.limits.check("max_cases", len(cases), block.origin)
            if len(cases) == before:
                with block.at("where"):
                    raise InputError("the filter leaves no case")
        return tuple(cases)

    def _cases(self, block: Table) -> Iterator[Case]:
        if "table" in block:
            bindings = self._rows(block)
            expressions = self._expressions(block, bindings[0])
            self._require_columns_used(block, bindings[0], expressions)
            groups = [(expressions, bindings)]
        else:
            grids = (self._grid(block, values) for values in block.several("for", dict) or [{}])
            groups = [
                (self._expressions(block, grid[0]), grid) for grid in self._bounded(block, grids)
            ]
        for expressions, bindings in groups:
            for key, columns in (("initial", bindings[0].initial), ("final", bindings[0].final)):
                if not expressions[key] and not columns:
                    with block.at(key):
                        raise InputError(f"this block has no {key!r} predicate")
            yield from filter(None, (self._case(block, expressions, row) for row in bindings))

    def _bounded(self, block: Table, grids: Iterator[list[_Binding]]) -> Iterator[list[_Binding]]:
        total = 0
        for grid in grids:
            total += len(grid)
            self._check_combinations(block, total)
            yield grid

    def _check_combinations(self, block: Table, number: int) -> None:
        if number > self.limits.max_cases * (_FILTERED if "where" in block else 1):
            with block.at("for"):
                raise self.limits.error("max_cases", "the number of combinations")

    def _grid(self, block: Table, values: dict[str, object]) -> list[_Binding]:
        with block.at("for"):
            axes = []
            for name, value in values.items():
                check_name(name, "parameter", self.rules.species)
                with located(name):
                    axes.append(ranges(value))
        self._check_combinations(block, math.prod(sum(map(len, axis)) for axis in axes))
        combinations = itertools.product(*(itertools.chain(*axis) for axis in axes))
        return [_Binding(dict(zip(values, numbers, strict=True))) for numbers in combinations]

    def _rows(self, block: Table) -> list[_Binding]:
        """A column is a species' initial count, its final count, or else a parameter."""
        path = self.folder / block.get("table", str, "")
        finals = {name: name for name in self.rules.outputs if name not in self.rules.inputs}
        for name in self.rules.species:
            finals |= dict.fromkeys((f"{name}'", f"{name}’", f"{name}_final"), name)
        with block.at("table"):
            if "for" in block:
                raise InputError("a block has either 'for' or 'table', not both")
            bindings = []
            for row in read_truth_table(path, self.limits):
                binding = _Binding({}, weight=row.weight)
                for name, number in row.values.items():
                    if name in finals and finals[name] in binding.final:
                        raise InputError(f"two columns give the final count of {finals[name]}")
                    if name not in finals and name not in self.rules.species:
                        binding.parameters[name] = number
                    elif number < 0:
                        raise InputError(f"{path}, line {row.line}: {name} is negative")
                    elif name in finals:
                        binding.final[finals[name]] = number
                    else:
                        binding.initial[name] = number
                bindings.append(binding)
        return bindings

    def _require_columns_used(
        self, block: Table, row: _Binding, expressions: dict[str, list[Expression]]
    ) -> None:
        """An unused column is most likely a misspelt species, which must not pass unnoticed."""
        used = {name for group in expressions.values() for one in group for name in one.names}
        for name in row.parameters:
            if name not in used:
                with block.at("table"):
                    hint = suggestion(name, self.rules.species)
                    raise InputError(
                        f"column {name!r} is no species and no predicate uses it{hint}"
                    )

    def _expressions(self, block: Table, binding: _Binding) -> dict[str, list[Expression]]:
        expressions: dict[str, list[Expression]] = {}
        for key in ("where", "initial", "final", "always", "through", "weight"):
            is_number = key == "weight" and not isinstance(block.values.get(key), str)
            texts = [] if is_number else block.several(key, str)
            species = () if key in ("where", "weight") else self.rules.species
            with block.at(key):
                expressions[key] = [
                    Expression(text, species, tuple(binding.parameters), self.limits)
                    for text in texts
                ]
        return expressions

    def _case(
        self, block: Table, expressions: dict[str, list[Expression]], row: _Binding
    ) -> Case | None:
        parameters = tuple((row.initial | row.parameters).items())
        key = "where"

        def predicates(name: str, counts: Mapping[str, int]) -> list[Predicate]:
            nonlocal key
            key = name
            given = [expression.predicate(row.parameters) for expression in expressions[name]]
            return given + list(itertools.starmap(count_is, counts.items()))

        try:
            if join("and", predicates("where", {})) == FALSE:
                return None
            mentioned = {name for one in expressions["initial"] for name in one.names}
            fixed = {name: 0 for name in self.rules.species if name not in mentioned}
            initial = self._initial(
                join("and", predicates("initial", {**fixed, **self.start, **row.initial}))
            )
            path = PathPredicate(
                initial,
                join("and", predicates("final", row.final)),
                join("and", predicates("always", {})),
                tuple(predicates("through", {})),
            )
            key = "initial"
            self._check_counts(path)
            key = "weight"
            return Case(parameters, path, _weight(block, expressions[key], row))
        except InputError as error:
            label = ", ".join(f"{name} = {number}" for name, number in parameters)
            with block.at(key):
                raise type(error)(f"{error} (in the case {label})" if label else error) from None

    def _initial(self, predicate: Predicate) -> Predicate:
        """Check the set of states. One state is reworded as its counts, to be recognised again."""
        states = list(itertools.islice(satisfying_states(predicate), 2))
        if not states:
            raise InputError("the set of initial states is empty: no counts satisfy the predicate")
        for name in sorted(set(self.rules.species) - species_in(predicate)):
            raise InputError(f"the set of initial states is unbounded: {name} may be any count")
        if len(states) > 1:
            return predicate
        return join("and", itertools.starmap(count_is, states[0].items()))

    def _check_counts(self, path: PathPredicate) -> None:
        for name, bound in path.initial_bounds.items():
            self.limits.check("max_count", bound, f"{name} = {bound}")
            if self.rules.cap is not None and bound > self.rules.cap:
                raise InputError(f"{name} may start at {bound}, above the cap of {self.rules.cap}")


def _weight(block: Table, expressions: list[Expression], row: _Binding) -> float:
    if expressions:
        weight = float(expressions[0].number(row.parameters))
    else:
        weight = checked(block.values.get("weight", 1), float)
    if not 0 <= weight * row.weight < 1e100:
        raise InputError(f"a weight must be from 0 to 1e100, not {weight * row.weight}")
    return weight * row.weight


def check_name(name: str, kind: str, species: Collection[str] = ()) -> None:
    if not re.fullmatch(NAME, name):
        raise InputError(f"{name!r} is no {kind} name: use a letter, then letters, digits or _")
    if is_keyword(name):
        raise InputError(f"{name!r} is a word of the predicate grammar, so no {kind} name")
    if name in species:
        raise InputError(f"{name!r} is a species, so no {kind} name")
