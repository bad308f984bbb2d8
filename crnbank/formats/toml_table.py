"""TOML tables whose values are checked as they are read, with errors that give the line."""

import re
import sys
import tomllib
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from crnbank.model.errors import InputError, located, suggestion

_Value = TypeVar("_Value")
_KINDS = {
    str: "a text in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    dict: "a table",
}
_RANGE = re.compile(r"\s*([-+]?[0-9]{1,18})\s*(?:(?:\.\.\.?|…)\s*([-+]?[0-9]{1,18})\s*)?")


@dataclass(frozen=True)
class Table:
    """`lines` is the whole file, and `offset` the line at which this table begins."""

    values: dict[str, Any]
    origin: str
    lines: list[str]
    offset: int = 0

    @classmethod
    def parse(cls, text: str, origin: str) -> Self:
        try:
            return cls(tomllib.loads(text), origin, text.split("\n"))
        except RecursionError:
            raise InputError(f"{origin}: brackets are nested too deeply") from None
        except ValueError as error:
            hint = "; use straight quotes, not “ ”" if re.search("=.*[“”‘’]", text) else ""
            raise InputError(f"{origin} is not valid TOML: {error}{hint}") from None

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def at(self, key: str) -> AbstractContextManager[None]:
        """Errors raised inside name the file, the line and the key."""
        line = self._line(key) if key in self else self.offset
        return located(f"{self.origin}, line {line + 1}, {key}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                with self.at(key):
                    raise InputError(f"unknown key {key!r}{suggestion(key, keys)}")

    def get(self, key: str, kind: type[_Value], default: _Value) -> _Value:
        with self.at(key):
            return checked(self.values.get(key, default), kind)

    def several(self, key: str, kind: type[_Value]) -> list[_Value]:
        """A list, or one value that stands for a list of one."""
        with self.at(key):
            return [checked(item, kind) for item in _as_list(self.values.get(key, []))]

    def table(self, key: str) -> "Table":
        return Table(self.get(key, dict, {}), self.origin, self.lines, self._line(key))

    def tables(self, key: str) -> list["Table"]:
        tables = self.several(key, dict)
        header = re.compile(rf"\s*\[\[\s*{key}\s*\]\]")
        starts = [number for number, line in enumerate(self.lines) if header.match(line)]
        if len(starts) != len(tables):
            starts = [self._line(key)] * len(tables)
        pairs = zip(tables, starts, strict=True)
        return [Table(values, self.origin, self.lines, start) for values, start in pairs]

    def _line(self, key: str) -> int:
        # tomllib keeps no positions, so look for the key from the table's start.
        pattern = re.compile(rf"(^|^[^#]*[{{,\[.])\s*[\"']?{re.escape(key)}[\"']?\s*[=\].]")
        numbers = range(self.offset, len(self.lines))
        return next((at for at in numbers if pattern.match(self.lines[at])), self.offset)


def checked(value: object, kind: type[_Value]) -> _Value:
    if kind is float and type(value) is int and abs(value) < sys.float_info.max:
        value = float(value)
    if not isinstance(value, kind) or type(value) is not kind:
        raise InputError(f"expected {_KINDS[kind]}, found {value!r:.60}")
    return value


def ranges(value: object) -> list[range]:
    """Read a number, a range such as "1..5", or a list of those, without expanding them."""
    found = []
    for item in _as_list(value):
        match = _RANGE.fullmatch(str(item)) if type(item) in (str, int) else None
        if match is None:
            raise InputError(
                f'expected a whole number of up to 18 digits or a range such as "1..5", '
                f"found {item!r:.60}"
            )
        found.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        if not found[-1]:
            raise InputError(f"the range {item!r} is empty")
    if not found:
        raise InputError("the list is empty")
    return found


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]
