"""Expressions over species and parameters, and their value at given parameters."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise

from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.predicates.extrema import Extremum, Sum, Value, compared, mapped, terms_in
from crnbank.model.predicates.grammar import MAX_DIGITS, RELATIONS, Node, error_at, parse
from crnbank.model.predicates.normal_form import (
    FALSE,
    TRUE,
    Predicate,
    comparisons,
    join,
    negation,
    nesting,
)

_LOGICAL = ("<=>", "=>", "or", "and", "not")
_MAX_MAGNITUDE = 10**MAX_DIGITS
_MAX_DEGREE = 16
# In the text of a normal form: a comparison, a sum and a product.
_LEVELS_OF_A_COMPARISON = 3

Parameters = Mapping[str, int]


class UnknownNameError(InputError):
    """An expression has a name that is neither a species nor a parameter."""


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
        self.size = 0
        """How many numbers and names the text has."""
        self.expansion = 0
        """How many terms the latest evaluation made, by multiplying out and writing out <=>."""
        self._check(self._tree)

    def predicate(self, parameters: Parameters) -> Predicate:
        self._require(self._tree, truth=True)
        self.expansion = 0
        return readable(self._predicate(self._tree, parameters), self._limits)

    def number(self, parameters: Parameters) -> int | Fraction:
        """The value of an expression that was made without species."""
        self._require(self._tree, truth=False)
        self.expansion = 0
        return _constant(self._value(self._tree, parameters)) or 0

    def _error(self, node: Node, message: str) -> InputError:
        return error_at(self._text, node.column, message)

    def _require(self, node: Node, truth: bool, hint: str = "") -> None:
        is_truth = node.kind == "truth" or node.words[0] in _LOGICAL or node.words[0] in RELATIONS
        if truth and not is_truth:
            raise self._error(node, f"expected a condition such as A = 1, found a number{hint}")
        if is_truth and not truth:
            raise self._error(node, "expected a number, found a condition")

    def _check(self, node: Node) -> set[str]:
        """Check names and types, also where no case evaluates them. Returns the node's species."""
        word = node.words[0]
        self.size += not node.children
        if node.kind == "name":
            self.names.add(word)
        if node.kind == "name" and word not in self._known_parameters:
            if word not in self._known_species:
                hint = suggestion(word, [*self._known_species, *self._known_parameters])
                kind = "species or parameter" if self._known_species else "parameter"
                raise UnknownNameError(self._error(node, f"unknown {kind} {word!r:.60}{hint}"))
            return {word}
        hint = "; => means 'implies', and 'at least' is >=" if word == "=>" else ""
        species: set[str] = set()
        for index, child in enumerate(node.children):
            self._require(child, word in _LOGICAL, hint)
            species |= self._check(child)
            operator = node.words[max(index - 1, 0)] if node.kind == "chain" else word
            if species and operator in ("//", "%"):
                message = f"{operator} works on parameters only, and {min(species)} is a species"
                raise self._error(child, message)
        return species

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
                self._expand(sum(len(a.terms) for side in (left, right) for a in comparisons(side)))
                neither = join("and", (negation(left), negation(right)))
                left = join("or", (join("and", (left, right)), neither))
            return left
        if word == "=>":
            premises = len(node.words)
            parts = (negation(part) if at < premises else part for at, part in enumerate(parts))
        return join("and" if word == "and" else "or", parts)

    def _expand(self, terms: int) -> None:
        self.expansion += terms
        self._limits.check("max_terms", self.expansion, "the predicate, written out,")

    def _comparisons(self, node: Node, values: Parameters) -> Iterator[Predicate]:
        sides = (self._value(child, values) for child in node.children)
        for relation, (left, right) in zip(node.words, pairwise(sides), strict=True):
            difference = self._sum(dict(left) if isinstance(left, dict) else left, right, -1)
            predicate = compared(difference, relation)
            for atom in comparisons(predicate):
                if max(abs(atom.bound), *(abs(k) for _, k in atom.terms)) >= _MAX_MAGNITUDE - 1:
                    raise self._error(node, f"a sum passes 10^{MAX_DIGITS}")
            yield predicate

    def _value(self, node: Node, values: Parameters) -> Value:
        word = node.words[0]
        if node.kind == "number":
            return {(): Fraction(word) if "." in word else int(word)}
        if node.kind == "name":
            return {(): values[word]} if word in self._known_parameters else {(word,): 1}
        operands = [self._value(child, values) for child in node.children]
        if node.kind == "prefix":
            return self._sum({}, operands[0], -1 if word == "-" else 1)
        if node.kind == "call":
            if word == "abs":
                operands.append(self._sum({}, operands[0], -1))
            numbers = [number for number in map(_constant, operands) if number is not None]
            if len(numbers) < len(operands):
                return Extremum(word != "min", tuple(operands))
            return {(): min(numbers) if word == "min" else max(numbers)}
        result = operands[0]
        for operator, child, right in zip(node.words, node.children[1:], operands[1:], strict=True):
            result = self._apply(operator, result, right, child)
        return result

    def _sum(self, left: Value, right: Value, sign: int) -> Value:
        """May add in place, so that a long sum takes linear time."""
        if isinstance(left, dict) and isinstance(right, dict):
            return _add(left, right, sign)
        self._expand(max(1, terms_in(left)) * terms_in(right))
        return mapped(
            left,
            lambda one: mapped(
                right, lambda other: _add(dict(one), other, sign), reverses=sign < 0
            ),
        )

    def _apply(self, operator: str, left: Value, right: Value, at: Node) -> Value:
        if operator in ("+", "-"):
            return self._sum(left, right, 1 if operator == "+" else -1)
        if operator in ("//", "%"):
            if not (divisor := _constant(right)):
                raise self._error(at, "division by zero")
            return {(): divmod(_constant(left) or 0, divisor)[operator == "%"]}
        if isinstance(left, dict) and isinstance(right, dict):
            return self._product(left, right, at)
        extremum, other = (right, left) if isinstance(left, dict) else (left, right)
        if (factor := _constant(other)) is None:
            raise self._error(at, "min, max or abs of a species can only be multiplied by a number")
        self._expand(terms_in(extremum))
        return mapped(
            extremum, lambda one: self._product(one, {(): factor}, at), reverses=factor < 0
        )

    def _product(self, left: Sum, right: Sum, at: Node) -> Sum:
        if (terms := len(left) * len(right)) > 1:
            self._expand(terms)
        product: Sum = {}
        for first, factor in left.items():
            for second, other in right.items():
                monomial = tuple(sorted(first + second))
                product[monomial] = product.get(monomial, 0) + factor * other
                size = max(abs(product[monomial].numerator), product[monomial].denominator)
                if size >= _MAX_MAGNITUDE or len(monomial) > _MAX_DEGREE:
                    message = f"a product passes 10^{MAX_DIGITS} or degree {_MAX_DEGREE}"
                    raise self._error(at, message)
        return product


def parse_predicate(
    text: str, species: Collection[str], limits: Limits = DEFAULT_LIMITS
) -> Predicate:
    """Read a predicate that has no parameters."""
    return Expression(text, species, (), limits).predicate({})


def readable(predicate: Predicate, limits: Limits) -> Predicate:
    """Refuse a predicate whose own text, which catalogues store, is too deep to read back."""
    if depth := nesting(predicate):
        limits.check("max_depth", depth + _LEVELS_OF_A_COMPARISON, "the predicate, written out,")
    return predicate


def _constant(value: Value) -> int | Fraction | None:
    return value.get((), 0) if isinstance(value, dict) and not any(value) else None


def _add(total: Sum, other: Sum, sign: int) -> Sum:
    for monomial, factor in other.items():
        total[monomial] = total.get(monomial, 0) + sign * factor
    return total
