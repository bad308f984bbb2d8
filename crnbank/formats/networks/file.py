"""Networks from text and from files, in whichever format the content shows."""

import re
from pathlib import Path

from crnbank.formats.decoding import decode, read_bytes, tidy
from crnbank.formats.export.identifiers import noted_names, renamed
from crnbank.formats.networks.algebra import Algebra, value_of, whole_count
from crnbank.formats.networks.arithmetic import NUMBER, evaluate
from crnbank.formats.networks.sbml.document import is_xml, without_declared_encoding
from crnbank.formats.networks.sbml.model import read_sbml
from crnbank.formats.networks.text import read_reactions
from crnbank.model.errors import InputError, located
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import NAME, Network

_COUNT = re.compile(rf"({NAME}+) ?[=:] ?([-+]?{NUMBER})(?:[,; ]++|\Z)")
_MESSAGE_END = 300


def read_network(path: Path, limits: Limits = DEFAULT_LIMITS) -> Network:
    text = decode(without_declared_encoding(read_bytes(path, limits), str(path)), str(path))
    with located(str(path)):
        return parse_network(text, limits)


def parse_network(text: str, limits: Limits = DEFAULT_LIMITS) -> Network:
    """Read the text form, Visual CRN, crnsimulator's style or SBML.

    Reactions keep their order and their duplicates, and a reverse follows its reaction.
    """
    limits.check("max_file_size", len(text), "the network")
    text = tidy(text)
    try:
        if is_xml(text):
            network = read_sbml(text, limits)
        else:
            network = renamed(read_reactions(text, limits), noted_names(text))
    except InputError as error:
        raise _shortened(error) from None
    if not network.reactions:
        raise InputError("there is no reaction, such as 'A + B ->{2} 2X'")
    return network


def parse_counts(text: str, limits: Limits = DEFAULT_LIMITS) -> dict[str, int]:
    """Read `A=3,B=2`."""
    text = " ".join(tidy(text).split())
    algebra = Algebra(limits)
    counts: dict[str, int] = {}
    position = 0
    while position < len(text) or not counts:
        match = _COUNT.match(text, position)
        if match is None:
            found = text[position : position + 40]
            raise InputError(f"expected counts such as A=3,B=2, found {found!r}")
        species, amount = match.groups()
        if species in counts:
            raise InputError(f"the count of {species} is given twice")
        number = value_of(evaluate(amount, algebra, {}), "a count")
        counts[species] = whole_count(species, number, limits)
        position = match.end()
    return counts


def _shortened(error: InputError) -> InputError:
    """Messages quote the input, which may be one line of megabytes."""
    message = str(error)
    if len(message) > 2 * _MESSAGE_END:
        message = f"{message[:_MESSAGE_END]}…{message[-_MESSAGE_END:]}"
    return type(error)(message)
