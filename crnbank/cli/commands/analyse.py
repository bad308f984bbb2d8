"""`crnbank analyse`."""

from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.summary import print_summary


@o.shared(o.BOUNDS, o.JSON, o.SAMPLING, o.SCORING, o.WORKERS, o.LIMITS)
def analyse(
    call: o.Call,
    spec: o.StoredSpec = None,
    networks: o.Networks = None,
    top: Annotated[int | None, typer.Option(help="This many of the best networks.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every tuned network.")] = False,
) -> None:
    """Store validation and large scores, robustness and time for more than the leaders.

    Example: crnbank analyse majority --top 100
    """
    top = 10**18 if every else top
    call.show(print_summary, call.bank.analyse(spec, *networks or (), top=top, **call.options))
