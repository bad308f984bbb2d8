"""The figures by name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from crnbank.formats.saving import write_file
from crnbank.model.errors import InputError, suggestion
from crnbank.report import canvas
from crnbank.report.heatmap import response_figure
from crnbank.report.search_figures import discovery_figure, ranking_figure
from crnbank.report.time_figure import time_figure
from crnbank.workflow import charts, charts_network
from crnbank.workflow.workspace import NetworkLike, SpecLike, Workspace

FIGURES = ("ranking", "heatmap", "time", "discovery")


def plot(
    workspace: Workspace,
    name: str,
    spec: SpecLike | None,
    network: NetworkLike | None,
    path: Path | None,
    options: Mapping[str, Any],
) -> Figure:
    if name not in FIGURES:
        raise InputError(f"unknown figure {name!r}{suggestion(name, FIGURES)}")
    format = None if path is None else canvas.format_of(path)
    with canvas.styled():
        if name in ("heatmap", "time"):
            figure = _of_a_network(workspace, name, spec, network, options)
        elif network is not None:
            raise InputError(f"the {name} figure shows a whole search, so it takes no network")
        elif name == "ranking":
            figure = ranking_figure(charts.standings(workspace, spec, options))
        else:
            figure = discovery_figure(charts.discovery(workspace, spec, options))
    if path and format:
        write_file(path, canvas.rendered(figure, format), workspace.path)
    return figure


def _of_a_network(
    workspace: Workspace,
    name: str,
    spec: SpecLike | None,
    network: NetworkLike | None,
    options: Mapping[str, Any],
) -> Figure:
    subject = charts_network.portrayed(workspace, spec, network, options)
    title = subject.spec.name + (f": network {subject.network_id}" if subject.network_id else "")
    reactions = canvas.network_line(subject.network)
    if name == "time":
        times = charts_network.times(workspace, subject)
        capped = subject.spec.rules.cap is not None
        return time_figure(times, capped, title, [reactions, *times.notes])
    response = charts_network.response(workspace, subject, spec)
    return response_figure(response.points, subject.horizon, title, [reactions, *response.notes])
