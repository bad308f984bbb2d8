"""The whole state of a local search between rounds, and what the next round is to do.

A round holds one outing of each walk, and the trials of what earlier rounds sighted. It depends on
nothing but this state, so neither the workers nor an interruption can change what is found.
"""

import math
import random
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from crnbank.growth.outings import BLUR, FIRST_FINE, Outing, Sighting, Trial, Tried, Walked
from crnbank.growth.shortlist import choose
from crnbank.growth.survivors import Survivor, Survivors
from crnbank.model.network import Network, reactions_text
from crnbank.model.problem import Rules, Size

_Item = TypeVar("_Item")

_NOTHING = Network((), ())
_LEAST_WORK, _MOST_WORK, _WORK_PER_CANDIDATE = 100_000, 4_000_000, 20
_MOST_TRIALS, _MOST_WAITING = 50, 50  # for each walk
_MOST_REMEMBERED, _FAMILIES = 20_000, 8
_PATIENCE = 4
_GAIN = 0.99


@dataclass
class Walk:
    """`family` numbers the fresh start that it descends from. `best` is its least sampled loss."""

    network: Network
    bounds: Size
    heat: float
    family: int
    fine: float = FIRST_FINE
    best: float | None = None
    idle: int = 0


@dataclass
class Population:
    """`given` are the networks that fresh walks start from, instead of nothing.

    `founders` holds the best sighting of each good family, and `tried` the loss of each network
    that had a trial, by a hash of its reactions. `credit` is the work that trials may still do.
    """

    rules: Rules
    bounds: Size
    seed: int
    given: list[Network]
    survivors: Survivors
    walks: list[Walk | None]
    founders: dict[int, Sighting] = field(default_factory=dict)
    waiting: list[tuple[int, Sighting]] = field(default_factory=list)
    tried: dict[int, float] = field(default_factory=dict)
    round: int = 0
    last_gain: int = 0
    credit: float = 0.0
    trial_work: float = 1e6

    def outings(self) -> list[Outing]:
        dice = random.Random(f"{self.seed} {self.round}")
        outings = []
        for index, walk in enumerate(self.walks):
            walk = self.walks[index] = walk or self._new_walk(index, dice)
            seed = dice.getrandbits(63)
            outings.append(
                Outing(walk.network, walk.bounds, walk.heat, walk.fine, self._work, seed)
            )
        return outings

    def trials(self) -> list[tuple[int, Trial]]:
        """With their families."""
        members = self.survivors.members
        # Once samples no longer tell the best apart, trials get most of the work.
        share = 2.0 if members and members[0].loss < BLUR else 0.6
        allowance = share * self._work * len(self.walks)
        self.credit = min(self.credit + allowance, 2 * allowance)
        number = min(math.ceil(self.credit / self.trial_work), _MOST_TRIALS * len(self.walks))
        news = [pair for pair in self.waiting if self._is_news(pair[1])]
        chosen, left = choose(self.rules, self.survivors, news, number, self.round)
        self.waiting = left[: _MOST_WAITING * len(self.walks)]
        return chosen

    def take_trial(self, family: int, trial: Trial, tried: Tried) -> bool:
        """Whether the network is worth keeping."""
        self.credit -= tried.work
        self.trial_work += 0.2 * (tried.work - self.trial_work)
        for network in (trial.network, tried.network):
            self.tried[_key(network)] = tried.loss or 0.0
        while len(self.tried) > _MOST_REMEMBERED:
            del self.tried[next(iter(self.tried))]
        founder = self.founders.get(family)
        if tried.loss is None and founder and founder.network.reactions == trial.network.reactions:
            # Its samples promise what cannot be had, so its walks would go on in vain.
            del self.founders[family]
            for walk in filter(None, self.walks):
                walk.idle += _PATIENCE * (walk.family == family)
        if tried.tuned is None or tried.loss is None:
            return False
        members = self.survivors.members
        if not members or tried.loss < _GAIN * members[0].loss - 1e-8:
            self.last_gain = self.round
        size = self.rules.size_of(tried.network.reactions)
        return self.survivors.admit(Survivor(tried.loss, size, tried.network))

    def take_walks(self, outcomes: Sequence[Walked]) -> None:
        """This ends the round."""
        for index, (walk, walked) in enumerate(zip(self.walks, outcomes, strict=True)):
            assert walk is not None
            if walk.idle >= _PATIENCE:
                self.walks[index] = None
                continue
            walk.network, walk.fine, walk.idle = walked.end, walked.fine, walk.idle + 1
            self.waiting += [(walk.family, one) for one in walked.sightings]
            for best in walked.sightings[:1]:
                if walk.best is None or best.loss < 0.95 * walk.best:
                    walk.best, walk.idle = best.loss, 0
                self._found(walk.family, best)
            if walk.idle >= _PATIENCE or (_is_scout(index) and self.survivors.members):
                self.walks[index] = None
        self.round += 1

    @property
    def _work(self) -> int:
        """Short rounds at first, so that there is soon something to show, and in a small class."""
        reactions = self.rules.reaction_class.size_bound(self.bounds.species)
        candidates = math.comb(reactions, min(self.bounds.reactions, reactions // 2))
        full = min(_WORK_PER_CANDIDATE * candidates, _MOST_WORK)
        return max(full >> max(0, 3 - self.round), _LEAST_WORK)

    def _new_walk(self, index: int, dice: random.Random) -> Walk:
        heat = 0.02 * 2.5 ** dice.random()
        members, family = self.survivors.members, self.round * len(self.walks) + index
        if members and (_is_scout(index) or (not self.round and index % 2)):
            return Walk(_favouring_the_first(members, dice).network, self.bounds, heat, -1)
        if self.founders and dice.random() < 0.5:
            family, founder = _favouring_the_first(list(self.founders.items()), dice)
            return Walk(founder.network, self.bounds, 1.5 * heat, family)
        if self.given:
            return Walk(self.given[family % len(self.given)], self.bounds, heat, family)
        return Walk(_NOTHING, self._any_bounds(dice), heat, family)

    def _any_bounds(self, dice: random.Random) -> Size:
        """Small networks are quick to find, worth knowing, and good to build on."""
        named, required = len(self.rules.species), len(self.rules.reaction_class.required)
        if dice.random() < 0.55:
            return self.bounds
        species = named + dice.choice((0, 1, 1, 1, 2, 2, 2, 3, 3, 4))
        reactions = required + dice.choice((3, 4, 4, 5, 5, 6, 7))
        return Size(min(species, self.bounds.species), min(reactions, self.bounds.reactions))

    def _found(self, family: int, best: Sighting) -> None:
        known = self.founders.get(family)
        rivals = (one for other, one in self.founders.items() if other != family)
        is_taken = any(one.network.reactions == best.network.reactions for one in rivals)
        if not is_taken and (known is None or best.loss < known.loss):
            self.founders[family] = best
            ranked = sorted(self.founders.items(), key=lambda pair: pair[1].loss)
            self.founders = dict(ranked[:_FAMILIES])

    def _is_news(self, sighting: Sighting) -> bool:
        """Untried, or at rates that are clearly better than those which its trial ended at."""
        return 1.1 * sighting.loss + 0.01 < self.tried.get(_key(sighting.network), math.inf)


def _is_scout(index: int) -> bool:
    """A scout sets out afresh in each round, from a survivor at its tuned rates."""
    return index % 4 == 3


def _favouring_the_first(items: Sequence[_Item], dice: random.Random) -> _Item:
    return dice.choices(items, [1 / place for place in range(1, len(items) + 1)])[0]


def _key(network: Network) -> int:
    return zlib.crc32(reactions_text(network.reactions).encode())
