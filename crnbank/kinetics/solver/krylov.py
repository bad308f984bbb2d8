"""The accurate solver: exp(tQ) on a vector by shift-and-invert Arnoldi, with error control."""

import numpy as np

from crnbank.kinetics.solver.chain import Chain
from crnbank.kinetics.solver.elimination import Factors, factor, solve, solve_transposed
from crnbank.kinetics.solver.stepping import scheme
from crnbank.model.errors import CrnbankError
from crnbank.states.jit import Floats, jit, vectorised

TOLERANCE = 2e-9

_SHIFT = 16.0  # σ times the length of a time step
_DIMENSION = 60
_CHECK_EVERY = 3
_SQUARINGS = 9
_MOST_STEPS = 4**6
_SMALL_STEP = scheme(1, 8)


class AccuracyError(CrnbankError):
    """The solver gives no number rather than one that it cannot vouch for."""


def propagate(
    chain: Chain,
    rates: Floats,
    time: float,
    vector: Floats,
    *,
    forward: bool = False,
    tolerance: float = TOLERANCE,
) -> Floats:
    """exp(time · Q) · vector, or vector · exp(time · Q) if `forward`.

    The estimated error is at most `tolerance` in the 2-norm, so in every entry too. Where
    Arnoldi does not converge, as with lasting oscillations, the time is cut into more steps.
    """
    return Propagator(chain, rates, time, forward=forward, tolerance=tolerance).advance(vector)[0]


class Propagator:
    """`propagate` for one vector after another, keeping the latest factors."""

    def __init__(
        self, chain: Chain, rates: Floats, time: float, *, forward: bool, tolerance: float
    ) -> None:
        self._chain, self._rates, self._time = chain, rates, time
        self._forward, self._tolerance = forward, tolerance
        self._factors: dict[int, Factors] = {}

    def advance(self, vector: Floats, most_steps: int = _MOST_STEPS) -> tuple[Floats, int]:
        """The vector after the time, and the number of steps into which that was cut."""
        steps = 1
        while steps <= min(most_steps, _MOST_STEPS):
            shift = _SHIFT * steps / self._time
            if steps not in self._factors:
                self._factors = {steps: factor(self._chain, self._rates, shift)}
            result = vector.copy()
            allowed = self._tolerance / steps**0.5
            if all(
                _arnoldi(self._chain, self._factors[steps], shift, self._forward, allowed, result)
                for _ in range(steps)
            ):
                return result, steps
            steps *= 4
        raise AccuracyError(
            "the CME solver cannot reach its accuracy at these rates and this horizon"
        )


@vectorised
def _arnoldi(
    chain: Chain, factors: Factors, shift: float, forward: bool, tolerance: float, vector: Floats
) -> bool:
    """Advance `vector` one time step in the Krylov space of σ(σI − Q)⁻¹, if that converges."""
    basis = np.empty((_DIMENSION + 1, len(vector)))
    projected = np.zeros((_DIMENSION + 1, _DIMENSION + 1))
    previous = np.zeros(_DIMENSION + 1)
    length = _normalise(vector, basis[0])
    if length == 0:
        return True
    for size in range(1, _DIMENSION + 1):
        fresh = basis[size]
        if forward:
            solve_transposed(chain, factors, shift, basis[size - 1], fresh)
        else:
            solve(chain, factors, shift, basis[size - 1], fresh)
        for row in range(size):
            projected[row, size - 1] = _dot(basis[row], fresh)
            _add(fresh, -projected[row, size - 1], basis[row])
        projected[size, size - 1] = _normalise(fresh, fresh)
        exhausted = projected[size, size - 1] * length < 1e-3 * tolerance
        if size % _CHECK_EVERY and not exhausted:
            continue
        # With a 1 in the corner, the last weight is the error made on modes that never decay.
        # It shows a small lasting part that two early iterates would both have missed.
        projected[size, size] = 1.0
        weights = _small_exponential(projected, size + 1)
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
def _small_exponential(projected: Floats, size: int) -> Floats:
    """exp(_SHIFT · (I − H⁻¹)) · e₁ for the Hessenberg matrix H, without inverting H.

    H is nearly singular for a stiff chain, so this squares an L-stable step instead.
    """
    ratio = _SHIFT / 2**_SQUARINGS / _SMALL_STEP.pole
    left, resolvent, power, spare = np.zeros((4, size, size))
    for row in range(size):
        for column in range(size):
            resolvent[row, column] = projected[row, column]
            left[row, column] = (1 - ratio) * projected[row, column] + ratio * (row == column)
    _solve_hessenberg(left, resolvent)
    for coefficient in _SMALL_STEP.coefficients[::-1]:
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


@vectorised
def _multiply(left: Floats, right: Floats, out: Floats) -> None:
    """Two rows by two columns at a time, so that each number loaded is used twice."""
    size = len(out)
    columns = right.T.copy()
    for row in range(0, size, 2):
        below = min(row + 1, size - 1)
        for column in range(0, size, 2):
            beside = min(column + 1, size - 1)
            a = b = c = d = 0.0
            for at in range(size):
                a += left[row, at] * columns[column, at]
                b += left[row, at] * columns[beside, at]
                c += left[below, at] * columns[column, at]
                d += left[below, at] * columns[beside, at]
            out[row, column], out[row, beside], out[below, column], out[below, beside] = a, b, c, d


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
def _normalise(vector: Floats, out: Floats) -> float:
    length = _dot(vector, vector) ** 0.5
    scale = 1 / length if length > 0 else 0.0
    for at in range(len(out)):
        out[at] = vector[at] * scale
    return float(length)
