"""A network as a file for another tool."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

from crnbank.formats.export.antimony import antimony_text
from crnbank.formats.export.identifiers import identifiers, renamed, renaming_notes
from crnbank.formats.export.latex import latex_text
from crnbank.formats.export.nuskell import nuskell_text
from crnbank.formats.export.prism import prism_text
from crnbank.formats.export.sbml import sbml_text
from crnbank.model.errors import InputError, suggestion
from crnbank.model.network import Network, rate_text
from crnbank.model.predicates.initial import satisfying_states
from crnbank.model.problem import Rules
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Case

_ENDINGS = {
    "sbml": (".xml", ".sbml"),
    "prism": (".sm", ".prism", ".pm"),
    "crn": (".crn",),
    "nuskell": (".nuskell",),
    "antimony": (".ant", ".antimony"),
    "latex": (".tex",),
}
FORMATS = tuple(_ENDINGS)
_WRITERS = {
    "sbml": sbml_text,
    "nuskell": nuskell_text,
    "antimony": antimony_text,
    "latex": latex_text,
}
_VISUAL_CRN_KEYWORDS = frozenset(
    {
        "constant",
        "directive",
        "edge",
        "event",
        "inference",
        "init",
        "module",
        "node",
        "system",
        "time",
        "with",
    }
)


def format_of(format: str | None, path: Path | None) -> str:
    """The format that was asked for, or else the one that the file's ending stands for."""
    if format is None:
        ending = path.suffix.lower() if path else ""
        format = next((name for name, endings in _ENDINGS.items() if ending in endings), None)
    if format is None:
        cause = f"the ending of {path} names no format; " if path else ""
        raise InputError(f"{cause}give --format, one of {', '.join(FORMATS)}")
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}{suggestion(str(format), FORMATS)}")
    return format


def export(
    network: Network,
    format: str,
    *,
    case: Case | None = None,
    rules: Rules | None = None,
    horizon: float = 100.0,
) -> str:
    """The file's text. Initial counts are those of `case`, or else the network's own.

    Only PRISM can state the rest of the case, and the cap of `rules`.
    """
    format = format_of(format, None)
    Scoring(horizon=horizon)  # refuses a horizon that no score could have
    starts = [dict(network.initial)]
    if case is not None:
        starts = list(islice(satisfying_states(case.path.initial), 2))
        if not starts:
            raise InputError(f"the case {case.label} has no initial state")
        if len(starts) > 1 and format not in ("prism", "latex"):
            raise InputError(
                f"the case {case.label} has several initial states, and only PRISM can hold those"
            )
    start = starts[0] if len(starts) == 1 else {}
    network = replace(network, initial=tuple(sorted(start.items())))
    if format == "prism":
        path = case.path if case else None
        return prism_text(network, path, len(starts) > 1, rules.cap if rules else None, horizon)
    if format == "crn":
        return _visual_crn_text(network, horizon)
    return _WRITERS[format](network)


def _visual_crn_text(network: Network, horizon: float) -> str:
    names = identifiers(network.species, _VISUAL_CRN_KEYWORDS)
    network = renamed(network, names)
    lines = [
        *renaming_notes(names),
        # With this kinetics, Visual CRN's ODE solvers also halve the rate of X + X.
        f"directive simulation {{ final = {rate_text(horizon)}; kinetics = Stochastic }}",
        "directive simulator stochastic",
        "",
        *(
            "| " + reaction.text(f"->{{{rate_text(rate)}}}")
            for reaction, rate in zip(network.reactions, network.rates, strict=True)
        ),
        *(f"| {count} {name}" for name, count in network.initial),
    ]
    return "\n".join(lines) + "\n"
