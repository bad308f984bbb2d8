"""The state graph of one input.

`states/` needs compiling and refuses an endless graph. Here graphs are small, and part of an
endless one is still of use.
"""

from collections.abc import Collection, Iterable
from functools import cached_property

from crnbank.proofs.budget import FIRINGS_A_SECOND, Budget
from crnbank.proofs.runs import Runs, State

_STATES_BETWEEN_LOOKS = 500


class Graph:
    """What `starts` reach, breadth first, as far as about `most` states. A lost run stops."""

    def __init__(self, runs: Runs, starts: Iterable[State], most: int, budget: Budget) -> None:
        self.runs = runs
        self.came_by: dict[State, tuple[State, int] | None] = dict.fromkeys(starts)
        self.states = list(self.came_by)
        self._after: dict[State, list[State]] = {}
        self._before: dict[State, list[State]] = {state: [] for state in self.states}
        firings = 0
        for state in self.states:
            if len(self.states) > most:
                break
            after = self._after[state] = []
            for reaction in () if runs.is_lost(state) else runs.system.enabled(state):
                after.append(target := runs.fire(state, reaction))
                if target not in self.came_by:
                    self.came_by[target] = state, reaction
                    self._before[target] = []
                    self.states.append(target)
                self._before[target].append(state)
            firings += len(after) + 1
            if len(self._after) % _STATES_BETWEEN_LOOKS == 0:
                budget.spend(firings / FIRINGS_A_SECOND)
                firings = 0
        budget.spend(firings / FIRINGS_A_SECOND)

    @property
    def is_whole(self) -> bool:
        return len(self._after) == len(self.states)

    @cached_property
    def settled(self) -> set[State]:
        """The right endings. A state that was not followed up counts as one."""
        bad = [state for state in self._after if not self.runs.is_good(state)]
        return self.came_by.keys() - _closure(bad, self._before)

    @cached_property
    def wrong_ending(self) -> State | None:
        """A state that is lost, or is bad and comes back for ever; if possible, one that stops."""
        hopeful = _closure(self.settled, self._before)
        doomed = [state for state in self.states if state not in hopeful]
        if not doomed:
            return None
        if stops := [state for state in doomed if not self._after[state]]:
            return stops[0]
        bottom = self._bottom_below(doomed[0])
        return next(state for state in doomed if state in bottom and not self.runs.is_good(state))

    @cached_property
    def recurrent(self) -> set[State]:
        """Of a whole graph, the right endings that come back for ever, or stop."""
        found = {state for state in self.settled if not self._after[state]}
        if len(found) == len(self.settled):
            return found
        above = _closure(found, self._before)
        for state in reversed(self.states):
            if state in self.settled and state not in above:
                found |= (bottom := self._bottom_below(state))
                above |= _closure(bottom, self._before)
        return found

    def run_to(self, state: State) -> tuple[State, list[int]]:
        """The start and the reactions of a shortest run."""
        fired = []
        while step := self.came_by[state]:
            state, reaction = step
            fired.append(reaction)
        return state, fired[::-1]

    def _bottom_below(self, state: State) -> set[State]:
        """States that `state` reaches, which all reach each other and no others."""
        while True:
            ahead = _closure([state], self._after)
            if not (beyond := ahead - _closure([state], self._before)):
                return ahead
            state = next(other for other in reversed(self.states) if other in beyond)


def _closure(states: Collection[State], edges: dict[State, list[State]]) -> set[State]:
    found, queue = set(states), list(states)
    for state in queue:
        for other in edges[state]:
            if other not in found:
                found.add(other)
                queue.append(other)
    return found
