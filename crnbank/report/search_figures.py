"""Figures of a whole search: the ranking, and how its networks were found."""

import math
from itertools import accumulate, cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from crnbank.report import canvas
from crnbank.workflow.charts import Discovery, Finds, Leader, Standings

_STAGES = {
    "untuned": ("unit rates", canvas.GREY),
    "given": ("given rates", "black"),
    "short": ("short tuning", canvas.ORANGE),
    "long": ("long tuning", canvas.BLUE),
}
_BARS_IN_A_ROW = 24
_LETTERS_IN_A_ROW = 80
_NARROWEST = 4


def ranking_figure(standings: Standings) -> Figure:
    everyone = [leader for leaders in standings.leaders.values() for leader in leaders]
    stages = [stage for stage in _STAGES if any(stage in leader.scores for leader in everyone)]
    widths = {size: max(len(leaders), _NARROWEST) for size, leaders in standings.leaders.items()}
    rows = [[size] for size in list(widths)[:1]]
    for size in list(widths)[1:]:
        if sum(map(widths.__getitem__, [*rows[-1], size])) > _BARS_IN_A_ROW:
            rows.append([])
        rows[-1].append(size)

    notes = ["† does not satisfy the spec"] * any(not leader.row.satisfies for leader in everyone)
    if standings.scoring.objective != "probability":
        notes.insert(0, f"Tuned and ordered by {standings.scoring}")
    title = f"{standings.spec}: the best networks of each size"
    figure = canvas.picture(0.4 + 2.4 * len(rows), title, notes)
    grid = figure.add_gridspec(len(rows), 1)
    for at, row in enumerate(rows):
        ratios = [widths[size] for size in row]
        places = grid[at].subgridspec(1, len(row), width_ratios=ratios)
        panels = [figure.add_subplot(places[column]) for column in range(len(row))]
        names = [_name(leader) for size in row for leader in standings.leaders[size]]
        crowded = sum(ratios) * (max(map(len, names)) + 1) > _LETTERS_IN_A_ROW
        for axes, size in zip(panels, row, strict=True):
            _draw_bars(axes, standings.leaders[size], stages, widths[size])
            axes.set_title(canvas.size_name(size).replace(", ", ",\n" if len(row) > 1 else ", "))
            axes.tick_params(labelleft=axes is panels[0])
            axes.tick_params("x", labelrotation=90 * crowded)
        panels[0].set_ylabel(f"score at time {standings.scoring.horizon:g}")
        figure.align_xlabels(panels)
    keys = [Patch(label=_STAGES[stage][0], color=_STAGES[stage][1]) for stage in stages]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _name(leader: Leader) -> str:
    return f"{leader.row.network_id}{'†' * (not leader.row.satisfies)}"


def _draw_bars(axes: Axes, leaders: list[Leader], stages: list[str], room: int) -> None:
    width = 0.8 / len(stages)
    for offset, stage in enumerate(stages):
        bars = {
            place - 0.4 + (offset + 0.5) * width: leader.scores[stage]
            for place, leader in enumerate(leaders)
            if stage in leader.scores
        }
        axes.bar(list(bars), list(bars.values()), width, color=_STAGES[stage][1])
    axes.set_xticks(range(len(leaders)), list(map(_name, leaders)))
    middle = (len(leaders) - 1) / 2
    axes.set(xlim=(middle - room / 2 - 0.1, middle + room / 2 + 0.1), ylim=(0, 1))
    axes.set_xlabel("network")
    axes.grid(axis="y")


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
