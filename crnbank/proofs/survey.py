"""The search for a failing input without a solver: the least inputs in turn, then random runs."""

import heapq
import random
from collections.abc import Iterator, Sequence
from itertools import islice

from crnbank.model.reporter import plural
from crnbank.model.spec import Case
from crnbank.proofs.budget import FIRINGS_A_SECOND
from crnbank.proofs.examples import Example, Explorer
from crnbank.proofs.inputs import Inputs, Point, size_of
from crnbank.proofs.runs import Runs

_FIRST_INPUTS = 60
_FIRST_TRIES = 1_000
_FIRST_STATES = 1_500
_STATES_OF_A_FIRST_INPUT = 5_000
_STATES_AFTER_A_RUN = 500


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
        while self._next:
            case = self._explorer.case_at(*self._next)
            if not self._passed(
                self._explorer.example(case, self._explorer.most) if case else None
            ):
                return

    def check_listed(self, cases: Sequence[Case]) -> None:
        self.in_order = False
        distinct = {case.path.key: case for case in reversed(cases)}
        for case in sorted(distinct.values(), key=_listed_size):
            if case.path.key not in self._right:
                self._listed += self._explorer.example(case, self._explorer.most).is_whole

    def sample(self) -> None:
        """One run, at random rates, for each of ever larger inputs."""
        self.in_order = False
        chance = random.Random(0)
        for turn in range(200):
            reach = int(8 * 1.03**turn)
            inputs = self._families[turn % len(self._families)]
            ranges = inputs.family.ranges.values()
            point = tuple(chance.choice(list(islice(chance.choice(one), reach))) for one in ranges)
            case = self._explorer.case_at(inputs, point)
            if case and (starts := self._explorer.starts(case, 100)):
                example = Example(case, Runs(self._explorer.system, case.path))
                start = chance.choice(starts)
                fired = self._random_run(example.runs, start, chance, 30 * reach)
                self._explorer.follow(example, start, fired, _STATES_AFTER_A_RUN)
                if example.settled:
                    self._sampled = max(self._sampled or case, case, key=_listed_size)

    def _random_run(
        self, runs: Runs, start: tuple[int, ...], chance: random.Random, most: int
    ) -> list[int]:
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
