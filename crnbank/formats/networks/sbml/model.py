"""An SBML model as a network. Whatever a network cannot express is refused by name."""

import re
from collections import ChainMap
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any

from crnbank.formats.export.identifiers import ascii_name, renamed
from crnbank.formats.networks.algebra import (
    Algebra,
    Law,
    RateLawError,
    constant,
    exact,
    require_within,
    unknown,
    value_of,
    whole_count,
)
from crnbank.formats.networks.mass_action import Rated, read_law
from crnbank.formats.networks.sbml.document import read_document
from crnbank.formats.networks.sbml.mathml import MathReader
from crnbank.model.errors import InputError, located
from crnbank.model.limits import Limits
from crnbank.model.network import MAX_COEFFICIENT, NAME, Network, Reaction


def read_sbml(text: str, limits: Limits) -> Network:
    document = read_document(text, limits)  # owns the model, so it must outlive the reading
    model = document.getModel()
    _refuse_unsupported(model)
    reader = _Reader(model, limits)
    # A fixed species stays, as a catalyst, if it can. Otherwise its amount goes into the rates.
    try:
        network = reader.network(folded=set(filter(reader.is_uncountable, reader.fixed)))
    except RateLawError:
        network = reader.network(folded=reader.fixed)
    return renamed(network, _original_names(reader.species))


def _at(element: Any) -> AbstractContextManager[None]:
    name = element.getId() or element.getName()
    return located(
        f"line {element.getLine()}, {element.getElementName()} {name!r}".removesuffix(" ''")
    )


def _refuse_unsupported(model: Any) -> None:
    refused = [
        *((event, "events") for event in model.getListOfEvents()),
        *((rule, "rules") for rule in model.getListOfRules()),
        *((constraint, "constraints") for constraint in model.getListOfConstraints()),
        *((each, "fast reactions") for each in model.getListOfReactions() if each.getFast()),
        *(
            (element, "conversion factors")
            for element in (model, *model.getListOfSpecies())
            if element.isSetConversionFactor()
        ),
    ]
    for element, kind in refused:
        with _at(element):
            raise InputError(f"{kind} are not supported")


def _original_names(species: dict[str, Any]) -> dict[str, str]:
    """The names that an export had to respell as ids."""
    names = {
        identifier: name
        for identifier, element in species.items()
        if re.fullmatch(NAME, name := element.getName())
        and name not in species
        and identifier.rstrip("_") == ascii_name(name).rstrip("_")
    }
    return names if len(set(names.values())) == len(names) else {}


