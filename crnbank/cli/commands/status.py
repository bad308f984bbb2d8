"""`crnbank status`."""

from crnbank.cli import options as o
from crnbank.cli.output import print_json, print_table, say
from crnbank.model.results.status import RunRecord
from crnbank.report import wording
from crnbank.report.progress import duration

_RUNS_SHOWN = 5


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
