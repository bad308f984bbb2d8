"""A population in JSON's types, and back without loss."""

from typing import Any

from crnbank.growth.outings import Sighting
from crnbank.growth.population import Population, Walk
from crnbank.growth.survivors import Survivor
from crnbank.model.network import Network, parse_reactions, reactions_text
from crnbank.model.problem import Size

_NUMBERS = ("round", "last_gain", "credit", "trial_work")


def saved(population: Population) -> dict[str, Any]:
    """All that changes from round to round."""
    return {
        "survivors": [[one.loss, *packed(one.network)] for one in population.survivors.members],
        "walks": [
            walk and vars(walk) | {"network": packed(walk.network)} for walk in population.walks
        ],
        "founders": [_row(*pair) for pair in population.founders.items()],
        "waiting": [_row(*pair) for pair in population.waiting],
        "tried": list(population.tried.items()),
        **{name: getattr(population, name) for name in _NUMBERS},
    }


def restore(population: Population, state: dict[str, Any]) -> None:
    for loss, *network in state["survivors"]:
        size = population.rules.size_of(parse_reactions(network[0]))
        population.survivors.members.append(Survivor(loss, size, unpacked(network)))
    population.walks = [
        walk
        and Walk(**walk | {"network": unpacked(walk["network"]), "bounds": Size(*walk["bounds"])})
        for walk in state["walks"]
    ]
    population.founders = dict(map(_sighting, state["founders"]))
    population.waiting = list(map(_sighting, state["waiting"]))
    population.tried = dict(state["tried"])
    for name in _NUMBERS:
        setattr(population, name, state[name])


def packed(network: Network) -> list[Any]:
    return [reactions_text(network.reactions), *network.rates]


def unpacked(row: list[Any]) -> Network:
    return Network(parse_reactions(row[0]), tuple(row[1:]))


def _row(family: int, sighting: Sighting) -> list[Any]:
    return [family, sighting.loss, sighting.hope, *packed(sighting.network)]


def _sighting(row: list[Any]) -> tuple[int, Sighting]:
    return row[0], Sighting(unpacked(row[3:]), row[1], row[2])
