"""`crnbank export`."""

from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_json
from crnbank.formats.saving import write_file


@o.shared(o.OWNER, o.JSON, o.SCORING_BESIDE_OUT, o.LIMITS)
def export(
    call: o.Call,
    network: o.Network,
    format: Annotated[str, typer.Option(metavar="sbml|prism|crn|latex", help="crn is Visual CRN.")],
    case: Annotated[
        str | None, typer.Option(help="Start from this case, as a=3,b=2. PRISM gets its property.")
    ] = None,
    initial: o.Initial = None,
    out: Annotated[Path | None, typer.Option(*o.OUT, help="Write to this file.")] = None,
) -> None:
    """Write a network for another tool.

    Example: crnbank export 1 --format prism --case a=3,b=2
    """
    text = call.bank.export(network, format, case=case, initial=initial, **call.options)
    if out is not None:
        write_file(out, text.encode(), call.bank.path)
    elif call.json:
        print_json({"format": format, "text": text})
    else:
        print(text.rstrip("\n"))
