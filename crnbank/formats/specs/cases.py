"""Expands the [[cases]], [[validation]] and [[large]] blocks of a spec file."""

import itertools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from crnbank.formats.specs.bindings import Binding, Budget, bindings_of, check_size
from crnbank.formats.specs.keys import CASE_KEYS, DECLARING, HOMES
from crnbank.formats.specs.phases import PhaseTemplate, phase_templates
from crnbank.formats.specs.toml_table import Table
from crnbank.formats.specs.truth_table import REMARKS, WEIGHT
from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import Limits
from crnbank.model.path import PathPredicate, Phase
from crnbank.model.predicates.expression import Expression, UnknownNameError, readable
from crnbank.model.predicates.initial import satisfying_states
from crnbank.model.predicates.normal_form import (
    FALSE,
    TRUE,
    Predicate,
    compare,
    count_is,
    join,
    species_in,
)
from crnbank.model.problem import Rules
from crnbank.model.spec import Case
from crnbank.model.votes import population_terms

# Even a phase that says nothing takes as long to write out as so many terms.
_TERMS_OF_A_PHASE = 10


class _Template(NamedTuple):
    """A block's expressions by key, the species that start at 0, and a constant weight."""

    block: Table
    expressions: dict[str, list[Expression]]
    unmentioned: list[str]
    weight: float
    phases: list[PhaseTemplate]

    @property
    def size(self) -> int:
        """The terms that writing out one case takes."""
        own = sum(one.size for group in self.expressions.values() for one in group)
        shared = sum(one.size for one in self.expressions["always"])
        return own + sum(
            _TERMS_OF_A_PHASE
            + shared
            + sum(map(len, phase.changes.values()))
            + sum(one.size for one in phase.expressions())
            for phase in self.phases
        )


