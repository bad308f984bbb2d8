"""What a run has come to, read back from the catalogue rather than from its own counters."""

import math

from crnbank.model.problem import Rules, Size
from crnbank.synthesis.choice import candidates_by_size
from crnbank.workflow.analysis import unanalysed
from crnbank.workflow.job import Job
from crnbank.workflow.records import Record
from crnbank.workflow.results import Stop, Summary
from crnbank.workflow.settings import Settings
from crnbank.workflow.tuning import pending

TOP = 10


def sizes_to_search(rules: Rules, settings: Settings) -> dict[Size, int]:
    assert settings.N is not None and settings.M is not None
    return candidates_by_size(rules, Size(settings.N, settings.M), settings.limits)


def complete_steps(record: Record, settings: Settings) -> float:
    """The K up to which the bounds of a search are completely covered."""
    sizes = sizes_to_search(record.rules, settings)
    return min((record.coverage(size).complete() for size in sizes), default=math.inf)


def has_open_work(record: Record, settings: Settings) -> bool:
    if settings.task == "search" and complete_steps(record, settings) < (settings.K or 0):
        return True
    if settings.tunes and any(pending(record, settings, stage) for stage in settings.stages):
        return True
    return settings.analyses and bool(unanalysed(record, settings))


def summarise(job: Job, previous_top: list[int], timed_out: bool) -> Summary:
    record, settings = job.record, job.settings
    ranking = record.ranking(settings)
    is_search = settings.task == "search"
    covered = complete_steps(record, settings) if is_search else -1
    complete = covered >= ranking.steps
    stopped: Stop | None = "timeout" if timed_out else None
    if is_search and not complete and not timed_out:
        stopped = "limit" if job.at_limit else "undecided"
    sizes = sizes_to_search(record.rules, settings) if is_search else ranking.sizes
    later = [record.coverage(size).next_steps(ranking.steps) for size in sizes]
    counts = [record.scores.counts(size, ranking.steps) for size in ranking.sizes]
    found, scored, unscored = (sum(row[at] for row in counts) for at in range(3))
    return Summary(
        task=settings.task,
        spec=record.row.name,
        N=settings.N,
        M=settings.M,
        K=settings.K,
        found=found,
        new=job.new,
        tuned=len(job.tuned),
        analysed=job.analysed,
        complete=complete,
        any_K=covered == math.inf
        and found == sum(record.entries.count(size) for size in ranking.sizes),
        next_K=min(filter(None, later), default=None),
        depends_on_cap=job.spec.problem.cap_matters,
        untuned=found - scored - unscored,
        unscored=unscored,
        engine=job.engine,
        stopped=stopped,
        seconds=job.run.seconds,
        run_id=job.run.id,
        top=ranking.top(TOP),
        best_new=ranking.found_by(job.run.id, TOP) if 0 < job.new < found else [],
        previous_top=previous_top,
    )
