"""Commands that read the catalogue, the specs or the cache."""

import re
from dataclasses import fields
from typing import Annotated

import typer

from crnbank.cli import options as o
from crnbank.cli.output import print_csv, print_json, print_table, say
from crnbank.cli.tables import print_details, print_ranking
from crnbank.model.errors import InputError
from crnbank.model.rows import Ranked
from crnbank.report import wording
from crnbank.report.progress import duration
from crnbank.workflow.results import RunRecord

_RUNS_SHOWN = 5


@o.shared(o.BOUNDS, o.CSV, o.SCORING, o.LIMITS)
def rank(
    call: o.Call,
    spec: o.StoredSpec = None,
    by: Annotated[
        str,
        typer.Option(
            help="score, untuned, size, always-right, validation, robustness or time; "
            "or an objective that you tuned for."
        ),
    ] = "score",
    top: Annotated[
        int | None, typer.Option("--top", "--limit", help="How many (default: 20, and your own).")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every network.")] = False,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="Only those unbeaten on score, size and time.")
    ] = False,
    fold: Annotated[
        bool, typer.Option("--fold", help="One row for a network and its mirror image.")
    ] = False,
) -> None:
    """List networks, best first.

    Example: crnbank rank majority --M 3 --by validation
    """
    rows = call.bank.rank(
        spec, by=by, top=10**18 if every else top, pareto=pareto, fold=fold, **call.options
    )
    if call.json:
        print_json(rows)
    elif call.csv:
        print_csv([column.name for column in fields(Ranked)], (vars(row).values() for row in rows))
    elif rows:
        print_ranking(rows, "time" if pareto else by)
    else:
        say("The catalogue has no such networks. `crnbank status` shows what has been searched.")


@o.shared(o.JSON, o.LIMITS)
def status(call: o.Call, spec: o.StoredSpec = None) -> None:
    """Show, for each size, how far K is covered, what is tuned, and what is open.

    Example: crnbank status
    """
    found = call.bank.status(spec)
    if call.json:
        print_json(found)
        return
    sizes = [
        (
            s.spec,
            s.num_species,
            s.num_reactions,
            f"{s.found:,}",
            wording.coverage(s),
            f"{s.tuned:,}",
            s.unscored or None,
            s.open,
        )
        for s in found.sizes
    ]
    header = ("spec", "species", "reactions", "found", "complete for", "tuned", "unscored", "open")
    print_table(header, sizes, ("spec", "complete for", "open"))
    if any(size.any_K for size in found.sizes):
        say("", "“every K”: no larger K can add a network of that size.")
    say("")
    runs = [
        (
            run.run_id,
            _command_line(run),
            run.started_at,
            duration(run.seconds),
            run.status,
        )
        for run in found.runs[:_RUNS_SHOWN]
    ]
    print_table(("run", "command", "started", "took", "status"), runs, ("command", "status"))


def _command_line(run: RunRecord) -> str:
    telling = ("N", "M", "K", "objective", "horizon", "min_rate", "max_rate", "limit")
    given = {key.replace("_", "-"): run.options[key] for key in telling}
    given |= {"method": "mcmc"} if run.options["method"] == "mcmc" else {}
    flags = (f" --{key} {value}" for key, value in given.items() if value is not None)
    return f"{run.command} {run.spec}{''.join(flags)}"


@o.shared(o.JSON, o.SCORING)
def show(
    call: o.Call,
    network_id: Annotated[str, typer.Argument(metavar="ID", help="As `rank` lists it.")],
    spec: Annotated[str | None, typer.Option(help="Its spec, if several have it.")] = None,
) -> None:
    """Show one network: its rates, scores and sensitivities.

    Example: crnbank show 1
    """
    (print_json if call.json else print_details)(call.bank.show(network_id, spec, **call.options))


@o.shared(o.CSV)
def sql(
    call: o.Call, query: Annotated[str, typer.Argument(metavar="QUERY", help="One SELECT.")]
) -> None:
    """Run a read-only SQL query. The view `results` is the place to start.

    Example: crnbank sql "SELECT reactions, score FROM results ORDER BY score DESC LIMIT 3"
    """
    from crnbank.catalogue.query import run_query

    names, rows = run_query(call.bank.path, query)
    if call.json:
        print_json([dict(zip(names, row, strict=True)) for row in rows])
    elif call.csv:
        print_csv(names, rows)
    else:
        text = [
            name for at, name in enumerate(names) if any(isinstance(row[at], str) for row in rows)
        ]
        print_table(names, rows, text)


@o.shared(o.JSON, o.LIMITS)
def spec(
    call: o.Call,
    source: Annotated[
        str | None, typer.Argument(metavar="SPEC", help="A built-in name or a file.")
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Explain a built-in spec in words.")
    ] = False,
) -> None:
    """List the built-in specs, print one to start from, or explain a file in words.

    Example: crnbank spec majority > mine.toml
    """
    from crnbank.formats.spec_file import BUILTIN

    texts = {name: path.read_text("utf-8") for name, path in BUILTIN.items()}
    if source is None:
        listed = [
            {"name": name, "description": text.split("\n")[0].lstrip("# ")}
            for name, text in texts.items()
        ]
        if call.json:
            print_json(listed)
        else:
            print_table(
                ("name", "description"),
                [list(one.values()) for one in listed],
                ("name", "description"),
            )
    elif call.json:
        print_json(
            {"spec": source, "toml": texts.get(source), "explanation": call.bank.spec(source)}
        )
    else:
        say((texts[source] if source in texts and not explain else call.bank.spec(source)).rstrip())


@o.shared(o.JSON)
def cache(
    call: o.Call,
    trim: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Shrink it to a size such as 50M.")
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Empty it.")] = False,
) -> None:
    """Show the size of the cache of evaluations and tuning runs, or trim it.

    Example: crnbank cache --trim 50M
    """
    from crnbank.catalogue.cache import Cache

    store = Cache()
    if clear or trim is not None:
        store.trim(0 if clear else _bytes(trim or ""))
    size = store.size()
    if call.json:
        print_json(size)
    else:
        say(f"{size.path}: {size.entries:,} entries, {size.bytes / 1e6:.1f} MB")


def _bytes(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?([KMGT]?)B?", text.strip().upper())
    if match is None:
        raise InputError(f"--trim takes a size such as 500K, 50M or 1G, not {text!r}")
    return int(float(match[1]) * 1000 ** " KMGT".index(match[2] or " "))
