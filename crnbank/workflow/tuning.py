"""Works out which tuning runs are missing, and has them done."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field

from crnbank.catalogue.scores import Subject
from crnbank.model.network import Network, parse_reactions
from crnbank.model.outcomes import Checkpoint, Tuned
from crnbank.model.problem import Size, digest_of
from crnbank.model.symmetry import Renaming, least_image, live_positions, mirrors
from crnbank.tuning.stages import Stage
from crnbank.workflow import tasks
from crnbank.workflow.job import Job
from crnbank.workflow.records import Record
from crnbank.workflow.reporter import plural
from crnbank.workflow.settings import Settings


@dataclass
class _Twins:
    """Networks that are one problem to tune: mirror images, or alike but for idle reactions.

    Each member comes with the positions of its reactions in `start`.
    """

    start: Network
    members: list[tuple[Subject, tuple[int, ...]]] = field(default_factory=list)


def pending(record: Record, settings: Settings, stage: Stage) -> list[Subject]:
    ranking, states = record.ranking(settings), settings.tuning_limits.max_states
    return [
        subject
        for among in entrants(record, settings, stage)
        for subject in record.scores.untuned(among, ranking.steps, stage.key, stage.round, states)
    ]


def entrants(record: Record, settings: Settings, stage: Stage) -> Iterator[Size | list[int]]:
    """Who is due a stage: whole sizes, or lists of ids."""
    if settings.networks is not None:
        yield from [settings.networks] if stage.name == "long" else []
        return
    ranking, stages = record.ranking(settings), settings.stages
    earlier = [other.key for other in stages[: stages.index(stage)] if other.name != "long"]
    for size in ranking.sizes:
        if stage.keep is None:
            yield size
        # Until a size is complete its leaders may change, and results would depend on the order.
        elif settings.task != "search" or record.coverage(size).complete() >= ranking.steps:
            yield record.scores.leaders(size, stage.keep, earlier[-1])
    if settings.task == "tune" and stage.name == "long":
        yield [row.network_id for row in ranking.rows(record.entries.added()) if not row.satisfies]


def tune_networks(job: Job) -> None:
    for stage in job.settings.stages:
        if subjects := pending(job.record, job.settings, stage):
            run_stage(job, stage, subjects)


def run_stage(job: Job, stage: Stage, subjects: Sequence[Subject]) -> None:
    scores, seed = job.record.scores, job.settings.seed
    # The cache would be slower than redoing the many short runs, which the catalogue has anyway.
    cached = stage.keep is not None
    common = [job.spec.cases_digest, asdict(scores.scoring), stage.key, stage.round, seed]

    def meaning(twins: _Twins) -> str:
        return digest_of([*common, twins.start.text()])

    def argument(twins: _Twins) -> tuple[Network, Checkpoint | None]:
        return twins.start, scores.checkpoint(meaning(twins)) if stage.method == "mcmc" else None

    def finish(twins: _Twins, result: Tuned | Checkpoint | str) -> bool:
        if stage.method == "mcmc":
            scores.set_checkpoint(meaning(twins), result if isinstance(result, dict) else None)
        if isinstance(result, dict):
            return False
        if cached and isinstance(result, Tuned):
            job.cache.put(meaning(twins), result)
        _store(job, stage, twins, result)
        return True

    missing = []
    for twins in _grouped(job, subjects):
        if cached and (known := job.cache.get(meaning(twins))):
            _store(job, stage, twins, Tuned(*known))
        else:
            missing.append(twins)
    job.run.commit()
    if missing:
        job.load_kernels("scoring")
        activity = f"Tuning {plural(len(subjects), 'network')} ({stage.name} run)"
        job.farm(activity, tasks.tune, (job.scorable, stage, seed), missing, argument, finish)


def _grouped(job: Job, subjects: Sequence[Subject]) -> list[_Twins]:
    spec, output = job.spec, job.record.scores.scoring.output
    swaps: list[Renaming] = [
        swap for swap in mirrors(spec) if output is None or swap[output] == output
    ]
    present = {
        name for path in spec.problem.paths for name, most in path.initial_bounds.items() if most
    }
    groups: dict[Network, _Twins] = {}
    for subject in subjects:
        reactions = parse_reactions(subject.reactions)
        live = live_positions(reactions, present)
        least, positions = least_image(reactions, live, spec.rules.species, swaps)
        rates = _rates(job, subject)
        start = Network(least, tuple(rates[at] for at in positions))
        groups.setdefault(start, _Twins(start)).members.append((subject, positions))
    return list(groups.values())


def _rates(job: Job, subject: Subject) -> list[float]:
    unit = job.record.scores.scoring.bounded(1.0)
    return list(subject.rates or [unit] * subject.size.reactions)


def _store(job: Job, stage: Stage, twins: _Twins, result: Tuned | str) -> None:
    scores = job.record.scores
    for subject, positions in twins.members:
        job.tuned.add(subject.id)
        if isinstance(result, str):
            scores.mark_unscorable(subject, result, job.scorable.limits.max_states)
            continue
        rates = _rates(job, subject)
        # Nothing constrains the rate of a reaction that never fires.
        ranges: list[Sequence[float]] = [(scores.scoring.min_rate, scores.scoring.max_rate)] * len(
            rates
        )
        for index, at in enumerate(positions):
            rates[at] = result.rates[index]
            ranges[at] = result.rate_ranges[index] if result.rate_ranges else ranges[at]
        own = result._replace(rates=rates, rate_ranges=result.rate_ranges and ranges)
        if stage.name == "given":
            scores.offer(subject, own)
        else:
            scores.add_tuning(subject, stage.key, stage.round, own, job.run.id)
