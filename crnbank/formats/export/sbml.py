"""A network as SBML level 3. libsbml would round the rates to 15 digits, so it is not used."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from crnbank.formats.export.identifiers import identifiers
from crnbank.model.network import Network, Reaction, Side, rate_text

_SBML = "http://www.sbml.org/sbml/level3/version2/core"
_MATHML = "http://www.w3.org/1998/Math/MathML"
# Legal as ids, but simulators that go through infix formulas take them for their own.
_RESERVED = frozenset(
    {"time", "pi", "exponentiale", "avogadro", "true", "false", "inf", "infinity", "nan"}
)


def sbml_text(network: Network) -> str:
    ids = identifiers(network.species, _RESERVED)
    numbers = range(1, len(network.reactions) + 1)
    own = identifiers(
        ["network", "vessel", *(f"{kind}{number}" for number in numbers for kind in "kr")],
        set(ids.values()),
    )
    root = Element("sbml", xmlns=_SBML, level="3", version="2")
    units = {"substanceUnits": "item", "extentUnits": "item", "timeUnits": "second"}
    model = SubElement(root, "model", units, id=own["network"], volumeUnits="litre")
    vessel = {"id": own["vessel"], "spatialDimensions": "3", "size": "1", "constant": "true"}
    SubElement(SubElement(model, "listOfCompartments"), "compartment", vessel)
    species, parameters, reactions = (
        SubElement(model, f"listOf{kind}") for kind in ("Species", "Parameters", "Reactions")
    )
    counts = dict(network.initial)
    for name, identifier in ids.items():
        element = SubElement(species, "species", id=identifier, name=name)
        if counts:
            element.set("initialAmount", str(counts.get(name, 0)))
        element.attrib.update(
            compartment=own["vessel"],
            hasOnlySubstanceUnits="true",
            boundaryCondition="false",
            constant="false",
        )
    for number, reaction, rate in zip(numbers, network.reactions, network.rates, strict=True):
        rate_id = own[f"k{number}"]
        SubElement(parameters, "parameter", id=rate_id, value=rate_text(rate), constant="true")
        reactions.append(_reaction(own[f"r{number}"], reaction.renamed(ids), rate_id))
    indent(root)
    body = tostring(root, encoding="us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _reaction(identifier: str, reaction: Reaction, rate_id: str) -> Element:
    element = Element("reaction", id=identifier, reversible="false")
    for tag, side in zip(("listOfReactants", "listOfProducts"), reaction, strict=True):
        if side:
            references = SubElement(element, tag)
            for name, number in Counter(side).items():
                reference = {"species": name, "stoichiometry": str(number), "constant": "true"}
                SubElement(references, "speciesReference", reference)
    math = SubElement(SubElement(element, "kineticLaw"), "math", xmlns=_MATHML)
    math.append(_propensity(rate_id, reaction.reactants))
    return element


def _propensity(rate_id: str, reactants: Side) -> Element:
    """k · x · (x − 1)/2 · (x − 2)/3 …"""
    factors = [_leaf(rate_id)]
    for name, multiplicity in Counter(reactants).items():
        factors.append(_leaf(name))
        factors += [
            _apply("divide", _apply("minus", _leaf(name), _leaf(taken)), _leaf(taken + 1))
            for taken in range(1, multiplicity)
        ]
    return _apply("times", *factors) if reactants else factors[0]


def _apply(operator: str, *operands: Element) -> Element:
    element = Element("apply")
    element.extend([Element(operator), *operands])
    return element


def _leaf(value: str | int) -> Element:
    element = Element("ci") if isinstance(value, str) else Element("cn", type="integer")
    element.text = str(value)
    return element
