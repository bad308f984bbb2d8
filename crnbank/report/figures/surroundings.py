"""Cases around a spec's own, for a heat map. They come from its file, as a catalogue has none."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from crnbank.formats.decoding import is_file, read_text, tidy
from crnbank.formats.specs.cases import CaseReader
from crnbank.formats.specs.file import BUILTIN, parse_spec
from crnbank.formats.specs.toml_table import Table
from crnbank.model.errors import InputError
from crnbank.model.limits import Limits
from crnbank.model.spec import Case, Spec
from crnbank.workflow.context import SpecLike

_MOST_CELLS = 1000

_Grid = dict[str, list[int]]


def surrounding_cases(spec: Spec, source: SpecLike | None, limits: Limits) -> list[Case]:
    """The file's blocks over a wider grid. None at all, unless they bear out the spec's cases."""
    path = BUILTIN.get(spec.name)
    if isinstance(source, str | os.PathLike) and source not in BUILTIN and is_file(str(source)):
        path = Path(source)
    if path is None:
        return []
    for grid in _grids(spec):
        # Outside its ranges a block may divide by zero, or pass the cap.
        with suppress(InputError):
            return _new(spec, _expanded(spec, path, grid, limits))
    return []


def _grids(spec: Spec) -> list[_Grid]:
    """Widest first: half as far again if there is no validation, then just the values in use."""
    bindings = [dict(case.parameters) for case in (*spec.cases, *spec.validation)]
    if any(binding.keys() != bindings[0].keys() for binding in bindings):
        return []
    used = {name: sorted({binding[name] for binding in bindings}) for name in bindings[0]}
    if not 1 <= sum(len(values) > 1 for values in used.values()) <= 2:
        return []
    wider = {name: _continued(values) for name, values in used.items()}
    grids = [used] if spec.validation else [wider, used]
    return [grid for grid in grids if math.prod(map(len, grid.values())) <= _MOST_CELLS]


def _continued(values: list[int]) -> list[int]:
    beyond = range(1, len(values) // 2 + 1)
    return values + [values[-1] + (values[-1] - values[-2]) * step for step in beyond]


def _expanded(spec: Spec, path: Path, grid: _Grid, limits: Limits) -> Sequence[Case]:
    """A block keeps its `where`: what the author left out may have no right answer."""
    text = read_text(path, limits)
    if parse_spec(text, path, limits).cases_digest != spec.cases_digest:
        return []
    root = Table.parse(tidy(text), str(path))
    blocks = [
        replace(block, values=block.values | {"for": grid, "weight": 1})
        for block in root.tables("cases")
    ]
    return CaseReader(spec.rules, root.table("start").values, path.parent, limits).read(blocks)


def _new(spec: Spec, expanded: Sequence[Case]) -> list[Case]:
    """Those at new parameter values, provided that no values stand for two different cases."""
    known = {frozenset(case.parameters): case for case in (*spec.cases, *spec.validation)}
    stored = len(known)
    for case in expanded:
        if known.setdefault(frozenset(case.parameters), case).path.key != case.path.key:
            return []
    return list(known.values())[stored:]
