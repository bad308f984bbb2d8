"""Fixed L-stable rational steps for the backward equation, with their exact adjoint gradient."""

from functools import cache
from typing import NamedTuple

import numpy as np

from crnbank.kinetics.solver.chain import Chain
from crnbank.kinetics.solver.elimination import factor, solve, solve_transposed
from crnbank.states.jit import Floats, inner, jit


class Scheme(NamedTuple):
    """A step is exp(hQ) ≈ R · Σ coefficients[j] · (I − R)^j, with R = (I − hQ/pole)⁻¹."""

    steps: int
    pole: float
    coefficients: Floats


@cache
def scheme(steps: int, stages: int) -> Scheme:
    """The coefficients are Laguerre polynomials at the pole, which gives order stages − 1.

    Each pole lies in the range where the step is L-stable.
    """
    pole = {1: 1.0, 4: 4.0, 8: 5.0}[stages]
    return Scheme(steps, pole, np.polynomial.laguerre.lagvander(pole, stages - 1)[0].copy())


@jit
def value_and_gradient(
    chain: Chain, rates: Floats, horizon: float, values: Floats, mass: Floats, method: Scheme
) -> tuple[float, Floats]:
    """mass · exp(horizon · Q) · values, and its derivative by the logarithm of each rate."""
    steps, pole, coefficients = method
    size, stages = len(values), len(coefficients)
    shift = pole * steps / horizon
    factors = factor(chain, rates, shift)
    solved = np.empty((steps, stages, size))
    horner, adjoint, pulled = np.zeros((3, size))
    for step in range(steps):
        for stage in range(stages):
            for node in range(size):
                carried = horner[node] - solved[step, stage - 1, node] if stage else 0.0
                horner[node] = carried + coefficients[stages - 1 - stage] * values[node]
            solve(chain, factors, shift, horner, solved[step, stage])
        values = solved[step, stages - 1]
    total = 0.0
    for node in range(size):
        total += mass[node] * values[node]
    gradient = np.zeros(chain.slots.shape[1])
    outer = mass.copy()
    for step in range(steps - 1, -1, -1):
        for stage in range(stages - 1, -1, -1):
            last = stage == stages - 1
            solve_transposed(
                chain, factors, shift if last else -shift, outer if last else adjoint, pulled
            )
            _add_flux(chain, pulled, solved[step, stage], gradient)
            for node in range(size):
                adjoint[node] = pulled[node] + (0.0 if last else adjoint[node])
                weighted = coefficients[stages - 1 - stage] * adjoint[node]
                outer[node] = weighted + (0.0 if last else outer[node])
    for reaction in range(len(gradient)):
        gradient[reaction] *= rates[reaction] / shift
    return total, gradient


@inner
def _add_flux(chain: Chain, mass: Floats, values: Floats, gradient: Floats) -> None:
    """Add mass · ∂Q/∂rate · values for each rate."""
    targets, ways = chain[:2]
    for reaction in range(len(gradient)):
        total = 0.0
        for node in range(len(mass)):
            gain = values[targets[node, reaction]] - values[node]
            total += mass[node] * ways[node, reaction] * gain
        gradient[reaction] += total
