"""Single inputs, explored: where failures come from, and what an argument must allow."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from crnbank.model.errors import CrnbankError, InputError
from crnbank.model.predicates.initial import satisfying_states
from crnbank.model.results.witness import Run
from crnbank.model.spec import Case
from crnbank.proofs.budget import INPUTS_A_SECOND, Budget
from crnbank.proofs.graph import Graph
from crnbank.proofs.inputs import Inputs, Point
from crnbank.proofs.replay import replayed
from crnbank.proofs.runs import Runs, State, System, scheduled

MOST_FIRINGS = 300_000
"""The longest run that is tried, and so shown."""


class Failure(Exception):
    """A case with a run that goes wrong, which has been replayed."""

    def __init__(self, case: Case, run: Run) -> None:
        self.case = case
        self.run = run

    @property
    def point(self) -> Point:
        return tuple(value for _, value in self.case.parameters)


@dataclass
class Example:
    """States that the runs of a case reach; with `is_whole`, all of them, and none goes wrong."""

    case: Case
    runs: Runs
    reached: set[State] = field(default_factory=set)
    settled: set[State] = field(default_factory=set)
    recurrent: set[State] = field(default_factory=set)
    is_whole: bool = False

    def add(self, graph: Graph) -> None:
        self.reached.update(graph.states)
        if graph.is_whole:
            self.settled |= graph.settled
            self.recurrent |= graph.recurrent


@dataclass
class Explorer:
    """Each method raises a Failure if it meets one. No graph has more than `most` states."""

    system: System
    budget: Budget
    most: int
    known: dict[Inputs, dict[Point, Example]] = field(default_factory=dict)

    def example_at(self, inputs: Inputs, point: Point, most: int) -> Example | None:
        """Explored once, and remembered. None if the formulas give no case there."""
        known = self.known.setdefault(inputs, {})
        if point not in known and (case := self.case_at(inputs, point)):
            known[point] = self.example(case, most)
        return known.get(point)

    def case_at(self, inputs: Inputs, point: Point) -> Case | None:
        self.budget.spend(1 / INPUTS_A_SECOND)
        try:
            return inputs.case_at(point)
        except InputError:
            return None

    def example(self, case: Case, most: int) -> Example:
        most = min(most, self.most)
        example = Example(case, Runs(self.system, case.path))
        if (starts := self.starts(case, most)) is None:
            return example
        graph = self._checked(case, example.runs, starts, [], most)
        example.add(graph)
        example.is_whole = graph.is_whole
        return example

    def starts(self, case: Case, most: int) -> list[tuple[int, ...]] | None:
        """One more than `most` if there are more; None if they cannot be listed."""
        with suppress(InputError):
            listed = list(islice(satisfying_states(case.path.initial), most + 1))
            if all(len(state) == len(self.system.rules.species) for state in listed):
                return [tuple(state.get(x, 0) for x in self.system.species) for state in listed]
        return None

    def steer(
        self, example: Example, start: tuple[int, ...], firings: Sequence[int], most: int
    ) -> None:
        """Look beyond runs with these numbers of firings, in an input too large to explore."""
        if sum(firings) > MOST_FIRINGS:
            return
        for fired in scheduled(example.runs, example.runs.start(start), firings, self.budget):
            self.follow(example, start, fired, most)
            if len(fired) == sum(firings):
                return

    def follow(self, example: Example, start: tuple[int, ...], fired: list[int], most: int) -> None:
        """Look beyond the end of one run."""
        example.add(self._checked(example.case, example.runs, [start], fired, min(most, self.most)))

    def _checked(
        self, case: Case, runs: Runs, starts: Iterable[tuple[int, ...]], fired: list[int], most: int
    ) -> Graph:
        """The graph beyond where `fired` leads from each start."""
        origins = {}
        for start in starts:
            state = runs.start(start)
            for reaction in fired:
                state = runs.fire(state, reaction)
            origins[state] = start
        graph = Graph(runs, origins, most, self.budget)
        if (ending := graph.wrong_ending) is not None:
            origin, further = graph.run_to(ending)
            raise Failure(case, self._replayed(case, origins[origin], fired + further))
        if not graph.is_whole and not runs.tops and self.system.may_grow:
            cut_off = Runs(self.system, case.path, cut_off=True)
            if cut_off.tops:
                self._checked(case, cut_off, origins.values(), fired, most)
        return graph

    def _replayed(self, case: Case, start: tuple[int, ...], fired: list[int]) -> Run:
        rules, reactions = self.system.rules, self.system.reactions
        counts = dict(zip(self.system.species, start, strict=True))
        steps = [reactions[reaction] for reaction in fired]
        if run := replayed(rules, case.path, reactions, counts, steps, self.most + len(reactions)):
            return run
        raise CrnbankError(f"a wrong run at {case.label} did not replay; this is a bug in crnbank")
