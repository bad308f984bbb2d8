"""Factors and solves (σI − Q), for the generator Q of a chain.

Pivots are sums of outflows, as in the Grassmann–Taksar–Heyman algorithm. Nothing is ever
subtracted, so no pivoting is needed and results keep their relative accuracy however stiff Q is.
"""

from typing import NamedTuple

import numpy as np

from crnbank.kinetics.solver.chain import Chain
from crnbank.states.jit import Floats, Unsigned, inner, jit

_LONG_ROW = 24  # entries from which dense sums pay


class Factors(NamedTuple):
    """σI − Q = (I − L) D (I − U) on each block; `inverse` is 1/D, or 0 where D is 0."""

    rates: Floats
    lower: Floats
    upper: Floats
    inverse: Floats
    work: Floats


@jit
def factor(chain: Chain, rates: Floats, shift: float) -> Factors:
    ways, row_nodes, slots = chain.ways, chain.row_nodes, chain.slots
    starts, later, earlier_starts, earlier = chain[6:]
    entries = np.zeros(2 * len(later))
    upper, lower = entries[: len(later)], entries[len(later) :]
    leak, pivots, inverse, across, down, run_across, run_down = np.zeros((7, len(slots)))
    for row in range(len(slots)):
        leak[row] = shift
        for reaction in range(slots.shape[1]):
            propensity = rates[reaction] * ways[row_nodes[row], reaction]
            if slots[row, reaction] < 0:
                leak[row] += propensity
            else:
                entries[slots[row, reaction]] += propensity
    cursor = starts.copy()
    for row in range(len(slots)):
        for at in range(earlier_starts[row], earlier_starts[row + 1]):
            gone = earlier[at]
            into, out_of = lower[cursor[gone]] * pivots[gone], upper[cursor[gone]] * pivots[gone]
            leak[row] += lower[cursor[gone]] * leak[gone]
            cursor[gone] += 1
            first, stop = cursor[gone], starts[gone + 1]
            if stop - first < _LONG_ROW:
                for entry in range(first, stop):
                    across[later[entry]] += into * upper[entry]
                    down[later[entry]] += out_of * lower[entry]
                continue
            # A run of rows with one pattern (a supernode) is summed densely, and scattered once.
            for offset in range(stop - first):
                run_across[offset] += into * upper[first + offset]
                run_down[offset] += out_of * lower[first + offset]
            parent = later[starts[gone]]
            follows = at + 1 < earlier_starts[row + 1] and earlier[at + 1] == parent
            if not (follows and starts[parent + 1] - cursor[parent] == stop - first + 1):
                for entry in range(first, stop):
                    across[later[entry]] += run_across[entry - first]
                    down[later[entry]] += run_down[entry - first]
                    run_across[entry - first] = run_down[entry - first] = 0.0
        pivot = leak[row]
        for entry in range(starts[row], starts[row + 1]):
            upper[entry] += across[later[entry]]
            lower[entry] += down[later[entry]]
            across[later[entry]] = down[later[entry]] = 0.0
            pivot += upper[entry]
        pivots[row], inverse[row] = pivot, 1 / pivot if pivot > 0 else 0.0
        for entry in range(starts[row], starts[row + 1]):
            upper[entry] *= inverse[row]
            lower[entry] *= inverse[row]
    return Factors(rates, lower, upper, inverse, across)


@jit
def solve(chain: Chain, factors: Factors, scale: float, values: Floats, out: Floats) -> None:
    """out = (σI − Q)⁻¹ · scale · values: the backward equation, for a value on each node."""
    targets, ways, blocks, block_rows = chain[:4]
    rates, lower, upper, inverse, work = factors
    for node in range(len(out)):
        out[node] = 0.0
    for block in range(len(block_rows)):
        first, stop, row = blocks[block], blocks[block + 1], block_rows[block]
        for node in range(first, stop):
            total = scale * values[node]
            for reaction in range(len(rates)):
                total += rates[reaction] * ways[node, reaction] * out[targets[node, reaction]]
            work[row + node - first] = total
        if stop - first == 1:
            out[first] = total * inverse[row]
            continue
        _substitute(chain.starts, chain.later, lower, upper, inverse, row, stop - first, work)
        for node in range(first, stop):
            out[node] = work[row + node - first]


@jit
def solve_transposed(
    chain: Chain, factors: Factors, scale: float, mass: Floats, out: Floats
) -> None:
    """out = scale · mass · (σI − Q)⁻¹: the forward equation, for a mass on each node."""
    targets, ways, blocks, block_rows = chain[:4]
    rates, lower, upper, inverse, work = factors
    for node in range(len(out)):
        out[node] = scale * mass[node]
    for block in range(len(block_rows) - 1, -1, -1):
        first, stop, row = blocks[block], blocks[block + 1], block_rows[block]
        if stop - first == 1:
            total = out[first] * inverse[row]
            for reaction in range(len(rates)):
                out[targets[first, reaction]] += rates[reaction] * ways[first, reaction] * total
            out[first] = total
            continue
        for node in range(first, stop):
            work[row + node - first] = out[node]
        _substitute(chain.starts, chain.later, upper, lower, inverse, row, stop - first, work)
        for node in range(first, stop):
            total = work[row + node - first]
            for reaction in range(len(rates)):
                out[targets[node, reaction]] += rates[reaction] * ways[node, reaction] * total
        for node in range(first, stop):
            out[node] = work[row + node - first]


@inner
def _substitute(
    starts: Unsigned,
    later: Unsigned,
    lower: Floats,
    upper: Floats,
    inverse: Floats,
    first: int,
    size: int,
    work: Floats,
) -> None:
    for row in range(first, first + size):
        value = work[row]
        for entry in range(starts[row], starts[row + 1]):
            work[later[entry]] += lower[entry] * value
    for row in range(first + size - 1, first - 1, -1):
        value = work[row] * inverse[row]
        # As a `for` loop this is compiled to gather instructions, which are several times slower.
        at = np.uint64(starts[row + 1])
        while at > starts[row]:
            at -= np.uint64(1)
            value += upper[at] * work[later[at]]
        work[row] = value
