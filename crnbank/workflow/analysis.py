"""Has the leaders analysed: validation score, robustness and expected time."""

from dataclasses import asdict, replace

from crnbank.catalogue.entries import ANY_STEPS
from crnbank.catalogue.scores import Subject
from crnbank.model.network import Network, parse_reactions
from crnbank.model.outcomes import Analysed
from crnbank.workflow import tasks
from crnbank.workflow.job import Job
from crnbank.workflow.records import Record
from crnbank.workflow.reporter import plural
from crnbank.workflow.settings import Settings


def unanalysed(record: Record, settings: Settings) -> list[Subject]:
    """Of those asked for, or else of the best of each size; mirror images come in pairs."""
    ranking, ids = record.ranking(settings), settings.networks
    if ids is None and settings.top is not None:
        ids = ranking.top_ids(settings.top)
    elif ids is None:
        # Chosen whatever K, so that a search with a smaller K finds nothing left to do.
        whole = replace(ranking, steps=ANY_STEPS)
        ids = [key for size in whole.sizes for key, _ in whole.best_of(size, 2 * settings.leaders)]
        ids += record.entries.added() if settings.task == "tune" else []
    states = settings.tuning_limits.max_states
    return record.scores.unanalysed(ids, ranking.steps, record.row.validation_digest, states)


def analyse_networks(job: Job) -> None:
    scorable, scores = job.scorable, job.record.scores
    states, validation = scorable.limits.max_states, job.spec.validation_digest

    def network(subject: Subject) -> Network:
        return Network(parse_reactions(subject.reactions), tuple(subject.rates or ()))

    def meaning(subject: Subject) -> object:
        return [
            job.spec.cases_digest,
            validation,
            asdict(scores.scoring),
            states,
            network(subject).text(),
        ]

    def store(subject: Subject, analysed: Analysed) -> None:
        scores.add_analysis(subject, validation, analysed, states)
        job.analysed += 1

    def finish(subject: Subject, analysed: Analysed) -> bool:
        job.cache.put(meaning(subject), analysed)
        store(subject, analysed)
        return True

    missing = []
    for subject in unanalysed(job.record, job.settings):
        if known := job.cache.get(meaning(subject)):
            store(subject, Analysed(*known))
        else:
            missing.append(subject)
    job.run.commit()
    if missing:
        job.load_kernels("scoring")
        activity = f"Analysing {plural(len(missing), 'network')}"
        job.farm(activity, tasks.analyse, (scorable,), missing, network, finish)
