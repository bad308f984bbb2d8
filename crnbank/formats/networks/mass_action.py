"""From a rate law to mass-action reactions, with rates that multiply C(count, multiplicity)."""

import math
from collections import Counter
from fractions import Fraction

from crnbank.formats.networks.algebra import Algebra, Law, constant, not_mass_action, rounded
from crnbank.model.network import Reaction, Side

Rated = tuple[Reaction, float]


def orderings(reactants: Side) -> int:
    """The factor from a deterministic rate constant to ours: 2 for X + X, 6 for X + X + X."""
    return math.prod(map(math.factorial, Counter(reactants).values()))


def read_law(
    algebra: Algebra, law: Law, reaction: Reaction, reversible: bool = False
) -> list[Rated]:
    """The reaction with its rate, followed by its reverse if `law` subtracts one.

    Species that the law has beyond the reactants are catalysts. The deterministic k·x² becomes
    k·x(x−1), which has the same limit for large counts and cannot fire on a single molecule.
    """
    if not law:
        return [(reaction, 0.0)]
    # For X + X ⇌ X, a·x² − b·x fits both forms, so the way it was written decides.
    falling_first = algebra.saw_falling_factor or not reversible
    leading = max(law, key=len)
    driving = reaction.reactants if law[leading] > 0 else reaction.products
    catalysts = tuple((Counter(leading) - Counter(driving)).elements())
    forward = Reaction.of(reaction.reactants + catalysts, reaction.products + catalysts)
    directions = [(forward, 1)]
    if reversible and forward.reactants != forward.products:
        directions.append((Reaction(forward.products, forward.reactants), -1))
    # A power that the stoichiometry does not explain is a Hill term, not a collision.
    explained = all(leading.count(name) == 1 for name in set(catalysts))
    for falling in (falling_first, not falling_first):
        if (falling or explained) and (rates := _fit(algebra, law, directions, falling)):
            return [
                (way, rounded(rates[way])) for way, sign in directions if sign > 0 or rates[way]
            ]
    wanted = "·".join(("k", *reaction.reactants))
    raise not_mass_action(f"{reaction} needs a law like {wanted}, with k ≥ 0")


def _fit(
    algebra: Algebra, law: Law, directions: list[tuple[Reaction, int]], falling: bool
) -> dict[Reaction, Fraction] | None:
    """Take each direction's term out of the law, highest degree first; nothing may remain."""
    rates = {}
    for reaction, sign in sorted(directions, key=lambda way: -len(way[0].reactants)):
        factor = law.get(reaction.reactants, Fraction(0))
        rates[reaction] = sign * factor * orderings(reaction.reactants)
        term = constant(factor)
        for name, multiplicity in Counter(reaction.reactants).items():
            for taken in range(multiplicity):
                term = algebra.multiply(term, {(name,): Fraction(1)} | constant(-taken * falling))
        law = algebra.add(law, term, -1)
    return None if law or min(rates.values()) < 0 else rates