@dataclass
class CaseReader:
    """`start` is the species at a fixed count; `folder` is where truth tables are looked for.

    `cap_key` is the key to suggest for a case above the cap, if `cap` itself will not do.
    """

    rules: Rules
    start: Mapping[str, int]
    folder: Path
    limits: Limits
    cap_key: str = ""
    warnings: list[str] = field(default_factory=list)
    _budget: Budget = field(init=False)

    def read(self, blocks: list[Table]) -> tuple[Case, ...]:
        """Cases take long to build, so every block is checked before the first is."""
        self._budget = Budget(self.limits)
        check_size(blocks, self.limits)
        rows: list[tuple[_Template, Binding]] = []
        warn = self.warnings.append
        for block in blocks:
            block.allow(CASE_KEYS, HOMES)
            before = len(rows)
            for bindings in bindings_of(block, self.rules, self.folder, self._budget, warn):
                template = self._template(block, bindings[0])
                kept = self._filtered(template, bindings)
                with block.at(_source(block)):
                    self.limits.check("max_cases", len(rows) + len(kept), "the number of cases")
                    self._budget.spend((template.size + len(self.rules.species)) * len(kept))
                rows += ((template, row) for row in kept)
            if len(rows) == before:
                with block.at("where"):
                    raise InputError("the filter leaves no case")
        return tuple(itertools.starmap(self._case, rows))

    def _template(self, block: Table, row: Binding) -> _Template:
        is_formula = isinstance(block.values.get("weight"), str)
        expressions: dict[str, list[Expression]] = {}
        for key in ("where", "initial", "final", "decides", "always", "through", "weight"):
            texts = block.several(key, str) if key != "weight" or is_formula else []
            with block.at(key):
                expressions[key] = [self._expression(text, key, row) for text in texts]
        used = {name for group in expressions.values() for one in group for name in one.names}
        phases = phase_templates(
            block, self.rules.species, lambda text, key: self._expression(text, key, row)
        )
        used.update(name for phase in phases for one in phase.expressions() for name in one.names)
        for name in row.parameters:
            # These are most likely a misspelt species or a misplaced key, and must not pass.
            with block.at(_source(block)):
                if name not in used and "table" in block:
                    hint = suggestion(name, (*self.rules.species, WEIGHT, REMARKS[0]))
                    raise InputError(
                        f"column {name!r:.60} is no species and no predicate uses it{hint}"
                    )
                if name not in used and name in HOMES:
                    raise InputError(f"the key {name!r} belongs {HOMES[name]}")
        if expressions["decides"]:
            with block.at("decides"):
                if phases or expressions["final"] or row.final:
                    raise InputError("it takes the place of 'final', 'phases' and final counts")
            with block.at("initial"):
                counted = {*self.start, *row.initial}
                population_terms(block.several("initial", str), self.rules.species, counted)
        for key, columns in (("initial", row.initial), ("final", row.final)):
            if key == "final" and expressions["decides"]:
                continue
            with block.at(key):
                if key == "final" and phases:
                    if columns:
                        raise InputError(
                            f"a block with 'phases' has no column of final counts, such as that "
                            f"of {min(columns)}; make it a parameter, and use that in a phase"
                        )
                elif not expressions[key] and not columns:
                    hint = f", and the table has no column of {key} counts" * ("table" in block)
                    raise InputError(f"this block has no {key!r} predicate{hint}")
        mentioned = {name for one in expressions["initial"] for name in one.names}
        mentioned.update(self.start, row.initial)
        unmentioned = [name for name in self.rules.species if name not in mentioned]
        weight = 1.0 if is_formula else block.get("weight", float, 1.0)
        return _Template(block, expressions, unmentioned, weight, phases)

    def _expression(self, text: str, key: str, row: Binding) -> Expression:
        species = self.rules.species if key in ("initial", "final", "always", "through") else ()
        try:
            expression = Expression(text, species, row.parameters, self.limits)
        except UnknownNameError as error:
            hint = (
                f"{DECLARING}, and 'for' a parameter"
                if species
                else f"{key!r} sees parameters only, not species"
            )
            raise InputError(f"{error} ({hint})") from None
        self._budget.spend(expression.size)
        return expression

    def _filtered(self, template: _Template, bindings: list[Binding]) -> list[Binding]:
        filters = template.expressions["where"]
        with template.block.at("where"):
            self._budget.spend(sum(one.size for one in filters) * len(bindings))
        kept = []
        for row in bindings:
            with _blaming(template.block, "where", row):
                if self._joined(filters, row) != FALSE:
                    kept.append(row)
        return kept

    def _case(self, template: _Template, row: Binding) -> Case:
        block, expressions = template.block, template.expressions
        with _blaming(block, "final", row):
            final = self._joined(expressions["final"], row, *row.final.items())
        with _blaming(block, "always", row):
            always = self._joined(expressions["always"], row)
        with _blaming(block, "through", row):
            waypoints = (self._joined([one], row) for one in expressions["through"])
            through = tuple(waypoint for waypoint in waypoints if waypoint != TRUE)
        with _blaming(block, "decides", row):
            decides = expressions["decides"]
            vote = self._joined(decides, row) != FALSE if decides else None
        phases = self._phases(template, row)
        with _blaming(block, "initial", row):
            zeros = ((name, 0) for name in template.unmentioned)
            counts = (*self.start.items(), *row.initial.items(), *zeros)
            initial = self._initial(self._joined(expressions["initial"], row, *counts))
            path = PathPredicate(initial, final, TRUE if phases else always, through, phases, vote)
            self._check_counts(path)
        with _blaming(block, "weight", row):
            return Case(
                (*row.initial.items(), *row.parameters.items()), path, _weight(template, row)
            )

    def _phases(self, template: _Template, row: Binding) -> tuple[Phase, ...]:
        phases: list[Phase] = []
        for phase in template.phases:
            with _blaming(phase.table, "until", row):
                until = phase.end(row.parameters, phases[-1].until if phases else 0)
            with _blaming(phase.table, "set", row):
                to = phase.counts("set", row.parameters, self.limits)
                self._check_cap(Phase(until, to))
            with _blaming(phase.table, "add", row):
                more = phase.counts("add", row.parameters, self.limits)
                self._check_cap(Phase(until, to, more))
            with _blaming(phase.table, "always", row):
                kept = template.expressions["always"] + phase.conditions["always"]
                always = self._joined(kept, row)
            with _blaming(phase.table, "final", row):
                final = self._joined(phase.conditions["final"], row)
            phases.append(Phase(until, to, more, always, final))
        return tuple(phases)

    def _check_cap(self, phase: Phase) -> None:
        for name, count in phase.applied({}).items():
            if self.rules.cap is not None and count > self.rules.cap:
                raise InputError(f"this takes {name} to {count}, {self._above_cap}")

    @property
    def _above_cap(self) -> str:
        hint = f"; raise {self.cap_key} at the top of the spec's file, and give that file as SPEC"
        return f"above the cap of {self.rules.cap}{hint if self.cap_key else ''}"

    def _joined(
        self, expressions: list[Expression], row: Binding, *counts: tuple[str, int]
    ) -> Predicate:
        parts = list(itertools.starmap(count_is, counts))
        for expression in expressions:
            parts.append(expression.predicate(row.parameters))
            self._budget.spend(expression.expansion)
        if len(parts) > 1:
            return readable(join("and", parts), self.limits)
        return parts[0] if parts else TRUE

    def _initial(self, predicate: Predicate) -> Predicate:
        """Check the set of states. One state is reworded as its counts, to be recognised again."""
        states = list(itertools.islice(satisfying_states(predicate), 2))
        if not states:
            fixed = " and ".join(f"{name} = {count}" for name, count in self.start.items())
            hint = f" together with [start], which adds {fixed}" if fixed else ""
            raise InputError(f"the set of initial states is empty: no counts satisfy it{hint}")
        if len(states[0]) < len(self.rules.species):
            free = min(set(self.rules.species) - species_in(predicate))
            raise InputError(f"the set of initial states is unbounded: {free} may be any count")
        if len(states) > 1:
            return predicate
        return join("and", itertools.starmap(count_is, states[0].items()))

    def _check_counts(self, path: PathPredicate) -> None:
        cap = self.rules.cap
        most = self.limits.max_count if cap is None else cap
        first = path.phases[0] if path.phases else Phase(0)
        for name, bound in path.initial_bounds.items():
            added = 0 if name in dict(first.set) else dict(first.add).get(name, 0)
            if bound + added <= most:
                continue
            # A bound may be loose, so refuse only on a real state.
            above = compare({(name,): 1, (): added - most - 1}, ">=")
            if state := next(satisfying_states(join("and", (path.initial, above))), None):
                count, how = state[name] + added, " with what the first phase adds" * bool(added)
                self.limits.check("max_count", count, f"{name} = {count:,}")
                raise InputError(f"{name} may start at {count}{how}, {self._above_cap}")


def _source(block: Table) -> str:
    return "table" if "table" in block else "for"


@contextmanager
def _blaming(block: Table, key: str, row: Binding) -> Iterator[None]:
    """Errors raised inside name the key and the case."""
    try:
        yield
    except InputError as error:
        label = row.place or ", ".join(f"{name} = {at}" for name, at in row.parameters.items())
        with block.at(key if key in block else _source(block)):
            raise error.with_context(after=f" (in the case of {label})" if label else "") from None


def _weight(template: _Template, row: Binding) -> float:
    formulas = (formula.number(row.parameters) for formula in template.expressions["weight"])
    factors = (float(next(formulas, template.weight)), row.weight)
    for factor in factors:
        if not 0 <= factor <= 1e50:
            raise InputError(f"a weight must be from 0 to 1e50, not {factor}")
    # The digest would tell −0.0 from 0.0.
    return abs(factors[0] * factors[1])
