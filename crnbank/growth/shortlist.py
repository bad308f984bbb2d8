"""Which sightings get the trials that a round can afford."""

import math

from crnbank.growth.outings import Sighting, Trial
from crnbank.growth.survivors import Survivors
from crnbank.model.network import Reactions
from crnbank.model.problem import Rules

# A sampled loss may be off by this much, even where it is 0.
_MARGIN = 0.002


def choose(
    rules: Rules, survivors: Survivors, waiting: list[tuple[int, Sighting]], number: int, turn: int
) -> tuple[list[tuple[int, Trial]], list[tuple[int, Sighting]]]:
    """The trials, and the sightings that may still deserve one, best first; each with its family.

    The best sightings take turns with those that are best for their size.
    """
    distinct: dict[Reactions, tuple[int, Sighting]] = {}
    for pair in sorted(waiting, key=lambda pair: pair[1].loss):
        distinct.setdefault(pair[1].network.reactions, pair)
    sizes = {reactions: rules.size_of(reactions) for reactions in distinct}
    bars = {size: survivors.bar(size) for size in set(sizes.values())}
    losses = {key: one.loss for key, (_, one) in distinct.items() if one.hope < bars[sizes[key]]}
    # A long run is wasted on a network that another sighting is about to overtake.
    records = {size: survivors.record(size) for size in bars}
    for key, loss in losses.items():
        for size in records:
            if sizes[key].species <= size.species and sizes[key].reactions <= size.reactions:
                records[size] = min(records[size], 1.2 * loss + 2 * _MARGIN)
    known = {one.network.reactions: one.loss for one in survivors.members}
    if min(losses.values(), default=math.inf) + _MARGIN < min(known.values(), default=math.inf):
        # A likely new leader is tried first, and even on debt.
        number, turn = max(number, 1), 0

    def standing(key: Reactions) -> float:
        return losses[key] / min(bars[sizes[key]], 2 * records[sizes[key]] + _MARGIN)

    chosen = []
    for place in range(turn, turn + min(number, len(losses))):
        key = min(losses, key=standing) if place % 2 else next(iter(losses))
        del losses[key]
        family, sighting = distinct[key]
        trial = Trial(sighting.network, bars[sizes[key]], records[sizes[key]], known)
        chosen.append((family, trial))
    return chosen, [distinct[key] for key in losses]
