"""The networks worth keeping: those that few others of their size or less are better than."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from crnbank.model.network import Network
from crnbank.model.problem import Size

# Losses this close, relatively or absolutely, are one design in two guises.
_ALIKE, _NOISE = 1e-3, 1e-8


class Survivor(NamedTuple):
    loss: float
    size: Size
    network: Network


@dataclass
class Survivors:
    """Best first. Each has fewer than `number` rivals: better networks that are no larger."""

    number: int
    members: list[Survivor] = field(default_factory=list)

    def bar(self, size: Size) -> float:
        """The loss that a network of this size has to beat."""
        rivals = self._no_larger(size)
        if rivals and rivals[0].loss <= _NOISE:
            return 0.0
        return rivals[self.number - 1].loss if len(rivals) >= self.number else math.inf

    def record(self, size: Size) -> float:
        return min((one.loss for one in self._no_larger(size)), default=math.inf)

    def admit(self, new: Survivor) -> bool:
        if new.loss >= self.bar(new.size):
            return False
        for old in self._no_larger(new.size):
            if old.network.reactions == new.network.reactions:
                if old.loss <= new.loss:
                    return False
            elif abs(new.loss - old.loss) <= _ALIKE * old.loss + _NOISE:
                return False
        others = [old for old in self.members if old.network.reactions != new.network.reactions]
        self.members = sorted([*others, new], key=lambda one: (one.loss, one.size[::-1]))
        bars = {size: self.bar(size) for size in {one.size for one in self.members}}
        self.members = [one for one in self.members if one.loss <= max(bars[one.size], _NOISE)]
        return True

    def _no_larger(self, size: Size) -> list[Survivor]:
        return [
            one
            for one in self.members
            if one.size.species <= size.species and one.size.reactions <= size.reactions
        ]
