"""One round of one walk: stretches on fresh samples, then a closer look at the best that it met."""

import math

import numpy as np

from crnbank.growth.outings import BLUR, FIRST_FINE, Outing, Sighting, Walked
from crnbank.growth.runs import bench_for
from crnbank.growth.space import Draft, Space
from crnbank.growth.stretch import Sample, Trail, stretch
from crnbank.growth.tidying import Tidier, without
from crnbank.model.network import Network, Reactions

_GOLDEN = (math.sqrt(5) - 1) / 2
_STRETCH_WORK = 1500  # for each run of the sample
_WRONG_RUNS = 50  # a sample is to hold about this many
_FEWEST_RUNS, _MOST_RUNS, _CLOSE_RUNS = 256, 1024, 4096
_CLOSE_WORK = 1_000_000
_TRAIL, _LOOKED_AT, _MOST_SIGHTINGS = 256, 4, 32
_TUNING_GAIN = 0.9
_FIRST_ROOM = 8


def walk(space: Space, tidy: Tidier, outing: Outing) -> Walked:
    walker = Walker(space, outing)
    draft, fine, loss = walker.draft(outing.start), outing.fine, 1.0
    while (left := outing.work - walker.work) > 0:
        runs = int(min(max(_WRONG_RUNS / max(loss, 1e-9), _FEWEST_RUNS), _MOST_RUNS))
        work = min(_STRETCH_WORK * runs, left)
        loss, failed = walker.advance(draft, walker.sample(runs), fine, work)
        # The fine rises until the walk satisfies the spec, and sinks to let it cut corners again.
        fine = min(1.3 * fine, 3.0) if failed else max(fine / 1.1, FIRST_FINE / 2)
    return Walked(space.network(draft), fine, walker.sightings(tidy))


class Walker:
    def __init__(self, space: Space, outing: Outing) -> None:
        self._space, self._outing = space, outing
        self._rng = np.random.default_rng(outing.seed)
        self._dice = self._rng.integers(2**64, size=1, dtype=np.uint64)
        # A generous M is approached by degrees, or drafts would fill up with idle reactions.
        size = max(len(outing.start.reactions), space.sides.required)
        self._room = min(outing.bounds.reactions, max(_FIRST_ROOM, size + 1))
        self._child = self.draft(outing.start)
        self._live = space.sides.present.copy()
        self._bench = bench_for(space.sides, space.cases, self._room)
        self._trail = Trail(
            sides=np.zeros((_TRAIL, self._room, 2), np.int64),
            logs=np.zeros((_TRAIL, self._room)),
            sizes=np.zeros((_TRAIL, 1), np.int64),
            losses=np.full(_TRAIL, np.inf),
            at=np.zeros(1, np.int64),
        )

    @property
    def work(self) -> int:
        return int(self._bench.work[0])

    def draft(self, network: Network) -> Draft:
        return self._space.draft(network, self._room)

    def sample(self, runs: int) -> Sample:
        """Cases in proportion to their weights, spread evenly over any first part of the runs."""
        cases = self._space.cases
        runs = min(runs, max(32, int(_CLOSE_WORK / cases.most_firings.mean())))
        shares = (self._rng.random() + _GOLDEN * np.arange(runs)) % 1
        return Sample(
            np.searchsorted(cases.cumulative, shares, side="right"),
            self._rng.integers(2**64, size=runs, dtype=np.uint64),
            np.zeros((2, runs)),
        )

    def advance(self, draft: Draft, sample: Sample, fine: float, work: int) -> tuple[float, int]:
        room = (self._child, self._live, self._bench, sample, self._trail)
        table, cases = self._space.sides, self._space.cases
        return stretch(table, cases, draft, *room, self._outing.heat, fine, work, self._dice)

    def sightings(self, tidy: Tidier) -> list[Sighting]:
        met: dict[Reactions, Network] = {}
        trail = self._trail
        # A loss on the sample that a draft was chosen on flatters it, so it only shortlists.
        for at in np.argsort(trail.losses, kind="stable"):
            loss = float(trail.losses[at])
            if loss == math.inf or len(met) >= (_MOST_SIGHTINGS if loss < BLUR else _LOOKED_AT):
                break
            draft = Draft(trail.sides[at], trail.logs[at], trail.sizes[at])
            network = tidy(self._space.network(draft))
            met.setdefault(network.reactions, network)
        sample = self.sample(_MOST_RUNS)
        looks = (self._judged(network, sample) for network in met.values())
        judged = sorted(filter(None, looks), key=lambda one: one.loss)
        if not judged or judged[0].loss < BLUR:
            return [one for one in judged if one.loss < 2 * BLUR]
        best = self._pruned(judged[0].network)
        return [best._replace(network=tidy(best.network))] if best else []

    def _judged(self, network: Network, sample: Sample) -> Sighting | None:
        draft = self.draft(network)
        loss, failed = self.advance(draft, sample, 1.0, 0)
        return None if failed else Sighting(network, loss, max(0.0, _TUNING_GAIN * loss - BLUR / 2))

    def _pruned(self, network: Network) -> Sighting | None:
        """Without the reactions that a large sample does not miss."""
        sample, rules = self.sample(_CLOSE_RUNS), self._space.rules
        best = self._judged(network, sample)
        if best is None:
            return None
        allowed = 1.02 * best.loss
        for reaction in network.reactions:
            if reaction not in rules.reaction_class.required:
                less = self._judged(without(best.network, reaction), sample)
                best = less if less and less.loss <= allowed else best
        return best