def _by_id(*lists: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for element in (element for elements in lists for element in elements):
        with _at(element):
            if found.setdefault(element.getId(), element) is not element:
                raise InputError("this id is used twice")
    return found


class _Reader:
    def __init__(self, model: Any, limits: Limits) -> None:
        self.model = model
        self.limits = limits
        self.algebra = Algebra(limits)
        self.math = MathReader(model, self.algebra)
        self.species = _by_id(model.getListOfSpecies())
        self.elements = _by_id(
            self.species.values(), model.getListOfCompartments(), model.getListOfParameters()
        )
        self.assignments = _by_id(model.getListOfInitialAssignments())
        self.fixed = {
            name
            for name, species in self.species.items()
            if species.getBoundaryCondition() or species.getConstant()
        }
        self.values: dict[str, Law] = {}
        for symbol, assignment in self.assignments.items():
            with _at(assignment):
                if symbol not in self.elements:
                    raise InputError("only a species, parameter or compartment may be assigned")

    def network(self, folded: set[str]) -> Network:
        rated: list[Rated] = []
        molecules = 0
        for element in self.model.getListOfReactions():
            with _at(element):
                ways = self.reactions(element, folded)
                molecules += sum(len(side) for reaction, _ in ways for side in reaction)
                require_within(molecules, self.limits.max_file_size, "molecules", "--max-file-size")
            rated += ways
        counts = {}
        for name, species in sorted(self.species.items()):
            if name not in folded and self.has_amount(name):
                with _at(species):
                    counts[name] = whole_count(name, self.amount(name), self.limits)
        reactions = tuple(reaction for reaction, _ in rated)
        return Network(reactions, tuple(rate for _, rate in rated), tuple(counts.items()))

    def reactions(self, element: Any, folded: set[str]) -> list[Rated]:
        reaction = Reaction.of(
            self.side(element.getListOfReactants()), self.side(element.getListOfProducts())
        )
        kinetics = element.getKineticLaw()
        if kinetics is None or not kinetics.isSetMath():
            raise InputError("there is no kinetic law")
        local = _by_id(map(kinetics.getParameter, range(kinetics.getNumParameters())))

        def scope(symbol: str, depth: int) -> Law:
            if symbol in local:
                return _given_value(local[symbol])
            if symbol in self.species and symbol not in folded:
                return self.algebra.divide({(symbol,): Fraction(1)}, self.volume(symbol, depth))
            if symbol not in self.elements:
                raise unknown("symbol", symbol, ChainMap(local, self.elements))
            return self.initial_value(symbol, depth)

        self.algebra.saw_falling_factor = False
        law = self.math.expand(kinetics.getMath(), scope)
        return read_law(self.algebra, law, reaction, element.getReversible())

    def side(self, references: Any) -> list[str]:
        """The molecules that the reaction uses up or makes."""
        molecules: list[str] = []
        for reference in references:
            name, number = reference.getSpecies(), reference.getStoichiometry()
            if name not in self.species:
                raise unknown("species", name, self.species)
            if reference.isSetStoichiometryMath():
                raise InputError(f"stoichiometryMath, as for {name}, is not supported")
            if name in self.fixed:
                continue
            if not (number.is_integer() and 0 <= number <= MAX_COEFFICIENT - len(molecules)):
                raise InputError(
                    f"the stoichiometry of {name} is {number:g}; it must be a whole number, "
                    f"and a side has at most {MAX_COEFFICIENT} molecules"
                )
            molecules += [name] * int(number)
        return molecules

    def has_amount(self, name: str) -> bool:
        species = self.species[name]
        given = species.isSetInitialAmount() or species.isSetInitialConcentration()
        return given or name in self.assignments

    def is_uncountable(self, name: str) -> bool:
        with _at(self.species[name]):
            amount = self.amount(name) if self.has_amount(name) else Fraction(0)
        return amount.denominator != 1 or amount > self.limits.max_count

    def amount(self, name: str) -> Fraction:
        species = self.species[name]
        if species.isSetInitialAmount() and name not in self.assignments:
            return exact(species.getInitialAmount())
        amount = self.algebra.multiply(self.initial_value(name, 0), self.volume(name, 0))
        return value_of(amount, "an initial amount")

    def volume(self, name: str, depth: int) -> Law:
        """What a species' amount is divided by where a formula names it."""
        species = self.species[name]
        compartment = self.model.getCompartment(species.getCompartment())
        pointlike = compartment is not None and compartment.getSpatialDimensionsAsDouble() == 0
        if species.getHasOnlySubstanceUnits() or pointlike:
            return constant(1)
        return self.initial_value(species.getCompartment(), depth + 1)

    def initial_value(self, symbol: str, depth: int) -> Law:
        if symbol not in self.elements:
            raise unknown("symbol", symbol, self.elements)
        self.limits.check("max_depth", depth, f"the definition of {symbol}")
        if symbol not in self.values:
            self.values[symbol] = self.find_initial_value(symbol, depth + 1)
        return self.values[symbol]

    def find_initial_value(self, symbol: str, depth: int) -> Law:
        element = self.elements[symbol]
        if symbol in self.assignments:
            with _at(self.assignments[symbol]):
                return self.math.expand(
                    self.assignments[symbol].getMath(), self.initial_value, depth
                )
        if symbol not in self.species:
            return _given_value(element)
        if element.isSetInitialAmount():
            amount = constant(exact(element.getInitialAmount()))
        elif element.isSetInitialConcentration():
            concentration = constant(exact(element.getInitialConcentration()))
            size = self.initial_value(element.getCompartment(), depth)
            amount = self.algebra.multiply(concentration, size)
        else:
            raise InputError(f"the species {symbol} has no initial amount")
        return self.algebra.divide(amount, self.volume(symbol, depth))


def _given_value(element: Any) -> Law:
    if element.getElementName() == "compartment":
        if not element.isSetSize():
            raise InputError(f"the compartment {element.getId()} has no size")
        return constant(exact(element.getSize()))
    if not element.isSetValue():
        raise InputError(f"the parameter {element.getId()} has no value")
    return constant(exact(element.getValue()))
