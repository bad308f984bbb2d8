"""Rankings, run summaries and single networks, as the terminal shows them."""

from collections.abc import Callable, Sequence

from crnbank.cli.output import line_width, print_table, say, say_wrapped
from crnbank.model.network import rate_text
from crnbank.model.rows import Ranked
from crnbank.report import wording
from crnbank.report.wording import probability
from crnbank.workflow.reporter import plural
from crnbank.workflow.results import Details, Summary

_ROOM_FOR_NUMBERS = 52


def print_ranking(rows: Sequence[Ranked], by: str = "score") -> None:
    """Columns that are empty for every row are left out."""
    if not rows:
        return
    texts = [wording.network_text(row) for row in rows]
    separator = "; " if max(map(len, texts)) + _ROOM_FOR_NUMBERS <= line_width() else "\n"
    columns: dict[str, Callable[[Ranked], object]] = {
        "#": lambda row: row.rank,
        "id": lambda row: row.network_id,
        rows[0].objective: lambda row: (
            None if row.objective == "probability" or row.value is None else f"{row.value:.4g}"
        ),
        "score": lambda row: probability(row.score),
        "valid.": lambda row: probability(row.validation_score),
        "untuned": lambda row: probability(row.untuned_score),
        "robust": lambda row: probability(row.robust_score) if by == "robustness" else None,
        "time": lambda row: wording.expected_time(row) if by == "time" else None,
        "N": lambda row: row.num_species,
        "M": lambda row: row.num_reactions,
        "K": lambda row: row.min_steps,
        "network": lambda row: wording.network_text(row).replace("; ", separator),
        "remarks": lambda row: ", ".join(wording.remarks(row)),
    }
    shown = {
        name: cell
        for name, cell in columns.items()
        if any(cell(row) not in (None, "") for row in rows)
    }
    print_table(
        list(shown),
        [[cell(row) for cell in shown.values()] for row in rows],
        ("network", "remarks"),
    )


def print_summary(summary: Summary) -> None:
    searched = summary.task == "search"
    print_ranking(summary.top)
    say(*[""] * bool(summary.top))
    if summary.best_new:
        say(f"New networks{', the best' if summary.new > len(summary.best_new) else ''}:")
        print_ranking(summary.best_new)
        say("")
    if searched:
        say_wrapped(*wording.search_outcome(summary))
    else:
        work = f"{summary.tuned:,} tuned and {summary.analysed:,} analysed in this run"
        say(f"{summary.spec}: {plural(summary.found, 'network')}, {work}.")
    if summary.previous_top and (summary.new or summary.tuned):
        say(_change(summary))
    if summary.stopped == "timeout" and (summary.complete or not searched):
        say("Stopped at --timeout. `crnbank resume` carries on.")
    elif summary.untuned:
        say(f"Not tuned yet: {plural(summary.untuned, 'network')}. `crnbank tune` does that.")
    if summary.unscored:
        say(
            f"Unscored, past a limit: {plural(summary.unscored, 'network')}. "
            "`crnbank show ID` gives the reason."
        )


def _change(summary: Summary) -> str:
    ids = [row.network_id for row in summary.top]
    if ids == summary.previous_top:
        return f"The top {len(ids)} is unchanged."
    entered = [str(key) for key in ids if key not in summary.previous_top]
    change = (
        f"New in the top {len(ids)}: {', '.join(entered)}." if entered else "The order changed."
    )
    before = summary.previous_top[0]
    return change + (
        f" {before} still leads."
        if ids[0] == before
        else f" {ids[0]} takes the lead from {before}."
    )


def print_details(row: Details) -> None:
    place = "" if row.rank is None else f", ranked {row.rank:,}"
    say(f"Network {row.network_id} of {row.spec}{place}", f"  {wording.network_text(row)}", "")
    verdict = f"yes, with K ≥ {row.min_steps}" if row.satisfies else f"no: {row.fault}"
    facts = {
        "satisfies": verdict.replace("no: ", "") if "undecided" in verdict else verdict,
        "size": f"{row.num_species} species, {plural(row.num_reactions, 'reaction')}",
        "scoring": row.scoring,
        row.objective: None if row.objective == "probability" else row.value,
        "score": probability(row.score) or row.unscored_reason or "not tuned yet",
        "validation score": probability(row.validation_score),
        "untuned score": probability(row.untuned_score),
        "rates off by up to 2×": probability(row.robust_score),
        "expected time": wording.expected_time(row),
        "always right": {True: "yes, whatever the rates", False: "no", None: None}[
            row.always_right
        ],
        "cap": "some runs pass it and count as wrong" if row.cap_reached else None,
        "not analysed": row.analysis_note,
    }
    say(*(f"  {name:22}{value}" for name, value in facts.items() if value not in (None, "")))
    if row.rates is not None:
        say("")
        _print_rates(row, row.rates)
    if row.rates is not None and row.at_bound is None:
        say(
            "",
            f"`crnbank analyse {row.spec} {row.network_id}` adds validation, robustness and time.",
        )


def _print_rates(row: Details, rates: list[float]) -> None:
    columns: dict[str, Sequence[object]] = {
        "reaction": row.reactions.split("; "),
        "rate": list(map(rate_text, rates)),
    }
    sampled = [run for run in row.tunings if run.rate_ranges]
    if sampled:
        longest = max(sampled, key=lambda run: ("long" in run.stage, run.run_id, run.round))
        columns["MCMC 5–95 %"] = [f"{low:g} to {high:g}" for low, high in longest.rate_ranges or ()]
    if row.sensitivities and row.halved_scores and row.doubled_scores:
        columns["d score/d ln k"] = [f"{slope:+.1e}" for slope in row.sensitivities]
        columns["halved"] = list(map(probability, row.halved_scores))
        columns["doubled"] = list(map(probability, row.doubled_scores))
    columns["remarks"] = [wording.rate_remarks(row, at) for at in range(len(rates))]
    print_table(list(columns), list(zip(*columns.values(), strict=True)), ("reaction", "remarks"))
