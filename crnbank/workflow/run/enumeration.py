"""Finds the networks of each size that the catalogue lacks."""

import math

from crnbank.catalogue import specs
from crnbank.catalogue.coverage import Coverage
from crnbank.catalogue.entries import ANY_STEPS
from crnbank.model.problem import Size
from crnbank.synthesis.choice import EngineName, choose
from crnbank.synthesis.engine import Find, Verdict
from crnbank.workers.farm import Work
from crnbank.workers.tasks import Task
from crnbank.workflow.run.job import Job
from crnbank.workflow.run.shards import Pass, enter


def enumerate_networks(job: Job) -> None:
    candidates, steps = job.plan.sizes, job.settings.K or 0
    coverages = [job.results.coverage(size) for size in candidates]
    for coverage in coverages:
        if coverage.listed() < steps:
            _inherit(job, coverage, steps)
        _promote(job, coverage, steps)
    unlisted = {one.size: candidates[one.size] for one in coverages if one.listed() < steps}
    if unlisted and not job.at_limit:
        _list(job, unlisted, steps)
    for coverage in coverages:
        if not job.at_limit:
            _decide(job, coverage, steps)


def _inherit(job: Job, coverage: Coverage, steps: int) -> None:
    """A result for fewer cases is the list of candidates for more."""
    store = job.results.store
    for problem_id in specs.with_fewer_cases(store, coverage.problem_id):
        fewer = Coverage(store, problem_id, coverage.size)
        if (listed := fewer.listed()) >= steps:
            inherited = fewer.as_candidates()
            known = job.results.entries.satisfying_among([text for text, _, _ in inherited])
            coverage.add_candidates(one for one in inherited if one[0] not in known)
            coverage.mark_listed(
                int(min(listed, ANY_STEPS)), listed == math.inf, "fewer cases", job.run.id
            )
            job.run.commit()
            return


def _list(job: Job, unlisted: dict[Size, int], steps: int) -> None:
    engine: EngineName
    if job.settings.engine == "auto":
        engine, reason = choose(job.spec.problem, unlisted)
        job.reporter.note(f"Engine: {engine}, because {reason}.")
    else:
        engine = job.settings.engine
    job.engine = engine
    total = sum(unlisted.values())
    job.reporter.note(f"Searching {total:,} candidate networks with {engine}.")
    job.farm.load_kernels(engine, *(("scoring",) if job.settings.tune else ()))
    done = 0
    for size, candidates in unlisted.items():
        for share in Pass(job, job.results.coverage(size), engine, steps).run():
            job.reporter.progress("Searching", done + share * candidates, total)
        if job.at_limit:
            return
        done += candidates
    job.reporter.progress("Searching", total, total)


def _decide(job: Job, coverage: Coverage, steps: int) -> None:
    texts = [text for text, _, exact in coverage.candidates(steps) if not exact]
    if not texts:
        return

    def finish(text: str, verdict: Verdict) -> bool:
        if verdict.status == "never":
            coverage.drop_candidates([text])
        else:
            # Entered below in one order, whichever worker finishes first.
            coverage.add_candidates([(text, verdict.steps, verdict.status == "satisfies")])
        return True

    species, reactions = coverage.size
    activity = f"Checking {len(texts):,} candidates of size ({species}, {reactions})"
    common = (job.spec.problem, steps, job.settings.limits)
    job.farm.run(Work(activity, "smt", Task("synthesis.verdict"), common, str, finish), texts)
    _promote(job, coverage, steps)


def _promote(job: Job, coverage: Coverage, steps: int) -> None:
    """Enter the candidates that are known to satisfy within `steps`; that needs no solver."""
    finds = map(Find._make, coverage.candidates(steps))
    if ready := [find for find in finds if find.exact]:
        enter(job, coverage, ready, steps)
        job.run.commit()
