"""The phases of a chain: their order, and how the value of each comes from the next.

All phases of all cases are one chain, in which a phase that lasts longer runs that much faster.
So they share one time, and one factorisation.
"""

from typing import NamedTuple

import numpy as np

from crnbank.kernels.jit import Floats, Indices, Ints, Unsigned
from crnbank.kinetics.solver.chain import Chain, independent_parts
from crnbank.kinetics.solver.contour import invert
from crnbank.kinetics.solver.krylov import TOLERANCE, Propagator
from crnbank.states.goals import FIRST_NODE, Layout
from crnbank.states.graph import Timing

_ERRORS_ADDED = 4  # beyond so many phases, each is solved more closely, to keep their sum small


class Schedule(NamedTuple):
    """Nodes bounds[p]:bounds[p + 1] have p phases after their own.

    A run that is at such a node when its phase ends goes on from `onward[node]`, unless p is 0.
    Without phases `onward` is empty, and any bounds are those of independent parts.
    """

    bounds: Ints
    onward: Unsigned

    @classmethod
    def single(cls, nodes: int) -> "Schedule":
        return cls(np.array([0, nodes]), np.empty(0, np.uint32))

    def in_parts(self, chain: Chain) -> "Schedule":
        """For a surrogate. A chain without cycles takes one pass, and needs no cuts."""
        if len(self.onward) or not len(chain.blocks):
            return self
        return self._replace(bounds=np.append(0, independent_parts(chain.targets)[1:]))


def scheduled(layout: Layout, timing: Timing) -> tuple[Layout, Schedule]:
    """The layout with the last phases first, and without its column for the ends of phases."""
    left = np.append(np.zeros(FIRST_NODE, np.int64), timing.phases_left[layout.states[FIRST_NODE:]])
    order = left.argsort(kind="stable")
    renumbered = order.argsort().astype(np.uint32)
    targets = renumbered[layout.targets[order]]
    ordered = layout._replace(
        states=layout.states[order],
        goals=layout.goals[order],
        right=layout.right[order],
        targets=targets[:, :-1].copy(),
        starts=renumbered[layout.starts].astype(np.int32),
    )
    return ordered, Schedule(np.append(0, np.bincount(left).cumsum()), targets[:, -1].copy())


def expected_values(
    chain: Chain, schedule: Schedule, rates: Floats, time: float, values: Floats, starts: Indices
) -> Floats:
    """From each start, the expected value of the node at which the last phase ends."""
    bounds, values = schedule.bounds.tolist(), values.copy()
    tolerance = TOLERANCE * min(1, _ERRORS_ADDED / (len(bounds) - 1))
    propagator = None
    for phase, nodes in enumerate(map(range, bounds, bounds[1:])):
        if phase:
            values[nodes.start : nodes.stop] = values[schedule.onward[nodes.start : nodes.stop]]
        wanted = np.arange(nodes.start, nodes.stop, dtype=np.int32) if len(bounds) > 2 else starts
        found = None if len(chain.blocks) else invert(chain, rates, time, values, wanted, tolerance)
        if found is not None:
            values[wanted] = found
            continue
        propagator = propagator or Propagator(
            chain, rates, time, forward=False, tolerance=tolerance
        )
        values = propagator.advance(values, nodes=nodes)[0]
    return values[starts]
