"""Exact questions to Z3 about one given network and one path predicate."""

import math
import threading
from bisect import bisect_left
from dataclasses import replace
from functools import cached_property
from itertools import product

from crnbank.model.errors import InputError
from crnbank.model.limits import Limits
from crnbank.model.network import Reaction, Reactions
from crnbank.model.path import PathPredicate
from crnbank.model.predicate import TRUE, Predicate, compare, count_is, join, negation
from crnbank.model.problem import Rules
from crnbank.states.graph import DISABLED, explore
from crnbank.synthesis.smt_firing import Counts, Schedule, changes, fired, violation
from crnbank.synthesis.smt_runs import Runs, State, Step, firings_to_move
from crnbank.synthesis.smt_solver import Solver, Unknown, any_of, new_context

_ESCAPE_DEPTHS = (1, 2, 4, 8)
_MOST_DOUBTS = 5


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.context = new_context()


_thread = _PerThread()


class Query:
    """Every method raises Unknown rather than guess, at `deadline` at the latest."""

    def __init__(
        self,
        rules: Rules,
        species: tuple[str, ...],
        reactions: Reactions,
        path: PathPredicate,
        limits: Limits,
        deadline: float,
    ) -> None:
        self._rules = rules
        self._species = species
        self._reactions = reactions
        self._path = path
        self._limits = limits
        self._deadline = deadline
        self._escapes: dict[Schedule, None] = {}

    def is_conceivable(self, firings: int | None = None) -> bool:
        """False only if no run, or none with at most so many firings, meets the path predicate."""
        runs = self._runs(self._rules)
        needed, end = runs.relax(self._path)
        runs.require_ending(self._path, end)
        if firings is not None:
            runs.solver.require(f"(<= {needed} {firings})")
        return runs.solver.solve(self._deadline)

    def fewest_firings(self, low: int, high: int) -> int:
        """A lower bound on the firings of a run, brought within `low` and `high`."""
        if low >= high or not self.is_conceivable(high - 1):
            return high
        return bisect_left(range(high - 1), True, low, key=self.is_conceivable)

    def run_within(self, steps: int) -> int | None:
        """The length of some run of at most `steps` steps, or None if there is none.

        A model may be no true run. Then what is wrong with it is asserted, and Z3 tries again.
        """
        runs = self._runs(self._rules)
        solver = runs.solver
        run, end = runs.unroll(self._path, steps)
        runs.require_ending(self._path, end)
        for escape in self._escapes:
            runs.require_safe(self._path, end, escape)
        doubts = 0
        while doubts < _MOST_DOUBTS and solver.solve(self._deadline):
            schedule = _schedule(solver, run)
            if self._path.always != TRUE and self._refute_always(runs, run, schedule):
                continue
            if self._rules.ending == "terminal":
                return len(schedule)
            last = _counts(solver, end)
            stable = self._is_stable(last, runs, end)
            if stable:
                return len(schedule)
            doubts += stable is None
            solver.require(any_of(f"(distinct {end[name]} {last[name]})" for name in end))
        if doubts:
            raise Unknown("a final state could not be shown to be stable or unstable")
        return None

    def _runs(self, rules: Rules) -> Runs:
        used = dict.fromkeys(self._reactions, "true")
        return Runs(Solver(_thread.context), rules, self._species, used, linear=False)

    def _refute_always(self, runs: Runs, run: list[Step], schedule: Schedule) -> bool:
        """Whether `always` fails inside a step of the model. If so, no step may fail that way."""
        for step, (reaction, firings) in zip(run, schedule, strict=False):
            before = _counts(runs.solver, step.before)
            at = violation(self._path.always, before, reaction, int(firings))
            if at is not None:
                wrong = fired(before, reaction, at)
                for other, (name, slope) in product(run, changes(reaction).items()):
                    level = firings_to_move(f"(- {wrong[name]} {other.before[name]})", slope)
                    runs.require_always(self._path, other, reaction, level)
                return True
        return False

    def _is_stable(self, counts: Counts, runs: Runs, end: State) -> bool | None:
        """None if in doubt. A way out that is found is closed for every other `end` too."""
        start = join("and", (count_is(name, count) for name, count in counts.items()))
        leaving, uncapped = PathPredicate(start, self._wrong), replace(self._rules, cap=None)
        proof = self._runs(uncapped)
        proof.relax(leaving)
        if not proof.solver.solve(self._deadline):
            return True
        for depth in _ESCAPE_DEPTHS:
            search = self._runs(replace(uncapped, stutter=True))
            run, _ = search.unroll(leaving, depth)
            if search.solver.solve(self._deadline):
                for escape in _variants(_schedule(search.solver, run)):
                    self._escapes[escape] = None
                    runs.require_safe(self._path, end, escape)
                return False
        try:
            right = negation(self._wrong)
            graph = explore(self._reactions, self._species, [counts], self._limits, always=right)
        except (InputError, OverflowError):
            return None
        return bool((graph.successors >= DISABLED).all())

    @cached_property
    def _wrong(self) -> Predicate:
        """The states that no run from a stable state reaches."""
        ways = [negation(self._path.final), negation(self._path.always)]
        if (cap := self._rules.cap) is not None:
            ways += [compare({(name,): 1, (): -cap - 1}, ">=") for name in self._species]
        return join("or", ways)


def _variants(schedule: Schedule) -> list[Schedule]:
    """The schedule, and others like it that depend less on the counts that it was found for."""
    *lead, last = schedule
    leads: list[list[tuple[Reaction, float]]] = [lead]
    leads += [[(reaction, firings) for reaction, _ in lead] for firings in (1, math.inf)]
    lasts = (last, (last[0], 1), (last[0], math.inf))
    return list(dict.fromkeys((*first, final) for first, final in product(leads, lasts)))


def _schedule(solver: Solver, run: list[Step]) -> Schedule:
    return tuple(
        (reaction, solver.value(step.firings))
        for step in run
        for reaction, chosen in step.chosen.items()
        if solver.is_set(chosen)
    )


def _counts(solver: Solver, state: State) -> Counts:
    return {name: solver.value(count) for name, count in state.items()}
