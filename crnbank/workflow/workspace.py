"""Where a command works, and what its SPEC and NETWORK arguments stand for."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

from crnbank.formats.decoding import is_file
from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import Limits
from crnbank.model.network import Network
from crnbank.model.rows import Ranked
from crnbank.model.spec import Spec
from crnbank.workflow.reporter import Reporter

SpecLike = str | os.PathLike[str] | Spec
NetworkLike = str | os.PathLike[str] | int | Network | Ranked
Counts = str | Mapping[str, int]

COMPILING = "Compiling the numerical kernels. This happens once and takes under a minute."


class NoSuchScoring(InputError):
    """Nothing was tuned under the scoring options given."""


@dataclass(frozen=True)
class Workspace:
    """The catalogue and the file readers are imported only by the commands that need them."""

    path: Path
    limits: Limits
    reporter: Reporter = field(default_factory=Reporter)
    _said: set[str] = field(default_factory=set)

    def spec(self, source: SpecLike) -> Spec:
        """A built-in name, a file, or a name in the catalogue, which may shadow a built-in."""
        from crnbank.formats.spec_file import BUILTIN

        spec = self.spec_outside_catalogue(source)
        if (
            spec is not None
            and isinstance(source, str)
            and source in BUILTIN
            and self.path.is_file()
        ):
            from crnbank.catalogue.query import spec_digest

            if spec_digest(self.path, source) not in (None, spec.digest):
                self.note_once(
                    f"{source} is the catalogue's spec of that name, not the built-in one."
                )
                spec = None
        if spec is not None:
            return spec
        names = list(BUILTIN)
        if self.path.exists():
            from crnbank.catalogue import specs
            from crnbank.catalogue.store import reading

            with reading(self.path) as store:
                if row := specs.by_name(store, str(source)):
                    return specs.load(row)
                names += [row.name for row in specs.latest_first(store)]
        raise InputError(
            f"{str(source)!r} is no file, built-in spec or spec in the catalogue"
            + suggestion(str(source), names)
        )

    def spec_outside_catalogue(self, source: SpecLike) -> Spec | None:
        from crnbank.formats.spec_file import BUILTIN, read_spec

        if isinstance(source, Spec):
            return source
        if isinstance(source, str) and source in BUILTIN:
            return read_spec(BUILTIN[source], self.limits)
        if isinstance(source, os.PathLike) or is_file(source):
            return read_spec(Path(source), self.limits)
        return None

    def network(
        self,
        source: NetworkLike,
        spec: SpecLike | None = None,
        scoring: Mapping[str, Any] | None = None,
    ) -> Network:
        """A text, a file, or a catalogue id at its best rates for that spec and scoring."""
        if scoring:
            from crnbank.workflow.settings import Settings

            Settings("tune").given(scoring)  # refuses a misspelt option, whatever the source
        if isinstance(source, Network | Ranked):
            return source if isinstance(source, Network) else source.network
        if (network_id := as_id(source)) is not None:
            from crnbank.workflow.records import stored_network

            return stored_network(self, network_id, spec, scoring or {})
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a network is a text, a file, an id or a row, not {source!r:.60}")
        from crnbank.formats.network_file import parse_network, read_network

        text = str(source)
        looks_like_path = re.fullmatch(r"[^>→⇌=\n]{1,500}(\.\w{1,5}|/\w*)", text)
        if isinstance(source, os.PathLike) or is_file(text) or looks_like_path:
            return read_network(Path(text), self.limits)
        return parse_network(text, self.limits)

    def counts(self, source: Counts) -> dict[str, int]:
        from crnbank.formats.network_file import parse_counts

        return parse_counts(source, self.limits) if isinstance(source, str) else dict(source)

    def start(self, network: Network, initial: Counts | None) -> dict[str, int]:
        """The counts given, or else those that came with the network's file."""
        if initial is None and not network.initial:
            raise InputError(
                "the network has no initial counts; give them, as in --initial A=3,B=2"
            )
        counts = dict(network.initial) if initial is None else self.counts(initial)
        for name in sorted(counts.keys() - set(network.species)):
            raise InputError(
                f"the network has no species {name!r}{suggestion(name, network.species)}"
            )
        return counts

    def note_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.reporter.note(text)


def as_id(source: object) -> int | None:
    if isinstance(source, str | Integral) and (
        match := re.fullmatch(r"\s*#?([0-9]{1,18})\s*", str(source))
    ):
        return int(match[1])
    return None
