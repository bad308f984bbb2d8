"""What following one network from given counts needs, whichever question is asked of it."""

from collections.abc import Collection, Mapping
from numbers import Integral

import numpy as np

from crnbank.kinetics.chain import Chain, build_chain
from crnbank.kinetics.components import Components
from crnbank.kinetics.goals import FIRST_NODE, Goals, lay_out
from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import Limits
from crnbank.model.network import Network, Reactions
from crnbank.model.predicate import TRUE
from crnbank.states.graph import StateGraph, stoichiometry
from crnbank.states.jit import Floats, Indices
from crnbank.states.program import Program


def require_whole(value: object, least: int, subject: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{subject} must be a whole number of at least {least}, not {value!r}")


def require_known(names: Collection[str], species: Collection[str], subject: str) -> None:
    for name in sorted(map(str, set(names).difference(species))):
        raise InputError(
            f"{name!r} in {subject} is not a species of the network{suggestion(name, species)}"
        )


def check_start(
    start: Mapping[str, int], species: Collection[str], cap: int | None, limits: Limits
) -> None:
    if cap is not None:
        require_whole(cap, 0, "the cap")
        limits.check("max_count", cap, "the cap")
    require_known(start, species, "the initial counts")
    for name, count in start.items():
        require_whole(count, 0, f"the initial count of {name}")
        limits.check("max_count", count, f"the initial count of {name}")
        if cap is not None and count > cap:
            raise InputError(f"the initial count of {name}, {count}, is over the cap of {cap}")


def firing(network: Network) -> tuple[Reactions, Floats]:
    """The reactions that can fire, and their rates."""
    rates = np.array(network.rates, dtype=np.float64)
    return tuple(network.reactions[index] for index in np.flatnonzero(rates)), rates[rates > 0]


def whole_chain(
    graph: StateGraph, components: Components, reactions: Reactions, limits: Limits
) -> tuple[Chain, Indices, Indices]:
    """A chain with a node for every state; the state of each node from FIRST_NODE; start nodes."""
    program = Program(graph.species)
    entries = np.array([program.add(TRUE)], dtype=np.int64)
    bounds = np.array([0, len(graph.starts)], dtype=np.int64)
    goals = Goals(program.code(), entries, np.zeros(1, dtype=np.int64), bounds)
    layout = lay_out(graph, components, goals, limits, prune=False)
    needs, _ = stoichiometry(reactions, graph.species)
    chain = build_chain(graph, needs, components, layout, limits)
    return chain, layout.states[FIRST_NODE:], layout.starts
