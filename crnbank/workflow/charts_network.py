"""What the figures show of one network: its response to inputs, and its expected time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from crnbank.catalogue import specs
from crnbank.catalogue.store import reading
from crnbank.model.errors import CrnbankError, InputError, LimitError
from crnbank.model.initial import satisfying_states
from crnbank.model.limits import Limits
from crnbank.model.network import Network
from crnbank.model.spec import Case, Spec
from crnbank.workflow.charts_region import surrounding_cases
from crnbank.workflow.evaluation import announcing_compilation, evaluate, note_absent_species
from crnbank.workflow.records import Record, spec_with, stored_spec
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import NetworkLike, SpecLike, Workspace, as_id

Role = Literal["spec", "validation", "surrounding"]
Curves = dict[str, dict[int, float | None]]
"""For each mixture of inputs, the parallel time by molecule count. None is infinite."""

_PERCENTAGES = (10, 60, 90)
_MOST_MOLECULES = 100
_TOTALS = 10


@dataclass(frozen=True)
class Portrayed:
    """A network to draw. `network_id` is None for one that is not from the catalogue."""

    spec: Spec
    horizon: float
    network: Network
    network_id: int | None = None
    tuned: bool = False

    @property
    def versions(self) -> dict[str, Network]:
        """The network before tuning, and after it if that differs."""
        unit = Network.with_unit_rates(self.network.reactions)
        if unit.rates == self.network.rates:
            return {"unit rates": unit}
        return {
            "unit rates": unit,
            f"{'tuned' if self.tuned else 'given'} rates": self.network,
        }


class Point(NamedTuple):
    case: Case
    role: Role
    probability: float


class Response(NamedTuple):
    """The probability of each case, for each version of a network."""

    points: dict[str, list[Point]]
    notes: list[str]


class Times(NamedTuple):
    """The curves of each version of a network."""

    curves: dict[str, Curves]
    notes: list[str]


def portrayed(
    workspace: Workspace,
    source: SpecLike | None,
    network: NetworkLike | None,
    options: Mapping[str, Any],
) -> Portrayed:
    """By default the best network within the bounds. A text or a file needs no catalogue."""
    settings = Settings("tune").given(options)
    network_id = as_id(network)
    if network is not None and network_id is None and source is not None:
        spec, own = workspace.spec(source), workspace.network(network)
        note_absent_species(workspace, spec, own)
        return Portrayed(spec, settings.scoring(spec.scoring, spec.rules.outputs).horizon, own)
    with reading(workspace.path) as store:
        if source is None and network_id is not None:
            row = spec_with(store, network_id)
        else:
            row = stored_spec(workspace, store, source)
        if network is not None and network_id is None:
            return portrayed(workspace, specs.load(row), network, options)
        record = Record.for_reading(store, row, settings)
        ranking = record.ranking(settings)
        rows = ranking.top(1) if network_id is None else ranking.rows([network_id])
        if not rows:
            raise InputError(f"{row.name} has no network {network_id or 'to draw'}")
        best, scores = rows[0], record.scores
        tuned = any("given" not in run["stage"] for run in scores.history(best.network_id))
        return Portrayed(record.spec, scores.scoring.horizon, best.network, best.network_id, tuned)


def response(workspace: Workspace, subject: Portrayed, source: SpecLike | None) -> Response:
    """Cases outside the spec are left out, with a note, if they are too large to solve quickly."""
    spec, limits = subject.spec, workspace.limits
    quick = Settings("tune", limits=limits).tuning_limits
    groups: dict[Role, Sequence[Case]] = {
        "spec": spec.cases,
        "validation": spec.validation,
        "surrounding": surrounding_cases(spec, source, limits),
    }
    result = Response({version: [] for version in subject.versions}, [])
    for role, cases in groups.items():
        if not cases:
            continue
        try:
            with announcing_compilation(workspace):
                within = Workspace(workspace.path, limits if role == "spec" else quick)
                solved = _probabilities(within, subject, cases)
        except CrnbankError:
            if role == "spec":
                raise
            result.notes.append(f"The {role} cases are too large to solve, and are left out.")
            continue
        for version, probabilities in solved.items():
            pairs = zip(cases, probabilities, strict=True)
            result.points[version] += [Point(case, role, chance) for case, chance in pairs]
    return result


def _probabilities(
    workspace: Workspace, subject: Portrayed, cases: Sequence[Case]
) -> dict[str, list[float]]:
    spec = replace(subject.spec, cases=tuple(cases), validation=())
    options = {"horizon": subject.horizon}
    return {
        version: [case.probability for case in evaluate(workspace, spec, network, options).cases]
        for version, network in subject.versions.items()
    }


def times(workspace: Workspace, subject: Portrayed) -> Times:
    """The curves end early where the state space grows too large to solve quickly."""
    from crnbank.kinetics.termination import termination

    cap, limits = subject.spec.rules.cap, _limits_for_times(workspace.limits)
    scaled, fixed = _scaled_and_fixed(subject.spec)
    result = Times({version: {} for version in subject.versions}, [])
    if fixed:
        counts = ", ".join(f"{name} = {count}" for name, count in fixed.items())
        result.notes.append(f"Every run also starts with {counts}, which n includes.")
    largest = min(_MOST_MOLECULES, cap or _MOST_MOLECULES)
    totals = {max(len(scaled), largest * step // _TOTALS) for step in range(1, _TOTALS + 1)}
    for total in sorted(totals):
        starts = {name: counts | fixed for name, counts in _mixtures(scaled, total).items()}
        molecules = total + sum(fixed.values())
        for version, network in subject.versions.items():
            # An input that takes part in no reaction must still be a species of the network.
            whole = replace(network, initial=tuple((name, 0) for name in (*scaled, *fixed)))
            try:
                with announcing_compilation(workspace):
                    ends = termination(whole, list(starts.values()), cap=cap, limits=limits)
            except CrnbankError as error:
                beyond = f"n = {molecules:,} is too large to solve for a figure"
                if total == min(totals):
                    raise LimitError(f"{beyond}; --max-tuned-states raises the limit") from error
                result.notes.append(f"The curves end early: {beyond}.")
                return result
            for mixture, end in zip(starts, ends, strict=True):
                result.curves[version].setdefault(mixture, {})[molecules] = end.parallel_time
    return result


def _limits_for_times(limits: Limits) -> Limits:
    """A figure takes twenty solves, so each gets a share of the states that tuning may use."""
    share = max(1, limits.max_tuned_states // _TOTALS)
    return replace(limits, max_states=min(limits.max_states, share))


def _scaled_and_fixed(spec: Spec) -> tuple[list[str], dict[str, int]]:
    """The inputs that grow with n, and the other counts, as the largest case has them."""
    states = [next(satisfying_states(path.initial)) for path in spec.problem.paths]
    present = [name for name in spec.rules.species if any(state.get(name) for state in states)]
    inputs = [name for name in present if name in spec.rules.inputs] or present
    scaled = [name for name in inputs if len({state.get(name) for state in states}) > 1] or inputs
    if not scaled:
        raise InputError(f"{spec.name} starts with no molecules, so there is no n to vary")
    return scaled, {name: n for name, n in states[-1].items() if n and name not in scaled}


def _mixtures(names: list[str], total: int) -> dict[str, dict[str, int]]:
    """The first input at each percentage, with the rest shared evenly among the others."""
    first, *others = names
    if not others:
        return {f"all {first}": {first: total}}
    mixtures = {}
    for percentage in _PERCENTAGES:
        count = min(max(1, round(total * percentage / 100)), total - 1)
        rest = {name: (total - count + at) // len(others) for at, name in enumerate(others[::-1])}
        mixtures[f"{percentage} % {first}"] = {first: count, **rest}
    return mixtures
