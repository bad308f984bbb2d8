"""A continuous-time Markov chain (CTMC) without its rates, and the pattern of its LU factors."""

from typing import NamedTuple

import numpy as np

from crnbank.kernels.jit import Floats, Indices, Ints, Unsigned, jit, short_loops
from crnbank.kernels.lanes import element, put
from crnbank.kinetics.solver.dissection import directions, dissect
from crnbank.kinetics.solver.fronts import NO_FRONTS, Fronts, fronts_of
from crnbank.model.limits import Limits
from crnbank.model.network import Reactions
from crnbank.model.predicates.normal_form import TRUE
from crnbank.states.components import Components
from crnbank.states.goals import FIRST_NODE, Goals, Layout, lay_out
from crnbank.states.graph import StateGraph, stoichiometry
from crnbank.states.program import Program

# The factors may hold this many entries for each state that the limit allows.
_FILL = 50
_MOST_ENTRIES = 2**31
_LEAST_PART = 600  # nodes; a smaller part gains less than its own checks for convergence cost


class Chain(NamedTuple):
    """Reaction r moves node i to targets[i, r] with propensity rates[r] · ways[i, r].

    Columns from `reactions` on draw on their target's value, but move nothing. Nodes lead only to
    earlier ones, except within a block, so only the blocks need factoring. A row of `blocks` is
    its first node and stop, then its first front and stop; goals share fronts.
    """

    targets: Unsigned
    ways: Floats
    reactions: int
    blocks: Ints
    fronts: Fronts


def build_chain(
    graph: StateGraph,
    reactions: Reactions,
    components: Components,
    layout: Layout,
    limits: Limits,
    speeds: Floats | None = None,
) -> Chain:
    """`speeds` multiply the propensities at each node."""
    matrices = stoichiometry(reactions, graph.species)
    needs, changes = matrices.needs, matrices.changes
    targets = layout.targets
    ways = _ways(graph.states, needs, layout.states, targets)
    if speeds is not None:
        ways *= speeds[:, None]
    blocks, originals = _blocks(components, layout.states)
    if not len(blocks):
        return Chain(targets, ways, len(reactions), blocks, NO_FRONTS)
    tree, home = dissect(graph.states, layout.states, targets, originals, *directions(changes))
    most = min(_FILL * limits.max_states, _MOST_ENTRIES)
    if (fronts := fronts_of(targets, ways, originals, tree, home, most)) is None:
        remedy = f", {_FILL} for each state allowed; {limits.option('max_states')} raises it"
        raise limits.refusal(
            "max_states",
            f"factoring the {len(graph.states):,} states passes the limit of {most:,} matrix "
            f"entries{remedy if most < _MOST_ENTRIES else ''}",
        )
    blocks[:, 2:] = tree[:, 0].searchsorted(blocks[:, 2:])
    return Chain(targets, ways, len(reactions), blocks, fronts)


@jit
def elimination_work(chain: Chain) -> tuple[float, float]:
    """Roughly the multiplications that factoring takes, and those of one solve."""
    short_loops()
    table = chain.fronts.table
    factoring = solving = float(chain.ways.size + len(chain.ways))
    for front in table:
        pivots, size = front["pivots"], front["size"]
        factoring += pivots * (size * (size - pivots) + pivots * pivots / 3) + 2 * size * size
    for block in range(len(chain.blocks)):
        for index in range(chain.blocks[block, 2], chain.blocks[block, 3]):
            pivots, size = table[index]["pivots"], table[index]["size"]
            solving += pivots * (2 * size - pivots) + 3 * size
    return factoring, solving


@jit
def independent_parts(targets: Unsigned) -> Ints:
    """The bounds of runs of nodes that lead to no other run, such as those of one total count.

    Solving one at a time keeps its factors in the processor's cache. It also has few slow modes, so
    Arnoldi takes fewer iterations than on all together.
    """
    short_loops()
    bounds = np.empty(len(targets) // _LEAST_PART + 2, dtype=np.int64)
    at = len(bounds) - 1
    bounds[at] = lowest = len(targets)
    for node in range(len(targets) - 1, FIRST_NODE + _LEAST_PART, -1):
        for reaction in range(targets.shape[1]):
            target = targets[node, reaction]
            lowest = min(lowest, target if target >= FIRST_NODE else node)
        if lowest >= node and bounds[at] - node >= _LEAST_PART:
            at -= 1
            bounds[at] = node
    bounds[at - 1] = FIRST_NODE
    return bounds[at - 1 :]


@jit
def _ways(states: Ints, needs: Ints, node_states: Indices, targets: Unsigned) -> Floats:
    """The product of C(count, multiplicity), or 0 for a reaction that leads back to its node."""
    short_loops()
    ways = np.empty(targets.shape)
    reactions, width = needs.shape
    for at in range(ways.size):
        put(ways, at, 0.0 if at < FIRST_NODE * reactions else 1.0)
    for reaction in range(reactions):
        for column in range(width):
            for taken in range(needs[reaction, column]):
                share = 1 / (taken + 1)
                for node in range(FIRST_NODE, len(targets)):
                    at = node * reactions + reaction
                    count = element(states, element(node_states, node) * (width + 1) + column)
                    put(ways, at, element(ways, at) * max(count - taken, 0) * share)
        for node in range(len(targets)):
            if element(targets, node * reactions + reaction) == node:
                put(ways, node * reactions + reaction, 0.0)
    return ways


@jit
def _blocks(components: Components, node_states: Indices) -> tuple[Ints, Ints]:
    """The blocks, each with the span of its original in place of fronts; and those originals.

    An original is the first block that a component has for any goal.
    """
    short_loops()
    of_state, _, bounds = components
    blocks = np.empty((len(node_states) // 2, 4), dtype=np.int64)
    originals = np.empty((len(node_states) // 2, 2), dtype=np.int64)
    original = np.full(len(bounds), -1, dtype=np.int64)
    node, count, distinct = FIRST_NODE, 0, 0
    while node < len(node_states):
        component = of_state[node_states[node]]
        stop = node + bounds[component + 1] - bounds[component]
        if stop > node + 1:
            if original[component] < 0:
                original[component] = distinct
                originals[distinct, 0], originals[distinct, 1] = node, stop
                distinct += 1
            blocks[count, 0], blocks[count, 1] = node, stop
            blocks[count, 2], blocks[count, 3] = original[component], original[component] + 1
            count += 1
        node = stop
    return blocks[:count], originals[:distinct]


def whole_chain(
    graph: StateGraph, components: Components, reactions: Reactions, limits: Limits
) -> tuple[Chain, Indices, Indices]:
    """A chain with a node for every state; the state of each node from FIRST_NODE; start nodes."""
    program = Program(graph.species)
    entries = np.array([program.add(TRUE)], dtype=np.int64)
    bounds = np.array([0, len(graph.starts)], dtype=np.int64)
    goals = Goals.of(program.code(), entries, np.zeros(1, dtype=np.int64), bounds, 0)
    layout = lay_out(graph, components, goals, limits, prune=False)
    chain = build_chain(graph, reactions, components, layout, limits)
    return chain, layout.states[FIRST_NODE:], layout.starts
