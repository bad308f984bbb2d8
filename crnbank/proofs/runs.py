"""The runs of one input, firing by firing and with no cap."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add

from crnbank.model.network import Reactions, species_of
from crnbank.model.path import PathPredicate
from crnbank.model.predicates.normal_form import TRUE, Predicate, comparisons, holds
from crnbank.model.problem import Rules
from crnbank.proofs.budget import FIRINGS_A_SECOND, Budget

State = tuple[int, ...]
"""A count for each species, and then how many of `through` are met."""


@dataclass(frozen=True)
class System:
    """A network as vectors. It leaves out waste: helpers that are no reactant change no run."""

    reactions: Reactions
    rules: Rules

    @cached_property
    def species(self) -> tuple[str, ...]:
        reactants = {name for reaction in self.reactions for name in reaction.reactants}
        return tuple(sorted(reactants.union(self.rules.species)))

    @property
    def waste(self) -> list[str]:
        return sorted(species_of(self.reactions).difference(self.species))

    @cached_property
    def needs(self) -> list[tuple[int, ...]]:
        return [tuple(map(one.reactants.count, self.species)) for one in self.reactions]

    @cached_property
    def changes(self) -> list[tuple[int, ...]]:
        return [
            tuple(one.products.count(name) - one.reactants.count(name) for name in self.species)
            for one in self.reactions
        ]

    @property
    def may_grow(self) -> bool:
        return any(sum(change) > 0 for change in self.changes)

    @cached_property
    def endless(self) -> set[int]:
        """Reactions that, once enabled, rule out a terminal ending: no reactant ever falls."""
        falling = {at for change in self.changes for at, by in enumerate(change) if by < 0}
        return {
            reaction
            for reaction, reactants in self._reactants
            if self.rules.ending == "terminal" and not falling & dict(reactants).keys()
        }

    def enabled(self, state: State) -> list[int]:
        found = []
        for reaction, reactants in self._reactants:
            for at, need in reactants:
                if state[at] < need:
                    break
            else:
                found.append(reaction)
        return found

    @cached_property
    def _reactants(self) -> list[tuple[int, list[tuple[int, int]]]]:
        return [
            (reaction, [(at, need) for at, need in enumerate(needs) if need])
            for reaction, needs in enumerate(self.needs)
        ]


def ceilings(reactions: Reactions, predicates: Iterable[Predicate]) -> dict[str, int]:
    """For species that never fall, a count past which no reaction or predicate tells a difference.

    Counts may be cut off there, and some endless graphs become finite with no change in meaning.
    """
    found = {
        name: max(one.reactants.count(name) for one in reactions)
        for name in species_of(reactions)
        if all(one.products.count(name) >= one.reactants.count(name) for one in reactions)
    }
    for atom in (atom for predicate in predicates for atom in comparisons(predicate)):
        is_sum = all(len(names) == 1 and factor > 0 for names, factor in atom.terms)
        for name in found.keys() & {name for names, _ in atom.terms for name in names}:
            if is_sum:
                found[name] = max(found[name], atom.bound + 1)
            else:
                del found[name]
    return found


class Runs:
    """A system under one case. With `cut_off`, counts stop at their `ceilings`."""

    def __init__(self, system: System, path: PathPredicate, *, cut_off: bool = False) -> None:
        self.system = system
        self.path = path
        self._has_always = path.always != TRUE
        tops = ceilings(system.reactions, path.predicates[1:]) if cut_off else {}
        self.tops = [(at, tops[name]) for at, name in enumerate(system.species) if name in tops]
        self._changes = [(*change, 0) for change in system.changes]

    def start(self, counts: Iterable[int]) -> State:
        return self._arrived((*counts, 0))

    def fire(self, state: State, reaction: int) -> State:
        after = tuple(map(add, state, self._changes[reaction]))
        return self._arrived(after) if self.path.through or self.tops else after

    def is_lost(self, state: State) -> bool:
        if (endless := self.system.endless) and not endless.isdisjoint(self.system.enabled(state)):
            return True
        return self._has_always and not self._holds(self.path.always, state)

    def is_good(self, state: State) -> bool:
        """Whether a right ending may be here, as far as this one state tells."""
        if self.system.rules.ending == "terminal" and self.system.enabled(state):
            return False
        met = state[-1] == len(self.path.through)
        return met and self._holds(self.path.final, state) and not self.is_lost(state)

    def meets(self, state: State) -> list[bool]:
        """Whether `final`, `always` and each of `through` hold."""
        return [self._holds(predicate, state) for predicate in self.path.predicates[1:]]

    def _arrived(self, state: State) -> State:
        *counts, met = state
        while met < len(self.path.through) and self._holds(self.path.through[met], state):
            met += 1
        for at, top in self.tops:
            counts[at] = min(counts[at], top)
        return (*counts, met)

    def _holds(self, predicate: Predicate, state: State) -> bool:
        return holds(predicate, dict(zip(self.system.species, state, strict=False)))


def scheduled(
    runs: Runs, start: State, firings: Sequence[int], budget: Budget
) -> Iterator[list[int]]:
    """Runs that fire each reaction at most so often, and as nearly so as a greedy order allows."""
    order = range(len(firings))
    for turns, at_once in ((order, True), (order, False), (order[::-1], True)):
        state, left, fired, before = start, list(firings), list[int](), -1
        while before < len(fired):
            before = len(fired)
            for reaction in turns:
                while left[reaction] and not runs.is_lost(state):
                    if reaction not in runs.system.enabled(state):
                        break
                    state = runs.fire(state, reaction)
                    left[reaction] -= 1
                    fired.append(reaction)
                    if not at_once:
                        break
        budget.spend(2 * len(fired) / FIRINGS_A_SECOND)
        yield fired
