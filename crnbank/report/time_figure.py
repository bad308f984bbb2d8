"""The expected time to a terminal state against the number of molecules."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from crnbank.report import canvas
from crnbank.workflow.charts_network import Times


def time_figure(times: Times, capped: bool, title: str, lines: Sequence[str]) -> Figure:
    """An infinite time is a mark in a band above the curves, with a row for each mixture."""
    values = [
        time for curves in times.curves.values() for one in curves.values() for time in one.values()
    ]
    finite = [time for time in values if time is not None]
    figure = canvas.picture(3.1, title, lines, canvas.WIDTH if len(times.curves) > 1 else 4.6)
    row = figure.subplots(1, len(times.curves), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (version, curves) in zip(row, times.curves.items(), strict=True):
        keys: list[Line2D] = []
        for at, (mixture, curve) in enumerate(curves.items()):
            colour, marker = canvas.COLOURS[at], canvas.MARKERS[at]
            y = [math.nan if time is None else time for time in curve.values()]
            keys += axes.plot(list(curve), y, color=colour, marker=marker, label=mixture)
            endless = [molecules for molecules, time in curve.items() if time is None]
            band = axes.get_xaxis_transform()
            heights = [0.96 - 0.045 * at] * len(endless)
            axes.plot(endless, heights, marker, color=colour, mfc="white", transform=band)
        if None in values:
            axes.add_artist(
                Rectangle(
                    (0, 0.83), 1, 0.17, transform=axes.transAxes, color=canvas.SHADE, zorder=0.6
                )
            )
        axes.set(title=version, xlabel="molecules, n", xlim=(0, 1.04 * max(curve)))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(axis="y")
    first = row[0]
    first.set_ylabel("parallel time: n × expected time")
    headroom = 0.3 if None in values else 0.05
    if not finite:
        first.set(ylim=(0, 1), yticks=[0.915], yticklabels=["∞"])
    elif min(finite) > 0:
        spread = max(max(finite) / min(finite), 2)
        first.set(
            yscale="log", ylim=(min(finite) / spread**0.05, min(finite) * spread ** (1 + headroom))
        )
        canvas.label_plainly(first.yaxis)
    else:
        highest = max(finite) or 1
        first.set_ylim(-0.03 * highest, (1 + headroom) * highest)
    if None in values:
        label = f"infinite: some runs never end{' or pass the cap' * capped}"
        keys.append(Line2D([], [], color="black", marker="o", mfc="white", ls="", label=label))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys) if len(row) > 1 else 3)
    return figure
