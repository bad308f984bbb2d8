"""The report: one HTML page that needs no other file, no script and no network."""

import base64
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from crnbank.formats.saving import write_file
from crnbank.model.errors import CrnbankError
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.model.network import Reaction, parse_reaction, rate_text
from crnbank.model.results.check import Check
from crnbank.model.results.ranking import Details
from crnbank.model.results.status import RunRecord
from crnbank.model.results.witness import Run
from crnbank.model.version import __version__
from crnbank.report import wording
from crnbank.report.figures import canvas
from crnbank.report.overview import Overview, overview_of, spec_names
from crnbank.report.plot import plot
from crnbank.report.progress import duration
from crnbank.workflow.check import check
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given


class Illustration(NamedTuple):
    """A figure as a data address, or the reason why there is none."""

    address: str = ""
    reason: str = ""


class Section(NamedTuple):
    row: Details
    check: Check | None
    heatmap: Illustration
    time: Illustration


@dataclass(frozen=True)
class Chapter:
    overview: Overview
    ranking: Illustration
    discovery: Illustration
    sections: list[Section]


def report(
    context: Context,
    source: SpecLike | None,
    path: Path | None,
    top: int,
    options: Given,
) -> str:
    try:
        chapters = [
            _chapter(context, name, source or name, top, options)
            for name in spec_names(context, source)
        ]
    finally:
        context.reporter.finish()
    environment = Environment(
        loader=PackageLoader("crnbank.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"wording": wording, "duration": duration, "rate_text": rate_text}
    environment.filters |= {
        "pretty": canvas.reaction_text,
        "recorded": _recorded,
        "stretches": _stretches,
    }
    page = environment.get_template("report.html").render(
        chapters=chapters, catalogue=context.path.name, version=__version__
    )
    if path is not None:
        write_file(path, page.encode(errors="replace"), context.path)
    return page


def _chapter(context: Context, name: str, source: SpecLike, top: int, options: Given) -> Chapter:
    overview = overview_of(context, name, top, options)

    def drawn(figure: str, network: int | None = None) -> Illustration:
        try:
            drawing = plot(context, figure, source, network, None, options)
        except CrnbankError as error:
            return Illustration(reason=str(error))
        svg = canvas.rendered(drawing, "svg", dpi=150)
        # As an image, a figure shares no ids or styles with the page.
        return Illustration(f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}")

    sections: list[Section] = []
    for row in overview.leaders:
        context.reporter.progress("Drawing", len(sections), len(overview.leaders))
        if row.unscored_reason:
            missing = Illustration(reason="the network is past a limit")
            sections.append(Section(row, None, missing, missing))
        else:
            figures = (drawn(figure, row.network_id) for figure in ("heatmap", "time"))
            sections.append(Section(row, _checked(context, overview, row), *figures))
    return Chapter(overview, drawn("ranking"), drawn("discovery"), sections)


def _checked(context: Context, overview: Overview, row: Details) -> Check | None:
    """For its wrong run. A network with a verdict was scored, so it is quick to explore."""
    if row.always_right is not False:
        return None
    try:
        return check(context.quiet, overview.spec, row.network, None)
    except CrnbankError:
        return None


def _stretches(run: Run) -> Iterator[tuple[Reaction, int, dict[str, int]]]:
    """Each reaction, how many times in a row it fires, and the state after that."""
    at = 0
    for reaction, firings in groupby(run.reactions):
        at += (repeats := len(list(firings)))
        yield parse_reaction(reaction), repeats, run.states[at]


def _recorded(run: RunRecord) -> dict[str, Any]:
    """The run's options, leaving out those not set and the limits that were not changed."""
    usual = asdict(DEFAULT_LIMITS)
    limits = {key: limit for key, limit in run.options["limits"].items() if limit != usual.get(key)}
    return {
        name.replace("_", "-"): value
        for name, value in (run.options | limits).items()
        if value is not None and name not in ("task", "limits")
    }
