"""`crnbank transient`."""

from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_csv, print_json, print_table


@o.shared(o.OWNER, o.CSV, o.SCORING, o.LIMITS)
def transient(
    call: o.Call,
    network: o.Network,
    initial: o.Initial = None,
    until: Annotated[float, typer.Option(help="The last time.")] = 100.0,
    points: Annotated[int, typer.Option(help="How many times, from 0 to --until inclusive.")] = 101,
    predicate: Annotated[
        str | None, typer.Option(help='Add the probability of, say, "B = 0".')
    ] = None,
    distribution: Annotated[
        bool, typer.Option("--distribution", help="Print the distribution at the end instead.")
    ] = False,
    cap: o.Cap = None,
) -> None:
    """Solve the chemical master equation: means and standard deviations over time.

    Example: crnbank transient "A + B -> 2X; A + X -> 2A" --initial A=3,B=2 --until 1 --points 11
    """
    result = call.bank.transient(
        network,
        initial=initial,
        until=until,
        points=points,
        predicate=predicate,
        cap=cap,
        **call.options,
    )
    if call.json:
        print_json(result)
        return
    columns = {"time": result.times}
    for name in result.species:
        columns |= {f"{name}-mean": result.means[name], f"{name}-sd": result.deviations[name]}
    if result.probabilities is not None:
        columns["probability"] = result.probabilities
    if cap is not None:
        columns["lost"] = result.lost
    header, rows = list(columns), list(zip(*columns.values(), strict=True))
    if distribution:
        header, rows = (
            [*result.species, "probability"],
            [(*state, chance) for state, chance in result.distribution],
        )
    if call.csv:
        print_csv(header, rows)
    else:
        print_table(
            header,
            [[f"{cell:.6g}" if isinstance(cell, float) else cell for cell in row] for row in rows],
        )
    kind = "proved bound" if result.bound_is_proved else "estimate"
    typer.echo(f"Error in any probability: {result.error_bound:.1e} ({kind}).", err=True)
