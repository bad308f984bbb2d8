"""The accurate solver: exp(tQ) on a vector by shift-and-invert Arnoldi, with error control.

The method is that of van den Eshof and Hochbruck (2006). Its cost does not grow with the rates.
"""

import itertools

import numpy as np

from crnbank.kernels.jit import ZERO, Floats, inner, jit, short_loops, vectorised
from crnbank.kernels.lanes import LANES
from crnbank.kinetics.solver.chain import Chain, independent_parts
from crnbank.kinetics.solver.elimination import Factors, factor, solve, solve_transposed
from crnbank.kinetics.solver.panels import multiply
from crnbank.model.errors import CrnbankError
from crnbank.states.goals import FIRST_NODE

TOLERANCE = 2e-9

# σ times the length of a time step. The lower one suits a step in which all rates act many times.
_SHIFT, _LOWER_SHIFT = 16.0, 2.0
_MANY_TIMES = 50
_DIMENSION = 60  # of the Krylov space; if that is too few, the time step is cut
_CHECK_EVERY = 3  # iterations, as a check for convergence costs about as much as one
_SQUARINGS = 9  # in the exponential of the small projected matrix
_MOST_STEPS = 4**6
# An L-stable step of order 7: exp(hQ) ≈ R · Σ Lⱼ(_POLE) · (I − R)^j, with R = (I − hQ/_POLE)⁻¹.
_POLE = 5.0
_LAGUERRE = np.polynomial.laguerre.lagvander(_POLE, 7)[0, ::-1].copy()


class AccuracyError(CrnbankError):
    """The solver gives no number rather than one that it cannot vouch for."""


class Propagator:
    """exp(time · Q) · vector, or vector · exp(time · Q) if `forward`. It keeps the latest factors.

    The estimated error is at most `tolerance` in every entry, and forward in the 2-norm too. Where
    Arnoldi does not converge, as with lasting oscillations, the time is cut into more steps.
    """

    def __init__(
        self, chain: Chain, rates: Floats, time: float, *, forward: bool, tolerance: float
    ) -> None:
        self._chain, self._rates, self._time = chain, rates, time
        self._forward, self._tolerance = forward, tolerance
        self._factors: dict[int, Factors] = {}
        self._all_rates_fast = not forward and rates.min(initial=np.inf) * time >= _MANY_TIMES

    def advance(
        self, vector: Floats, most_steps: int = _MOST_STEPS, nodes: range | None = None
    ) -> tuple[Floats, int]:
        """The vector after the time, and the greatest number of steps into which that was cut.

        With `nodes`, which must lead to no others but absorbing ones, only those are advanced.
        """
        first, stop = (FIRST_NODE, len(vector)) if nodes is None else (nodes.start, nodes.stop)
        cuts = [] if self._forward else independent_parts(self._chain.targets).tolist()
        bounds = [max(first, FIRST_NODE), *(at for at in cuts[1:] if first < at < stop), stop]
        parts, result, steps = list(itertools.pairwise(bounds)), vector.copy(), 1
        while steps <= min(most_steps, _MOST_STEPS):
            shift = self._shift(steps) / (self._time / steps)
            if steps not in self._factors:
                self._factors = {steps: factor(self._chain, self._rates, shift)}
            parts = [part for part in parts if not self._follow(*part, steps, vector, result)]
            if not parts:
                return result, steps
            steps *= 4
        raise AccuracyError(
            "the CME solver cannot reach its accuracy at these rates and this horizon"
        )

    def _shift(self, steps: int) -> float:
        return _LOWER_SHIFT if self._all_rates_fast and steps == 1 else _SHIFT

    def _follow(self, first: int, stop: int, steps: int, vector: Floats, result: Floats) -> bool:
        own = np.concatenate([vector[:FIRST_NODE], vector[first:stop]])
        step, allowed = self._time / steps, self._tolerance / steps**0.5
        solver = (self._chain, self._factors[steps], self._shift(steps) / step, step, self._forward)
        if not all(_arnoldi(*solver, first, allowed, own) for _ in range(steps)):
            return False
        result[:FIRST_NODE], result[first:stop] = own[:FIRST_NODE], own[FIRST_NODE:]
        return True


