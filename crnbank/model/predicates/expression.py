"""Expressions over species and parameters, and their value at given parameters."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.predicates.grammar import MAX_DIGITS, RELATIONS, Node, error_at, parse
from crnbank.model.predicates.normal_form import (
    FALSE,
    TRUE,
    Polynomial,
    Predicate,
    Relation,
    compare,
    comparisons,
    join,
    negation,
    nesting,
)

_LOGICAL = ("<=>", "=>", "or", "and", "not")
_WEAK: dict[str, Relation] = {"<": "<=", "<=": "<=", "=": "=", "!=": "!=", ">": ">=", ">=": ">="}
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

    def number(self, parameters: Parameters) -> int:
        """The value of an expression that was made without species."""
        self._require(self._tree, truth=False)
        self.expansion = 0
        return self._polynomial(self._tree, parameters).get((), 0)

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
            operator = node.words[max(index - 1, 0)]
            if species and (node.kind == "call" or operator in ("//", "%")):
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
        sides = (self._polynomial(child, values) for child in node.children)
        for relation, (left, right) in zip(node.words, pairwise(sides), strict=True):
            difference = _add(dict(left), right, -1)
            if relation in ("<", ">"):
                _add(difference, {(): 1}, 1 if relation == "<" else -1)
            if max(map(abs, difference.values())) >= _MAX_MAGNITUDE - 1:
                raise self._error(node, f"a sum passes 10^{MAX_DIGITS}")
            yield compare(difference, _WEAK[relation])

    def _polynomial(self, node: Node, values: Parameters) -> Polynomial:
        word = node.words[0]
        if node.kind == "number":
            return {(): int(word)}
        if node.kind == "name":
            return {(): values[word]} if word in self._known_parameters else {(word,): 1}
        operands = [self._polynomial(child, values) for child in node.children]
        if node.kind == "prefix":
            return _add({}, operands[0], -1 if word == "-" else 1)
        if node.kind == "call":
            numbers = [operand.get((), 0) for operand in operands]
            return {(): {"min": min(numbers), "max": max(numbers), "abs": abs(numbers[0])}[word]}
        result = operands[0]
        for operator, child, right in zip(node.words, node.children[1:], operands[1:], strict=True):
            result = self._apply(operator, result, right, child)
        return result

    def _apply(self, operator: str, left: Polynomial, right: Polynomial, at: Node) -> Polynomial:
        if operator in ("+", "-"):
            return _add(left, right, 1 if operator == "+" else -1)
        if operator in ("//", "%"):
            if not right.get(()):
                raise self._error(at, "division by zero")
            return {(): divmod(left.get((), 0), right[()])[operator == "%"]}
        if (terms := len(left) * len(right)) > 1:
            self._expand(terms)
        product: Polynomial = {}
        for first, factor in left.items():
            for second, other in right.items():
                monomial = tuple(sorted(first + second))
                product[monomial] = product.get(monomial, 0) + factor * other
                if abs(product[monomial]) >= _MAX_MAGNITUDE or len(monomial) > _MAX_DEGREE:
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


def _add(total: Polynomial, other: Polynomial, sign: int) -> Polynomial:
    """Add in place, so that a long sum takes linear time."""
    for monomial, factor in other.items():
        total[monomial] = total.get(monomial, 0) + sign * factor
    return total
