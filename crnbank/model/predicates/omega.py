"""Whether linear constraints have a solution in whole numbers: Pugh's Omega test.

It is Fourier–Motzkin elimination, made exact for the integers. Not Z3: a call to that takes some
25 times as long, and bounding one species of one case takes dozens of calls.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product

Row = tuple[int, ...]
"""Coefficients, then a constant. Their sum is 0 in an equation and ≥ 0 in an inequality."""

Spend = Callable[[int], None]
"""Told of work before it is done, so that the caller can give up by raising."""


def solvable(equations: list[Row], inequalities: list[Row], spend: Spend) -> bool:
    rows = _without_equations(equations, inequalities, spend)
    if rows is None or (rows := _tightened(rows)) is None:
        return False
    if not rows:
        return True
    column = min(
        (column for column in range(len(rows[0]) - 1) if any(row[column] for row in rows)),
        key=lambda column: _cost_of_eliminating(rows, column),
    )
    if not solvable([], _shadow(rows, column, spend, dark=False), spend):
        return False
    return (
        _is_exact(rows, column)
        or solvable([], _shadow(rows, column, spend, dark=True), spend)
        or any(solvable([plane], rows, spend) for plane in _splinters(rows, column))
    )


def _without_equations(equations: list[Row], rows: list[Row], spend: Spend) -> list[Row] | None:
    """Inequalities that are solvable exactly if the system is, or None if it is plainly not."""
    while equations:
        *factors, constant = equations[0]
        spend((len(equations) + len(rows)) * len(equations[0]))
        divisor = math.gcd(*factors)
        if math.gcd(divisor, constant) != divisor:
            return None
        if not divisor:
            equations = equations[1:]
            continue
        # A step of Euclid's algorithm, as a change of variables. Once the pivot divides the
        # whole equation it is a substitution, and leaves only that variable, which is then 0.
        _, pivot = min((abs(factor), at) for at, factor in enumerate(factors) if factor)
        quotients = [entry // factors[pivot] for entry in equations[0]]
        quotients[pivot] = int(abs(factors[pivot]) == divisor)
        equations, rows = (
            [tuple(x - q * row[pivot] for x, q in zip(row, quotients, strict=True)) for row in part]
            for part in (equations, rows)
        )
    return rows


def _tightened(rows: Iterable[Row]) -> list[Row] | None:
    """The strongest row of each direction in lowest terms, or None if one is false."""
    constants: dict[Row, int] = {}
    for *factors, constant in rows:
        if divisor := math.gcd(*factors):
            direction = tuple(factor // divisor for factor in factors)
            constant //= divisor
            constants[direction] = min(constant, constants.get(direction, constant))
        elif constant < 0:
            return None
    return [(*direction, constant) for direction, constant in constants.items()]


def _sides(rows: list[Row], column: int) -> tuple[list[Row], list[Row]]:
    """The rows that bound a variable from below, and from above."""
    return [row for row in rows if row[column] > 0], [row for row in rows if row[column] < 0]


def _is_exact(rows: list[Row], column: int) -> bool:
    """Whether every whole point of the shadow has a whole point above it."""
    return any(all(abs(row[column]) == 1 for row in side) for side in _sides(rows, column))


def _cost_of_eliminating(rows: list[Row], column: int) -> tuple[bool, int]:
    return not _is_exact(rows, column), math.prod(map(len, _sides(rows, column)))


def _shadow(rows: list[Row], column: int, spend: Spend, dark: bool) -> list[Row]:
    """Eliminate a variable. Above the dark shadow its bounds surely enclose a whole number."""
    below, above = _sides(rows, column)
    spend((len(rows) + len(below) * len(above)) * len(rows[0]))
    shadow = [row for row in rows if not row[column]]
    for lower, upper in product(below, above):
        a, b = lower[column], -upper[column]
        *factors, constant = (b * x + a * y for x, y in zip(lower, upper, strict=True))
        shadow.append((*factors, constant - dark * (a - 1) * (b - 1)))
    return shadow


def _splinters(rows: list[Row], column: int) -> Iterator[Row]:
    """Planes close to the lower bounds, which hold any solution outside the dark shadow."""
    below, above = _sides(rows, column)
    steepest = max(-row[column] for row in above)
    for row in below:
        for gap in range((steepest * row[column] - steepest - row[column]) // steepest + 1):
            yield (*row[:-1], row[-1] - gap)
