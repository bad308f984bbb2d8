"""What the report tells of a whole search."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from crnbank.catalogue import specs
from crnbank.catalogue.entries import ANY_STEPS
from crnbank.catalogue.store import reading
from crnbank.formats.specs.words import explain
from crnbank.model.results.ranking import Details, Ranked
from crnbank.model.results.status import Status
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given, Selection
from crnbank.workflow.rank import rank
from crnbank.workflow.show import show
from crnbank.workflow.status import searched_bounds, status
from crnbank.workflow.stored import SpecResults, opened, stored_spec


class Search(NamedTuple):
    """Bounds that were asked for, and the networks known within them. K may be ANY_STEPS."""

    N: int
    M: int
    K: int
    always_right: bool
    found: int
    complete: bool

    @property
    def has_K(self) -> bool:
        return self.K < ANY_STEPS


@dataclass(frozen=True)
class Overview:
    spec: Spec
    explanation: str
    scoring: Scoring
    searches: list[Search]
    status: Status
    ranking: list[Ranked]
    leaders: list[Details]


def spec_names(context: Context, source: SpecLike | None) -> list[str]:
    """The name of one spec in the catalogue, or else of all, latest first."""
    with reading(context.path) as store:
        named = stored_spec(context, store, source)
        return [row.name for row in (specs.latest_first(store) if source is None else [named])]


def overview_of(context: Context, name: str, top: int, options: Given) -> Overview:
    """The leaders are the `top` best, each size's best if no smaller is as good, and one's own."""
    selection = Selection.of(options)
    quiet = context.quiet
    with opened(context, name, selection) as results:
        explanation = explain(replace(results.spec, scoring=results.scores.scoring))
        searches, champions = _searches(results), _champions(results, selection)
    ranking = rank(quiet, name, "score", None, False, False, options)
    best = rank(quiet, name, "score", top, False, True, options)
    mirrors = {row.network_id: row.mirror_ids for row in best}
    others = [*champions, *[row.network_id for row in ranking if row.added][:top]]
    mirrors |= {
        key: [] for key in others if all(key not in (one, *twins) for one, twins in mirrors.items())
    }
    scoring = selection.scoring_choices
    leaders = [
        replace(show(quiet, key, name, scoring), mirror_ids=twins) for key, twins in mirrors.items()
    ]
    leaders.sort(key=lambda row: (row.rank is None, row.rank))
    return Overview(
        results.spec,
        explanation,
        results.scores.scoring,
        searches,
        status(quiet, name),
        ranking,
        leaders,
    )


def _searches(results: SpecResults) -> list[Search]:
    """A search is left out if a complete one, or any for an unfinished one, has wider bounds."""
    searches = []
    for entries in (results.entries, results.always_right_entries):
        for N, M, K in searched_bounds(results, entries.always_right):
            sizes = results.sizes_within(N, M)
            found = sum(entries.count(size, K) for size in sizes)
            complete = results.complete_steps(sizes, entries.always_right) >= K
            searches.append(Search(N, M, K, entries.always_right, found, complete))

    def covers(wide: Search, narrow: Search) -> bool:
        within = narrow.N <= wide.N and narrow.M <= wide.M and narrow.K <= wide.K
        alike = (wide.always_right, wide.complete) == (narrow.always_right, narrow.complete)
        return wide != narrow and within and alike

    return [one for one in searches if not any(covers(other, one) for other in searches)]


def _champions(results: SpecResults, selection: Selection) -> list[int]:
    ranking, sign = results.ranking(selection), results.scores.scoring.sign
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
