"""Factors and solves (σI − Q), for the generator Q of a chain.

Rates and vectors are arrays of floats, or else of lanes, for eight sets of rates at once.
"""

from typing import NamedTuple

import numpy as np

from crnbank.kernels.jit import ZERO, Floats, Ints, hidden, inner, jit, lean, short_loops
from crnbank.kernels.lanes import element, empty_like, put, span, store, zeros_like
from crnbank.kinetics.solver.chain import Chain
from crnbank.kinetics.solver.fronts import Fronts
from crnbank.kinetics.solver.panels import SCRATCH, eliminate, storage, sweep_down, sweep_up

_COPIES = 4  # of one block, that are solved in one pass over its factors


class Factors(NamedTuple):
    """`inverse` is 1 / (σ + outflow) at each node. Front f's panels are starts[f + 1]:starts[f].

    The rest is room to work in: for a block, for a front and for a panel.
    """

    rates: Floats
    inverse: Floats
    lower: Floats
    upper: Floats
    starts: Ints
    block: Floats
    front: Floats
    small: Floats


@jit
def factor(chain: Chain, rates: Floats, shift: float) -> Factors:
    short_loops()
    factors, work = allocate(chain, rates)
    fill(chain, shift, factors, work)
    return factors


@hidden
def allocate(chain: Chain, rates: Floats) -> tuple[Factors, Floats]:
    """Room for the factors, and for the fronts from which `fill` computes them."""
    short_loops()
    table, blocks = chain.fronts.table, chain.blocks
    starts = np.zeros(len(table) + 1, dtype=np.int64)
    room = widest = largest = ZERO
    for index in range(len(table) - 1, -1, -1):
        front = table[index]
        starts[index] = starts[index + 1] + storage(rates, front["pivots"], front["size"])
        room = max(room, front["place"] + front["stride"] * front["stride"])
        widest = max(widest, front["stride"])
    for block in range(len(blocks)):
        largest = max(largest, blocks[block, 1] - blocks[block, 0])
    factors = Factors(
        rates,
        empty_like(rates, len(chain.ways)),
        empty_like(rates, starts[0]),
        empty_like(rates, starts[0]),
        starts,
        zeros_like(rates, _COPIES * largest),
        zeros_like(rates, widest),
        zeros_like(rates, ZERO + SCRATCH),
    )
    return factors, zeros_like(rates, room)


@inner
def fill(chain: Chain, shift: float, factors: Factors, work: Floats) -> None:
    short_loops()
    ways, rates = chain.ways, factors.rates
    for node in range(len(ways)):
        total = shift
        for reaction in range(chain.reactions):
            total += rates[reaction] * ways[node, reaction]
        factors.inverse[node] = 1.0 / total
    table, _, parent_rows, edges, ways = chain.fronts
    for index in range(len(table) - 1, -1, -1):
        front = table[index]
        pivots, size, place, stride = (
            front["pivots"],
            front["size"],
            front["place"],
            front["stride"],
        )
        for at in range(front["edges"], front["last_edge"]):
            node, reaction = edges[at]["node"], edges[at]["reaction"]
            work[np.uint64(place + edges[at]["slot"])] += rates[reaction] * ways[node, reaction]
        for row in range(pivots):
            work[place + row * stride + size - 1] += shift
        _, _, lower, upper, starts, _, _, small = factors
        eliminate((work, place, stride), pivots, size, lower, upper, starts[index + 1], small)
        if front["parent"] >= 0:
            parent, rows = table[front["parent"]], parent_rows[front["members"] :]
            for row in range(pivots, size - 1):
                source = place + row * stride
                target = parent["place"] + element(rows, row) * parent["stride"]
                work[target + parent["size"] - 1] += element(work, source + size - 1)
                for column in range(pivots, size - 1):
                    at = target + element(rows, column)
                    work[np.uint64(at)] += element(work, source + column)
        for at in range(place, place + size * stride, span(work)):
            store(work, at, 0.0)


