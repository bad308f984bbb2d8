"""One network at given rates: its score, its course over time, and its expected time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from numbers import Integral
from typing import Any

from crnbank.catalogue.cache import Cache
from crnbank.model.errors import InputError, LimitError, suggestion
from crnbank.model.expression import parse_predicate
from crnbank.model.network import Network
from crnbank.model.problem import digest_of
from crnbank.model.results import Transient
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case, Spec
from crnbank.workflow.results import CaseScore, Evaluation, ExpectedTime
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import COMPILING, Counts, NetworkLike, NoSuchScoring, Workspace


@contextmanager
def announcing_compilation(workspace: Workspace) -> Iterator[None]:
    from crnbank.states.jit import on_compile

    with on_compile(lambda: workspace.note_once(COMPILING)):
        yield


def note_absent_species(workspace: Workspace, spec: Spec, network: Network) -> None:
    """Any species that the spec does not name is a helper, so a slip of the pen needs a warning."""
    helpers = set(network.species).difference(spec.rules.species)
    for name in sorted({*spec.rules.inputs, *spec.rules.outputs}.difference(network.species)):
        hint = suggestion(name, helpers)
        alike = hint.replace("; did you mean", "; is it misspelt as") if "?" in hint else "."
        workspace.reporter.note(f"The spec's species {name} is not in the network{alike}")


def evaluate(
    workspace: Workspace, spec: Spec, source: NetworkLike, options: Mapping[str, Any]
) -> Evaluation:
    scoring = Settings("tune").given(options).scoring(spec.scoring, spec.rules.outputs)
    plain = Scoring(horizon=scoring.horizon)
    try:
        network = workspace.network(source, spec, options)
    except NoSuchScoring:
        # The options also say how to score, so they need not be those of any tuning.
        network = workspace.network(source, spec)
    note_absent_species(workspace, spec, network)
    probabilities, cap_reached = _by_case(workspace, spec, spec.cases, network, plain)
    values = probabilities
    if scoring.objective != "probability":
        values, _ = _by_case(workspace, spec, spec.cases, network, scoring)
    held_out: list[float] = []
    try:
        if spec.validation:
            held_out, _ = _by_case(workspace, spec, spec.validation, network, plain)
    except LimitError as error:
        workspace.reporter.note(f"The validation cases were not scored: {error}.")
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
    workspace: Workspace, spec: Spec, cases: Sequence[Case], network: Network, scoring: Scoring
) -> tuple[list[float], bool]:
    cache, limits = Cache(), workspace.limits
    inputs = digest_of([spec.rules.as_json(), [case.path.key for case in cases]])
    meaning = [network.text(), inputs, asdict(scoring), limits.max_states]
    if (known := cache.get(meaning)) is None:
        from crnbank.kinetics.evaluator import Evaluator
        from crnbank.kinetics.question import Question

        with announcing_compilation(workspace):
            evaluator = Evaluator(Question(spec.rules, cases, limits), network.reactions, scoring)
            known = evaluator.by_case(network.rates).tolist(), evaluator.cap_reached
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


def transient(
    workspace: Workspace,
    network: Network,
    initial: Counts | None,
    until: float,
    points: int,
    predicate: str | None,
    cap: int | None,
) -> Transient:
    from crnbank.kinetics.transient import transient

    start, limits = workspace.start(network, initial), workspace.limits
    watched = None if predicate is None else parse_predicate(predicate, network.species, limits)
    with announcing_compilation(workspace):
        return transient(network, start, until, points, predicate=watched, cap=cap, limits=limits)


def expected_times(
    workspace: Workspace,
    network: Network,
    initial: Counts | None,
    totals: Iterable[int | None],
    cap: int | None,
) -> list[ExpectedTime]:
    """With a total, the initial counts give only the proportions."""
    from crnbank.kinetics.termination import termination

    start = workspace.start(network, initial)
    starts = [start if total is None else _scaled(start, total) for total in totals]
    # One at a time: different totals share no states, and together they might pass the limit.
    with announcing_compilation(workspace):
        ends = [termination(network, [one], cap=cap, limits=workspace.limits)[0] for one in starts]
    return [
        ExpectedTime(**asdict(end), initial=one, molecules=sum(one.values()))
        for one, end in zip(starts, ends, strict=True)
    ]


def _scaled(counts: dict[str, int], total: int) -> dict[str, int]:
    """The same proportions with `total` molecules, rounded by largest remainder."""
    if not isinstance(total, Integral) or total < 0:
        raise InputError(f"a number of molecules must be whole and at least 0, not {total!r}")
    if not (whole := sum(counts.values())):
        raise InputError("the initial counts are all 0, so they give no proportions to scale")
    scaled = {name: count * int(total) // whole for name, count in counts.items()}
    by_remainder = sorted(counts, key=lambda name: -(counts[name] * total % whole))
    for name in by_remainder[: total - sum(scaled.values())]:
        scaled[name] += 1
    return scaled
