"""Runs that fire each reaction for as long as they can, which show faults at any counts."""

from collections import Counter
from functools import lru_cache
from itertools import islice

from crnbank.model.errors import InputError
from crnbank.model.network import Reactions
from crnbank.model.path import PathPredicate
from crnbank.model.predicates.initial import satisfying_states
from crnbank.model.predicates.normal_form import holds
from crnbank.model.problem import Problem, Rules

_MOST_PATHS, _MOST_STARTS, _MOST_BURSTS = 12, 3, 200

_Counts = dict[str, int]
_Move = tuple[_Counts, _Counts]


def goes_wrong(problem: Problem, reactions: Reactions) -> bool:
    """True only if the network is not always right; False says nothing."""
    moves = []
    for reactants, products in reactions:
        change = Counter(products)
        change.subtract(reactants)
        moves.append((dict(Counter(reactants)), {name: by for name, by in change.items() if by}))
    orders = [moves[first:] + moves[:first] for first in range(max(1, len(moves)))]
    return any(
        _ends_wrong(problem.rules, path, Counter(start), order)
        for path, start in _starts(problem)
        for order in orders
    )


@lru_cache(maxsize=16)
def _starts(problem: Problem) -> list[tuple[PathPredicate, _Counts]]:
    """Some from all over the list of cases, the largest included."""
    starts = []
    for path in problem.paths[:: -(len(problem.paths) // _MOST_PATHS + 1)]:
        try:
            starts += [(path, one) for one in islice(satisfying_states(path.initial), _MOST_STARTS)]
        except InputError:
            continue
    return starts


def _ends_wrong(rules: Rules, path: PathPredicate, state: _Counts, moves: list[_Move]) -> bool:
    for _ in range(_MOST_BURSTS):
        if rules.cap is not None and max(state.values(), default=0) > rules.cap:
            return True
        if not holds(path.always, state):
            return True
        enabled = (move for move in moves if all(state[s] >= n for s, n in move[0].items()))
        if (move := next(enabled, None)) is None:
            return not holds(path.final, state)
        need, change = move
        limits = [(state[name] - need[name]) // -by + 1 for name, by in change.items() if by < 0]
        if not limits:
            return rules.cap is not None and bool(change)
        for name, by in change.items():
            state[name] += by * min(limits)
    return False
