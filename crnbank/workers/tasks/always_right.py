"""Deciding whether a network is always right."""

from crnbank.model.limits import Limits
from crnbank.model.network import parse_reactions
from crnbank.model.problem import Problem
from crnbank.synthesis.always_right.judge import judge
from crnbank.synthesis.engine import Verdict


def verdict(problem: Problem, limits: Limits, reactions: str) -> Verdict:
    return judge(problem, parse_reactions(reactions), limits)
