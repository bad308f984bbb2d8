"""Lays out one copy of the state graph for each goal, keeping only states whose fate is open."""

from typing import NamedTuple

import numpy as np

from crnbank.model.limits import Limits
from crnbank.states.components import Components
from crnbank.states.graph import DISABLED, StateGraph
from crnbank.states.jit import Flags, Indices, Ints, Unsigned, inner, jit
from crnbank.states.program import holds

# The first nodes of every layout are absorbing and stand for no one state.
LOST = 0
"""Runs that can no longer be right."""
CLOCK = 1
"""Stays at 1 and feeds the integral over time; nothing moves into it."""
SURE = 2
"""Runs that are right and stay so."""
FIRST_NODE = 3

# Risks, as bits: a run is lost or caught among states that are not all right; it never ends.
FAILS = 1
LOOPS = 2


class Goals(NamedTuple):
    """Goal g is right where predicate `entries[g]` holds and `waypoints[g]` are met.

    Its runs begin at the graph's starts[bounds[g]:bounds[g + 1]].
    """

    code: Ints
    entries: Ints
    waypoints: Ints
    bounds: Ints


class Layout(NamedTuple):
    """For each node: its state, its goal, whether it is right, and where reactions lead.

    For each start: its node, and the risks that runs from it face.
    """

    states: Indices
    goals: Indices
    right: Flags
    targets: Unsigned
    starts: Indices
    risks: Indices


def lay_out(
    graph: StateGraph, components: Components, goals: Goals, limits: Limits, *, prune: bool
) -> Layout:
    """Without `prune`, every reachable state gets a node."""
    most = limits.max_states + FIRST_NODE
    room = min(4 * len(graph.states) + FIRST_NODE, most)
    while True:
        layout = Layout(
            states=np.zeros(room, dtype=np.int32),
            goals=np.zeros(room, dtype=np.int32),
            right=np.zeros(room, dtype=np.bool_),
            targets=np.zeros((room, graph.successors.shape[1]), dtype=np.uint32),
            starts=np.zeros(len(graph.starts), dtype=np.int32),
            risks=np.zeros(len(graph.starts), dtype=np.int32),
        )
        layout.right[SURE] = True
        size = _fill(graph.states, graph.successors, graph.starts, components, goals, prune, layout)
        if size >= 0:
            return layout._replace(
                states=layout.states[:size],
                goals=layout.goals[:size],
                right=layout.right[:size],
                targets=layout.targets[:size],
            )
        if room == most:
            raise limits.error("max_states", "the state space, counted for each goal,")
        room = min(4 * room, most)


@jit
def _fill(
    states: Ints,
    successors: Indices,
    starts: Indices,
    components: Components,
    goals: Goals,
    prune: bool,
    layout: Layout,
) -> int:
    """Returns the number of nodes, or −1 if out of room."""
    of_state, members, bounds = components
    code, entries, waypoints, start_bounds = goals
    node_states, node_goals, node_right, targets, start_nodes, start_risks = layout
    node, risks = np.empty((2, len(states)), dtype=np.int32)
    right = np.empty(len(states), dtype=np.bool_)
    seen = np.full(len(bounds), -1, dtype=np.int32)
    reached = np.empty(len(bounds), dtype=np.int32)
    size = FIRST_NODE
    for goal in range(len(entries)):
        first, last = start_bounds[goal], start_bounds[goal + 1]
        count = _reach(successors, starts[first:last], components, goal, seen, reached)
        for index in range(count - 1, -1, -1):
            component = reached[index]
            hope = doubt = moves = leaves = False
            risk = 0
            for at in range(bounds[component], bounds[component + 1]):
                state = members[at]
                met = states[state, states.shape[1] - 1] == waypoints[goal]
                right[state] = met and holds(code, entries[goal], states[state])
                hope |= right[state]
                doubt |= not right[state]
                for reaction in range(successors.shape[1]):
                    target = successors[state, reaction]
                    moves |= target != DISABLED
                    if target < DISABLED:
                        doubt = leaves = True
                        risk |= FAILS
                    elif target >= 0 and of_state[target] != component:
                        leaves = True
                        risk |= risks[target]
                        hope |= node[target] != LOST
                        doubt |= node[target] != SURE
            if not leaves:
                risk = FAILS * doubt | LOOPS * moves
            is_open = (hope and doubt) or not prune
            if is_open and size + bounds[component + 1] - bounds[component] > len(targets):
                return -1
            opened = size
            for at in range(bounds[component], bounds[component + 1]):
                state = members[at]
                risks[state] = risk
                node[state] = size if is_open else SURE if hope else LOST
                if is_open:
                    node_states[size], node_goals[size] = state, goal
                    node_right[size] = right[state]
                    size += 1
            for source in range(opened, size):
                for reaction in range(successors.shape[1]):
                    target = successors[node_states[source], reaction]
                    targets[source, reaction] = node[target] if target >= 0 else LOST
        for start in range(first, last):
            start_risks[start] = risks[starts[start]] if starts[start] >= 0 else FAILS
            start_nodes[start] = node[starts[start]] if starts[start] >= 0 else LOST
    return size


@inner
def _reach(
    successors: Indices,
    starts: Indices,
    components: Components,
    goal: int,
    seen: Indices,
    reached: Indices,
) -> int:
    """List the components reachable from `starts`, highest first, and return their number."""
    of_state, members, bounds = components
    component, waiting, count = -1, 0, 0
    for start in starts:
        if start >= 0 and seen[of_state[start]] != goal:
            seen[of_state[start]] = goal
            component = max(component, of_state[start])
            waiting += 1
    while count < waiting:
        if seen[component] == goal:
            reached[count] = component
            count += 1
            for at in range(bounds[component], bounds[component + 1]):
                for reaction in range(successors.shape[1]):
                    target = successors[members[at], reaction]
                    if target >= 0 and seen[of_state[target]] != goal:
                        seen[of_state[target]] = goal
                        waiting += 1
        component -= 1
    return count
