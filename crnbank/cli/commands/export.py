"""`crnbank export`."""

from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_json
from crnbank.formats.export.file import format_of


@o.shared(o.OWNER, o.UNITS, o.JSON, o.SCORING_BESIDE_OUT, o.LIMITS)
def export(
    call: o.Call,
    network: o.Network,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            help="sbml, prism, crn (Visual CRN), nuskell, antimony or latex. "
            "By default the ending of --out chooses.",
        ),
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="Start from this case, as a=3,b=2. PRISM gets its property.")
    ] = None,
    initial: o.Initial = None,
    out: Annotated[Path | None, typer.Option(*o.OUT, help="Write to this file.")] = None,
) -> None:
    """Write a network for another tool.

    Example: crnbank export 1 --case a=3,b=2 -o best.xml
    """
    text = call.bank.export(network, format, path=out, case=case, initial=initial, **call.options)
    if call.json:
        saved = {"path": str(out)} if out else {}
        print_json({"format": format_of(format, out), "text": text, **saved})
    elif out is None:
        print(text.rstrip("\n"))
