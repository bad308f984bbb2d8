"""min, max and abs of species counts, written out as `and` and `or` of plain comparisons."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Literal, NamedTuple

from crnbank.model.predicates.normal_form import Monomial, Predicate, compare, join, negation

Sum = dict[Monomial, int | Fraction]
"""A polynomial in species counts, whose coefficients may be decimals."""


class Extremum(NamedTuple):
    is_max: bool
    parts: tuple["Value", ...]


Value = Sum | Extremum


def mapped(value: Value, function: Callable[[Sum], Value], *, reverses: bool = False) -> Value:
    """Apply a function that keeps the order of values, or else `reverses` it."""
    if isinstance(value, Extremum):
        parts = tuple(mapped(part, function, reverses=reverses) for part in value.parts)
        return Extremum(value.is_max != reverses, parts)
    return function(value)


def terms_in(value: Value) -> int:
    return sum(map(terms_in, value.parts)) if isinstance(value, Extremum) else len(value)


def compared(value: Value, relation: str) -> Predicate:
    """The predicate `value relation 0`."""
    if not isinstance(value, Extremum):
        return _compared(value, relation)
    if relation in ("=", "!="):
        equal = join("and", (compared(value, "<="), compared(value, ">=")))
        return equal if relation == "=" else negation(equal)
    kind: Literal["and", "or"] = "and" if value.is_max == (relation[0] == "<") else "or"
    return join(kind, (compared(part, relation) for part in value.parts))


def _compared(value: Sum, relation: str) -> Predicate:
    """Counts are whole, so once the coefficients are, `< 0` is `<= −1`."""
    scale = math.lcm(*[factor.denominator for factor in value.values()])
    whole = {monomial: int(factor * scale) for monomial, factor in value.items()}
    whole[()] = whole.get((), 0) + (relation == "<") - (relation == ">")
    if relation in ("=", "!="):
        return compare(whole, "=" if relation == "=" else "!=")
    return compare(whole, "<=" if relation[0] == "<" else ">=")
