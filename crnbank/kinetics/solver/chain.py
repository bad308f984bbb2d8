"""A Markov chain without its rates, and the pattern of its LU factors."""

from typing import NamedTuple

import numpy as np

from crnbank.model.limits import Limits
from crnbank.model.network import Reactions
from crnbank.model.predicates.normal_form import TRUE
from crnbank.states.components import Components
from crnbank.states.goals import FIRST_NODE, Goals, Layout, lay_out
from crnbank.states.graph import StateGraph, stoichiometry
from crnbank.states.jit import Floats, Indices, Ints, Unsigned, jit
from crnbank.states.program import Program

# The factors may hold this many entries for each state that the limit allows.
_FILL = 50


class Chain(NamedTuple):
    """Reaction r moves node i to targets[i, r] with propensity rates[r] · ways[i, r].

    Nodes blocks[b]:blocks[b + 1] are strongly connected, and lead only to earlier blocks, so
    only the diagonal blocks need factoring. A block's factors begin at row block_rows[b]; goals
    share them. Row k belongs to node row_nodes[k]. Its entries in U, and column k's in L, are
    starts[k]:starts[k + 1], at rows `later`. `earlier` lists the rows with an entry at k, and
    `slots` places each reaction among the entries, or is −1 if it leaves the block.
    """

    targets: Unsigned
    ways: Floats
    blocks: Unsigned
    block_rows: Unsigned
    row_nodes: Unsigned
    slots: Ints
    starts: Unsigned
    later: Unsigned
    earlier_starts: Unsigned
    earlier: Unsigned


def build_chain(
    graph: StateGraph, needs: Ints, components: Components, layout: Layout, limits: Limits
) -> Chain:
    """`needs` is the reactant counts of each reaction, over the graph's species."""
    ways = _ways(graph.states, needs, layout.states, layout.targets)
    blocks, block_rows, row_nodes, inner = _blocks(components, layout.states, layout.targets)
    most = min(_FILL * limits.max_states, 2**32 - 1)
    starts, later, earlier_starts, earlier = _fill_pattern(inner, most)
    if len(starts) == 0:
        raise limits.error("max_states", "factoring so well connected a state space")
    slots = _slots(inner, starts, later)
    return Chain(
        layout.targets,
        ways,
        blocks,
        block_rows,
        row_nodes,
        slots,
        starts,
        later,
        earlier_starts,
        earlier,
    )


def elimination_work(chain: Chain) -> float:
    """Roughly the multiplications that factoring and a few solves take."""
    entries = np.diff(chain.starts).astype(np.float64)
    return float(np.square(entries).sum() + 8 * (chain.ways.size + entries.sum()))


@jit
def _ways(states: Ints, needs: Ints, node_states: Indices, targets: Unsigned) -> Floats:
    """The product of C(count, multiplicity), or 0 for a reaction that leads back to its node."""
    ways = np.zeros(targets.shape)
    for reaction in range(len(needs)):
        for node in range(FIRST_NODE, len(targets)):
            ways[node, reaction] = targets[node, reaction] != node
        for column in range(needs.shape[1]):
            for taken in range(needs[reaction, column]):
                share = 1 / (taken + 1)
                for node in range(FIRST_NODE, len(targets)):
                    ways[node, reaction] *= (
                        max(states[node_states[node], column] - taken, 0) * share
                    )
    return ways


@jit
def _blocks(
    components: Components, node_states: Indices, targets: Unsigned
) -> tuple[Unsigned, Unsigned, Unsigned, Indices]:
    """Blocks, their rows, and for each row the rows of its block that reactions lead to."""
    of_state, _, bounds = components
    blocks, block_rows, row_nodes = np.empty((3, len(targets) + 1), dtype=np.uint32)
    inner = np.empty(targets.shape, dtype=np.int32)
    first_row = np.full(len(bounds), -1, dtype=np.int32)
    node = count = rows = 0
    while node < len(targets):
        size, row = 1, rows
        if node >= FIRST_NODE:
            component = of_state[node_states[node]]
            if first_row[component] < 0:
                first_row[component] = rows
            size, row = bounds[component + 1] - bounds[component], first_row[component]
        blocks[count], block_rows[count] = node, row
        for source in range(node, node + size if row == rows else node):
            row_nodes[rows] = source
            for reaction in range(targets.shape[1]):
                target = targets[source, reaction]
                inner[rows, reaction] = row + target - node if node <= target != source else -1
            rows += 1
        node += size
        count += 1
    blocks[count] = node
    return blocks[: count + 1], block_rows[:count], row_nodes[:rows], inner[:rows]


@jit
def _fill_pattern(inner: Indices, most: int) -> tuple[Unsigned, Unsigned, Unsigned, Unsigned]:
    """Symbolic factorisation of the symmetrised pattern. All empty if over `most` entries."""
    rows, reactions = inner.shape
    # Each edge, filed under its later end.
    head, parent, mark = np.full((3, rows), -1, dtype=np.int64)
    link, lower_end = np.empty((2, inner.size), dtype=np.int64)
    for edge in range(inner.size):
        one, other = edge // reactions, inner[edge // reactions, edge % reactions]
        if other >= 0:
            link[edge], lower_end[edge] = head[max(one, other)], min(one, other)
            head[max(one, other)] = edge
    starts, earlier_starts = np.zeros((2, rows + 2), dtype=np.uint32)
    later = earlier = np.empty(0, dtype=np.uint32)
    for storing in range(2):
        entries = 0
        for row in range(rows):
            mark[row] = row
            edge = head[row]
            while edge >= 0:
                column = lower_end[edge]
                # The row fills in along the path to it in the elimination tree.
                while mark[column] != row:
                    mark[column] = row
                    if storing:
                        later[starts[column + 1]], earlier[entries] = row, column
                    elif parent[column] < 0:
                        parent[column] = row
                    starts[column + 2 - storing] += 1
                    entries += 1
                    column = parent[column]
                edge = link[edge]
            earlier_starts[row + 1] = entries
            if entries > most:
                return later, later, later, later
        if not storing:
            for row in range(rows):
                starts[row + 2] += starts[row + 1]
            later, earlier = np.empty(entries, np.uint32), np.empty(entries, np.uint32)
    return starts[: rows + 1], later, earlier_starts[: rows + 1], earlier


@jit
def _slots(inner: Indices, starts: Unsigned, later: Unsigned) -> Ints:
    """Positions in the entries of U followed by those of L."""
    slots = np.full(inner.shape, -1, dtype=np.int64)
    for row in range(len(inner)):
        for reaction in range(inner.shape[1]):
            other = inner[row, reaction]
            if other >= 0:
                at = np.int64(starts[min(row, other)])
                while later[at] != max(row, other):
                    at += 1
                slots[row, reaction] = at if row < other else at + len(later)
    return slots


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
