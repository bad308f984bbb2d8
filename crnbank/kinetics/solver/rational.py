"""A cheap stand-in for exp(tQ), with its exact gradient by the adjoint method.

It is a polynomial in R = σ(σI − Q)⁻¹, so it takes one factorisation, and a solve for each power:
a rational approximation with one repeated pole (Saff, Schönhage and Varga 1975).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from crnbank.kernels.jit import Floats, Ints, hidden, inline, inner, jit, short_loops
from crnbank.kernels.lanes import (
    LANES,
    element,
    empty_lanes,
    empty_like,
    load,
    put,
    store,
    zeros_like,
)
from crnbank.kinetics.solver.chain import Chain
from crnbank.kinetics.solver.elimination import allocate, fill, solve, solve_transposed
from crnbank.kinetics.solver.schedule import Schedule


class Approximant(NamedTuple):
    """exp(tQ) ≈ Σ weights[j] · R^(j + 1), where σ = shift / t. The weights are even in number."""

    shift: float
    weights: Floats


def euler(steps: int) -> Approximant:
    """Implicit Euler steps: the exact value at a random time, Erlang-distributed with mean t.

    That blurs a deadline, but never overshoots, so even a tiny probability keeps its meaning.
    """
    return Approximant(float(steps), np.eye(steps + steps % 2)[steps - 1].copy())


# For each degree, the shift that gives the least error: 1e-2, 2e-3, 5e-4 and 2e-6.
_BEST_SHIFTS = {4: 5.25, 6: 5.0, 8: 8.5, 16: 11.5}


@cache
def fitted(degree: int) -> Approximant:
    """The least-squares fit to eᶻ, for eigenvalues within 30° of the negative axis.

    The weights sum to 1, so that absorbed probability is exact. The first is 0, so that the error
    on fast reactions falls with the square of their rate.
    """
    shift = _BEST_SHIFTS[degree]
    z = -np.geomspace(1e-2, 1e4, 300) * np.exp(1j * np.pi / 6)
    powers = (shift / (shift - z))[:, None] ** np.arange(2, degree + 1)
    terms, wanted = powers[:, :-1] - powers[:, -1:], np.exp(z) - powers[:, -1]
    free = np.linalg.lstsq(
        np.vstack([terms.real, terms.imag]), np.append(wanted.real, wanted.imag), rcond=None
    )[0]
    return Approximant(shift, np.array([0, *free, 1 - free.sum()]))


@jit
def one_by_one(
    chain: Chain,
    schedule: Schedule,
    values: Floats,
    mass: Floats,
    shift: float,
    weights: Floats,
    rates: Floats,
    columns: Ints,
    out: Floats,
) -> None:
    """For these columns of `rates`, put mass · Σ weights[j] · R^(j + 1) · values into the first
    row of `out`, and its derivative by each log rate below that.
    """
    short_loops()
    own = empty_like(values, len(rates))
    for column in columns:
        for row in range(len(rates)):
            own[row] = rates[row, column]
        sums = _differentiate(chain, schedule, own, shift, values, mass, weights)
        for row in range(len(sums)):
            out[row, column] = sums[row]


@jit
def in_lanes(
    chain: Chain,
    schedule: Schedule,
    values: Floats,
    mass: Floats,
    shift: float,
    weights: Floats,
    rates: Floats,
    columns: Ints,
    out: Floats,
) -> None:
    """The same, for LANES columns at a time."""
    short_loops()
    own, floats = empty_lanes(len(rates)), np.empty(LANES)
    for first in range(0, len(columns), LANES):
        used = min(LANES, len(columns) - first)
        for row in range(len(rates)):
            for lane in range(LANES):
                floats[lane] = rates[row, columns[first + min(lane, used - 1)]]
            put(own, row, load(floats, 0))
        sums = _differentiate(chain, schedule, own, shift, values, mass, weights)
        for row in range(len(sums)):
            store(floats, 0, element(sums, row))
            for lane in range(used):
                out[row, columns[first + lane]] = floats[lane]


@inline
def _differentiate(
    chain: Chain,
    schedule: Schedule,
    rates: Floats,
    shift: float,
    values: Floats,
    mass: Floats,
    weights: Floats,
) -> Floats:
    """Horner's rule on the values, then the same solves transposed on the mass."""
    if not len(chain.blocks):
        return _differentiate_acyclic(chain, schedule, rates, shift, values, mass, weights)
    size, steps, (bounds, onward) = len(values), len(weights), schedule
    factors, work = allocate(chain, rates)
    fill(chain, shift, factors, work)
    # The values after each step are kept for the way back.
    solved, pushed = empty_like(rates, steps * size), empty_like(rates, size)
    final, given = solved[(steps - 1) * size :], empty_like(rates, size)
    for part in range(len(bounds) - 1):
        first, stop, goes_on = bounds[part], bounds[part + 1], part > 0 and len(onward) > 0
        for node in range(first, stop):
            put(given, node, element(final, onward[node]) if goes_on else element(values, node))
        for step in range(steps):
            for node in range(first, stop):
                earlier = element(solved, (step - 1) * size + node) if step else 0.0
                put(pushed, node, earlier + weights[steps - 1 - step] * element(given, node))
            solve(chain, factors, shift, pushed, solved[step * size :], first, stop)
    sums, total = zeros_like(rates, 1 + chain.reactions), 0.0
    for node in range(size):
        total += element(mass, node) * element(final, node)
        put(pushed, node, element(mass, node))
    put(sums, 0, total)
    for part in range(len(bounds) - 2, -1, -1):
        first, stop, goes_on = bounds[part], bounds[part + 1], part > 0 and len(onward) > 0
        for step in range(steps - 1, -1, -1):
            solve_transposed(chain, factors, pushed, first, stop)
            _add_flux(chain, rates, pushed, solved[step * size :], first, stop, sums)
            for node in range(first, stop if step or goes_on else first):
                put(pushed, node, shift * element(pushed, node))
                if goes_on:
                    passed_on = weights[steps - 1 - step] * element(pushed, node)
                    put(pushed, onward[node], element(pushed, onward[node]) + passed_on)
    return sums


