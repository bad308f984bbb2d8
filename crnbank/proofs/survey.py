"""The search for a failing input without a solver: the least inputs in turn, then random runs."""

import heapq
import random
from collections.abc import Iterator, Sequence
from itertools import islice

from crnbank.model.reporter import plural
from crnbank.model.spec import Case
from crnbank.proofs.budget import FIRINGS_A_SECOND
from crnbank.proofs.examples import MOST_FIRINGS, Example, Explorer, Failure
from crnbank.proofs.inputs import Inputs, Point, size_of
from crnbank.proofs.runs import Runs

_FIRST_INPUTS = 60
_FIRST_TRIES = 1_000
_FIRST_STATES = 1_500
_STATES_OF_A_FIRST_INPUT = 5_000
_STATES_AFTER_A_RUN = 500
_RUNS_BELOW_A_FAILURE = 4


class Survey:
    """Each method raises a Failure if it meets one. While `in_order`, that is the least."""

    def __init__(self, explorer: Explorer, families: Sequence[Inputs]) -> None:
        self._explorer = explorer
        self._families = families
        self._queue = heapq.merge(*map(_keyed, families), key=lambda pair: size_of(pair[1]))
        self._next = next(self._queue, None)
        self._right: dict[tuple[str, ...], Case] = {}
        self._listed = 0
        self._sampled: Case | None = None
        self._chance = random.Random(0)
        self.in_order = True

    @property
    def is_done(self) -> bool:
        return self._next is None

    @property
    def checked(self) -> str:
        """How far the network is known to be right."""
        parts = []
        if self._right:
            last = next(reversed(self._right.values()))
            which = "all" if self.is_done else "the least"
            parts.append(f"{which} {plural(len(self._right), 'input')}, up to {last.label}")
        if self._listed:
            parts.append(plural(self._listed, f"{'further ' * bool(parts)}listed case"))
        text = f"always right on {', and on '.join(parts)}" if parts else "no input checked in full"
        if self._sampled:
            text += f"; random runs were right as far as {self._sampled.label}"
        return text

    def begin(self) -> None:
        """Enough small inputs to learn from."""
        states = 0
        for _ in range(_FIRST_TRIES):
            if not self._next or states > _FIRST_STATES or len(self._right) >= _FIRST_INPUTS:
                return
            example = self._explorer.example_at(*self._next, _STATES_OF_A_FIRST_INPUT)
            if not self._passed(example):
                return
            states += len(example.reached) if example else 0

    def go_on(self) -> None:
        """Until an input is too large."""
        self.in_order = True
        while self._next:
            case = self._explorer.case_at(*self._next)
            if not self._passed(
                self._explorer.example(case, self._explorer.most) if case else None
            ):
                return

    def check_listed(self, cases: Sequence[Case]) -> None:
        self.in_order = False
        distinct = {case.path.key: case for case in reversed(cases)}
        most = self._explorer.most
        for case in sorted(distinct.values(), key=_listed_size):
            if case.path.key in self._right:
                continue
            if self._explorer.example(case, most).is_whole:
                self._listed += 1
            else:
                most = _STATES_OF_A_FIRST_INPUT

    def sample(self) -> None:
        """One run, at random rates, for each of ever larger inputs."""
        self.in_order = False
        choice = self._chance.choice
        for turn in range(200):
            inputs, reach = self._families[turn % len(self._families)], int(8 * 1.03**turn)
            ranges = inputs.family.ranges.values()
            point = tuple(choice(list(islice(choice(spans), reach))) for spans in ranges)
            if case := self._run_once(inputs, point):
                self._sampled = max(self._sampled or case, case, key=_listed_size)

    def try_below(self, failure: Failure) -> bool:
        """Random runs with one parameter lowered. They never show that `failure` is the least."""
        for inputs in self._families:
            if list(inputs.family.ranges) == [name for name, _ in failure.case.parameters]:
                for point in inputs.below(failure.point):
                    for _ in range(_RUNS_BELOW_A_FAILURE):
                        self._run_once(inputs, point)
        return False

    def _run_once(self, inputs: Inputs, point: Point) -> Case | None:
        """The case, if it is one and the run ended right."""
        case = self._explorer.case_at(inputs, point)
        if not case or not (starts := self._explorer.starts(case, 100)):
            return None
        example = Example(case, Runs(self._explorer.system, case.path))
        start = self._chance.choice(starts)
        fired = self._random_run(example.runs, start, min(300 + 50 * sum(start), MOST_FIRINGS))
        self._explorer.follow(example, start, fired, _STATES_AFTER_A_RUN)
        return case if example.settled else None

    def _random_run(self, runs: Runs, start: tuple[int, ...], most: int) -> list[int]:
        chance = self._chance
        rates = [10 ** chance.uniform(-1, 1) for _ in runs.system.reactions]
        state, fired = runs.start(start), list[int]()
        while len(fired) < most and not runs.is_lost(state):
            if not (enabled := runs.system.enabled(state)):
                break
            fired += chance.choices(enabled, [rates[reaction] for reaction in enabled])
            state = runs.fire(state, fired[-1])
        self._explorer.budget.spend(3 * len(fired) / FIRINGS_A_SECOND)
        return fired

    def _passed(self, example: Example | None) -> bool:
        if example and not example.is_whole:
            return False
        if example and example.reached:
            self._right[example.case.path.key] = example.case
        self._next = next(self._queue, None)
        return True


def _keyed(inputs: Inputs) -> Iterator[tuple[Inputs, Point]]:
    return ((inputs, point) for point in inputs.points())


def _listed_size(case: Case) -> tuple[int, Point]:
    return size_of(tuple(value for _, value in case.parameters))
