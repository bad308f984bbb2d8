"""Sets up the sweep of a class that adds molecules, whose searches go by packed states."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from crnbank.model.errors import InputError
from crnbank.model.path import PathPredicate
from crnbank.model.problem import Problem, Size
from crnbank.synthesis.explicit.verdict import encode
from crnbank.synthesis.packed.packing import packing_for
from crnbank.synthesis.sweep.growing import COLUMNS, NODE_BITS, SLOT_BITS, Growing
from crnbank.synthesis.sweep.pool import Pool, pool_of, reaction_sets
from crnbank.synthesis.sweep.table import SPOILED_PATHS, Table, bare_table

_LARGEST = 2**62


def tableless(problem: Problem, size: Size, max_states: int) -> tuple[Table, Growing]:
    """A table with no states, for the paths that can be packed, and what searches them."""
    table, growing = _shared(problem, size.species, max_states)
    return table, growing._replace(
        clock=np.zeros(1, dtype=np.int64),
        slots=np.zeros(1 << SLOT_BITS, dtype=np.int64),
        nodes=np.empty((min(max_states, 1 << NODE_BITS), COLUMNS), dtype=np.int64),
        own=np.empty((size.reactions, 2), dtype=np.int64),
        counts=np.empty(size.species, dtype=np.int64),
    )


@lru_cache(maxsize=6)
def _shared(problem: Problem, num_species: int, max_states: int) -> tuple[Table, Growing]:
    pool = pool_of(problem.rules, num_species)
    packing = packing_for(problem, pool.helpers, pool.reactions)
    cases, paths = packing.cases, []
    for path, first, end in zip(problem.paths, cases.start_at, cases.start_at[1:], strict=False):
        if first == end or cases.starts[first] < 0:
            break
        paths.append(path)
    bounds = np.array([_final_bounds(path, pool) for path in paths], dtype=np.int64)
    bounds = bounds.reshape(len(paths), num_species, 2)

    # A terminal state has none of a reaction's reactants, or too few.
    is_terminal, top = not cases.stable, 1 << (cases.bits - 1)
    alone = (pool.needs > 0) & ((pool.needs > 0).sum(axis=1, keepdims=True) == 1) & is_terminal
    spoils = np.all(pool.needs <= bounds[:SPOILED_PATHS, None, :, 0], axis=2) & is_terminal
    reactions = packing.reactions(pool.reactions)
    sides = np.unique(reactions[:, 0])
    nothing, no_rows = np.empty(0, dtype=np.int64), np.empty((0, 0), dtype=np.int64)
    growing = Growing(
        cases,
        reactions,
        reaction_sets(pool.changes < 0)[:, 0].copy(),
        np.where(alone, top - pool.needs, 0),
        np.maximum(0, top - 1 - bounds[:, :, 1]),
        sides,
        reaction_sets(sides[:, None] == reactions[:, 0]),
        *(nothing, nothing, no_rows, no_rows, nothing),
    )
    return bare_table(pool, len(paths), reaction_sets(spoils), encode(problem, max_states)), growing


def _final_bounds(path: PathPredicate, pool: Pool) -> list[tuple[int, int]]:
    """For each species, counts between which it is wherever `final` holds."""
    bounds = [(0, _LARGEST)] * len(pool.species)
    for column, name in enumerate(pool.rules.species):
        with suppress(InputError):
            counts = [min(max(0, count), _LARGEST) for count in path.target_counts(name)]
            bounds[column] = (counts[0], counts[-1])
    return bounds
