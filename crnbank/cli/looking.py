"""Commands that draw, report and serve. They only read the catalogue."""

import re
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_json, say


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
    _print_path(call, path)


@o.shared(o.JSON, o.SCORING_BESIDE_OUT, o.LIMITS)
def report(
    call: o.Call,
    spec: Annotated[
        str | None,
        typer.Argument(metavar="SPEC", help="A spec in the catalogue; by default all."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(*o.OUT, help="The page (default: named after SPEC or the catalogue)."),
    ] = None,
    top: Annotated[int, typer.Option(help="How many of the best networks get a section.")] = 3,
) -> None:
    """Write one self-contained HTML page: what was proved, the ranking, and the leaders.

    Example: crnbank report majority -o majority.html
    """
    name = "-".join(re.findall(r"\w+", Path(spec or call.bank.path).stem[:50]))
    path = out or Path(f"{name or 'crnbank'}-report.html")
    call.bank.report(spec, path=path, top=top, **call.options)
    _print_path(call, path)


@o.shared(o.JSON)
def serve(
    call: o.Call, port: Annotated[int, typer.Option(help="0 takes any free port.")] = 8001
) -> None:
    """Browse the catalogue in Datasette, read-only, on this computer only.

    Example: crnbank serve --port 8001
    """
    with call.bank.serve(port=port) as url:
        if call.json:
            print_json({"url": url})
        else:
            say(url)
        sys.stdout.flush()
        typer.echo("Serving read-only. Ctrl-C stops.", err=True)
        threading.Event().wait()


def _print_path(call: o.Call, path: Path) -> None:
    if call.json:
        print_json({"path": str(path)})
    else:
        say(str(path))
