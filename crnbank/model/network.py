"""Reactions and networks."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from crnbank.model.errors import InputError

NAME = r"[^\W\d]\w*"
MAX_COEFFICIENT = 1000
_MAX_SIDE = 10 * MAX_COEFFICIENT
_TERM = re.compile(rf"(?:([0-9]{{1,9}})\s*+\*?\s*+)?({NAME})")

Side = tuple[str, ...]
"""A species name for each molecule, sorted."""


class Reaction(NamedTuple):
    """Reactions sort by reactants, then products: the order of the canonical form."""

    reactants: Side
    products: Side

    @classmethod
    def of(cls, reactants: Iterable[str], products: Iterable[str]) -> Self:
        return cls(tuple(sorted(reactants)), tuple(sorted(products)))

    @property
    def species(self) -> frozenset[str]:
        return frozenset(self.reactants + self.products)

    def renamed(self, names: Mapping[str, str]) -> "Reaction":
        return Reaction.of(*([names.get(name, name) for name in side] for side in self))

    def text(self, arrow: str = "->") -> str:
        return f"{' + '.join(self.reactants)} {arrow} {' + '.join(self.products)}".strip()

    def __str__(self) -> str:
        return self.text()


Reactions = tuple[Reaction, ...]


@dataclass(frozen=True)
class Network:
    """Reactions with their rates, and the initial counts that came with them, if any.

    A reaction's propensity is its rate times the product over its reactants of
    C(count, multiplicity), so k·x(x−1)/2 for X + X.
    """

    reactions: Reactions
    rates: tuple[float, ...]
    initial: tuple[tuple[str, int], ...] = ()

    def __post_init__(self) -> None:
        if len(self.rates) != len(self.reactions):
            raise InputError(f"{len(self.reactions)} reactions have {len(self.rates)} rates")
        for reaction, rate in zip(self.reactions, self.rates, strict=True):
            if not 0 <= rate < math.inf:
                raise InputError(f"the rate of {reaction} is {rate}; it must be finite and ≥ 0")

    @classmethod
    def with_unit_rates(cls, reactions: Reactions) -> Self:
        return cls(reactions, (1.0,) * len(reactions))

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(sorted(species_of(self.reactions) | dict(self.initial).keys()))

    def text(self, digits: int | None = None) -> str:
        """The text form, with exact rates unless `digits` rounds them."""
        return "; ".join(
            reaction.text(f"->{{{rate_text(rate, digits)}}}")
            for reaction, rate in zip(self.reactions, self.rates, strict=True)
        )

    def __str__(self) -> str:
        return self.text()


def rate_text(rate: float, digits: int | None = None) -> str:
    shown = float(rate) if digits is None else float(f"{rate:.{digits}g}")
    return repr(shown).removesuffix(".0")


def species_of(reactions: Iterable[Reaction]) -> frozenset[str]:
    return frozenset(name for reaction in reactions for side in reaction for name in side)


def reactions_text(reactions: Iterable[Reaction]) -> str:
    """The text without rates, by which the catalogue keys a network in canonical form."""
    return "; ".join(map(str, reactions))


def parse_side(text: str) -> Side:
    """Read `A + 2 B`. An empty text, `0` and `∅` mean nothing."""
    if text.strip() in ("", "0", "∅", "Ø"):
        return ()
    molecules: list[str] = []
    for term in map(str.strip, text.split("+")):
        match = _TERM.fullmatch(term)
        if match is None:
            found = f"{term!r:.60}" if term else "nothing beside a '+'"
            raise InputError(f"expected a species such as X or 2X, found {found}")
        coefficient = int(match[1] or 1)
        if not 1 <= coefficient <= MAX_COEFFICIENT:
            raise InputError(f"the coefficient in {term!r:.60} must be from 1 to {MAX_COEFFICIENT}")
        molecules += [match[2]] * coefficient
        if len(molecules) > _MAX_SIDE:
            raise InputError(f"a side of a reaction has at most {_MAX_SIDE:,} molecules")
    return tuple(sorted(molecules))


@lru_cache(maxsize=65536)
def parse_reaction(text: str) -> Reaction:
    """Read one reaction that has no rate."""
    sides = re.split("->|→", text)
    if len(sides) != 2:
        raise InputError(f"expected one reaction such as 'A + B -> 2X', found {text!r:.80}")
    return Reaction(parse_side(sides[0]), parse_side(sides[1]))


def parse_reactions(text: str) -> Reactions:
    """The inverse of `reactions_text`."""
    return tuple(map(parse_reaction, text.split("; "))) if text else ()
