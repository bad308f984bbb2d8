"""`rank`: the stored networks, best first."""

import math
import operator
from dataclasses import replace
from typing import get_args

from crnbank.catalogue.entries import ANY_STEPS, network_id_of
from crnbank.catalogue.ranking import Ranking, numbered
from crnbank.model.errors import InputError, suggestion
from crnbank.model.network import parse_reactions, reactions_text
from crnbank.model.results.ranking import Order, Ranked
from crnbank.model.scoring import OBJECTIVES
from crnbank.model.symmetry import Renaming, mirror_images, mirrors
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given, Selection
from crnbank.workflow.stored import SpecResults, opened

_DEFAULT_TOP = 20
_NEED_ANALYSIS = ("validation", "robustness", "time")


def rank(
    context: Context,
    source: SpecLike | None,
    by: str,
    top: int | None,
    pareto: bool,
    fold: bool,
    options: Given,
) -> list[Ranked]:
    """Without `top`, the first twenty and then the user's own networks, wherever they rank."""
    by = by.replace("_", "-")
    if by in OBJECTIVES:
        by, options = "score", {**options, "objective": by}
    order: Order | None = next((known for known in get_args(Order) if known == by), None)
    if order is None:
        raise InputError(f"cannot rank by {by!r}{suggestion(by, [*get_args(Order), *OBJECTIVES])}")
    selection = Selection.of({**options, "top": top})
    number = selection.top or (ANY_STEPS if pareto else _DEFAULT_TOP)
    with opened(context, source, selection) as results:
        ranking, note = results.ranking(selection), context.reporter.note
        if results.scores.scoring_id != results.row.scoring_id:
            note(f"Scoring: {results.scores.scoring}.")
        swaps = mirrors(results.spec) if fold else []
        if fold and not swaps:
            note(f"No swap of species leaves {results.row.name} the same, so nothing is folded.")
        if pareto or order in _NEED_ANALYSIS:
            analysed = ranking.top(ANY_STEPS, order if order in _NEED_ANALYSIS else "time")
            if len(analysed) < (
                total := sum(results.entries.count(size, ranking.steps) for size in ranking.sizes)
            ):
                note(
                    f"Among the {len(analysed):,} analysed networks of {total:,}; "
                    "`crnbank tune`, then `crnbank analyse --all`, add the rest."
                )
            rows = _pareto_front(analysed, ranking) if pareto else analysed
        else:
            rows = ranking.top(number * (1 + len(swaps)), order)
        if swaps:
            rows = _folded(rows, results, swaps)
        rows = numbered(rows[:number])
        if top is None and order == "score" and not pareto:
            shown = {key for row in rows for key in (row.network_id, *row.mirror_ids)}
            own = ranking.rows([key for key in results.entries.added() if key not in shown])
            placed = [
                replace(row, rank=ranking.place_of(row)) for row in own if ranking.admits(row)
            ]
            rows += sorted(placed, key=lambda row: row.rank or math.inf)
        return rows


def _pareto_front(rows: list[Ranked], ranking: Ranking) -> list[Ranked]:
    """Networks that no other beats on all of objective, species, reactions and expected time."""

    def costs(row: Ranked) -> tuple[float, ...]:
        time = math.inf if row.expected_time is None else float(f"{row.expected_time:.8g}")
        value = round(-ranking.scores.scoring.sign * (row.value or 0.0), 8)
        return value, row.num_reactions, row.num_species, time

    front: list[tuple[tuple[float, ...], Ranked]] = []
    for row in sorted(rows, key=lambda row: (costs(row), row.reactions)):
        own = costs(row)
        if not any(other != own and all(map(operator.le, other, own)) for other, _ in front):
            front.append((own, row))
    return [row for _, row in front]


def _folded(rows: list[Ranked], results: SpecResults, swaps: list[Renaming]) -> list[Ranked]:
    """Keep the first of each set of mirror images, and name the others beside it."""
    kept: list[Ranked] = []
    folded: set[int] = set()
    for row in rows:
        if row.network_id not in folded:
            images = mirror_images(parse_reactions(row.reactions), results.rules.species, swaps)
            ids = {network_id_of(results.store, reactions_text(image)) for image in images}
            others = [
                key for key in ids if key and key != row.network_id and key in results.entries
            ]
            kept.append(replace(row, mirror_ids=sorted(others)))
            folded.update(others)
    return kept
