"""A run of a network, as evidence for a verdict."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    """`reactions[i]` fires once, from `states[i]` to `states[i + 1]`."""

    states: list[dict[str, int]]
    reactions: list[str]
    outcome: str
