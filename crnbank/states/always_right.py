"""Whether a network is right on the listed cases whatever its rates."""

from crnbank.model.network import Reactions
from crnbank.states.case_set import CaseSet
from crnbank.states.components import components_of
from crnbank.states.goals import FAILS, LOOPS, Layout, lay_out


def failing_cases(case_set: CaseSet, reactions: Reactions) -> list[int]:
    """The cases in which, at any rates, some run does not come to a right ending."""
    graph = case_set.graph(reactions)
    layout = lay_out(graph, components_of(graph), case_set.goals, case_set.limits, prune=True)
    return failing_in(case_set, layout)


def failing_in(case_set: CaseSet, layout: Layout) -> list[int]:
    """The same, for a network whose states are laid out already."""
    wrong = FAILS | LOOPS if case_set.rules.ending == "terminal" else FAILS
    return sorted(set(case_set.start_cases[layout.risks & wrong > 0].tolist()))
