"""`status`: how far each size is covered, and the runs so far."""

import json
import math

from crnbank.catalogue import runs, specs
from crnbank.catalogue.entries import ANY_STEPS
from crnbank.catalogue.lock import is_locked
from crnbank.catalogue.store import reading
from crnbank.model.results.status import RunRecord, SizeStatus, Status
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.stored import SpecResults, stored_spec


def status(context: Context, source: SpecLike | None) -> Status:
    with reading(context.path) as store:
        rows = (
            specs.latest_first(store) if source is None else [stored_spec(context, store, source)]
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
                    if run.status == "running" and not is_locked(context.path)
                    else run.status,
                )
                for run in runs.latest_first(store, row.id)
            ]
            sizes += _size_statuses(SpecResults.for_reading(store, row), own)
            history += own
        return Status(sizes=sizes, runs=sorted(history, key=lambda run: -run.run_id))


def _size_statuses(results: SpecResults, history: list[RunRecord]) -> list[SizeStatus]:
    asked = {size: -1 for size in results.entries.sizes() if results.entries.most_steps(size) >= 0}
    searches = (run.options for run in history if run.options["task"] == "search")
    for N, M, K in {(options["N"], options["M"], options["K"]) for options in searches}:
        for size in results.sizes_within(N, M):
            asked[size] = max(K, asked.get(size, -1))
    depends_on_cap = results.rules.cap is not None and results.spec.problem.cap_matters
    statuses = []
    for size, steps in sorted(asked.items()):
        coverage = results.coverage(size)
        covered = coverage.complete()
        found, scored, unscored = results.scores.counts(size, ANY_STEPS)
        work = []
        if coverage.listed() < steps:
            work.append(f"search to K = {steps} ({coverage.share_done() or 0:.0%} done)")
        elif covered < steps:
            work.append(f"{len(coverage.candidates(steps)):,} candidates to check")
        if found > scored + unscored:
            work.append(f"{found - scored - unscored:,} to tune")
        statuses.append(
            SizeStatus(
                spec=results.row.name,
                num_species=size.species,
                num_reactions=size.reactions,
                found=found,
                covered_K=None
                if covered < 0
                else int(
                    max(steps, results.entries.most_steps(size)) if covered == math.inf else covered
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
