"""`crnbank plot`."""

from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o


@o.shared(o.BOUNDS, o.JSON, o.SCORING_BESIDE_OUT, o.LIMITS)
def plot(
    call: o.Call,
    figure: Annotated[
        str, typer.Argument(metavar="FIGURE", help="ranking, heatmap, time or discovery.")
    ],
    spec: o.StoredSpec = None,
    network: Annotated[
        str | None,
        typer.Option(help="For heatmap and time: a text, a file or an id (default: the best)."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(*o.OUT, help="A .png, .svg or .pdf file (default: FIGURE.png).")
    ] = None,
) -> None:
    """Draw a figure: the ranking, a heat map, the expected time, or the networks found.

    Example: crnbank plot heatmap majority --M 3 -o heatmap.pdf
    """
    path = out or Path(f"{figure}.png")
    call.bank.plot(figure, spec, network=network, path=path, **call.options)
    call.show_path(path)
