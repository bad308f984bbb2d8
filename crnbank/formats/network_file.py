"""Networks from text and from files."""

import re
from pathlib import Path

from crnbank.formats.decoding import read_text, tidy
from crnbank.model.errors import InputError, located
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import NAME, Network, Reaction, parse_side

_ARROW = re.compile(r"(<->|⇌|->|→)\s*(?:\{([^{}]*)\})?\s*(?:\{([^{}]*)\})?")


def parse_network(text: str, limits: Limits = DEFAULT_LIMITS) -> Network:
    limits.check("max_file_size", len(text), "the network")
    reactions, rates = [], []
    for statement in filter(str.strip, re.split(r"[;|\n]", tidy(text))):
        with located(repr(statement.strip())):
            parts = _ARROW.split(statement)
            if len(parts) != 5:
                raise InputError("expected a reaction such as 'A + B ->{2} 2X'")
            left, arrow, forward, reverse, right = parts
            sides = parse_side(left), parse_side(right)
            reactions.append(Reaction(*sides))
            rates.append(_rate(forward))
            if arrow in ("<->", "⇌"):
                reactions.append(Reaction(*sides[::-1]))
                rates.append(_rate(reverse))
    if not reactions:
        raise InputError("the network has no reactions")
    return Network(tuple(reactions), tuple(rates))


def read_network(path: Path, limits: Limits = DEFAULT_LIMITS) -> Network:
    text = read_text(path, limits)
    with located(str(path)):
        return parse_network(text, limits)


def parse_counts(text: str, limits: Limits = DEFAULT_LIMITS) -> dict[str, int]:
    counts = {}
    for item in text.split(","):
        match = re.fullmatch(rf"({NAME})\s*=\s*([0-9]{{1,30}})", item.strip())
        if match is None:
            raise InputError(f"expected a count such as A=3, found {item!r}")
        counts[match[1]] = int(match[2])
        limits.check("max_count", counts[match[1]], match[1])
    return counts


def _rate(text: str | None) -> float:
    try:
        return 1.0 if text is None else float(text)
    except ValueError:
        raise InputError(f"expected a rate, found {text!r}") from None
