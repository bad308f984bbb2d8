"""The predicate grammar: text to a syntax tree."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import Limits
from crnbank.model.network import NAME

FUNCTIONS = ("min", "max", "abs")
KEYWORDS = ("true", "false", "not", "and", "or", *FUNCTIONS)
RELATIONS = ("<", "<=", "=", "!=", ">", ">=")

_SPELLINGS = {
    "=": "==",
    "!=": "≠",
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "and": "&& ∧ AND",
    "or": "|| ∨ OR",
    "not": "! ¬ NOT",
    "=>": "⇒ → ⟹",
    "<=>": "⇔ ↔ ⟺",
    "-": "− –",
    "*": "× · ⋅ ∗",
    "true": "⊤ True TRUE",
    "false": "⊥ False FALSE",
}
_ALIASES = {alias: word for word, aliases in _SPELLINGS.items() for alias in aliases.split()}
_TOKEN = re.compile(rf"[0-9]+|{NAME}|<=>|=>|<=|>=|==|!=|&&|\|\||//|\S")
_HINTS = {
    "/": "; write // for whole-number division",
    ".": "; numbers must be whole",
    "&": "; write 'and' or &&",
    "|": "; write 'or' or ||",
    "^": "; write a power as a product",
}
# From loosest to tightest. `not` binds between `and` and the relations.
_LEVELS = (("<=>",), ("=>",), ("or",), ("and",), RELATIONS, ("+", "-"), ("*", "//", "%"))
_LEVEL_OF = {operator: level for level, group in enumerate(_LEVELS) for operator in group}
_MAX_DIGITS = 30


@dataclass(frozen=True)
class Node:
    """A number, name, call, prefix operator, or chain of operators of one precedence."""

    kind: str
    column: int
    words: tuple[str, ...]
    children: tuple["Node", ...] = ()


class _Token(NamedTuple):
    text: str
    column: int


def is_keyword(word: str) -> bool:
    return word in KEYWORDS or word in _ALIASES


def error_at(text: str, column: int, message: str) -> InputError:
    start = max(0, column - 40)
    excerpt = ("…" if start else "") + text[start : column + 40]
    excerpt += "…" if len(text) > column + 40 else ""
    return InputError(f"column {column} of {excerpt!r}: {message}")


def parse(text: str, limits: Limits) -> Node:
    parser = _Parser(text, limits)
    tree = parser.expression(0, 0)
    parser.expect("", "an operator or the end")
    return tree


class _Parser:
    def __init__(self, text: str, limits: Limits) -> None:
        self.text = text
        self.limits = limits
        self.matches = _TOKEN.finditer(text)
        self.token = _Token("", 0)
        self.take()

    def take(self) -> _Token:
        taken, match = self.token, next(self.matches, None)
        if match is None:
            self.token = _Token("", len(self.text) + 1)
        else:
            self.token = _Token(_ALIASES.get(match[0], match[0]), match.start() + 1)
        return taken

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.token.text) if self.token.text else "the end"
        hint = _HINTS.get(self.token.text, "")
        return error_at(self.text, self.token.column, f"expected {wanted}, found {found}{hint}")

    def expect(self, text: str, wanted: str) -> None:
        if self.token.text != text:
            raise self.unexpected(wanted)
        self.take()

    def expression(self, loosest: int, depth: int) -> Node:
        self.limits.check("max_depth", depth, f"column {self.token.column} of the predicate")
        left = self.operand(depth)
        while (level := _LEVEL_OF.get(self.token.text, -1)) >= loosest:
            operators, operands = [], [left]
            while self.token.text in _LEVELS[level]:
                operators.append(self.take().text)
                operands.append(self.expression(level + 1, depth + 1))
            left = Node("chain", left.column, tuple(operators), tuple(operands))
        return left

    def operand(self, depth: int) -> Node:
        text, column = self.token
        if text == "(":
            self.take()
            inner = self.expression(0, depth + 1)
            self.expect(")", "')'")
            return inner
        if text in ("not", "-", "+"):
            self.take()
            level = _LEVEL_OF["="] if text == "not" else len(_LEVELS)
            return Node("prefix", column, (text,), (self.expression(level, depth + 1),))
        if text.isascii() and text.isdigit():
            if len(text) > _MAX_DIGITS:
                raise error_at(self.text, column, f"a number has at most {_MAX_DIGITS} digits")
            return Node("number", column, (self.take().text,))
        if not re.fullmatch(NAME, text) or text in _LEVEL_OF:
            raise self.unexpected("a number, a name or '('")
        self.take()
        if self.token.text == "(" or text in FUNCTIONS:
            return self.call(text, column, depth)
        return Node("truth" if text in ("true", "false") else "name", column, (text,))

    def call(self, function: str, column: int, depth: int) -> Node:
        if function not in FUNCTIONS:
            hint = suggestion(function, FUNCTIONS)
            raise error_at(self.text, column, f"unknown function {function!r}{hint}")
        self.expect("(", f"'(' after {function}")
        arguments = [self.expression(0, depth + 1)]
        while self.token.text == "," and function != "abs":
            self.take()
            arguments.append(self.expression(0, depth + 1))
        self.expect(")", "')'")
        return Node("call", column, (function,), tuple(arguments))
