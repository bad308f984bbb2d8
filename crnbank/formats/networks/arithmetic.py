"""Rates and counts as network files write them: `2 * k`, `1e-3`, `k * [A] * [B]`."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from crnbank.formats.networks.algebra import Algebra, Law, constant, decimal, unknown
from crnbank.model.errors import InputError, LimitError
from crnbank.model.network import NAME

NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+−]?[0-9]++)?"
TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|\[ ?(?P<species>{NAME}) ?\]|\*\*|\S")
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "−": "-"}
_HINTS = {",": "; write decimals with a point", "[": "; only a rate law in [ ] may name species"}


def evaluate(
    text: str,
    algebra: Algebra,
    parameters: Mapping[str, Fraction],
    species: Callable[[str], Law] | None = None,
    visual_crn: bool = False,
) -> Law:
    """`species` gives the meaning of `[A]`, where the text may have that."""
    law = _Parser(text, algebra, parameters, species).whole()
    if visual_crn and ("^" in text or "**" in text):
        try:
            theirs = _VisualCrnParser(text, algebra, parameters, species).whole()
        except LimitError:
            raise
        except InputError:
            theirs = None
        if theirs != law:
            raise InputError(
                "Visual CRN reads a/b^c as (a/b)^c and a^b^c as (a^b)^c, unlike most tools; "
                "add brackets to say which is meant"
            )
    return law


class _Parser:
    def __init__(
        self,
        text: str,
        algebra: Algebra,
        parameters: Mapping[str, Fraction],
        species: Callable[[str], Law] | None,
    ) -> None:
        self.algebra = algebra
        self.parameters = parameters
        self.species = species
        self.matches = TOKEN.finditer(text)
        self.token = ""
        self.take()

    def whole(self) -> Law:
        law = self.sum(0)
        self.expect("", "an operator or the end")
        return law

    def take(self) -> str:
        self.algebra.spend(1)
        taken, self.match = self.token, next(self.matches, None)
        self.token = _SPELLINGS.get(self.match[0], self.match[0]) if self.match else ""
        return taken

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.token) if self.token else "nothing"
        return InputError(f"expected {wanted}, found {found}{_HINTS.get(self.token[:1], '')}")

    def expect(self, token: str, wanted: str) -> None:
        if self.token != token:
            raise self.unexpected(wanted)
        self.take()

    def sum(self, depth: int) -> Law:
        law = self.product(depth)
        while self.token in ("+", "-"):
            sign = 1 if self.take() == "+" else -1
            law = self.algebra.add(law, self.product(depth), sign)
        return law

    def product(self, depth: int) -> Law:
        law = self.factor(depth)
        while self.token in ("*", "/"):
            operation = self.algebra.multiply if self.take() == "*" else self.algebra.divide
            law = operation(law, self.factor(depth))
        return law

    def factor(self, depth: int) -> Law:
        self.algebra.limits.check("max_depth", depth, "the expression")
        if self.token in ("+", "-"):
            sign = 1 if self.take() == "+" else -1
            return self.algebra.add({}, self.factor(depth + 1), sign)
        return self.powers(depth)

    def powers(self, depth: int) -> Law:
        base = self.operand(depth)
        if self.token != "^":
            return base
        self.take()
        return self.algebra.power(base, self.factor(depth + 1))

    def operand(self, depth: int) -> Law:
        match = self.match
        if self.token == "(":
            self.take()
            inner = self.sum(depth + 1)
            self.expect(")", "')'")
            return inner
        if match and match["number"]:
            return constant(decimal(self.take()))
        if match and match["species"] and self.species:
            self.take()
            return self.species(match["species"])
        if not (match and match["name"]):
            raise self.unexpected("a number or a parameter")
        name = self.take()
        if self.token == "(":
            return self.algebra.call("ln" if name == "log" else name, self.operand(depth))
        if name not in self.parameters:
            if name == "if":
                raise InputError("if … then … else is not supported")
            if not self.parameters:
                raise InputError(
                    f"unknown parameter {name!r}; add directive parameters [{name} = 1]"
                )
            raise unknown("parameter", name, self.parameters)
        return constant(self.parameters[name])


class _VisualCrnParser(_Parser):
    """There `/` and `^` bind alike, from the left, and more tightly than `*`."""

    def powers(self, depth: int) -> Law:
        law = self.operand(depth)
        while self.token in ("/", "^"):
            operation = self.algebra.divide if self.take() == "/" else self.algebra.power
            sign = -1 if self.token in ("+", "-") and self.take() == "-" else 1
            law = operation(law, self.algebra.add({}, self.operand(depth), sign))
        return law
