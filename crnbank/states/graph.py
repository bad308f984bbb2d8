"""The graph of reachable states, which does not depend on the rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crnbank.model.limits import Limits
from crnbank.model.network import Reactions
from crnbank.model.predicates.normal_form import TRUE, Predicate
from crnbank.states.jit import Flags, Indices, Ints, inline, jit
from crnbank.states.program import Program, holds, require_64_bits

DISABLED = -1
OVER_CAP = -2
VIOLATED = -3
NO_CAP = 2**62


@dataclass(frozen=True)
class StateGraph:
    """States in breadth-first order.

    A row of `states` is the counts of `species`, then how many `through` predicates are met.
    `successors[state, reaction]` and `starts[i]` are a state's index, or else DISABLED, or
    OVER_CAP or VIOLATED where the run is lost to the cap or to `always`.
    """

    species: tuple[str, ...]
    states: Ints
    successors: Indices
    starts: Indices

    def where(self, predicate: Predicate) -> Flags:
        require_64_bits(predicate, int(self.states.max(initial=1)))
        program = Program(self.species)
        entry = program.add(predicate)
        return _holds_in_each(program.code(), entry, self.states)


def stoichiometry(reactions: Reactions, species: Sequence[str]) -> tuple[Ints, Ints]:
    """Reactant counts and net changes, a row for each reaction."""
    sides = [[[side.count(name) for name in species] for side in pair] for pair in reactions]
    counts = np.array(sides, dtype=np.int64).reshape(len(reactions), 2, len(species))
    return counts[:, 0].copy(), counts[:, 1] - counts[:, 0]


def explore(
    reactions: Reactions,
    species: tuple[str, ...],
    starts: Sequence[Mapping[str, int]],
    limits: Limits,
    *,
    cap: int | None = None,
    always: Predicate = TRUE,
    through: Sequence[Predicate] = (),
) -> StateGraph:
    """Every state reachable from `starts`. Species outside `species` are not tracked."""
    program = Program(species)
    entries = np.array([program.add(part) for part in (always, *through)], dtype=np.int64)
    rows = np.array([[start.get(name, 0) for name in species] + [0] for start in starts], np.int64)
    needs, changes = stoichiometry(reactions, species)
    room = min(4096, limits.max_states)
    while True:
        states = np.empty((room + 1, len(species) + 1), dtype=np.int64)
        successors = np.empty((room, len(reactions)), dtype=np.int32)
        slots = np.full(4 << (room - 1).bit_length(), -1, dtype=np.int32)
        indices = np.empty(len(starts), dtype=np.int32)
        guard = (NO_CAP if cap is None else cap, program.code(), entries)
        size = _search(needs, changes, rows, *guard, states, slots, successors, indices)
        if size >= 0:
            break
        if room == limits.max_states:
            raise limits.error("max_states", "the state space")
        room = min(8 * room, limits.max_states)
    for predicate in (always, *through):
        if predicate != TRUE:
            largest = max(states[:size].max(initial=1), rows.max()) + changes.max(initial=0)
            require_64_bits(predicate, int(largest))
    return StateGraph(species, states[:size], successors[:size], indices)


@jit
def _search(
    needs: Ints,
    changes: Ints,
    rows: Ints,
    cap: int,
    code: Ints,
    entries: Ints,
    states: Ints,
    slots: Indices,
    successors: Indices,
    indices: Indices,
) -> int:
    """Fill `states`, `successors` and `indices`. Returns the size, or −1 if out of room."""
    width = needs.shape[1]
    room = len(successors)
    state = np.empty(width + 1, dtype=np.int64)
    size = 0
    for start in range(len(rows)):
        for column in range(width + 1):
            state[column] = rows[start, column]
        indices[start] = arrive(state, cap, code, entries, states, slots, size)
        size += indices[start] == size
        if size > room:
            return -1
    source = 0
    while source < size:
        for reaction in range(len(needs)):
            enabled = True
            for column in range(width):
                enabled &= states[source, column] >= needs[reaction, column]
                state[column] = states[source, column] + changes[reaction, column]
            state[width] = states[source, width]
            target = arrive(state, cap, code, entries, states, slots, size) if enabled else DISABLED
            successors[source, reaction] = target
            size += target == size
            if size > room:
                return -1
        source += 1
    return size


@inline
def arrive(
    state: Ints, cap: int, code: Ints, entries: Ints, states: Ints, slots: Indices, size: int
) -> int:
    """The index of `state`, which is stored at `size` if new, or why the run is lost."""
    width = len(state) - 1
    for column in range(width):
        if state[column] > cap:
            return OVER_CAP
    if not holds(code, entries[0], state):
        return VIOLATED
    while state[width] + 1 < len(entries) and holds(code, entries[state[width] + 1], state):
        state[width] += 1
    return intern(state, states, slots, size)


@inline
def intern(state: Ints, states: Ints, slots: Indices, size: int) -> int:
    """Find `state` in the hash table `slots` (a power of two, −1 if free), or add it at `size`."""
    mixed = 0
    for column in range(len(state)):
        mixed = (mixed + state[column]) * 0x2545F4914F6CDD1D
        mixed ^= mixed >> 32
    slot = mixed & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for column in range(len(state)):
            same &= states[slots[slot], column] == state[column]
        if same:
            return int(slots[slot])
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = size
    for column in range(len(state)):
        states[size, column] = state[column]
    return size


@jit
def _holds_in_each(code: Ints, entry: int, states: Ints) -> Flags:
    result = np.empty(len(states), dtype=np.bool_)
    for index in range(len(states)):
        result[index] = holds(code, entry, states[index])
    return result
