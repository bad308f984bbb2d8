"""The master equation by dense matrix exponential, straight from the definitions."""

import math

import numpy as np
from scipy.linalg import expm

from crnbank.model.path import PathPredicate
from crnbank.model.predicates.normal_form import TRUE, holds
from crnbank.model.problem import Rules
from tests.brute_force import counts, enter, fire, initial_states


def generator(network, starts, rules, path):
    """The nodes reachable from `starts`, and their generator. Lost runs leak out of it."""
    nodes = list(dict.fromkeys(filter(None, starts)))
    jumps = []
    for source, (state, met) in enumerate(nodes):
        for reaction, rate in zip(network.reactions, network.rates, strict=True):
            if (after := fire(state, reaction)) is None:
                continue
            needs = counts(reaction.reactants).items()
            propensity = rate * math.prod(math.comb(state.count(name), n) for name, n in needs)
            jumps.append((source, source, -propensity))
            if (node := enter(rules, path, after, met)) is not None:
                nodes += [node] * (node not in nodes)
                jumps.append((source, nodes.index(node), propensity))
    matrix = np.zeros((len(nodes), len(nodes)))
    for source, target, propensity in jumps:
        matrix[source, target] += propensity
    return nodes, matrix


def moments(network, times):
    """{species: (means, standard deviations)} from the network's own initial counts."""
    start = tuple(sorted(name for name, count in network.initial for _ in range(count)))
    nodes, matrix = generator(network, [(start, 0)], Rules((), (), ()), PathPredicate(TRUE, TRUE))
    distributions = np.array([expm(matrix * time)[0] for time in times])
    found = {}
    for name in network.species:
        amounts = np.array([state.count(name) for state, _ in nodes])
        means = distributions @ amounts
        found[name] = means, np.sqrt(np.maximum(distributions @ amounts**2 - means**2, 0))
    return found


def probability(network, rules, path, horizon):
    starts = [enter(rules, path, state, 0) for state in initial_states(path)]
    nodes, matrix = generator(network, starts, rules, path)
    goal = [met == len(path.through) and holds(path.final, counts(state)) for state, met in nodes]
    values = expm(matrix * horizon) @ goal if nodes else []
    return sum(values[nodes.index(start)] for start in starts if start) / len(starts)
