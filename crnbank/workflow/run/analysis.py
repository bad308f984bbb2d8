"""Has the leaders analysed: validation score, robustness, expected time and large score."""

from dataclasses import asdict, replace

from crnbank.catalogue.entries import ANY_STEPS
from crnbank.catalogue.scores import StoredNetwork
from crnbank.model.network import Network, parse_reactions
from crnbank.model.reporter import plural
from crnbank.model.results.tuning import Analysed
from crnbank.workers.farm import Cached, Work
from crnbank.workers.tasks import Task
from crnbank.workflow.folding import Folding
from crnbank.workflow.run.job import Job
from crnbank.workflow.run.large import lacking_large, score_large
from crnbank.workflow.run.settings import Settings
from crnbank.workflow.stored import SpecResults


def needs_analysis(results: SpecResults, settings: Settings) -> bool:
    ids = _chosen(results, settings)
    return bool(_unanalysed(results, settings, ids) or lacking_large(results, settings, ids))


def analyse_networks(job: Job) -> None:
    # Under `scalable`, a closer large score can bring another network into the lead.
    done: set[int] = set()
    while ids := [key for key in _chosen(job.results, job.settings) if key not in done]:
        done.update(ids)
        analysed = _analyse(job, ids)
        scored = score_large(job, ids)
        job.analysed += len(scored - analysed)


def _chosen(results: SpecResults, settings: Settings) -> list[int]:
    """Those asked for, or else the best of each size and those that a ranking shows first."""
    ranking = results.ranking(settings)
    if settings.networks is not None:
        return settings.networks
    if settings.top is not None:
        return ranking.top_ids(settings.top)
    # Chosen whatever K, so that a search with a smaller K finds nothing left to do.
    whole = replace(ranking, steps=ANY_STEPS)
    ids = [key for size in whole.sizes for key, _ in whole.best_of(size, 2 * settings.leaders)]
    shown = Folding(results, whole).top(settings.leaders, "score")
    ids += [key for row in shown for key in (row.network_id, *row.mirror_ids)]
    return ids + (results.entries.added() if settings.task == "tune" else [])


def _unanalysed(results: SpecResults, settings: Settings, ids: list[int]) -> list[StoredNetwork]:
    states = settings.limits.for_tuning.max_states
    return results.scores.unanalysed(ids, settings.steps, results.row.validation_digest, states)


def _analyse(job: Job, ids: list[int]) -> set[int]:
    scored_spec, scores = job.plain.scored_spec, job.results.scores
    states, validation = scored_spec.limits.max_states, job.spec.validation_digest

    def network(stored: StoredNetwork) -> Network:
        return Network(parse_reactions(stored.reactions), tuple(stored.rates or ()))

    def meaning(stored: StoredNetwork) -> object:
        return [
            job.spec.cases_digest,
            validation,
            asdict(scored_spec.scoring),
            states,
            network(stored).text(),
        ]

    def finish(stored: StoredNetwork, analysed: Analysed) -> bool:
        scores.add_analysis(stored, validation, analysed, states)
        job.analysed += 1
        return True

    networks = _unanalysed(job.results, job.settings, ids)
    activity = f"Analysing {plural(len(networks), 'network')}"
    task, cached = Task("analysis.analyse"), Cached(meaning, Analysed)
    job.farm.run(Work(activity, "scoring", task, (scored_spec,), network, finish, cached), networks)
    return {stored.id for stored in networks}
