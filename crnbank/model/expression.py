"""Expressions over species and parameters, and their value at given parameters."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from crnbank.model.errors import InputError, suggestion
from crnbank.model.grammar import RELATIONS, Node, error_at, parse
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.predicate import (
    FALSE,
    TRUE,
    Polynomial,
    Predicate,
    compare,
    comparisons,
    join,
    negation,
)

_LOGICAL = ("<=>", "=>", "or", "and", "not")
_MAX_MAGNITUDE = 10**30
_MAX_DEGREE = 16

Parameters = Mapping[str, int]


class Expression:
    """Parsed and checked once, then turned into a predicate or a number for each case."""

    def __init__(
        self,
        text: str,
        species: Collection[str],
        parameters: Collection[str] = (),
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        self._text = text
        self._limits = limits
        self._known_species = species
        self._known_parameters = parameters
        self._tree = parse(text, limits)
        self.names: set[str] = set()
        """Species and parameters that the text mentions, even if they cancel in some case."""
        self._check(self._tree)

    def predicate(self, parameters: Parameters) -> Predicate:
        self._require(self._tree, truth=True)
        return self._predicate(self._tree, parameters)

    def number(self, parameters: Parameters) -> int:
        """The value of an expression that was made without species."""
        self._require(self._tree, truth=False)
        return self._polynomial(self._tree, parameters).get((), 0)

    def _error(self, node: Node, message: str) -> InputError:
        return error_at(self._text, node.column, message)

    def _require(self, node: Node, truth: bool) -> None:
        is_truth = node.kind == "truth" or node.words[0] in _LOGICAL + RELATIONS
        if truth and not is_truth:
            raise self._error(node, "expected a condition such as A = 1, found a number")
        if is_truth and not truth:
            raise self._error(node, "expected a number, found a condition")

    def _check(self, node: Node) -> frozenset[str]:
        """Check names and types everywhere, also where no case evaluates them."""
        word = node.words[0]
        if node.kind == "name":
            self.names.add(word)
        if node.kind == "name" and word not in self._known_parameters:
            if word not in self._known_species:
                hint = suggestion(word, [*self._known_species, *self._known_parameters])
                kind = "species or parameter" if self._known_species else "parameter"
                raise self._error(node, f"unknown {kind} {word!r}{hint}")
            return frozenset([word])
        species: set[str] = set()
        for index, child in enumerate(node.children):
            self._require(child, truth=word in _LOGICAL)
            species |= self._check(child)
            operator = node.words[max(index - 1, 0)]
            if species and (node.kind == "call" or operator in ("//", "%")):
                message = f"{operator} works on parameters only, and {min(species)} is a species"
                raise self._error(child, message)
        return frozenset(species)

    def _predicate(self, node: Node, values: Parameters) -> Predicate:
        word = node.words[0]
        if node.kind == "truth":
            return TRUE if word == "true" else FALSE
        if word in RELATIONS:
            return join("and", self._comparisons(node, values))
        # Lazy, so that `b = 0 or X = a // b` never divides by zero.
        parts = (self._predicate(child, values) for child in node.children)
        if word == "not":
            return negation(next(parts))
        if word == "<=>":
            left = next(parts)
            for right in parts:
                neither = join("and", (negation(left), negation(right)))
                left = self._within_limit(join("or", (join("and", (left, right)), neither)))
            return left
        if word == "=>":
            premises = len(node.words)
            parts = (negation(part) if at < premises else part for at, part in enumerate(parts))
        return self._within_limit(join("and" if word == "and" else "or", parts))

    def _within_limit(self, predicate: Predicate) -> Predicate:
        terms = sum(len(atom.terms) for atom in comparisons(predicate))
        self._limits.check("max_terms", terms, "the predicate, written out,")
        return predicate

    def _comparisons(self, node: Node, values: Parameters) -> Iterator[Predicate]:
        sides = (self._polynomial(child, values) for child in node.children)
        for relation, (left, right) in zip(node.words, pairwise(sides), strict=True):
            difference = _sum(left, right, -1)
            if relation in ("=", "!="):
                yield compare(difference, "=" if relation == "=" else "!=")
            else:
                weak = compare(difference, "<=" if relation in ("<=", ">") else ">=")
                yield negation(weak) if relation in ("<", ">") else weak

    def _polynomial(self, node: Node, values: Parameters) -> Polynomial:
        word = node.words[0]
        if node.kind == "number":
            return {(): int(word)}
        if node.kind == "name":
            return {(): values[word]} if word in self._known_parameters else {(word,): 1}
        operands = [self._polynomial(child, values) for child in node.children]
        if node.kind == "prefix":
            return _sum({}, operands[0], -1 if word == "-" else 1)
        if node.kind == "call":
            numbers = [operand.get((), 0) for operand in operands]
            return {(): {"min": min(numbers), "max": max(numbers), "abs": abs(numbers[0])}[word]}
        result = operands[0]
        for operator, child, right in zip(node.words, node.children[1:], operands[1:], strict=True):
            result = self._apply(operator, result, right, child)
        return result

    def _apply(self, operator: str, left: Polynomial, right: Polynomial, at: Node) -> Polynomial:
        if operator in ("+", "-"):
            return _sum(left, right, 1 if operator == "+" else -1)
        if operator in ("//", "%"):
            if not right.get(()):
                raise self._error(at, "division by zero")
            return {(): divmod(left.get((), 0), right[()])[operator == "%"]}
        self._limits.check("max_terms", len(left) * len(right), "the predicate, multiplied out,")
        product: Polynomial = {}
        for first, factor in left.items():
            for second, other in right.items():
                monomial = tuple(sorted(first + second))
                product[monomial] = product.get(monomial, 0) + factor * other
                if abs(product[monomial]) >= _MAX_MAGNITUDE or len(monomial) > _MAX_DEGREE:
                    raise self._error(at, f"a product passes 10^30 or degree {_MAX_DEGREE}")
        return product


def parse_predicate(
    text: str, species: Collection[str], limits: Limits = DEFAULT_LIMITS
) -> Predicate:
    """Read a predicate that has no parameters."""
    return Expression(text, species, (), limits).predicate({})


def _sum(left: Polynomial, right: Polynomial, sign: int) -> Polynomial:
    return left | {names: left.get(names, 0) + sign * factor for names, factor in right.items()}
