"""The surrogate of an objective: a quick approximation with a gradient, for an optimiser."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crnbank.kernels.jit import Flags, Floats
from crnbank.kernels.lanes import LANES
from crnbank.kinetics.solver.chain import Chain, elimination_work
from crnbank.kinetics.solver.rational import Approximant, in_lanes, one_by_one
from crnbank.kinetics.solver.schedule import Schedule

# Beyond this, lanes are no quicker than single numbers, and take too much memory.
_MOST_WORK_IN_LANES = 2e6


@dataclass(frozen=True)
class Surrogate:
    """The objective is `offset` + mass · exp(horizon · Q) · values, phase by phase.

    `constants` are the rates of the chain's last columns, which are not tuned.
    """

    chain: Chain
    schedule: Schedule
    horizon: float
    values: Floats
    mass: Floats
    offset: float
    constants: tuple[float, ...]

    @cached_property
    def _work(self) -> tuple[float, float]:
        factoring, solving = elimination_work(self.chain)
        in_lanes = solving + factoring / 8 if len(self.chain.blocks) else solving / 2
        return solving / 3 + factoring / 200, in_lanes

    @cached_property
    def _in_parts(self) -> Schedule:
        return self.schedule.in_parts(self.chain)

    def work(self, columns: int) -> float:
        """What two Euler steps and their gradient take, in about 10 ns, for 1 or LANES columns."""
        return self._work[columns >= LANES]

    @property
    def fits_lanes(self) -> bool:
        return self.work(LANES) <= _MOST_WORK_IN_LANES

    def gradients(self, rates: Floats, wanted: Flags, approximant: Approximant) -> Floats:
        """For the `wanted` columns of rates: the value, then its derivative by each log rate."""
        tuned = len(rates)
        if self.constants:
            rates = np.vstack([rates, np.outer(self.constants, np.ones(len(wanted)))])
        columns, (single, together) = wanted.nonzero()[0], self._work
        # The last few columns may be quicker alone than in half-empty lanes.
        alone = len(columns) % LANES if len(columns) % LANES * single < together else 0
        alone = alone if self.fits_lanes else len(columns)
        shift = approximant.shift / self.horizon
        problem = (
            self.chain,
            self._in_parts,
            self.values,
            self.mass,
            shift,
            approximant.weights,
            rates,
        )
        result = np.zeros((1 + self.chain.reactions, len(wanted)))
        if alone:
            one_by_one(*problem, columns[:alone], result)
        if alone < len(columns):
            in_lanes(*problem, columns[alone:], result)
        if self.offset:
            result[0] += self.offset
        return result[: 1 + tuned]
