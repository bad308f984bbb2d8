"""One state graph for a whole pool of reactions, so that a candidate's search is look-ups.

It covers the smallest path predicates: as many as are sure to fit.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crnbank.model.limits import WIDEST_LIMITS
from crnbank.model.path import PathPredicate
from crnbank.model.predicate import Predicate
from crnbank.model.problem import Problem
from crnbank.states.graph import DISABLED, StateGraph, explore
from crnbank.states.jit import Flags, Indices, Ints, jit
from crnbank.synthesis.explicit import encode
from crnbank.synthesis.explicit_search import Paths
from crnbank.synthesis.sweep_pool import Pool, pool_of, reaction_sets

NO_PATH = -1
STATE, PARENT, FIRED = range(3)

_MOST_CELLS = 16_000_000
_SPOILED_PATHS = 6
_MOST_SPOILER_SETS = 128

_Guards = tuple[Predicate, tuple[Predicate, ...]]


class Table(NamedTuple):
    """Path p starts in `starts[start_at[p]:start_at[p + 1]]` and may end in `goals[goal_of[p]]`.

    `successors[reaction, state]` is as in a StateGraph, and `fires[state]` is the set of
    reactions that lead to a state. For the first few paths, `spoilers[spoiler_at[p]:spoiler_at[p
    + 1]]` has for each goal the reactions that keep a run from ending there.
    """

    successors: Indices
    starts: Ints
    start_at: Ints
    goals: Flags
    goal_of: Ints
    fires: Ints
    spoilers: Ints
    spoiler_at: Ints
    stutter: bool
    stable: bool


class Scratch(NamedTuple):
    """`marks[state]` is the time of the last visit, and `marks[-1]` the clock, so that no search
    need clear it. `trail` is the queue: a STATE, the row of its PARENT, and the reaction FIRED.
    """

    marks: Ints
    trail: Indices


def scratch_for(table: Table) -> Scratch:
    states = len(table.fires)
    return Scratch(np.zeros(states + 1, dtype=np.int64), np.empty((states, 3), dtype=np.int32))


@jit
def fewest_steps(table: Table, scratch: Scratch, path: int, network: Ints) -> tuple[int, int]:
    """The least steps to an ending, or NO_PATH, and the length of the trail, which stops there.

    A stable ending is checked one firing deep, so there only NO_PATH is conclusive.
    """
    successors, marks, trail = table.successors, scratch.marks, scratch.trail
    goal = table.goal_of[path]
    began = marks[-1]
    now = began + 1
    size = 0
    for start in range(table.start_at[path], table.start_at[path + 1]):
        marks[table.starts[start]] = now
        trail[size, STATE], trail[size, PARENT] = table.starts[start], -1
        size += 1
    steps = level = 0
    while level < size:
        level_end, earlier = size, now
        for row in range(level, level_end):
            state = trail[row, STATE]
            if table.goals[goal, state] and can_end(table, goal, state, network):
                marks[-1] = now
                return steps, row + 1
        for position in range(len(network)):
            reaction = network[position]
            now += 1
            for row in range(level, level_end):
                state = successors[reaction, trail[row, STATE]]
                while state >= 0:
                    mark = marks[state]
                    if mark <= began:
                        trail[size, STATE], trail[size, PARENT] = state, row
                        trail[size, FIRED] = reaction
                        size += 1
                    elif mark <= earlier or mark == now:
                        break  # the rest of this stutter step was walked from elsewhere
                    marks[state] = now
                    state = successors[reaction, state] if table.stutter else DISABLED
        level = level_end
        steps += 1
    marks[-1] = now
    return NO_PATH, size


@jit
def can_end(table: Table, goal: int, state: int, network: Ints) -> bool:
    """Whether no reaction of the network spoils a goal state."""
    unspoiled = True
    for position in range(len(network)):
        target = table.successors[network[position], state]
        unspoiled &= target == DISABLED or (
            table.stable and target >= 0 and table.goals[goal, target]
        )
    return unspoiled


@lru_cache(maxsize=2)
def table_of(problem: Problem, num_species: int, max_states: int) -> Table:
    pool = pool_of(problem.rules, num_species)
    encoded = encode(problem, max_states)
    paths = problem.paths[: _paths_that_fit(problem, encoded, pool, max_states)]
    rows = [
        encoded.starts[encoded.start_at[p] : encoded.start_at[p + 1]] for p in range(len(paths))
    ]
    groups: dict[_Guards, list[int]] = defaultdict(list)
    for index, path in enumerate(paths):
        groups[path.always, path.through].append(index)
    graphs = [
        _explore(pool, paths[members[0]], [rows[index] for index in members])
        for members in groups.values()
    ]

    total = sum(len(graph.states) for graph in graphs)
    finals = {final: row for row, final in enumerate(dict.fromkeys(path.final for path in paths))}
    successors = np.empty((len(pool.reactions), total), dtype=np.int32)
    goals = np.zeros((len(finals), total), dtype=np.bool_)
    starts = [np.empty(0, dtype=np.int64)] * len(paths)
    offset = 0
    for members, graph in zip(groups.values(), graphs, strict=True):
        block = slice(offset, offset + len(graph.states))
        successors[:, block] = graph.successors.T
        np.add(successors[:, block], offset, successors[:, block], where=successors[:, block] >= 0)
        for path in {paths[index].final: paths[index] for index in members}.values():
            goals[finals[path.final], block] = _goals(graph, path)
        ends = np.cumsum([len(rows[index]) for index in members])
        for index, entered in zip(members, np.split(graph.starts, ends[:-1]), strict=True):
            starts[index] = entered[entered >= 0].astype(np.int64) + offset
        offset = block.stop

    few = range(min(len(paths), _SPOILED_PATHS))
    spoilers = [_spoilers(pool, paths[index], rows[index]) for index in few]
    return Table(
        successors,
        *_ragged(starts, np.empty(0, dtype=np.int64)),
        goals,
        np.array([finals[path.final] for path in paths], dtype=np.int64),
        reaction_sets(successors.T >= 0),
        *_ragged(spoilers, pool.demands[:0]),
        encoded.stutter,
        encoded.stable,
    )


def _paths_that_fit(problem: Problem, encoded: Paths, pool: Pool, max_states: int) -> int:
    """How many of the first paths stay within the limits, whichever reactions fire."""
    width, cap = len(pool.species), problem.rules.cap
    gains = pool.changes.sum(axis=1)
    capped = math.inf if cap is None else (cap + 1) ** width
    totals: dict[_Guards, set[int]] = defaultdict(set)
    sizes: dict[_Guards, float] = {}
    finals = set()
    largest, safe, states = 0.0, math.inf, 0.0
    for index, path in enumerate(problem.paths):
        rows = encoded.starts[encoded.start_at[index] : encoded.start_at[index + 1]]
        if not len(rows):
            return index
        guards = (path.always, path.through)
        molecules = totals[guards]
        molecules.update(rows.sum(axis=1).tolist())
        if gains.max() > 0:
            reachable, largest = capped, math.inf if cap is None else cap
        else:
            largest = max(largest, *molecules)
            if gains.min() < 0:
                reachable = math.comb(max(molecules) + width, width)
            else:
                reachable = sum(math.comb(total + width - 1, total) for total in molecules)
        states -= sizes.get(guards, 0)
        sizes[guards] = min(reachable, capped, max_states + 1) * (len(path.through) + 1)
        states += sizes[guards]
        finals.add(path.final)
        safe = min(safe, int(encoded.safe[index]))
        cells = states * max(len(pool.reactions), len(finals))
        if states > max_states or cells > _MOST_CELLS or largest + pool.changes.max() > safe:
            return index
    return len(problem.paths)


def _explore(pool: Pool, path: PathPredicate, rows: Sequence[Ints]) -> StateGraph:
    rules = pool.rules
    starts = [dict(zip(rules.species, row, strict=True)) for row in np.concatenate(rows).tolist()]
    limits = replace(WIDEST_LIMITS, max_states=_MOST_CELLS // len(pool.reactions))

    return explore(
        pool.reactions,
        pool.species,
        starts,
        limits,
        cap=rules.cap,
        always=path.always,
        through=path.through,
    )


def _goals(graph: StateGraph, path: PathPredicate) -> Flags:
    goals: Flags = graph.where(path.final) & (graph.states[:, -1] == len(path.through))
    return goals


def _spoilers(pool: Pool, path: PathPredicate, rows: Ints) -> Ints:
    """The distinct sets of spoilers among the goals that the path can reach."""
    graph = _explore(pool, path, [rows])
    goals = _goals(graph, path)
    targets = graph.successors[goals]
    spoils = targets != DISABLED
    if pool.rules.ending == "stable":
        spoils &= (targets < 0) | ~goals[np.maximum(targets, 0)]
    distinct = np.unique(reaction_sets(spoils), axis=0)
    if len(distinct) > _MOST_SPOILER_SETS:
        return np.bitwise_and.reduce(distinct, axis=0, keepdims=True)
    return distinct


def _ragged(parts: Sequence[Ints], nothing: Ints) -> tuple[Ints, Ints]:
    """The parts end to end, and where each begins."""
    return np.concatenate([nothing, *parts]), np.cumsum([0, *map(len, parts)], dtype=np.int64)
