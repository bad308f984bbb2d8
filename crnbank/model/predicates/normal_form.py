"""State predicates in a normal form, so that rewordings of one predicate compare equal.

A predicate is `and` and `or` over comparisons of a polynomial in species counts with a number.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Monomial = tuple[str, ...]
Polynomial = dict[Monomial, int]
Relation = Literal["=", "!=", "<=", ">="]


@dataclass(frozen=True)
class Comparison:
    """`terms relation bound`, with coprime coefficients of which the first is positive."""

    terms: tuple[tuple[Monomial, int], ...]
    relation: Relation
    bound: int

    def __str__(self) -> str:
        text = ""
        for monomial, coefficient in self.terms:
            factors = monomial if abs(coefficient) == 1 else (str(abs(coefficient)), *monomial)
            text += (" + " if coefficient > 0 else " - ") + "*".join(factors)
        return f"{text[3:]} {self.relation} {self.bound}"


@dataclass(frozen=True, eq=False)
class Junction:
    """`and` or `or` over sorted, distinct parts. With no parts it is true or false.

    Comparing, hashing and pickling do not recurse, so that they are safe at any depth.
    """

    kind: Literal["and", "or"]
    parts: tuple["Predicate", ...]

    @cached_property
    def _text(self) -> str:
        texts = [f"({part})" if isinstance(part, Junction) else str(part) for part in self.parts]
        return f" {self.kind} ".join(texts) or ("true" if self.kind == "and" else "false")

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Junction {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Junction) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[Callable[..., "Predicate"], tuple[object, ...]]:
        return _from_prefix_order, tuple(
            (node.kind, len(node.parts)) if isinstance(node, Junction) else node
            for node in _prefix_order(self)
        )


Predicate = Comparison | Junction
TRUE = Junction("and", ())
FALSE = Junction("or", ())


def compare(polynomial: Polynomial, relation: Relation) -> Predicate:
    """The predicate `polynomial relation 0`."""
    bound = -polynomial.get((), 0)
    terms = sorted(term for term in polynomial.items() if all(term))
    if not terms:
        return TRUE if _related(0, relation, bound) else FALSE
    divisor = math.gcd(*(coefficient for _, coefficient in terms))
    if terms[0][1] < 0:
        divisor = -divisor
        relation = "<=" if relation == ">=" else ">=" if relation == "<=" else relation
    if relation in ("=", "!=") and bound % divisor:
        return FALSE if relation == "=" else TRUE
    bound = -(-bound // divisor) if relation == ">=" else bound // divisor
    reduced = tuple([(names, factor // divisor) for names, factor in terms])
    return _comparison(reduced, relation, bound)


def _comparison(
    terms: tuple[tuple[Monomial, int], ...], relation: Relation, bound: int
) -> Predicate:
    """No count is negative, so `A <= 0` is `A = 0`, `A != 0` is `A >= 1` and `A >= 0` is true."""
    if bound > 0 or any(factor < 0 for _, factor in terms):
        return Comparison(terms, relation, bound)
    if bound < 0 or relation == ">=":
        return TRUE if relation in (">=", "!=") else FALSE
    return Comparison(terms, ">=", 1) if relation == "!=" else Comparison(terms, "=", 0)


def count_is(species: str, number: int) -> Predicate:
    return _comparison((((species,), 1),), "=", number)


def join(kind: Literal["and", "or"], parts: Iterable[Predicate]) -> Predicate:
    """Join parts, reading no further than the first that settles the matter."""
    distinct: dict[str, Predicate] = {}
    for part in parts:
        if isinstance(part, Junction) and part.kind == kind:
            distinct.update((str(inner), inner) for inner in part.parts)
        elif isinstance(part, Junction) and not part.parts:
            return part
        else:
            distinct[str(part)] = part
    ordered = tuple(distinct[text] for text in sorted(distinct))
    return ordered[0] if len(ordered) == 1 else Junction(kind, ordered)


def negation(predicate: Predicate) -> Predicate:
    if isinstance(predicate, Junction):
        return join("or" if predicate.kind == "and" else "and", map(negation, predicate.parts))
    terms, bound = predicate.terms, predicate.bound
    match predicate.relation:
        case "=":
            return _comparison(terms, "!=", bound)
        case "!=":
            return _comparison(terms, "=", bound)
        case "<=":
            return _comparison(terms, ">=", bound + 1)
        case ">=":
            return _comparison(terms, "<=", bound - 1)


def holds(predicate: Predicate, counts: Mapping[str, int]) -> bool:
    """Species missing from `counts` are at 0."""
    if isinstance(predicate, Junction):
        combine = all if predicate.kind == "and" else any
        return combine(holds(part, counts) for part in predicate.parts)
    value = sum(
        coefficient * math.prod(counts.get(name, 0) for name in monomial)
        for monomial, coefficient in predicate.terms
    )
    return _related(value, predicate.relation, predicate.bound)


def comparisons(predicate: Predicate) -> Iterator[Comparison]:
    return (node for node in _prefix_order(predicate) if isinstance(node, Comparison))


def conjuncts(predicate: Predicate) -> tuple[Predicate, ...]:
    if isinstance(predicate, Junction) and predicate.kind == "and":
        return predicate.parts
    return (predicate,)


def nesting(predicate: Predicate) -> int:
    """How many junctions stand around the deepest comparison."""
    depth, level = 0, [predicate]
    while level := [part for node in level if isinstance(node, Junction) for part in node.parts]:
        depth += 1
    return depth


def species_in(predicate: Predicate) -> frozenset[str]:
    return frozenset(
        name for atom in comparisons(predicate) for monomial, _ in atom.terms for name in monomial
    )


def renamed(predicate: Predicate, names: Mapping[str, str]) -> Predicate:
    """The predicate after a one-to-one renaming of species."""
    if isinstance(predicate, Junction):
        return join(predicate.kind, (renamed(part, names) for part in predicate.parts))
    polynomial = {
        tuple(sorted(names.get(name, name) for name in monomial)): coefficient
        for monomial, coefficient in predicate.terms
    }
    return compare(polynomial | {(): -predicate.bound}, predicate.relation)


def _prefix_order(predicate: Predicate) -> Iterator[Predicate]:
    stack = [predicate]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, Junction):
            stack += reversed(node.parts)


def _from_prefix_order(*nodes: Comparison | tuple[Literal["and", "or"], int]) -> Predicate:
    stack: list[Predicate] = []
    for node in reversed(nodes):
        if isinstance(node, Comparison):
            stack.append(node)
        else:
            stack.append(join(node[0], [stack.pop() for _ in range(node[1])]))
    return stack[0]


def _related(value: int, relation: Relation, bound: int) -> bool:
    if relation in ("=", "!="):
        return (value == bound) == (relation == "=")
    return value <= bound if relation == "<=" else value >= bound
