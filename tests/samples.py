"""Specs, networks and reference values that many tests share."""

import csv
import json
from functools import cache
from pathlib import Path

from crnbank.formats.spec_file import BUILTIN, read_spec

REFERENCE = Path(__file__).parent / "reference"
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
