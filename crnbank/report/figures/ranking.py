"""The best networks of each size, with their scores as tuning went on."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from crnbank.model.errors import InputError
from crnbank.model.problem import Size
from crnbank.model.results.ranking import Ranked
from crnbank.model.scoring import Scoring
from crnbank.report.figures import canvas
from crnbank.workflow.context import Context, SpecLike
from crnbank.workflow.options import Given, Selection
from crnbank.workflow.stored import SpecResults, opened

_STAGES = {
    "untuned": ("unit rates", canvas.GREY),
    "given": ("given rates", "black"),
    "short": ("short tuning", canvas.ORANGE),
    "long": ("long tuning", canvas.BLUE),
}
_BARS_IN_A_ROW = 24
_LETTERS_IN_A_ROW = 80
_NARROWEST = 4


_LEADERS_OF_A_SIZE = 10


class Leader(NamedTuple):
    """`scores` has the score after each of the stages untuned, given, short and long."""

    row: Ranked
    scores: dict[str, float]


class Standings(NamedTuple):
    spec: str
    scoring: Scoring
    leaders: dict[Size, list[Leader]]


def standings(context: Context, source: SpecLike | None, options: Given) -> Standings:
    """The best networks of each size, with their scores as tuning went on."""
    selection = Selection.of(options)
    with opened(context, source, selection) as results:
        ranking = results.ranking(selection)
        best = {size: ranking.best_of(size, _LEADERS_OF_A_SIZE) for size in ranking.sizes}
        leaders = {
            size: [_leader(results, row) for row in ranking.rows([key for key, _ in pairs])]
            for size, pairs in best.items()
            if pairs
        }
        if not leaders:
            raise InputError(
                f"{results.row.name} has no scored network to draw; `crnbank status` shows "
                "what is found, and `crnbank tune` scores it"
            )
        return Standings(results.row.name, results.scores.scoring, leaders)


def _leader(results: SpecResults, row: Ranked) -> Leader:
    scores = {"untuned": row.untuned_score or 0.0}
    tunings = results.scores.history(row.network_id)
    for run in sorted(tunings, key=lambda run: results.scores.scoring.sign * run["value"]):
        stage = run["stage"].split()[1]
        scores["long" if stage == "medium" else stage] = run["score"]
    return Leader(row, scores)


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