@vectorised
def _arnoldi(
    chain: Chain,
    factors: Factors,
    shift: float,
    step: float,
    forward: bool,
    first: int,
    tolerance: float,
    vector: Floats,
) -> bool:
    """Advance `vector` one time step in the Krylov space of σ(σI − Q)⁻¹, if that converges.

    It holds the absorbing nodes, and then those from `first` on.
    """
    short_loops()
    basis = np.empty((_DIMENSION + 1, len(vector)))
    projected = np.zeros((_DIMENSION + 1, _DIMENSION + 1))
    previous = np.zeros(_DIMENSION + 1)
    skipped = first - FIRST_NODE
    given, solved = np.empty(skipped + len(vector)), np.empty(skipped + len(vector))
    length = _normalise(vector, basis[0])
    if length == 0:
        return True
    for size in range(1, _DIMENSION + 1):
        fresh = basis[size]
        _scale(given[skipped:], shift, basis[size - 1])
        if forward:
            solve_transposed(chain, factors, given, ZERO, len(given))
            _scale(fresh, 1.0, given)
        else:
            _scale(given[:FIRST_NODE], shift, basis[size - 1])
            solve(chain, factors, 1.0, given, solved, ZERO, ZERO + FIRST_NODE)
            solve(chain, factors, 1.0, given, solved, first, len(given))
            _scale(fresh, 1.0, solved[skipped:])
            _scale(fresh[:FIRST_NODE], 1.0, solved)
        for row in range(size):
            projected[row, size - 1] = _dot(basis[row], fresh)
            _add(fresh, -projected[row, size - 1], basis[row])
        projected[size, size - 1] = _normalise(fresh, fresh)
        exhausted = projected[size, size - 1] * length < 1e-3 * tolerance
        # Where a check costs less than an iteration, each has one.
        if size % _CHECK_EVERY and not (exhausted or 3 < size < len(vector) ** (1 / 2.5)):
            continue
        # With a 1 in the corner, the last weight is the error made on modes that never decay.
        # It shows a small lasting part that two early iterates would both have missed.
        projected[size, size] = 1.0
        weights = _small_exponential(projected, size + 1, shift * step)
        change = 0.0
        for row in range(size):
            change += (weights[row] - previous[row]) ** 2
            previous[row] = weights[row]
        settled = exhausted or np.sqrt(change) * length <= tolerance
        if settled and abs(weights[size]) * length <= tolerance:
            vector.fill(0.0)
            for row in range(size):
                _add(vector, weights[row] * length, basis[row])
            return True
    return False


@vectorised
def _small_exponential(projected: Floats, size: int, scale: float) -> Floats:
    """exp(scale · (I − H⁻¹)) · e₁ for the Hessenberg matrix H, without inverting H.

    H is nearly singular for a stiff chain, so this squares an L-stable step instead.
    """
    short_loops()
    ratio = scale / 2**_SQUARINGS / _POLE
    left, resolvent, power, spare = np.zeros((4, size, (size + LANES - 1) // LANES * LANES))
    for row in range(size):
        for column in range(size):
            resolvent[row, column] = projected[row, column]
            left[row, column] = (1 - ratio) * projected[row, column] + ratio * (row == column)
    _solve_hessenberg(left, resolvent)
    for coefficient in _LAGUERRE:
        for row in range(size):
            _add(power[row], -1.0, spare[row])
            power[row, row] += coefficient
        _multiply(resolvent, power, spare)
    for _ in range(_SQUARINGS):
        _multiply(spare, spare, power)
        power, spare = spare, power
    return spare[:, 0]


@jit
def _solve_hessenberg(left: Floats, right: Floats) -> None:
    """right = left⁻¹ · right, by elimination with partial pivoting."""
    short_loops()
    size = len(left)
    for row in range(size - 1):
        if abs(left[row + 1, row]) > abs(left[row, row]):
            for column in range(size):
                left[row, column], left[row + 1, column] = left[row + 1, column], left[row, column]
                right[row, column], right[row + 1, column] = (
                    right[row + 1, column],
                    right[row, column],
                )
        multiple = -left[row + 1, row] / left[row, row]
        _add(left[row + 1], multiple, left[row])
        _add(right[row + 1], multiple, right[row])
    for row in range(size - 1, -1, -1):
        for later in range(row + 1, size):
            _add(right[row], -left[row, later], right[later])
        for column in range(size):
            right[row, column] /= left[row, row]


@inner
def _multiply(left: Floats, right: Floats, out: Floats) -> None:
    short_loops()
    size, width = out.shape
    product, one, other = (out, ZERO, width), (left, ZERO, width), (right, ZERO, width)
    multiply(product, one, ZERO + 1, other, size, width, size, ZERO)


@vectorised
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for at in range(len(one)):
        total += one[at] * other[at]
    return total


@vectorised
def _add(out: Floats, multiple: float, other: Floats) -> None:
    for at in range(len(out)):
        out[at] += multiple * other[at]


@vectorised
def _scale(out: Floats, multiple: float, other: Floats) -> None:
    for at in range(len(out)):
        out[at] = multiple * other[at]


@vectorised
def _normalise(vector: Floats, out: Floats) -> float:
    length = _dot(vector, vector) ** 0.5
    _scale(out, 1 / length if length > 0 else 0.0, vector)
    return float(length)
