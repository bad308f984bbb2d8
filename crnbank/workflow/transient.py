"""`transient`: the chemical master equation of one network over time."""

from crnbank.kinetics.transient import cme
from crnbank.model.predicates.expression import parse_predicate
from crnbank.model.results.transient import Transient
from crnbank.states.jit import announcing_compilation
from crnbank.workflow.arguments.network import initial_counts, network_of
from crnbank.workflow.context import Context, Counts, NetworkLike, SpecLike
from crnbank.workflow.options import Given, ScoringChoice


def transient(
    context: Context,
    source: NetworkLike,
    initial: Counts | None,
    until: float,
    points: int,
    predicate: str | None,
    cap: int | None,
    spec: SpecLike | None,
    options: Given,
) -> Transient:
    network = network_of(context, source, spec, ScoringChoice.of(options))
    start, limits = initial_counts(context, network, initial), context.limits
    watched = None if predicate is None else parse_predicate(predicate, network.species, limits)
    with announcing_compilation(context.note_once):
        return cme.transient(
            network, start, until, points, predicate=watched, cap=cap, limits=limits
        )
