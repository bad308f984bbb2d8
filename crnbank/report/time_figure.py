"""The expected time to a terminal state against the number of molecules."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from crnbank.report import canvas
from crnbank.workflow.charts_network import Curves, Times

# Curves often coincide, and each must still show through the next.
_STROKES: tuple[dict[str, Any], ...] = (
    {"color": canvas.BLUE, "marker": "o", "ms": 7, "mfc": "white"},
    {"color": canvas.ORANGE, "marker": "s", "ls": "--"},
    {"color": canvas.GREEN, "marker": "^", "ls": ":"},
)


def time_figure(times: Times, capped: bool, title: str, lines: Sequence[str]) -> Figure:
    """Infinite times are marks in a band of their own, above the curves."""
    versions = times.curves
    values = [
        time for one in versions.values() for curve in one.values() for time in curve.values()
    ]
    finite = [time for time in values if time is not None]
    parts = [(_draw_infinite, 0.5)] * (None in values) + [(_draw_finite, 2.1)] * bool(finite)
    if None in values:
        lines = [*lines, f"The time is ∞ where some runs {'pass the cap or ' * capped}never end."]
    heights = [height for _, height in parts]
    figure = canvas.picture(1 + sum(heights), title, lines, columns=len(versions))
    grid = figure.subplots(
        len(parts), len(versions), sharex=True, sharey="row", squeeze=False, height_ratios=heights
    )
    for column, (version, curves) in zip(grid.T, versions.items(), strict=True):
        for axes, (draw, _) in zip(column, parts, strict=True):
            draw(axes, curves)
        column[0].set_title(version)
        largest = max(max(curve) for curve in curves.values())
        column[-1].set(xlabel="molecules, n", xlim=(0, 1.04 * largest))
        column[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    labelled = grid[-1, 0]
    labelled.set_ylabel("parallel time (n × expected time)" if finite else "time")
    if finite and min(finite) > 0:
        margin = max(max(finite) / min(finite), 2) ** 0.06
        labelled.set(yscale="log", ylim=(min(finite) / margin, max(finite) * margin))
        canvas.label_plainly(labelled.yaxis)
    keys = [
        Line2D([], [], label=name, **stroke) for name, stroke in zip(curves, _STROKES, strict=False)
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _draw_finite(axes: Axes, curves: Curves) -> None:
    for curve, stroke in zip(curves.values(), _STROKES, strict=False):
        axes.plot(
            list(curve), [math.nan if time is None else time for time in curve.values()], **stroke
        )
    axes.grid(axis="y")


def _draw_infinite(axes: Axes, curves: Curves) -> None:
    for row, (curve, stroke) in enumerate(zip(curves.values(), _STROKES, strict=False)):
        endless = [molecules for molecules, time in curve.items() if time is None]
        (marks,) = axes.plot(endless, [row] * len(endless), **stroke)
        marks.set_linestyle("")
    axes.set(ylim=(len(curves) - 0.3, -0.7), facecolor=canvas.SHADE)
    axes.set_yticks([(len(curves) - 1) / 2], ["∞"], size=12)
