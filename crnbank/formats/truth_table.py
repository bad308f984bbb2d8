"""Truth tables in CSV, as spreadsheets save them."""

import csv
import io
import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from crnbank.formats.decoding import read_text
from crnbank.model.errors import InputError, located
from crnbank.model.limits import Limits

WEIGHT = "weight"
_REMARKS = ("note", "notes", "comment", "comments")
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class Row:
    line: int
    values: dict[str, int]
    weight: float


def read_truth_table(path: Path, limits: Limits) -> list[Row]:
    """Whole numbers under a header. A column `weight` may hold any number."""
    records = _records(read_text(path, limits), path)
    if len(records) < 2:
        raise InputError(f"{path} needs a header and at least one row of numbers")
    limits.check("max_cases", len(records) - 1, str(path))
    line, header = records[0]
    header = [WEIGHT if name.lower() == WEIGHT else name for name in header]
    for name in filter(None, header):
        if _NUMBER.fullmatch(name):
            raise InputError(f"{path}, line {line}: expected a header of names, found {name!r}")
        if header.count(name) > 1:
            raise InputError(f"{path}, line {line}: two columns are called {name!r}")
    return [_row(path, header, record) for record in records[1:]]


def _records(text: str, path: Path) -> list[_Record]:
    """The header and the rows, without blank lines, comments or a title."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    lines = text.split("\n")
    # Rows of numbers hold no quoted text to mislead, and a comma in them may be a decimal one.
    numeric = [line for line in lines if re.match(r'[\s",;|]*[-+]?[0-9]', line)] or lines
    separator = (
        declared[1]
        if declared
        else next((s for s in "\t;|" if all(s in line for line in numeric[-3:])), ",")
    )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        records = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    records = [
        (line, cells)
        for line, cells in records[bool(declared) :]
        if any(cells) and not cells[0].startswith("#")
    ]
    # A title fills one cell and stands above another row without numbers.
    while (
        len(records) > 1
        and sum(map(bool, records[0][1])) == 1
        and not any(map(_NUMBER.fullmatch, records[0][1] + records[1][1]))
    ):
        del records[0]
    return records


def _row(path: Path, header: list[str], record: _Record) -> Row:
    line, cells = record
    values: dict[str, int] = {}
    weight = 1.0
    for index in range(max(len(header), len(cells))):
        name = header[index] if index < len(header) else ""
        cell = cells[index] if index < len(cells) else ""
        with located(f"{path}, line {line}, column {name or index + 1}"):
            if not name and cell:
                raise InputError(f"{cell!r} stands in a column that has no header")
            if name == WEIGHT:
                weight = float(_number(cell, whole=False))
            elif name and name.lower() not in _REMARKS:
                values[name] = int(_number(cell, whole=True))
    return Row(line, values, weight)


def _number(cell: str, whole: bool) -> Decimal:
    text = cell.replace("−", "-").removeprefix("'")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"expected a number, found {repr(cell) if cell else 'an empty cell'}")
    if _AMBIGUOUS.fullmatch(text) and (whole or "," in text):
        raise InputError(f"{cell!r} may have a decimal mark or a thousands separator; use neither")
    number = Decimal(text.replace(",", "."))
    if whole and number != number.to_integral_value():
        raise InputError(f"expected a whole number, found {cell!r}")
    return number
