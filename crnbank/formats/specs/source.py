"""Specs from whatever stands for one, apart from a name in a catalogue."""

import os
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any, Self

import tomli_w

from crnbank.formats.decoding import is_file, read_text, tidy
from crnbank.formats.saving import write_file
from crnbank.formats.specs.file import BUILTIN, parse_spec, spec_of_table
from crnbank.formats.specs.functions import tabulated
from crnbank.formats.specs.plain import plain
from crnbank.formats.specs.toml_table import Table
from crnbank.formats.specs.truth_table import WEIGHT, read_truth_table
from crnbank.formats.specs.words import explain
from crnbank.model import spec as model
from crnbank.model.errors import InputError, require_type, suggestion
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.reporter import plural

Source = str | os.PathLike[str] | Mapping[str, Any]
_UNNAMED = Path("spec")


class Spec:
    """What a network must compute: from a dict, TOML text, a file or a built-in name."""

    def __init__(self, source: "Source | Spec", *, limits: Limits = DEFAULT_LIMITS) -> None:
        self._limits, self._path = limits, _UNNAMED
        self._text: str | None = None
        if isinstance(source, Spec):
            vars(self).update(vars(source))
        elif isinstance(source, Mapping):
            self._document: dict[str, Any] = plain(source)
            self._meaning: model.Spec = spec_of_table(
                Table(self._document, "the spec", []), self._path, limits
            )
        elif (found := _text_of(source, limits)) is not None:
            self._text, self._path = found
            self._meaning = parse_spec(self._text, self._path, limits)
        else:
            raise InputError(f"{source!r:.80} is no file or built-in spec{spec_hint(str(source))}")

    @classmethod
    def from_function(
        cls, function: Callable[..., object], /, *, limits: Limits = DEFAULT_LIMITS, **keywords: Any
    ) -> Self:
        """Tabulate a function, as in `Spec.from_function(max, a="1..4", b=range(1, 5))`.

        The input `a` is the species A. A count returned is that of X; a tuple gives X, Y, …; a
        dict names its species; None leaves the case out. Further keywords are keys of a spec
        file, where `validation` and `large` take a dict of ranges.
        """
        return cls(tabulated(function, keywords, limits), limits=limits)

    @property
    def name(self) -> str:
        return self._meaning.name

    @property
    def inputs(self) -> tuple[str, ...]:
        return self._meaning.rules.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        return self._meaning.rules.outputs

    def to_toml(self) -> str:
        """A file that stands alone: it has the spec's name, and the rows of its truth tables."""
        document = (
            self._document if self._text is None else Table.parse(tidy(self._text), "").values
        )
        whole: dict[str, Any] = {"name": self.name} | document
        for key in whole.keys() & {"cases", "validation", "large"}:
            blocks = whole[key] if isinstance(whole[key], list) else [whole[key]]
            whole[key] = list(map(self._with_rows, blocks))
        return self._text if self._text and whole == document else tomli_w.dumps(whole)

    def save(self, path: str | os.PathLike[str]) -> None:
        require_type("path", path, str | os.PathLike, "the path of a file")
        write_file(Path(path), self.to_toml().encode())

    def _with_rows(self, block: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(block.get("table"), str):
            return block
        species = self._meaning.rules.species
        rows = read_truth_table(self._path.parent / block["table"], self._limits, species)
        weights = ({WEIGHT: row.weight} if row.weight != 1 else {} for row in rows)
        return block | {
            "table": [row.values | more for row, more in zip(rows, weights, strict=True)]
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning.digest)

    def __repr__(self) -> str:
        sides = f"{', '.join(self.inputs)} → {', '.join(self.outputs)}"
        return f"<Spec {self.name!r:.60}: {sides:.80}, {plural(len(self._meaning.cases), 'case')}>"

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{escape(explain(self._meaning))}</pre>'


def spec_from(source: Source | Spec | model.Spec, limits: Limits) -> model.Spec | None:
    """None for a text that can only be a name in a catalogue."""
    if isinstance(source, model.Spec):
        return source
    if isinstance(source, Spec | Mapping):
        return Spec(source, limits=limits)._meaning
    found = _text_of(source, limits)
    return None if found is None else parse_spec(*found, limits)


def spec_hint(word: str, names: list[str] | None = None) -> str:
    """The end of a message about an unknown spec. A file beside the word comes first."""
    if is_file(f"{word}.toml"):
        return f"; did you mean {word + '.toml'!r}?"
    known = [*BUILTIN, *(names or ())]
    beside = [str(path) for path in Path(word).parent.glob("*.toml")] if len(word) < 200 else []
    close = suggestion(word if word.endswith(".toml") else f"{word}.toml", beside)
    usual = suggestion(word, known)
    return close if close.endswith("?") and not usual.endswith("?") else usual


def _text_of(source: object, limits: Limits) -> tuple[str, Path] | None:
    if isinstance(source, str) and source in BUILTIN:
        source = BUILTIN[source]
    if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file(source)):
        return read_text(Path(source), limits), Path(source)
    if not isinstance(source, str):
        hint = "; Spec.from_function takes a function" * callable(source)
        raise InputError(
            f"a spec is a name, a file, TOML text, a dict or a Spec, not {source!r:.60}{hint}"
        )
    return (source, _UNNAMED) if "\n" in source.strip() else None
