"""What the catalogue holds for one spec under one scoring, and finding it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from crnbank.catalogue import specs
from crnbank.catalogue.coverage import Coverage
from crnbank.catalogue.entries import Entries
from crnbank.catalogue.ranking import Ranking
from crnbank.catalogue.scores import Scores
from crnbank.catalogue.store import Store, reading
from crnbank.catalogue.tables import SpecRow
from crnbank.model.errors import InputError, suggestion
from crnbank.model.network import Network
from crnbank.model.problem import Rules, Size
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import NoSuchScoring, SpecLike, Workspace

_NO_CHOICE = Settings("tune")


@dataclass(frozen=True)
class Record:
    store: Store
    row: SpecRow
    scores: Scores

    @classmethod
    def for_writing(cls, store: Store, row: SpecRow, scoring: Scoring) -> "Record":
        scoring_id = specs.scoring_id(store, row.problem_id, row.cases_digest, scoring)
        return cls(store, row, Scores(store, row.problem_id, scoring_id, scoring))

    @classmethod
    def for_reading(cls, store: Store, row: SpecRow, settings: Settings = _NO_CHOICE) -> "Record":
        """Of the scorings that fit the options, one with results; the spec's own before others."""
        known = specs.scorings(store, row.cases_digest)
        own = next(scoring for scoring, key in known.items() if key == row.scoring_id)
        fitting = [
            Scores(store, row.problem_id, key, scoring)
            for scoring, key in known.items()
            if all(
                getattr(scoring, name) == value for name, value in settings.scoring_choices.items()
            )
        ]
        if not fitting:
            raise NoSuchScoring(
                f"{row.name} has no results under those scoring options; `crnbank tune` with the "
                f"same options makes them. It has: {'; '.join(map(str, known))}"
            )

        def preference(scores: Scores) -> tuple[bool, int, int]:
            shared = sum(value == vars(own)[name] for name, value in vars(scores.scoring).items())
            return scores.exist, shared, scores.scoring_id

        return cls(store, row, max(fitting, key=preference))

    @cached_property
    def spec(self) -> Spec:
        return specs.load(self.row)

    @cached_property
    def rules(self) -> Rules:
        return specs.load_rules(self.row)

    @property
    def entries(self) -> Entries:
        return Entries(self.store, self.row.problem_id)

    def coverage(self, size: Size) -> Coverage:
        return Coverage(self.store, self.row.problem_id, size)

    def ranking(self, within: Settings = _NO_CHOICE) -> Ranking:
        row = self.row
        return Ranking.within(
            self.scores, row.id, row.validation_digest, within.N, within.M, within.K
        )


@contextmanager
def opened(
    workspace: Workspace, source: SpecLike | None, settings: Settings = _NO_CHOICE
) -> Iterator[Record]:
    with reading(workspace.path) as store:
        yield Record.for_reading(store, stored_spec(workspace, store, source), settings)


def stored_spec(workspace: Workspace, store: Store, source: SpecLike | None) -> SpecRow:
    """By its name in the catalogue, or else by its meaning. None is the spec last worked on."""
    if isinstance(source, str) and (row := specs.by_name(store, source)):
        return row
    spec = None if source is None else workspace.spec_outside_catalogue(source)
    if spec is not None and (row := specs.by_meaning(store, spec)):
        if row.validation_digest != spec.validation_digest:
            workspace.note_once(
                f"The validation cases of {source} have changed; `crnbank search` scores them."
            )
        return row
    rows = specs.latest_first(store)
    if source is None and rows:
        return rows[0]
    if spec is not None and specs.by_name(store, spec.name):
        raise InputError(
            f"{source} now means something else than the spec {spec.name!r} in the catalogue; "
            f"search it again, or give that name to see the earlier results"
        )
    wanted = "no spec" if source is None else f"no spec {spec.name if spec else str(source)!r}"
    hint = suggestion(str(source), [row.name for row in rows])
    raise InputError(f"{workspace.path} holds {wanted} yet (`crnbank search` adds one){hint}")


def spec_with(store: Store, network_id: int, first: SpecRow | None = None) -> SpecRow:
    """`first`, or else the spec last worked on, among those that have the network."""
    for row in filter(None, [first, *specs.latest_first(store)]):
        if network_id in Entries(store, row.problem_id):
            return row
    raise InputError(f"the catalogue has no network {network_id}")


def spec_of_network(workspace: Workspace, network_id: int) -> Spec:
    with reading(workspace.path) as store:
        return specs.load(spec_with(store, network_id))


def stored_network(
    workspace: Workspace, network_id: int, source: SpecLike | None, options: Mapping[str, Any]
) -> Network:
    """An id has rates for each spec and scoring, so the user is told whose these are."""
    settings = _NO_CHOICE.given(options)
    with reading(workspace.path) as store:
        first = None if source is None else specs.by_meaning(store, workspace.spec(source))
        record = Record.for_reading(store, spec_with(store, network_id, first), settings)
        (row,) = record.ranking().rows([network_id])
    whose = f"{record.row.name} ({record.scores.scoring})"
    if row.rates is None:
        workspace.note_once(f"Network {network_id} is not tuned for {whose}, so every rate is 1.")
    else:
        workspace.note_once(f"Network {network_id} at its best rates for {whose}.")
    return row.network
