"""What "always right" means, written out naively."""

from crnbank.model.network import parse_reactions
from tests import brute_force


def is_always_right(problem, reactions):
    """No run is lost, and from every state that a run can reach it can still end right."""
    rules = problem.rules
    for path in problem.paths:
        nodes = [brute_force.enter(rules, path, s, 0) for s in brute_force.initial_states(path)]
        onward = {}
        for node in nodes:
            if node is None:
                return False
            if node not in onward:
                fired = {brute_force.fire(node[0], reaction) for reaction in reactions} - {None}
                onward[node] = {brute_force.enter(rules, path, s, node[1]) for s in fired}
                nodes += onward[node]
        hopeful = {
            (state, met)
            for state, met in onward
            if met == len(path.through) and brute_force.is_ending(rules, path, reactions, state)
        }
        while more := {node for node in onward.keys() - hopeful if onward[node] & hopeful}:
            hopeful |= more
        if hopeful != onward.keys():
            return False
    return True


def networks(problem, max_species, max_reactions):
    """{canonical text: min_steps} of every always-right network."""
    satisfying = brute_force.networks(problem, max_species, max_reactions)
    return {
        text: steps
        for text, steps in satisfying.items()
        if is_always_right(problem, parse_reactions(text))
    }
