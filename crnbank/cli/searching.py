"""Commands that write to the catalogue."""

from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_json
from crnbank.cli.tables import print_details, print_summary
from crnbank.workflow.results import Summary

_SEARCH = (o.BOUNDS, o.SYNTHESIS, o.JSON, o.TUNING, o.SCORING, o.WORKERS, o.LIMITS)


@o.shared(*_SEARCH)
def search(call: o.Call, spec: o.Spec) -> None:
    """Find every network within the bounds, tune the rates, and print the best.

    By default N allows one helper species, M is 3 and K is 5.

    Example: crnbank search majority --N 3 --M 4 --K 5
    """
    _report(call, call.bank.search(spec, **call.options))


@o.shared(*_SEARCH)
def extend(call: o.Call, spec: o.StoredSpec = None) -> None:
    """Raise N, M or K of the latest search, and do only the new work.

    Example: crnbank extend --K 6
    """
    _report(call, call.bank.extend(spec, **call.options))


@o.shared(*_SEARCH[1:])
def resume(call: o.Call, spec: o.StoredSpec = None) -> None:
    """Finish what was interrupted or limited, with the options that it had.

    Example: crnbank resume
    """
    _report(call, call.bank.resume(spec, **call.options))


@o.shared(o.BOUNDS, o.JSON, o.TUNING, o.SCORING, o.WORKERS, o.LIMITS)
def tune(call: o.Call, spec: o.StoredSpec = None, networks: o.Networks = None) -> None:
    """Tune further: whatever is untuned, then one more long run for the leaders.

    Tuning carries on from the best rates so far, so no score falls.

    Example: crnbank tune majority --method mcmc
    """
    _report(call, call.bank.tune(spec, *networks or (), **call.options))


@o.shared(o.BOUNDS, o.JSON, o.SCORING, o.WORKERS, o.LIMITS)
def analyse(
    call: o.Call,
    spec: o.StoredSpec = None,
    networks: o.Networks = None,
    top: Annotated[int | None, typer.Option(help="This many of the best networks.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every tuned network.")] = False,
) -> None:
    """Store validation score, robustness and expected time for more than the leaders.

    Example: crnbank analyse majority --top 100
    """
    top = 10**18 if every else top
    _report(call, call.bank.analyse(spec, *networks or (), top=top, **call.options))


@o.shared(o.TUNE, o.JSON, o.TUNING, o.SCORING, o.WORKERS, o.LIMITS)
def add(call: o.Call, spec: o.Spec, network: o.Network) -> None:
    """Put your own network into the ranking, whether or not it satisfies the spec.

    Example: crnbank add majority "A + B -> 2X; A + X -> 2A; B + X -> 2B"
    """
    details = call.bank.add(spec, network, **call.options)
    (print_json if call.json else print_details)(details)


def _report(call: o.Call, summary: Summary) -> None:
    (print_json if call.json else print_summary)(summary)
