"""The set of states that an initial predicate describes, by branch and prune."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from crnbank.model.errors import InputError
from crnbank.model.predicates.boxes import HUGE, Box, Pruner, split
from crnbank.model.predicates.normal_form import (
    Comparison,
    Predicate,
    comparisons,
    conjuncts,
    holds,
    species_in,
)

State = dict[str, int]

# Interval arithmetic is cheap and mostly enough. The exact test joins in when it gets nowhere.
_DEAD_ENDS = 20


class Line(NamedTuple):
    """The states `origin + k·step` for each k of `span`."""

    origin: State
    step: State
    span: range

    def at(self, k: int) -> State:
        return self.origin | {name: self.origin[name] + k * by for name, by in self.step.items()}


def upper_bounds(predicate: Predicate) -> State:
    """A count for each species of the predicate that no satisfying state exceeds."""
    if (state := stated_counts(predicate)) is not None:
        return state
    box = finite_box(predicate)
    return {name: int(box[name][1]) if box else 0 for name in sorted(species_in(predicate))}


def satisfying_states(predicate: Predicate) -> Iterator[State]:
    """Each state over the predicate's species, in order and lazily: there may be billions."""
    for line in lines(predicate):
        yield from map(line.at, line.span)


def count_states(predicate: Predicate, enough: int) -> int:
    """The number of satisfying states, or `enough` if there are more, without listing them."""
    total = 0
    for line in lines(predicate):
        total += line.span.stop - line.span.start
        if total >= enough:
            return enough
    return total


def stated_counts(predicate: Predicate) -> State | None:
    """The one state of a predicate such as `A = 3 and B = 0`; None for any other form."""
    state: State = {}
    for part in conjuncts(predicate):
        match part:
            case Comparison((((name,), 1),), "=", count) if count >= 0 and name not in state:
                state[name] = count
            case _:
                return None
    return dict(sorted(state.items()))


def _is_linear(predicate: Predicate) -> bool:
    return all(len(names) == 1 for atom in comparisons(predicate) for names, _ in atom.terms)


def finite_box(predicate: Predicate) -> Box | None:
    """A finite box that holds every satisfying state, or None if there surely is none."""
    pruner = Pruner()
    box = pruner.narrowed(predicate, dict.fromkeys(sorted(species_in(predicate)), (0, math.inf)))
    while box and (endless := [name for name in box if box[name][1] == math.inf]):
        for name in endless:
            if (high := _highest(predicate, box, name, pruner)) is not None:
                break
        else:
            verdict = "is unbounded" if _is_linear(predicate) else "may be unbounded"
            raise InputError(
                f"the set of initial states {verdict}: {endless[0]} has no upper bound; "
                f"add one, such as {endless[0]} <= 10"
            )
        low = box[name][0]
        box = pruner.narrowed(predicate, box | {name: (low, high)}) if low <= high else None
    return box


def _highest(predicate: Predicate, box: Box, name: str, pruner: Pruner) -> int | None:
    """A bound on one species (−1 if there is no state), or None if it can pass any real count."""

    def is_beyond(count: int) -> bool:
        return not pruner.may_hold(predicate, box | {name: (max(count, box[name][0]), math.inf)})

    if not is_beyond(HUGE):
        return None
    beyond = 1
    while beyond < HUGE and not is_beyond(beyond):
        beyond = min(16 * beyond, HUGE)
    return bisect_left(range(beyond), True, key=is_beyond) - 1


def lines(predicate: Predicate) -> Iterator[Line]:
    """The satisfying states, each on one line."""
    if (state := stated_counts(predicate)) is not None:
        yield Line(state, {}, range(1))
        return
    whole = finite_box(predicate)
    stack = [] if whole is None else [whole]
    linear, pruner, dead_ends = _is_linear(predicate), Pruner(), 0
    while stack:
        box = pruner.narrowed(predicate, stack.pop())
        if box is None or (dead_ends > _DEAD_ENDS and not pruner.may_hold(predicate, box)):
            dead_ends += 1
            continue
        wide = [name for name, (low, high) in box.items() if low < high]
        line = _line_through(predicate, box, wide) if linear or not wide else None
        if line is None:
            low, high = box[wide[0]]
            stack += split(box, wide[0], (low + int(high)) // 2)
            continue
        dead_ends += 1
        for piece in _satisfying_pieces(predicate, line, pruner):
            pruner.work = dead_ends = 0
            yield piece


def _line_through(predicate: Predicate, box: Box, wide: list[str]) -> Line | None:
    """A line that holds all the satisfying states of the box and no state outside it, if any."""
    corner = {name: low for name, (low, _) in box.items()}
    widths = [int(box[name][1]) - corner[name] for name in wide]
    if len(wide) <= 1:
        return Line(corner, dict.fromkeys(wide, 1), range(sum(widths) + 1))
    if len(wide) > 2:
        return None
    x, y = wide
    for part in conjuncts(predicate):
        if not isinstance(part, Comparison) or part.relation != "=":
            continue
        a, b = (dict(part.terms).get((name,), 0) for name in wide)
        if not a or not b:
            continue
        # Solve a·dx + b·dy = gap for the least dx ≥ 0, then keep dy within the box.
        gap, divisor = part.bound - _value(part, corner), math.gcd(a, b)
        if gap % divisor:
            return Line(corner, {}, range(0))
        run = abs(b) // divisor
        rise = -a * run // b
        dx = gap // divisor * pow(a // divisor, -1, run) % run
        dy = (gap - a * dx) // b
        near, far = (-dy, widths[1] - dy) if rise > 0 else (widths[1] - dy, -dy)
        span = range(max(0, -(-near // rise)), min((widths[0] - dx) // run, far // rise) + 1)
        return Line(corner | {x: corner[x] + dx, y: corner[y] + dy}, {x: run, y: rise}, span)
    return None


def _satisfying_pieces(predicate: Predicate, line: Line, pruner: Pruner) -> Iterator[Line]:
    """Along a line, a linear comparison changes its truth only where it meets its bound."""
    if not line.span:
        return
    atoms = list(comparisons(predicate))
    cuts = {line.span.start, line.span.stop}
    for atom in atoms:
        if slope := _value(atom, line.step):
            meeting = (atom.bound - _value(atom, line.origin)) // slope
            cuts.update(k for k in (meeting, meeting + 1) if k in line.span)
    for start, stop in pairwise(sorted(cuts)):
        pruner.spend(len(atoms))
        if holds(predicate, line.at(start)):
            yield line._replace(span=range(start, stop))


def _value(linear: Comparison, counts: State) -> int:
    return sum(factor * counts.get(names[0], 0) for names, factor in linear.terms)
