"""What the figures and the report show of a whole search."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from crnbank.catalogue import history, runs, specs
from crnbank.catalogue.store import reading
from crnbank.formats.spec_words import explain
from crnbank.model.errors import InputError
from crnbank.model.limits import WIDEST_LIMITS
from crnbank.model.problem import Size
from crnbank.model.rows import Ranked
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec
from crnbank.workflow.reading import rank, show, status
from crnbank.workflow.records import Record, opened, stored_spec
from crnbank.workflow.results import Details, Status
from crnbank.workflow.settings import ScoringOptions, Settings
from crnbank.workflow.summary import complete_steps, sizes_to_search
from crnbank.workflow.workspace import SpecLike, Workspace

_LEADERS_OF_A_SIZE = 10


class Leader(NamedTuple):
    """`scores` has the score after each of the stages untuned, given, short and long."""

    row: Ranked
    scores: dict[str, float]


class Standings(NamedTuple):
    spec: str
    scoring: Scoring
    leaders: dict[Size, list[Leader]]


class Finds(NamedTuple):
    """New networks of one size at each time and at each K. They are all known up to `covered`."""

    by_time: list[tuple[float, int]]
    by_steps: list[tuple[int, int]]
    covered: float


class Discovery(NamedTuple):
    spec: str
    finds: dict[Size, Finds]


class Search(NamedTuple):
    """Bounds that were asked for, and the networks known within them."""

    N: int
    M: int
    K: int
    found: int
    complete: bool


@dataclass(frozen=True)
class Overview:
    spec: Spec
    explanation: str
    scoring: Scoring
    searches: list[Search]
    status: Status
    ranking: list[Ranked]
    leaders: list[Details]


def standings(
    workspace: Workspace, source: SpecLike | None, options: Mapping[str, Any]
) -> Standings:
    """The best networks of each size, with their scores as tuning went on."""
    settings = Settings("tune").given(options)
    with opened(workspace, source, settings) as record:
        ranking = record.ranking(settings)
        best = {size: ranking.best_of(size, _LEADERS_OF_A_SIZE) for size in ranking.sizes}
        leaders = {
            size: [_leader(record, row) for row in ranking.rows([key for key, _ in pairs])]
            for size, pairs in best.items()
            if pairs
        }
        if not leaders:
            raise InputError(
                f"{record.row.name} has no scored network to draw; `crnbank status` shows "
                "what is found, and `crnbank tune` scores it"
            )
        return Standings(record.row.name, record.scores.scoring, leaders)


def _leader(record: Record, row: Ranked) -> Leader:
    scores = {"untuned": row.untuned_score or 0.0}
    tunings = record.scores.history(row.network_id)
    for run in sorted(tunings, key=lambda run: record.scores.scoring.sign * run["value"]):
        stage = run["stage"].split()[1]
        scores["long" if stage == "medium" else stage] = run["score"]
    return Leader(row, scores)


def discovery(
    workspace: Workspace, source: SpecLike | None, options: Mapping[str, Any]
) -> Discovery:
    settings = Settings("tune").given(options)
    with opened(workspace, source, settings) as record:
        ranking = record.ranking(settings)
        by_time = history.found_by_time(record.entries, ranking.steps)
        finds = {
            size: Finds(
                by_time[size],
                history.found_by_steps(record.entries, size, ranking.steps),
                min(record.coverage(size).complete(), ranking.steps),
            )
            for size in ranking.sizes
            if size in by_time
        }
        if not finds:
            raise InputError(f"{record.row.name} has no satisfying network to draw")
        return Discovery(record.row.name, finds)


def spec_names(workspace: Workspace, source: SpecLike | None) -> list[str]:
    """The name of one spec in the catalogue, or else of all, latest first."""
    with reading(workspace.path) as store:
        named = stored_spec(workspace, store, source)
        return [row.name for row in (specs.latest_first(store) if source is None else [named])]


def overview(workspace: Workspace, name: str, top: int, options: Mapping[str, Any]) -> Overview:
    """The leaders are the `top` best, each size's best if no smaller is as good, and one's own."""
    settings = Settings("tune").given(options)
    quiet = Workspace(workspace.path, workspace.limits)
    with opened(workspace, name, settings) as record:
        explanation = explain(replace(record.spec, scoring=record.scores.scoring))
        searches, champions = _searches(record), _champions(record, settings)
    ranking = rank(quiet, name, "score", None, False, False, options)
    best = rank(quiet, name, "score", top, False, True, options)
    mirrors = {row.network_id: row.mirror_ids for row in best}
    others = [*champions, *[row.network_id for row in ranking if row.added][:top]]
    mirrors |= {
        key: [] for key in others if all(key not in (one, *twins) for one, twins in mirrors.items())
    }
    scoring = {key: options.get(key) for key in ScoringOptions.__annotations__}
    leaders = [
        replace(show(quiet, key, name, scoring), mirror_ids=twins) for key, twins in mirrors.items()
    ]
    leaders.sort(key=lambda row: (row.rank is None, row.rank))
    return Overview(
        record.spec,
        explanation,
        record.scores.scoring,
        searches,
        status(quiet, name),
        ranking,
        leaders,
    )


def _searches(record: Record) -> list[Search]:
    """A search is left out if a complete one, or any for an unfinished one, has wider bounds."""
    recorded = (json.loads(run.options) for run in runs.latest_first(record.store, record.row.id))
    searches = []
    for N, M, K in sorted({(r["N"], r["M"], r["K"]) for r in recorded if r["task"] == "search"}):
        bounds = Settings("search", N, M, K, limits=WIDEST_LIMITS)
        found = sum(record.entries.count(size, K) for size in sizes_to_search(record.rules, bounds))
        searches.append(Search(N, M, K, found, complete_steps(record, bounds) >= K))

    def covers(wide: Search, narrow: Search) -> bool:
        within = narrow.N <= wide.N and narrow.M <= wide.M and narrow.K <= wide.K
        return wide != narrow and within and wide.complete == narrow.complete

    return [one for one in searches if not any(covers(other, one) for other in searches)]


def _champions(record: Record, settings: Settings) -> list[int]:
    ranking, sign = record.ranking(settings), record.scores.scoring.sign
    best = [
        (size, key, round(sign * value, 6))
        for size in ranking.sizes
        for key, value in ranking.best_of(size, 1)
    ]
    return [
        key
        for size, key, merit in best
        if all(
            merit > rival
            for other, _, rival in best
            if other != size and other.species <= size.species and other.reactions <= size.reactions
        )
    ]
