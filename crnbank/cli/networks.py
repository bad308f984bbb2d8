"""Commands about one network."""

from pathlib import Path
from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_csv, print_json, print_table, say
from crnbank.formats.saving import write_file
from crnbank.model.errors import InputError, located
from crnbank.model.witness import Run
from crnbank.report.wording import CAP_CAVEAT
from crnbank.workflow.reporter import plural
from crnbank.workflow.results import Check

_MOST_TOTALS = 10_000
_FAILURES_SHOWN = 10


@o.shared(o.CSV, o.SCORING, o.LIMITS)
def evaluate(call: o.Call, spec: o.Spec, network: o.Network) -> None:
    """Score a network at its given rates, case by case.

    Example: crnbank evaluate majority "A + B ->{92.9} 2X; A + X ->{26.2} 2A; B + X ->{23.3} 2B"
    """
    result = call.bank.evaluate(spec, network, **call.options)
    if call.json:
        print_json(result)
        return
    names = list(dict.fromkeys(name for case in result.cases for name in case.parameters))
    rows = [[*map(case.parameters.get, names), case.probability] for case in result.cases]
    if call.csv:
        print_csv([*names, "probability"], rows)
        return
    print_table([*names, "probability"], [[*row[:-1], f"{row[-1]:.8f}"] for row in rows])
    say("", f"score {result.score:.8f} at time {result.horizon:g}")
    if result.validation_score is not None:
        say(f"validation score {result.validation_score:.8f}")
    if result.objective != "probability":
        say(f"{result.objective} {result.value:.8g}")
    say(*[CAP_CAVEAT] * result.cap_reached)


@o.shared(o.STEPS, o.JSON, o.LIMITS)
def check(call: o.Call, spec: o.Spec, network: o.Network) -> None:
    """Explain why a network does or does not satisfy a spec, and whether it is always right.

    Example: crnbank check majority "A + B -> 2X; A + X -> 2A; B + X -> 2B"
    """
    (print_json if call.json else _print_check)(call.bank.check(spec, network, **call.options))


def _print_check(result: Check) -> None:
    verdicts = {
        True: f"satisfies {result.spec}, with K ≥ {result.min_steps}.",
        False: f"does not satisfy {result.spec}:",
        None: f"could not be decided for {result.spec}:",
    }
    say(f"{result.network}", f"This network {verdicts[result.satisfies]}")
    say(*(f"  {fault}" for fault in result.faults))
    say(*(f"  {failure}" for failure in result.failures[:_FAILURES_SHOWN]))
    if (more := len(result.failures) - _FAILURES_SHOWN) > 0:
        say(f"  and {plural(more, 'more case')}")
    if result.always_right:
        say("It is always right: every run of every case ends right, whatever the rates.")
    elif result.cases_that_can_fail:
        say(f"It is not always right: {plural(result.cases_that_can_fail, 'case')} can go wrong.")
    say(*[CAP_CAVEAT] * result.depends_on_cap)
    runs = {"goes right": result.right_run, "goes wrong": result.wrong_run}
    columns = {f"a shortest run that {how}": _run_lines(run) for how, run in runs.items() if run}
    if columns:
        say("", f"Case {result.example_case}:")
        depth = max(map(len, columns.values()))
        padded = (lines + [""] * (depth - len(lines)) for lines in columns.values())
        print_table(list(columns), list(zip(*padded, strict=True)), columns)


def _run_lines(run: Run) -> list[str]:
    """Repeated firings of one reaction share a line."""
    states = [" ".join(f"{name}={count}" for name, count in state.items()) for state in run.states]
    lines, repeats = [states[0]], 0
    for at, reaction in enumerate(run.reactions, 1):
        repeats += 1
        if run.reactions[at : at + 1] != [reaction]:
            lines.append(f"{states[at]}  by {f'{repeats} × ' * (repeats > 1)}{reaction}")
            repeats = 0
    return [*lines, run.outcome]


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


@o.shared(o.OWNER, o.CSV, o.SCORING, o.LIMITS)
def time(
    call: o.Call,
    network: o.Network,
    initial: o.Initial = None,
    molecules: Annotated[
        str | None,
        typer.Option(
            help="Scale --initial to these totals: 10,20,50 or 10..100, or in steps, 10..100:10."
        ),
    ] = None,
    cap: o.Cap = None,
) -> None:
    """The expected time to a terminal state, plain and multiplied by the number of molecules.

    Example: crnbank time "A + B -> 2X; A + X -> 2A; B + X -> 2B" --initial A=6,B=4
    """
    if molecules is None:
        results = [call.bank.time(network, initial=initial, cap=cap, **call.options)]
    else:
        results = call.bank.time(
            network, initial=initial, molecules=_totals(molecules), cap=cap, **call.options
        )
    if call.json:
        print_json(results if molecules else results[0])
        return
    header = ["initial", "molecules", "expected_time", "parallel_time", "termination_probability"]
    header += ["lost_probability"] * (cap is not None)
    rows = [
        [
            ",".join(f"{name}={count}" for name, count in result.initial.items()),
            *(getattr(result, name) for name in header[1:]),
        ]
        for result in results
    ]
    if call.csv:
        print_csv(header, rows)
    else:
        cells = [
            [row[0], *("infinite" if cell is None else f"{cell:.10g}" for cell in row[1:])]
            for row in rows
        ]
        print_table([name.replace("_", " ") for name in header], cells, ("initial",))


def _totals(text: str) -> list[int]:
    from crnbank.formats.toml_table import ranges

    with located("--molecules"):
        spans = ranges(text.split(","))
        if sum(map(len, spans)) > _MOST_TOTALS:
            raise InputError(f"at most {_MOST_TOTALS:,} totals are taken")
    return [total for span in spans for total in span]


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
