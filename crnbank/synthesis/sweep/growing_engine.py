"""The sweep as a class that adds molecules needs it: its kernels are compiled apart."""

from crnbank.model.reaction_class import ReactionClass
from crnbank.synthesis.sweep import engine
from crnbank.synthesis.sweep.engine import LAYOUT, search, units

__all__ = ["LAYOUT", "search", "units", "warm_up"]


def warm_up() -> None:
    engine.warm_up(ReactionClass((1,), (2,)))
