"""`crnbank report`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o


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
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", help="Processes that draw (default: one a core).")
    ] = None,
) -> None:
    """Write one self-contained HTML page: what was proved, the ranking, and the leaders.

    Example: crnbank report majority -o majority.html
    """
    name = "-".join(re.findall(r"\w+", Path(spec or call.bank.path).stem[:50]))
    path = out or Path(f"{name or 'crnbank'}-report.html")
    call.bank.report(spec, path=path, top=top, jobs=jobs, **call.options)
    call.show_path(path)