@inner
def _add_flux(
    chain: Chain, rates: Floats, mass: Floats, values: Floats, first: int, stop: int, sums: Floats
) -> None:
    """Add mass · ∂Q/∂ln rate · values for each rate, over the nodes first:stop."""
    short_loops()
    targets, ways = chain.targets, chain.ways
    for reaction in range(chain.reactions):
        total = 0.0
        for node in range(first, stop):
            at = node * len(rates) + reaction
            gain = element(values, element(targets, at)) - element(values, node)
            total += element(ways, at) * element(mass, node) * gain
        sums[1 + reaction] += rates[reaction] * total


@hidden
def _differentiate_acyclic(
    chain: Chain,
    schedule: Schedule,
    rates: Floats,
    shift: float,
    values: Floats,
    mass: Floats,
    weights: Floats,
) -> Floats:
    """Without cycles, one pass over the nodes makes all the steps, which is twice as fast.

    A node's record is its value after each step, its mass in each step, and 1 / (σ + outflow).
    Steps go in pairs, a and b, which share the work of following an edge.
    """
    short_loops()
    targets, ways, width, steps = chain.targets, chain.ways, len(rates), len(weights)
    length, last_phase, onward = 2 * steps + 1, schedule.bounds[1], schedule.onward
    records, sums = empty_like(rates, length * len(values)), zeros_like(rates, 1 + width)
    for node in range(len(values)):
        own, edges, outflow, value = node * length, node * width, shift, 0.0
        for reaction in range(chain.reactions):
            outflow += element(rates, reaction) * element(ways, edges + reaction)
        inverse, given = 1.0 / outflow, element(values, node)
        put(records, own + 2 * steps, inverse)
        if node >= last_phase:
            given = element(records, element(onward, node) * length + steps - 1)
        for step in range(0, steps, 2):
            for at in (own + step, own + steps + step):  # a node may be its own target, in 0 ways
                put(records, at, 0.0)
                put(records, at + 1, 0.0)
            a = shift * (value + element(weights, steps - 1 - step) * given)
            b = shift * element(weights, steps - 2 - step) * given
            for reaction in range(width):
                propensity = element(rates, reaction) * element(ways, edges + reaction)
                there = element(targets, edges + reaction) * length + step
                a += propensity * element(records, there)
                b += propensity * element(records, there + 1)
            value = (b + shift * a * inverse) * inverse
            put(records, own + step, a * inverse)
            put(records, own + step + 1, value)
        put(sums, 0, element(sums, 0) + element(mass, node) * value)
    for node in range(len(values) - 1, -1, -1):
        own, edges, source = node * length, node * width, element(mass, node)
        inverse = element(records, own + 2 * steps)
        for step in range(steps - 2, -1, -2):
            b = (source + element(records, own + steps + step + 1)) * inverse
            a = (shift * b + element(records, own + steps + step)) * inverse
            here = a * element(records, own + step) + b * element(records, own + step + 1)
            source = shift * a
            if node >= last_phase:
                there = element(onward, node) * length + 2 * steps - 1
                passed_on = weights[steps - 1 - step] * a + weights[steps - 2 - step] * b
                put(records, there, element(records, there) + shift * passed_on)
            for reaction in range(chain.reactions):
                propensity = element(rates, reaction) * element(ways, edges + reaction)
                there = element(targets, edges + reaction) * length + step
                gain = a * element(records, there) + b * element(records, there + 1) - here
                put(sums, 1 + reaction, element(sums, 1 + reaction) + propensity * gain)
                there += steps
                put(records, there, element(records, there) + propensity * a)
                put(records, there + 1, element(records, there + 1) + propensity * b)
    return sums[: 1 + chain.reactions]
