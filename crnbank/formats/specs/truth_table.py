"""Truth tables in CSV, as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from pathlib import Path

from crnbank.formats.decoding import read_text
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits

WEIGHT = "weight"
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_ROUNDED = re.compile(r"[0-9][.,][0-9]{2,}[1-9]0*[eE]")
_TRUTHS = {"true": "1", "false": "0"}
# What a spreadsheet writes for a formula that failed, such as #N/A or #DIV/0!, or did not fit.
_FAILED_FORMULA = re.compile(r"#[¡¿]?[A-ZÀ-ÝА-Я][A-ZÀ-ÝА-Я/0._]+[!?]?|#{3,}")
_SAMPLE = 100_000

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class Row:
    line: int
    values: dict[str, int]
    weight: float


def read_truth_table(
    path: Path,
    limits: Limits,
    species: Collection[str] = (),
    warn: Callable[[str], None] = lambda _: None,
) -> list[Row]:
    """Whole numbers under a header. Columns not in `species` may hold weights or remarks."""
    text = read_text(path, limits)
    separator = _separator(text)
    comments: list[_Record] = []
    records = _from_header(_records(text, separator, path, warn), comments)
    line, header = next(records, (1, []))
    columns = {at: name for at, name in enumerate(header) if name}
    special = {at: name.lower() for at, name in columns.items() if name not in species}
    weights = {at for at, name in special.items() if name == WEIGHT}
    remarks = {at for at, name in special.items() if name in REMARKS}
    numbers = {at: WEIGHT if at in weights else columns[at] for at in columns if at not in remarks}
    _check_header(list(numbers.values()), f"{path}, line {line}", _skipped(comments))
    rows: list[Row] = []
    for line, cells in records:
        if _is_comment(cells) and not (0 in remarks and any(cells[1:])):
            continue
        limits.check("max_cases", len(rows) + 1, str(path))
        values, weight = {}, 1.0
        for at in sorted({*numbers, *(at for at, cell in enumerate(cells) if cell)} - remarks):
            cell = cells[at] if at < len(cells) else ""
            try:
                if at not in numbers:
                    raise InputError(f"{cell!r:.60} stands in a column that has no header")
                if at in weights:
                    weight = float(_number(cell, point_is_decimal=separator != ";"))
                else:
                    values[numbers[at]] = _whole_number(cell)
            except InputError as error:
                column = numbers.get(at, at + 1)
                raise InputError(f"{path}, line {line}, column {column}: {error}") from None
        rows.append(Row(line, values, weight))
    if not rows:
        raise InputError(
            f"{path} needs a header and at least one row of numbers{_skipped(comments)}"
        )
    return rows


def inline_rows(rows: list[object], limits: Limits) -> list[Row]:
    """Rows as a spec may hold them itself: tables of whole numbers, all with the same keys."""
    limits.check("max_cases", len(rows), "the table")
    read: list[Row] = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            raise InputError(f"row {number}: expected a table such as {{ A = 1, X = 2 }}")
        values = {name: value for name, value in row.items() if name != WEIGHT}
        weight = row.get(WEIGHT, 1.0)
        for name, value in row.items():
            if type(value) is not int and (name != WEIGHT or type(value) is not float):
                raise InputError(
                    f"row {number}, {name}: expected a whole number, found {value!r:.60}"
                )
        if read and values.keys() != read[0].values.keys():
            raise InputError(f"row {number} has other keys than row 1")
        read.append(Row(number, values, float(min(weight, 1e300))))
    if not read:
        raise InputError("the list is empty")
    return read


def _separator(text: str) -> str:
    """The declared one, or else the one that sets most numbers, then most names, apart."""
    if declared := re.match(r'"?sep=([,;\t|: ])', text):
        return declared[1]
    lines = [line for line in text[:_SAMPLE].split("\n") if not line.lstrip(' "').startswith("#")]
    unquoted = re.sub(r'"[^"]*"', lambda cell: "0" if _is_number(cell[0]) else "", "\n".join(lines))

    def fit(mark: str) -> tuple[int, int]:
        cells = re.split(f"[{mark}\n]", unquoted)
        return sum(map(_is_number, cells)), sum(cell.strip().isidentifier() for cell in cells)

    # The comma comes last, to lose a tie: it may be a decimal mark.
    return max(";\t|,", key=fit)


def _records(
    text: str, separator: str, path: Path, warn: Callable[[str], None]
) -> Iterator[_Record]:
    """Each row that is not blank, with its line."""
    # Strict, or a stray quote in a remark would silently swallow the rows below it.
    source = io.StringIO(re.sub(r'" +', '"', text))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if cells and any(cells := [cell.strip() for cell in cells]):
                if reader.line_num > line:
                    warn(
                        f"{path}, line {line}: a quoted cell spans lines {line} to "
                        f"{reader.line_num}, which count as one row. "
                        'If its quotes (") are ditto marks, remove them.'
                    )
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: check the quotes in this row: {error}") from None


def _from_header(records: Iterator[_Record], comments: list[_Record]) -> Iterator[_Record]:
    """Skip comments and titles. A title fills one cell, and no row of numbers follows it."""
    held: list[_Record] = []
    for record in records:
        cells = record[1]
        if _is_comment(cells):
            comments.append(record)
            continue
        if cells[0].startswith("sep="):
            continue
        if any(map(_is_number, cells)):
            return chain(held, [record], records)
        if sum(map(bool, cells)) > 1:
            return chain([record], records)
        held = [record]
    return iter(held)


def _skipped(comments: list[_Record]) -> str:
    """For a table without a header, whose last comment may have been meant as one."""
    if not comments:
        return ""
    return (
        f"; line {comments[-1][0]} begins with # and was skipped as a comment: "
        "if it is the header, remove the #"
    )


def _check_header(names: list[str], place: str, skipped: str) -> None:
    seen = set()
    for name in names:
        if _is_number(name):
            raise InputError(f"{place}: expected a header of names, found {name!r}{skipped}")
        if name in seen:
            hint = "" if name == WEIGHT else f"; a final count stands under {name}_final"
            raise InputError(f"{place}: two columns are called {name!r}{hint}")
        seen.add(name)


def _is_comment(cells: list[str]) -> bool:
    is_formula = _FAILED_FORMULA.fullmatch(cells[0]) and any(cells[1:])
    return cells[0].startswith("#") and not is_formula


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_plain(cell.strip(' "'))) is not None


def _plain(cell: str) -> str:
    return _TRUTHS.get(cell.lower(), cell.replace("−", "-").removeprefix("'"))


def _number(cell: str, point_is_decimal: bool) -> Decimal:
    text = _plain(cell)
    if not _NUMBER.fullmatch(text):
        found = f"{cell!r:.60}" if cell else "an empty cell"
        raise InputError(f"expected a number, found {found}")
    if _AMBIGUOUS.fullmatch(text) and not (point_is_decimal and "." in text):
        raise InputError(f"{cell!r} may have a decimal mark or a thousands separator; use neither")
    return Decimal(text.replace(",", "."))


def _whole_number(cell: str) -> int:
    number = _number(cell, point_is_decimal=False)
    if number != int(number):
        raise InputError(f"expected a whole number, found {cell!r}")
    if _ROUNDED.search(cell) and int(number.as_tuple().exponent) > 0:
        raise InputError(f"{cell!r} looks rounded by a spreadsheet; write all its digits")
    return int(number)
