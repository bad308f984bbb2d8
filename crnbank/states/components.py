"""Strongly connected components of a state graph, in an order that is cheap to eliminate."""

from typing import NamedTuple

import numpy as np

from crnbank.states.graph import StateGraph
from crnbank.states.jit import Indices, Ints, inner, jit

_LEAF = 6


class Components(NamedTuple):
    """Component c is members[bounds[c]:bounds[c + 1]]. Edges lead to the same or a lower one."""

    of_state: Indices
    members: Indices
    bounds: Indices


def components_of(graph: StateGraph) -> Components:
    components = Components(*_tarjan(graph.successors))
    _dissect(graph.states, graph.successors, components.members, components.bounds)
    return components


@jit
def _tarjan(successors: Indices) -> tuple[Indices, Indices, Indices]:
    size, reactions = successors.shape
    of_state, members, bounds, visit, low, tried, path, unplaced = np.zeros((8, size + 1), np.int32)
    visits = placed = found = waiting = 0
    for root in range(size):
        depth = 0 if visit[root] == 0 else -1
        path[0] = root
        while depth >= 0:
            state = path[depth]
            if visit[state] == 0:
                visits += 1
                visit[state] = low[state] = visits
                unplaced[waiting] = state
                waiting += 1
            if tried[state] < reactions:
                target = successors[state, tried[state]]
                if target >= 0 and visit[target] == 0:
                    depth += 1
                    path[depth] = target
                    continue
                if target >= 0:
                    low[state] = min(low[state], low[target])
                tried[state] += 1
                continue
            depth -= 1
            if low[state] == visit[state]:
                while low[state] <= size:
                    waiting -= 1
                    member = members[placed] = unplaced[waiting]
                    of_state[member] = found
                    low[member] = size + 1
                    placed += 1
                found += 1
                bounds[found] = placed
    return of_state[:size], members[:size], bounds[: found + 1]


@jit
def _dissect(states: Ints, successors: Indices, members: Indices, bounds: Indices) -> None:
    """Nested dissection: cut each component at a count, and put the states on the cut last."""
    position, side, spare = np.empty((3, len(members)), dtype=np.int32)
    for at in range(len(members)):
        position[members[at]] = at
    pieces = np.empty((len(members) // _LEAF + 2, 2), dtype=np.int64)
    for component in range(len(bounds) - 1):
        pieces[0, 0], pieces[0, 1] = bounds[component], bounds[component + 1]
        waiting = 1 if pieces[0, 1] - pieces[0, 0] > _LEAF else 0
        while waiting:
            waiting -= 1
            start, stop = pieces[waiting, 0], pieces[waiting, 1]
            best, least = -1, np.inf
            for column in range(states.shape[1] - 1):
                cost = _cut(states, successors, members, position, start, stop, column, side)
                if cost < least:
                    best, least = column, cost
            if best < 0:
                continue
            _cut(states, successors, members, position, start, stop, best, side)
            filled = start
            for part in range(3):
                first = filled
                for at in range(start, stop):
                    if side[at] == part:
                        spare[filled] = members[at]
                        filled += 1
                if part < 2 and filled - first > _LEAF:
                    pieces[waiting, 0], pieces[waiting, 1] = first, filled
                    waiting += 1
            for at in range(start, stop):
                members[at] = spare[at]
                position[spare[at]] = at


@inner
def _cut(
    states: Ints,
    successors: Indices,
    members: Indices,
    position: Indices,
    start: int,
    stop: int,
    column: int,
    side: Indices,
) -> float:
    """Mark states as below (0) or above (1) the mean count, or on the cut (2). Returns a cost."""
    mean = 0.0
    for at in range(start, stop):
        mean += states[members[at], column]
    mean /= stop - start
    above = 0
    for at in range(start, stop):
        side[at] = states[members[at], column] > mean
        above += side[at]
    on_cut = 0
    for at in range(start, stop):
        for reaction in range(successors.shape[1]):
            target = successors[members[at], reaction]
            other = position[target] if target >= 0 else -1
            if start <= other < stop and side[at] + side[other] == 1:
                side[at if side[at] == 0 else other] = 2
                on_cut += 1
    below = stop - start - above - on_cut
    return on_cut / (below * above) if below * above else np.inf
