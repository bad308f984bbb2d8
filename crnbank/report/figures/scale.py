"""The probability of being right against the number of molecules, exact and then sampled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from textwrap import shorten
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from crnbank.model.effort import QUICK_STATES, Effort
from crnbank.model.errors import InputError
from crnbank.model.scoring import Scoring
from crnbank.report.figures import canvas
from crnbank.report.figures.drawn_network import DrawnNetwork, drawn_network
from crnbank.report.figures.scaled_cases import scaled_cases
from crnbank.workflow.commands.evaluate import chosen_cases
from crnbank.workflow.context import Context, Counts, NetworkLike, SpecLike
from crnbank.workflow.folding import Folding
from crnbank.workflow.keywords import PlotOptions
from crnbank.workflow.options import Given, Sampling, Selection, declared
from crnbank.workflow.sampling import estimated
from crnbank.workflow.stored import opened

_LEADERS = 4
_FIRINGS = 2 * 10**7


@dataclass(frozen=True, kw_only=True)
class ScaleChoices(Selection, Sampling):
    case: Counts | Sequence[Counts] | None = None
    molecules: int | None = declared(PlotOptions)


class Curve(NamedTuple):
    """For each number of molecules, the probability and its error, which is 0 if it is exact."""

    name: str
    line: str
    points: dict[int, tuple[float, float]]


class Scale(NamedTuple):
    title: str
    curves: list[Curve]
    tuned_up_to: int
    notes: list[str]


def scale(
    context: Context, source: SpecLike | None, networks: Sequence[NetworkLike], options: Given
) -> Scale:
    """By default for the leaders, without their mirror images and padded versions."""
    choices = ScaleChoices.of(options)
    # The default sample is too small to be worth starting workers for.
    choices = choices if choices.runs else replace(choices, jobs=1)
    drawn = _drawn(context, source, networks, choices)
    spec, scoring, limits = drawn[0].spec, Scoring(horizon=drawn[0].horizon), context.limits
    templates = () if choices.case is None else chosen_cases(context, spec, choices.case)[0]
    # Each network has its own spec, which differs from the others' in any votes that were open.
    scaled = [scaled_cases(one.spec, templates, choices.molecules, limits) for one in drawn]
    largest = max(case.path.molecules for case in spec.cases)
    result = Scale(f"{spec.name} {drawn[0].when}", [], largest, [scaled[0][1]])
    if caps := {group.rules.cap for group in scaled[0][0] if group.rules.cap is not None}:
        listed = " or ".join(f"{cap:,}" for cap in sorted(caps))
        result.notes.append(
            f"A run that passes the cap of {listed} counts as wrong; large_cap raises it."
        )
    if spec.rules.fixed.reactions:
        result.notes.append(f"Fixed in each network: {canvas.network_line(spec.rules.fixed)}")
    for number, one in enumerate(drawn):
        name = f"network {one.network_id}" if one.network_id else f"given {number + 1}"
        result.curves.append(curve := Curve(name, canvas.network_line(one.network), {}))
        for group in scaled[number][0]:
            effort = Effort.modest(group.cases, limits)._replace(firings=_FIRINGS)
            effort = Effort.asked(group.cases, limits, choices.runs) if choices.runs else effort
            estimate = estimated(
                context,
                choices,
                group.rules,
                group.cases,
                scoring,
                one.network,
                effort,
                QUICK_STATES,
            )
            value, error, reason = estimate.value, estimate.error, estimate.note
            if value is None or error is None:
                result.notes.append(f"The curve of {name} ends at {group.molecules:,}: {reason}.")
                break
            curve.points[group.molecules] = (value, error)
    if not any(curve.points for curve in result.curves):
        raise InputError(f"there is nothing to draw. {' '.join(result.notes)}")
    return result


def _drawn(
    context: Context,
    source: SpecLike | None,
    networks: Sequence[NetworkLike],
    choices: ScaleChoices,
) -> list[DrawnNetwork]:
    if not networks:
        with opened(context, source, choices) as results:
            rows = Folding(results, results.ranking(choices)).top(_LEADERS, "score")
        networks = [row.network_id for row in rows if row.rates is not None]
    if len(networks) > len(canvas.COLOURS):
        raise InputError(f"the scale figure has room for {len(canvas.COLOURS)} networks")
    selection = {"N": choices.N, "M": choices.M, "K": choices.K} | choices.scoring_choices
    first = drawn_network(context, source, networks[0] if networks else None, selection)
    owner = first.spec.name if source is None else source
    return [first, *(drawn_network(context, owner, one, selection) for one in networks[1:])]


def scale_figure(scale: Scale) -> Figure:
    marks = "Filled marks are exact, open ones sampled with 99 % intervals."
    if any(count <= scale.tuned_up_to for curve in scale.curves for count in curve.points):
        marks += " Shaded: the spec's own sizes."
    lines = [marks, *scale.notes]
    figure = canvas.picture(3.0 + 0.2 * len(scale.curves), scale.title, lines)
    axes, keys, labels = figure.subplots(), [], []
    for index, curve in enumerate(scale.curves):
        marker = canvas.MARKERS[index % len(canvas.MARKERS)]
        stroke: dict[str, Any] = {"color": canvas.COLOURS[index], "marker": marker}
        axes.plot(list(curve.points), [value for value, _ in curve.points.values()], **stroke)
        for molecules, (value, error) in curve.points.items():
            if error:
                reach = [[min(error, value)], [min(error, 1 - value)]]
                axes.errorbar(molecules, value, reach, mfc="white", elinewidth=0.9, **stroke)
        keys.append(Line2D([], [], **stroke))
        labels.append(shorten(f"{curve.name}:  {curve.line}", 130))
    axes.set(xscale="log", xlabel="molecules", ylabel="probability of being right")
    left, right = axes.get_xlim()
    axes.axvspan(left, max(left, scale.tuned_up_to), color=canvas.SHADE, lw=0, zorder=0)
    low = min(axes.get_ylim()[0], 0.9)
    axes.set(xlim=(left, right), ylim=(low, 1 + 0.03 * (1 - low)))
    canvas.label_plainly(axes.xaxis)
    axes.grid(axis="y")
    figure.legend(keys, labels, loc="outside lower center", fontsize=7)
    return figure
