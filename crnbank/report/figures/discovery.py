"""How the networks of a search were found, over time and by K."""

import math
from itertools import accumulate, cycle
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from crnbank.catalogue import history
from crnbank.model.errors import InputError
from crnbank.model.problem import Size
from crnbank.report.figures import canvas
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given, Selection
from crnbank.workflow.stored import opened


class Finds(NamedTuple):
    """New networks of one size at each time and at each K. They are all known up to `covered`."""

    by_time: list[tuple[float, int]]
    by_steps: list[tuple[int, int]]
    covered: float


class Discovery(NamedTuple):
    spec: str
    finds: dict[Size, Finds]


def discovery(context: Context, source: SpecLike | None, options: Given) -> Discovery:
    selection = Selection.of(options)
    with opened(context, source, selection) as results:
        ranking = results.ranking(selection)
        by_time = history.found_by_time(results.entries, ranking.steps)
        finds = {
            size: Finds(
                by_time[size],
                history.found_by_steps(results.entries, size, ranking.steps),
                min(results.coverage(size).complete(), ranking.steps),
            )
            for size in ranking.sizes
            if size in by_time
        }
        if not finds:
            raise InputError(f"{results.row.name} has no satisfying network to draw")
        return Discovery(results.row.name, finds)


def discovery_figure(discovery: Discovery) -> Figure:
    everything = discovery.finds.values()
    figure = canvas.picture(
        2.8 + 0.2 * math.ceil(len(everything) / 3), f"{discovery.spec}: networks found"
    )
    by_time, by_steps = figure.subplots(1, 2, sharey=True)
    first = min(finds.by_time[0][0] for finds in everything)
    last = max(finds.by_time[-1][0] for finds in everything)
    margin = max(0.1 * (last - first), 0.01)
    start, end = max(0, first - margin), last + margin
    most_steps = max(finds.by_steps[-1][0] for finds in everything) + 1
    keys = []
    for (size, finds), colour, marker in zip(
        discovery.finds.items(), cycle(canvas.COLOURS), cycle(canvas.MARKERS)
    ):
        times, numbers = zip(*finds.by_time, strict=True)
        totals = list(accumulate(numbers))
        keys += by_time.step(
            [times[0], *times, end],
            [0, *totals, totals[-1]],
            where="post",
            color=colour,
            marker=marker,
            markevery=[len(times)],
            label=f"{canvas.size_name(size)} ({totals[-1]:,})",
        )
        _draw_steps(by_steps, finds, most_steps, colour, marker)
    if any(finds.covered < finds.by_steps[-1][0] for finds in everything):
        label = "unfinished: there may be more"
        keys.append(Line2D([], [], color="black", marker="o", mfc="white", ls=":", label=label))
    most = max(sum(number for _, number in finds.by_steps) for finds in everything)
    by_time.set(xlabel="time in search runs (s)", xlim=(start, end), ylabel="networks")
    by_time.set(yscale="log", ylim=(0.7, max(10, 1.6 * most)))
    canvas.label_plainly(by_time.yaxis)
    by_time.ticklabel_format(axis="x", useOffset=False)
    by_time.locator_params("x", nbins=5)
    by_steps.set_xlabel("K, the most steps allowed")
    by_steps.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in (by_time, by_steps):
        axes.grid(axis="y")
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 3))
    return figure


def _draw_steps(axes: Axes, finds: Finds, most: int, colour: str, marker: str) -> None:
    """The line goes on beyond the last find only as far as the search is complete."""
    steps, numbers = zip(*finds.by_steps, strict=True)
    totals = dict(zip(steps, accumulate(numbers), strict=True))
    totals.setdefault(max(steps[-1], min(finds.covered, most)), totals[steps[-1]])
    certain = {K: total for K, total in totals.items() if finds.covered >= K}
    open_end = {K: total for K, total in totals.items() if max(certain, default=0) <= K}
    for points, style, face in ((open_end, ":", "white"), (certain, "-", colour)):
        x, y = list(points), list(points.values())
        axes.step(x, y, where="post", color=colour, marker=marker, ls=style, mfc=face)
