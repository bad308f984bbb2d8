"""`evaluate`: the score of one network at given rates, case by case."""

from collections.abc import Sequence
from dataclasses import asdict

from crnbank.catalogue.cache import Cache
from crnbank.model.errors import LimitError, NoSuchScoring
from crnbank.model.network import Network
from crnbank.model.problem import digest_of
from crnbank.model.results.evaluation import CaseScore, Evaluation
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.workers.tasks import Task
from crnbank.workflow.arguments.network import network_of, note_absent_species
from crnbank.workflow.arguments.spec import spec_of
from crnbank.workflow.context import Context, NetworkLike, SpecLike
from crnbank.workflow.options import Given, ScoringChoice


def evaluate(
    context: Context, spec_source: SpecLike, source: NetworkLike, options: Given
) -> Evaluation:
    spec, choice = spec_of(context, spec_source), ScoringChoice.of(options)
    scoring = choice.scoring(spec.scoring, spec.rules.outputs)
    plain = Scoring(horizon=scoring.horizon)
    try:
        network = network_of(context, source, spec, choice)
    except NoSuchScoring:
        # The options also say how to score, so they need not be those of any tuning.
        network = network_of(context, source, spec)
    note_absent_species(context, spec, network)
    probabilities, cap_reached = _by_case(context, spec, spec.cases, network, plain)
    values = probabilities
    if scoring.objective != "probability":
        values, _ = _by_case(context, spec, spec.cases, network, scoring)
    held_out: list[float] = []
    try:
        if spec.validation:
            held_out, _ = _by_case(context, spec, spec.validation, network, plain)
    except LimitError as error:
        context.reporter.warn(f"The validation cases were not scored: {error}.")
    return Evaluation(
        spec=spec.name,
        network=network.text(),
        score=_mean(spec.cases, probabilities),
        validation_score=_mean(spec.validation, held_out) if held_out else None,
        objective=scoring.objective,
        value=_mean(spec.cases, values),
        horizon=scoring.horizon,
        cap_reached=cap_reached,
        cases=_scores(spec.cases, probabilities),
        validation=_scores(spec.validation, held_out),
    )


def _by_case(
    context: Context, spec: Spec, cases: Sequence[Case], network: Network, scoring: Scoring
) -> tuple[list[float], bool]:
    cache, limits = Cache(), context.limits
    inputs = digest_of([spec.rules.as_json(), [case.path.key for case in cases]])
    meaning = [network.text(), inputs, asdict(scoring), limits.max_states]
    if (known := cache.get(meaning)) is None:
        arguments = (spec.rules, cases, limits, scoring, network)
        known = Task("kernels.announced")(context.note_once, Task("scoring.by_case"), *arguments)
        cache.put(meaning, known)
    return known[0], known[1]


def _mean(cases: Sequence[Case], values: Sequence[float]) -> float:
    weighted = sum(case.weight * value for case, value in zip(cases, values, strict=True))
    return weighted / sum(case.weight for case in cases)


def _scores(cases: Sequence[Case], probabilities: Sequence[float]) -> list[CaseScore]:
    return [
        CaseScore(parameters=dict(case.parameters), probability=probability, weight=case.weight)
        for case, probability in zip(cases, probabilities, strict=False)
    ]
