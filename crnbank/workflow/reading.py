"""The commands that read the catalogue: rank, status and show."""

import json
import math
import operator
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, get_args

from crnbank.catalogue import runs, specs
from crnbank.catalogue.entries import ANY_STEPS, network_id_of
from crnbank.catalogue.lock import is_locked
from crnbank.catalogue.ranking import Ranking, numbered
from crnbank.catalogue.store import reading
from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import WIDEST_LIMITS
from crnbank.model.network import parse_reactions, reactions_text
from crnbank.model.problem import Size
from crnbank.model.rows import Order, Ranked
from crnbank.model.scoring import OBJECTIVES
from crnbank.model.symmetry import Renaming, mirror_images, mirrors
from crnbank.synthesis.choice import candidates_by_size
from crnbank.workflow.records import Record, opened, spec_with, stored_spec
from crnbank.workflow.results import Details, RunRecord, SizeStatus, Status, TuningRecord
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import SpecLike, Workspace

_DEFAULT_TOP = 20
_NEED_ANALYSIS = ("validation", "robustness", "time")


def rank(
    workspace: Workspace,
    source: SpecLike | None,
    by: str,
    top: int | None,
    pareto: bool,
    fold: bool,
    options: Mapping[str, Any],
) -> list[Ranked]:
    """Without `top`, the first twenty and then the user's own networks, wherever they rank."""
    by = by.replace("_", "-")
    if by in OBJECTIVES:
        by, options = "score", {**options, "objective": by}
    order: Order | None = next((known for known in get_args(Order) if known == by), None)
    if order is None:
        raise InputError(f"cannot rank by {by!r}{suggestion(by, [*get_args(Order), *OBJECTIVES])}")
    settings = Settings("tune").given({**options, "top": top})
    number = settings.top or (ANY_STEPS if pareto else _DEFAULT_TOP)
    with opened(workspace, source, settings) as record:
        ranking, note = record.ranking(settings), workspace.reporter.note
        if record.scores.scoring_id != record.row.scoring_id:
            note(f"Scoring: {record.scores.scoring}.")
        swaps = mirrors(record.spec) if fold else []
        if fold and not swaps:
            note(f"No swap of species leaves {record.row.name} the same, so nothing is folded.")
        if pareto or order in _NEED_ANALYSIS:
            analysed = ranking.top(ANY_STEPS, order if order in _NEED_ANALYSIS else "time")
            if len(analysed) < (
                total := sum(record.entries.count(size, ranking.steps) for size in ranking.sizes)
            ):
                note(
                    f"Among the {len(analysed):,} analysed networks of {total:,}; "
                    "`crnbank tune`, then `crnbank analyse --all`, add the rest."
                )
            rows = _pareto_front(analysed, ranking) if pareto else analysed
        else:
            rows = ranking.top(number * (1 + len(swaps)), order)
        if swaps:
            rows = _folded(rows, record, swaps)
        rows = numbered(rows[:number])
        if top is None and order == "score" and not pareto:
            shown = {key for row in rows for key in (row.network_id, *row.mirror_ids)}
            own = ranking.rows([key for key in record.entries.added() if key not in shown])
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


def _folded(rows: list[Ranked], record: Record, swaps: list[Renaming]) -> list[Ranked]:
    """Keep the first of each set of mirror images, and name the others beside it."""
    kept: list[Ranked] = []
    folded: set[int] = set()
    for row in rows:
        if row.network_id not in folded:
            images = mirror_images(parse_reactions(row.reactions), record.rules.species, swaps)
            ids = {network_id_of(record.store, reactions_text(image)) for image in images}
            others = [key for key in ids if key and key != row.network_id and key in record.entries]
            kept.append(replace(row, mirror_ids=sorted(others)))
            folded.update(others)
    return kept


def status(workspace: Workspace, source: SpecLike | None) -> Status:
    with reading(workspace.path) as store:
        rows = (
            specs.latest_first(store) if source is None else [stored_spec(workspace, store, source)]
        )
        sizes, history = [], []
        for row in rows:
            own = [
                RunRecord(
                    run_id=run.id,
                    command=run.command,
                    spec=row.name,
                    options=json.loads(run.options),
                    versions=json.loads(run.versions),
                    started_at=run.started_at,
                    seconds=run.seconds,
                    status="killed"
                    if run.status == "running" and not is_locked(workspace.path)
                    else run.status,
                )
                for run in runs.latest_first(store, row.id)
            ]
            sizes += _size_statuses(Record.for_reading(store, row), own)
            history += own
        return Status(sizes=sizes, runs=sorted(history, key=lambda run: -run.run_id))


def _size_statuses(record: Record, history: list[RunRecord]) -> list[SizeStatus]:
    asked = {size: -1 for size in record.entries.sizes() if record.entries.most_steps(size) >= 0}
    searches = (run.options for run in history if run.options["task"] == "search")
    for N, M, K in {(options["N"], options["M"], options["K"]) for options in searches}:
        for size in candidates_by_size(record.rules, Size(N, M), WIDEST_LIMITS):
            asked[size] = max(K, asked.get(size, -1))
    depends_on_cap = record.rules.cap is not None and record.spec.problem.cap_matters
    statuses = []
    for size, steps in sorted(asked.items()):
        coverage = record.coverage(size)
        covered = coverage.complete()
        found, scored, unscored = record.scores.counts(size, ANY_STEPS)
        work = []
        if coverage.listed() < steps:
            work.append(f"search to K = {steps} ({coverage.share_done() or 0:.0%} done)")
        elif covered < steps:
            work.append(f"{len(coverage.candidates(steps)):,} candidates to check")
        if found > scored + unscored:
            work.append(f"{found - scored - unscored:,} to tune")
        statuses.append(
            SizeStatus(
                spec=record.row.name,
                num_species=size.species,
                num_reactions=size.reactions,
                found=found,
                covered_K=None
                if covered < 0
                else int(
                    max(steps, record.entries.most_steps(size)) if covered == math.inf else covered
                ),
                any_K=covered == math.inf,
                next_K=coverage.next_steps(int(min(covered, ANY_STEPS))),
                depends_on_cap=depends_on_cap,
                tuned=scored,
                unscored=unscored,
                open="; ".join(work) or None,
            )
        )
    return statuses


def show(
    workspace: Workspace, network_id: int, source: SpecLike | None, options: Mapping[str, Any]
) -> Details:
    with reading(workspace.path) as store:
        wanted = None if source is None else stored_spec(workspace, store, source)
        row = spec_with(store, network_id, wanted)
        if wanted is not None and row is not wanted:
            raise InputError(f"network {network_id} belongs to {row.name}, not to {wanted.name}")
        record = Record.for_reading(store, row, Settings("tune").given(options))
        ranking = record.ranking()
        (ranked,) = ranking.rows([network_id])
        columns = {column.name: getattr(ranked, column.name) for column in fields(ranked)}
        columns["rank"] = ranking.place_of(ranked)
        tunings = [TuningRecord(**run) for run in record.scores.history(network_id)]
        return Details(**columns, spec=row.name, scoring=record.scores.scoring, tunings=tunings)
