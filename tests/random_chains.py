"""Random networks, and their generators written out naively."""

import math
import random

import numpy as np

from crnbank.model.network import Network, Reaction
from tests.brute_force import counts, fire

SPECIES = ("A", "B", "C")
CAP = 4
OVER = None
"""The state of runs that have passed the cap."""


def random_network(seed, decades):
    """A network with rates up to 10^decades, some 0, and a start within CAP."""
    rng = random.Random(seed)

    def side():
        return rng.choices(SPECIES, k=rng.choice([0, 1, 1, 2, 2, 2, 2, 3]))

    reactions = tuple(Reaction.of(side(), side()) for _ in range(rng.randint(1, 7)))
    rates = tuple(10 ** rng.uniform(-1, decades) * (rng.random() > 0.1) for _ in reactions)
    start = {name: rng.randint(0, 3) for name in SPECIES}
    return Network(reactions, rates, tuple(start.items())), start


def moves_from(network, start, cap):
    """{state: [(successor, propensity)]} over reachable states, the start first."""
    moves = {}
    waiting = [tuple(sorted(name for name, count in start.items() for _ in range(count)))]
    while waiting:
        if (state := waiting.pop()) in moves:
            continue
        moves[state] = []
        for reaction, rate in zip(network.reactions, network.rates, strict=True):
            if rate and state is not OVER and (successor := fire(state, reaction)) is not None:
                needs = counts(reaction.reactants).items()
                ways = math.prod(math.comb(state.count(name), need) for name, need in needs)
                over = cap is not None and max(counts(successor).values(), default=0) > cap
                waiting.append(OVER if over else successor)
                moves[state].append((waiting[-1], rate * ways))
    return moves


def generator(moves):
    index = {state: at for at, state in enumerate(moves)}
    matrix = np.zeros((len(moves), len(moves)))
    for state, successors in moves.items():
        for successor, propensity in successors:
            if successor != state:
                matrix[index[state], index[successor]] += propensity
    return matrix - np.diag(matrix.sum(axis=1))
