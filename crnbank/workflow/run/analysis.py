"""Has the leaders analysed: validation score, robustness and expected time."""

from dataclasses import asdict, replace

from crnbank.catalogue.entries import ANY_STEPS
from crnbank.catalogue.scores import StoredNetwork
from crnbank.model.network import Network, parse_reactions
from crnbank.model.reporter import plural
from crnbank.model.results.tuning import Analysed
from crnbank.workers.farm import Cached, Work
from crnbank.workers.tasks import Task
from crnbank.workflow.run.job import Job
from crnbank.workflow.run.settings import Settings
from crnbank.workflow.stored import SpecResults


def unanalysed(results: SpecResults, settings: Settings) -> list[StoredNetwork]:
    """Of those asked for, or else of the best of each size; mirror images come in pairs."""
    ranking, ids = results.ranking(settings), settings.networks
    if ids is None and settings.top is not None:
        ids = ranking.top_ids(settings.top)
    elif ids is None:
        # Chosen whatever K, so that a search with a smaller K finds nothing left to do.
        whole = replace(ranking, steps=ANY_STEPS)
        ids = [key for size in whole.sizes for key, _ in whole.best_of(size, 2 * settings.leaders)]
        ids += results.entries.added() if settings.task == "tune" else []
    states = settings.limits.for_tuning.max_states
    return results.scores.unanalysed(ids, ranking.steps, results.row.validation_digest, states)


def analyse_networks(job: Job) -> None:
    scored_spec, scores = job.scored_spec, job.results.scores
    states, validation = scored_spec.limits.max_states, job.spec.validation_digest

    def network(stored: StoredNetwork) -> Network:
        return Network(parse_reactions(stored.reactions), tuple(stored.rates or ()))

    def meaning(stored: StoredNetwork) -> object:
        return [
            job.spec.cases_digest,
            validation,
            asdict(scores.scoring),
            states,
            network(stored).text(),
        ]

    def finish(stored: StoredNetwork, analysed: Analysed) -> bool:
        scores.add_analysis(stored, validation, analysed, states)
        job.analysed += 1
        return True

    networks = unanalysed(job.results, job.settings)
    activity = f"Analysing {plural(len(networks), 'network')}"
    task, cached = Task("analysis.analyse"), Cached(meaning, Analysed)
    job.farm.run(Work(activity, "scoring", task, (scored_spec,), network, finish, cached), networks)
