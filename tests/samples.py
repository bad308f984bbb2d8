"""Specs, networks and reference values that many tests share."""

import csv
import json
import os
from functools import cache
from pathlib import Path

import pytest

from crnbank.formats.specs.file import BUILTIN, read_spec

REFERENCE = Path(__file__).parent / "reference"
PUBLIC = Path(os.environ.get("CRNBANK_PUBLIC_FILES", ""))
needs_public = pytest.mark.skipif(
    not (PUBLIC / "AM-CME.txt").is_file(), reason="CRNBANK_PUBLIC_FILES names no folder of them"
)
CLASSIC = "A + B -> 2X; A + X -> 2A; B + X -> 2B"


@cache
def builtin(name):
    return read_spec(BUILTIN[name])


def reference_json(name):
    return json.loads((REFERENCE / name).read_text())


def reference_rows(name):
    with (REFERENCE / name).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def reference_networks(name, max_reactions=99, max_steps=99):
    """{canonical text: min_steps} from an exhaustive list."""
    return {
        row["reactions"]: int(row["min_steps"])
        for row in reference_rows(name)
        if row["reactions"].count("->") <= max_reactions and int(row["min_steps"]) <= max_steps
    }


def small_majority(folder, name="small", inputs="1..3", top="", block=""):
    """A spec file that has majority's networks but is quick to tune."""
    path = Path(folder) / f"{len(list(Path(folder).glob('*.toml')))}.toml"
    case = (
        'initial = "A = a and B = b"\n'
        'final = "(a >= b and A = a + b and B = 0) or (a <= b and A = 0 and B = a + b)"\n'
    )
    path.write_text(
        f"name = '{name}'\ninputs = ['A', 'B']\noutputs = ['A', 'B']\n{top}\n"
        f'[[cases]]\nfor = {{ a = "{inputs}", b = "{inputs}" }}\n{case}{block}\n'
        f'[[validation]]\nfor = {{ a = "4..5", b = "4..5" }}\n{case}'
    )
    return path


def found_in(bank, spec=None):
    rows = bank.sql("SELECT spec, reactions, min_steps FROM results")
    return {row["reactions"]: row["min_steps"] for row in rows if spec in (None, row["spec"])}
