"""The report: one HTML page that needs no other file, no script and no network."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from crnbank.formats.saving import write_file
from crnbank.model.errors import CrnbankError
from crnbank.model.network import Reaction, parse_reaction, rate_text
from crnbank.model.version import __version__
from crnbank.model.witness import Run
from crnbank.report import canvas, wording
from crnbank.report.figures import plot
from crnbank.report.progress import duration
from crnbank.workflow import charts
from crnbank.workflow.checking import check
from crnbank.workflow.results import Check, Details, RunRecord
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import SpecLike, Workspace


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
    overview: charts.Overview
    ranking: Illustration
    discovery: Illustration
    sections: list[Section]


def report(
    workspace: Workspace,
    source: SpecLike | None,
    path: Path | None,
    top: int,
    options: Mapping[str, Any],
) -> str:
    try:
        chapters = [
            _chapter(workspace, name, source or name, top, options)
            for name in charts.spec_names(workspace, source)
        ]
    finally:
        workspace.reporter.finish()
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
        chapters=chapters, catalogue=workspace.path.name, version=__version__
    )
    if path is not None:
        write_file(path, page.encode(errors="replace"), workspace.path)
    return page


def _chapter(
    workspace: Workspace, name: str, source: SpecLike, top: int, options: Mapping[str, Any]
) -> Chapter:
    overview = charts.overview(workspace, name, top, options)

    def drawn(figure: str, network: int | None = None) -> Illustration:
        try:
            drawing = plot(workspace, figure, source, network, None, options)
        except CrnbankError as error:
            return Illustration(reason=str(error))
        svg = canvas.rendered(drawing, "svg", dpi=150)
        # As an image, a figure shares no ids or styles with the page.
        return Illustration(f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}")

    sections: list[Section] = []
    for row in overview.leaders:
        workspace.reporter.progress("Drawing", len(sections), len(overview.leaders))
        if row.unscored_reason:
            missing = Illustration(reason="the network is past a limit")
            sections.append(Section(row, None, missing, missing))
        else:
            figures = (drawn(figure, row.network_id) for figure in ("heatmap", "time"))
            sections.append(Section(row, _checked(workspace, overview, row), *figures))
    return Chapter(overview, drawn("ranking"), drawn("discovery"), sections)


def _checked(workspace: Workspace, overview: charts.Overview, row: Details) -> Check | None:
    """For its wrong run. A network with a verdict was scored, so it is quick to explore."""
    if row.always_right is not False:
        return None
    try:
        return check(Workspace(workspace.path, workspace.limits), overview.spec, row.network, None)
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
    usual = asdict(Settings("search").limits)
    limits = {key: limit for key, limit in run.options["limits"].items() if limit != usual.get(key)}
    return {
        name.replace("_", "-"): value
        for name, value in (run.options | limits).items()
        if value is not None and name not in ("task", "limits")
    }