@lean
def solve(
    chain: Chain, factors: Factors, scale: float, values: Floats, out: Floats, first: int, stop: int
) -> None:
    """out = (σI − Q)⁻¹ · scale · values, the backward equation, on the nodes first:stop.

    `out` has the result already for the earlier nodes that these lead to.
    """
    short_loops()
    targets, ways, _, blocks, fronts = chain
    rates, inverse, work = factors.rates, factors.inverse, factors.block
    block = 0
    while block < len(blocks) and blocks[block, 0] < first:
        block += 1
    while first < stop:
        begin = end = stop
        copies = 0
        if block < len(blocks) and blocks[block, 0] < stop:
            begin = end = blocks[block, 0]
            while copies < min(_COPIES, len(blocks) - block) and end < stop:
                if blocks[block + copies, 2] != blocks[block, 2] or blocks[block + copies, 0] > end:
                    break
                end = blocks[block + copies, 1]
                copies += 1
        for node in range(first, end):
            put(out, node, 0.0)
        for node in range(first, end):
            total, at = scale * element(values, node), node * len(rates)
            for reaction in range(len(rates)):
                later = element(out, element(targets, at + reaction))
                total += element(rates, reaction) * element(ways, at + reaction) * later
            if node < begin:
                put(out, node, total * element(inverse, node))
            else:
                put(work, node - begin, total)
        if copies:
            _substitute(fronts, blocks, block, copies, factors.lower, factors.upper, factors)
        for node in range(begin, end):
            put(out, node, element(work, node - begin))
        first, block = end, block + copies


@lean
def solve_transposed(chain: Chain, factors: Factors, mass: Floats, first: int, stop: int) -> None:
    """mass = mass · (σI − Q)⁻¹, the forward equation, on the nodes first:stop."""
    short_loops()
    targets, ways, _, blocks, fronts = chain
    rates, inverse, work = factors.rates, factors.inverse, factors.block
    block = len(blocks)
    while first < stop:
        block -= 1
        begin, end = (blocks[block, 0], blocks[block, 1]) if block >= 0 else (first, first)
        if begin >= stop:
            continue
        begin, end = max(begin, first), max(end, first)
        for node in range(stop - 1, begin - 1, -1):
            if node == end - 1:
                for member in range(begin, end):
                    put(work, member - begin, element(mass, member))
                _substitute(fronts, blocks, block, ZERO + 1, factors.upper, factors.lower, factors)
            total = element(mass, node) * element(inverse, node)
            total, at = element(work, node - begin) if node < end else total, node * len(rates)
            for reaction in range(len(rates)):
                target = element(targets, at + reaction)
                flow = element(rates, reaction) * element(ways, at + reaction) * total
                put(mass, target, element(mass, target) + flow)
            put(mass, node, total)
        for node in range(begin, end):
            put(mass, node, element(work, node - begin))
        stop = begin


@inner
def _substitute(
    fronts: Fronts,
    blocks: Ints,
    block: int,
    copies: int,
    down: Floats,
    up: Floats,
    factors: Factors,
) -> None:
    """Solve for copies of one block, which lie one after the other in factors.block."""
    short_loops()
    table, members = fronts.table, fronts.members
    _, _, _, _, starts, work, values, small = factors
    nodes, first, stop = blocks[block, 1] - blocks[block, 0], blocks[block, 2], blocks[block, 3]
    for step in range(first - stop, stop - first):
        index = first - 1 - step if step < 0 else first + step
        pivots, size, start = table[index]["pivots"], table[index]["size"], table[index]["members"]
        for copy in range(0, copies * nodes, nodes):
            put(values, size - 1, 0.0)
            for row in range(size - 1):
                put(values, row, element(work, copy + element(members, start + row)))
            if step < 0:
                sweep_down(down, starts[index + 1], pivots, size, values, small)
            else:
                sweep_up(up, starts[index], pivots, size, values, small)
            for row in range(size - 1 if step < 0 else pivots):
                put(work, copy + element(members, start + row), element(values, row))
