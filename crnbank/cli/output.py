"""Standard output: JSON, CSV, tables and lines. What users wrote is never markup or formula."""

import csv
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, is_dataclass

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MOST_ROWS_FOR_RICH = 1000


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def say_wrapped(*sentences: str) -> None:
    say(
        *(
            textwrap.fill(text, line_width(), break_long_words=False, break_on_hyphens=False)
            for text in sentences
        )
    )


def print_json(value: object) -> None:
    print(json.dumps(_plain(value), indent=2, allow_nan=False))


def print_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[object]], text: Collection[str] = ()
) -> None:
    """Columns named in `text` are set to the left. Only a terminal gets lines wrapped."""
    cells = [[printable("" if cell is None else str(_plain(cell))) for cell in row] for row in rows]
    if len(cells) > _MOST_ROWS_FOR_RICH:
        say(*map("\t".join, [header, *cells]))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        left = name in text
        table.add_column(
            Text(printable(name)),
            justify="left" if left else "right",
            overflow="fold",
            no_wrap=not left,
        )
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=line_width())
    with console.capture() as capture:
        console.print(table)
    print("\n".join(map(str.rstrip, capture.get().splitlines())))


def line_width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 100_000


def _plain(value: object) -> object:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else value


def _csv_cell(value: object) -> object:
    value = _plain(value)
    if isinstance(value, list | dict):
        return json.dumps(value)
    # A spreadsheet would run such a text as a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value
