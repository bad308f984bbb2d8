"""What the coordinator and the workers of a local search say to each other. Imports no solver."""

from collections.abc import Mapping
from typing import NamedTuple

from crnbank.model.network import Network, Reactions
from crnbank.model.problem import Size
from crnbank.model.results.tuning import Tuned
from crnbank.model.scoring import Scoring

FIRST_FINE = 0.1
BLUR = 0.02
"""Below this loss, samples cannot tell good networks apart, and exact trials must."""


class Outing(NamedTuple):
    """One round of one walk, from `start` and within `bounds`.

    `fine` is what it costs not to satisfy the spec. `work` is counted in firings.
    """

    start: Network
    bounds: Size
    heat: float
    fine: float
    work: int
    seed: int


class Sighting(NamedTuple):
    """A network in its least image that seems to satisfy the spec, and its sampled loss.

    With tuned rates, its loss could plausibly fall to `hope`.
    """

    network: Network
    loss: float
    hope: float


class Walked(NamedTuple):
    """Where a walk stands, and the best that it met on the way, best first."""

    end: Network
    fine: float
    sightings: list[Sighting]


class Trial(NamedTuple):
    """A network to decide and tune exactly. It is wanted if its loss comes below `bar`.

    Below `record` it would lead its size. `survivors` are the losses of those kept already.
    """

    network: Network
    bar: float
    record: float
    survivors: Mapping[Reactions, float]


class Tried(NamedTuple):
    """`network` may be the one tried, less its idle reactions. `work` compares with a walk's.

    A wanted network has its least K in `steps`, and is `tuned`. `refusal` names a limit passed.
    """

    network: Network
    work: float
    loss: float | None = None
    steps: int = 0
    tuned: Tuned | None = None
    refusal: str | None = None


def loss_of(scoring: Scoring, value: float) -> float:
    """How far an objective falls short of the ideal."""
    return value if scoring.sign < 0 else max(1 - value, 0.0)
