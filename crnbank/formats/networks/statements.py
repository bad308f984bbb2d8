"""Cutting a network's text into directives, reactions and initial counts."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple

from crnbank.formats.networks.algebra import require_within
from crnbank.model.errors import InputError, located
from crnbank.model.limits import Limits
from crnbank.model.network import NAME

ARROW = re.compile(r"(?P<both><--?>|<=>|[⇌⇋⇄⇆↔⟷⇔])|--?>|[−–—=]>|[→⟶⇒]")
_MARKS_PER_STATEMENT = 50
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BRACKET = re.compile(r"[][(){}]")
_COMMENT = re.compile(r'(?:#|//).*|"[^"\n]*"|\(\*|/\*')
_COMMENT_MARKS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"\*/")}
_GAP = re.compile(r"[\s;|]*")
_DIRECTIVE = re.compile(rf"directive[ \t]+({NAME})(\s*+(?=[\[{{]))?")
# A `+` on either side of a line end carries the statement on.
_END = re.compile(r"\+\s*|\n[ \t]*+\+|[(\[{]|(?P<end>[;|\n]|\Z)")
_DIRECTIVE_END = re.compile(r"[(\[{]|(?P<end>[;|\n]|\bdirective\b|\Z)")
# The old `directive plot A; B` has no brackets, and may go on after a line that ends in `;`.
_PLOT_END = re.compile(
    rf";\s*+(?={NAME}+ *+(?:[;(|\n]|\Z))|" + _DIRECTIVE_END.pattern.replace(";", "")
)
_SIDE = re.compile(rf"[0-9]*+ ?{NAME}+(?: ?[+~] ?[0-9]*+ ?{NAME}+)*+")
_OPEN_ARROW = re.compile(rf"(?:{ARROW.pattern})(?: ?\{{[^{{}}]*+\}})*+\Z")


class Statement(NamedTuple):
    """`text` has single spaces. For a directive it is what follows the directive's name."""

    line: int
    text: str
    directive: str = ""

    def located(self) -> AbstractContextManager[None]:
        shown = f"directive {self.directive}" if self.directive else self.text
        return located(f"line {self.line}, {shown[:80] + '…' * (len(shown) > 80)!r}")


def split_statements(text: str, limits: Limits) -> list[Statement]:
    marks = sum(map(text.count, '([{+;#"'))
    allowed = _MARKS_PER_STATEMENT * limits.max_reactions
    require_within(marks, allowed, "brackets and other signs", "--max-reactions")
    text = _without_comments(text)
    barred = "|" in text
    statements: list[Statement] = []
    for gap, statement in _scan(text):
        # Where bars separate, as in Visual CRN, a reaction may run over a line end.
        if barred and statements and gap.isspace() and _continues(statements[-1], statement):
            first = statements.pop()
            statement = Statement(first.line, f"{first.text} {statement.text}")
        statements.append(statement)
        require_within(len(statements), limits.max_reactions, "statements", "--max-reactions")
    return statements


def group_end(text: str, start: int) -> int:
    """The position after the bracket that closes the one at `start`."""
    awaited = []
    for bracket in _BRACKET.finditer(text, start):
        if bracket[0] in _CLOSERS:
            awaited.append(_CLOSERS[bracket[0]])
        elif (closer := awaited.pop()) != bracket[0]:
            raise InputError(f"expected {closer!r}, found {bracket[0]!r}")
        if not awaited:
            return bracket.end()
    raise InputError(f"{text[start]!r} is never closed")


def split_outside_brackets(text: str, separators: str) -> Iterator[str]:
    """The parts that are not blank."""
    ends = re.compile(rf"[(\[{{]|(?P<end>[{separators}]|\Z)")
    start = 0
    while start < len(text):
        end = _end(text, start, ends)
        if part := text[start:end].strip():
            yield part
        start = end + 1


def _scan(text: str) -> Iterator[tuple[str, Statement]]:
    """Each statement, with the separators before it."""
    line, counted, end = 1, 0, 0
    while (gap := _GAP.match(text, end)) and (start := gap.end()) < len(text):
        line += text.count("\n", counted, start)
        counted = start
        with located(f"line {line}"):
            directive = _DIRECTIVE.match(text, start)
            if directive is None:
                end = _end(text, start, _END)
            elif directive[2] is not None:
                start = directive.end()
                end = group_end(text, start)
            else:
                start = directive.end()
                end = _end(text, start, _PLOT_END if directive[1] == "plot" else _DIRECTIVE_END)
        words = " ".join(text[start:end].split())
        yield gap[0], Statement(line, words, directive[1] if directive else "")


def _end(text: str, position: int, ends: re.Pattern[str]) -> int:
    """Where `ends` first matches its group `end` outside brackets."""
    while (mark := ends.search(text, position)) and mark["end"] is None:
        position = group_end(text, mark.start()) if mark[0] in _CLOSERS else mark.end()
    return mark.start() if mark else len(text)


def _continues(first: Statement, second: Statement) -> bool:
    return not (first.directive or second.directive) and bool(
        (_SIDE.fullmatch(first.text) and ARROW.match(second.text))
        or (_SIDE.fullmatch(second.text) and _OPEN_ARROW.search(first.text))
    )


def _without_comments(text: str) -> str:
    """Line numbers stay. Strings are emptied, as a plot's colour or title may hold any sign."""
    kept, position = [], 0
    while mark := _COMMENT.search(text, position):
        end = _comment_end(text, mark) if mark[0] in _COMMENT_MARKS else mark.end()
        filler = '""' if mark[0].startswith('"') else " "
        kept += [text[position : mark.start()], filler + "\n" * text.count("\n", mark.start(), end)]
        position = end
    return "".join(kept) + text[position:]


def _comment_end(text: str, opening: re.Match[str]) -> int:
    depth = 1
    for mark in _COMMENT_MARKS[opening[0]].finditer(text, opening.end()):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end()
    line = text.count("\n", 0, opening.start()) + 1
    raise InputError(f"line {line}: the comment that starts with {opening[0]} is never closed")
