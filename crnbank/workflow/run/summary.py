"""What a run has come to, read back from the catalogue rather than from its own counters."""

import math

from crnbank.model.results.summary import Stop, Summary
from crnbank.workflow.folding import Folding
from crnbank.workflow.run.analysis import unanalysed
from crnbank.workflow.run.job import Job
from crnbank.workflow.run.plan import Plan
from crnbank.workflow.run.tuning import pending
from crnbank.workflow.stored import SpecResults

TOP = 10


def has_open_work(results: SpecResults, plan: Plan) -> bool:
    settings = plan.settings
    if results.complete_steps(plan.sizes) < (settings.K or 0):
        return True
    if settings.tunes and any(pending(results, settings, stage) for stage in settings.stages):
        return True
    return settings.analyses and bool(unanalysed(results, settings))


def summarise(job: Job, previous_top: list[int], timed_out: bool) -> Summary:
    results, settings = job.results, job.settings
    ranking = results.ranking(settings)
    is_search = settings.task == "search"
    covered = results.complete_steps(job.plan.sizes) if is_search else -1
    complete = covered >= ranking.steps
    stopped: Stop | None = "timeout" if timed_out else None
    if is_search and not complete and not timed_out:
        stopped = "limit" if job.at_limit else "undecided"
    sizes = job.plan.sizes if is_search else ranking.sizes
    later = [results.coverage(size).next_steps(ranking.steps) for size in sizes]
    counts = [results.scores.counts(size, ranking.steps) for size in ranking.sizes]
    found, scored, unscored = (sum(row[at] for row in counts) for at in range(3))
    return Summary(
        task=settings.task,
        spec=results.row.name,
        N=settings.N,
        M=settings.M,
        K=settings.K,
        found=found,
        new=job.new,
        tuned=len(job.tuned),
        analysed=job.analysed,
        complete=complete,
        any_K=covered == math.inf
        and found == sum(results.entries.count(size) for size in ranking.sizes),
        next_K=min(filter(None, later), default=None),
        depends_on_cap=job.spec.problem.cap_matters,
        untuned=found - scored - unscored,
        unscored=unscored,
        engine=job.engine,
        stopped=stopped,
        seconds=job.run.seconds,
        run_id=job.run.id,
        top=ranking.top(TOP),
        folded_top=Folding(results, ranking).top(TOP, "score"),
        best_new=ranking.found_by(job.run.id, TOP) if 0 < job.new < found else [],
        previous_top=previous_top,
    )
