"""The set of states that an initial predicate describes, by interval branch and prune."""

import math
from collections.abc import Iterator

from crnbank.model.errors import InputError
from crnbank.model.predicate import Comparison, Junction, Predicate, holds, species_in

# Whole numbers, apart from an infinite upper end.
Box = dict[str, tuple[float, float]]

_NARROWING_ROUNDS = 30
_BOUNDING_SPLITS = 300
_FRUITLESS_BOXES = 50_000


def upper_bounds(predicate: Predicate) -> dict[str, int]:
    """A count for each species of the predicate that no satisfying state exceeds."""
    bounds = dict.fromkeys(sorted(species_in(predicate)), 0)
    for box in _finite_boxes(predicate):
        bounds = {name: max(bound, int(box[name][1])) for name, bound in bounds.items()}
    return bounds


def satisfying_states(predicate: Predicate) -> Iterator[dict[str, int]]:
    """Each state over the predicate's species, lazily: there may be billions."""
    stack = _finite_boxes(predicate)[::-1]
    fruitless = 0
    while stack:
        fruitless += 1
        if fruitless > _FRUITLESS_BOXES:
            raise InputError(f"cannot list the states with {predicate}; give tighter bounds")
        box = _narrowed(predicate, stack.pop())
        if box is None:
            continue
        wide = next((name for name, (low, high) in box.items() if low < high), None)
        if wide is not None:
            stack += _split(box, wide, sum(box[wide]) // 2)[::-1]
        elif holds(predicate, state := {name: int(low) for name, (low, _) in box.items()}):
            fruitless = 0
            yield state


def _finite_boxes(predicate: Predicate) -> list[Box]:
    """Disjoint finite boxes that hold every satisfying state."""
    whole: Box = dict.fromkeys(sorted(species_in(predicate)), (0, math.inf))
    queue, finite = [whole], []
    for visited, wide in enumerate(queue):
        box = _narrowed(predicate, wide)
        if box is None:
            continue
        endless = [(low, name) for name, (low, high) in box.items() if high == math.inf]
        if not endless:
            finite.append(box)
            continue
        low, name = min(endless)
        if visited > _BOUNDING_SPLITS:
            raise InputError(
                f"the set of initial states is unbounded: {predicate} gives {name} no upper "
                f"bound that can be derived; add one, such as {name} <= 10"
            )
        queue += _split(box, name, 2 * low)
    return finite


def _split(box: Box, name: str, middle: float) -> list[Box]:
    low, high = box[name]
    return [box | {name: (low, middle)}, box | {name: (middle + 1, high)}]


def _narrowed(predicate: Predicate, box: Box) -> Box | None:
    """A part of `box` with all its satisfying states, or None if it surely has none."""
    if isinstance(predicate, Comparison):
        return _narrowed_by_comparison(predicate, box)
    if predicate.kind == "or":
        return _hull(predicate, box)
    for _ in range(_NARROWING_ROUNDS):
        before = box
        for part in predicate.parts:
            if (smaller := _narrowed(part, box)) is None:
                return None
            box = smaller
        if box == before:
            break
    return box


def _hull(choice: Junction, box: Box) -> Box | None:
    boxes = [found for part in choice.parts if (found := _narrowed(part, box)) is not None]
    if not boxes:
        return None
    return {
        name: (min(found[name][0] for found in boxes), max(found[name][1] for found in boxes))
        for name in box
    }


def _narrowed_by_comparison(comparison: Comparison, box: Box) -> Box | None:
    box = dict(box)
    for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1), "!=": ()}[comparison.relation]:
        terms = [(monomial, sign * factor) for monomial, factor in comparison.terms]
        least = [factor * _extreme(monomial, box, factor < 0) for monomial, factor in terms]
        if sum(least) > sign * comparison.bound:
            return None
        for index, (monomial, factor) in enumerate(terms):
            room = sign * comparison.bound - sum(least[:index]) - sum(least[index + 1 :])
            if room != math.inf:
                _narrow_term(monomial, factor, room, box)
    return box if all(low <= high for low, high in box.values()) else None


def _narrow_term(monomial: tuple[str, ...], factor: int, room: float, box: Box) -> None:
    """Apply factor·monomial ≤ room to each species of the monomial."""
    for index, name in enumerate(monomial):
        others = _extreme(monomial[:index] + monomial[index + 1 :], box, factor < 0)
        low, high = box[name]
        if factor > 0 and others > 0:
            box[name] = (low, min(high, room // (factor * others)))
        elif factor < 0 and room < 0 and 0 < others < math.inf:
            # Lower ends stop rising at 10^18, or a contradiction could square them for ever.
            box[name] = (max(low, min(-(room // (-factor * others)), 10**18)), high)


def _extreme(monomial: tuple[str, ...], box: Box, greatest: bool) -> float:
    ends = [box[name][greatest] for name in monomial]
    return math.prod(ends) if all(ends) else 0
