"""One run that writes to the catalogue: what it works with, and how it farms work out."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from crnbank.catalogue.cache import Cache
from crnbank.catalogue.runs import RunLog
from crnbank.model.spec import Spec
from crnbank.workflow import tasks
from crnbank.workflow.pool import Pool
from crnbank.workflow.records import Record
from crnbank.workflow.reporter import Reporter
from crnbank.workflow.settings import Settings
from crnbank.workflow.workspace import COMPILING

_Item = TypeVar("_Item")

SLICE = 1.0
"""A task returns after about this many seconds, which bounds what a kill can lose."""


@dataclass
class Job:
    spec: Spec
    settings: Settings
    record: Record
    run: RunLog
    pool: Pool
    reporter: Reporter
    cache: Cache = field(default_factory=Cache)
    engine: str | None = None
    new: int = 0
    analysed: int = 0
    tuned: set[int] = field(default_factory=set)
    _loaded: set[tasks.Kernels] = field(default_factory=set)

    @cached_property
    def scorable(self) -> tasks.Scorable:
        return tasks.Scorable(self.spec, self.record.scores.scoring, self.settings.tuning_limits)

    @property
    def at_limit(self) -> bool:
        return self.settings.limit is not None and self.new >= self.settings.limit

    def load_kernels(self, *wanted: tasks.Kernels) -> None:
        """Compile each set of kernels in one worker only, and say why that takes a while."""
        needed = [kernels for kernels in wanted if kernels not in self._loaded]
        ready = self.pool.each(tasks.load_kernels, [(kernels, False) for kernels in needed])
        if not all(ready):
            self.reporter.note(COMPILING)
            self.pool.each(tasks.load_kernels, [(kernels, True) for kernels in needed])
        self._loaded.update(needed)

    def farm(
        self,
        activity: str,
        function: Callable[..., object],
        common: tuple[object, ...],
        items: Iterable[_Item],
        argument: Callable[[_Item], object],
        finish: Callable[[_Item, Any], bool],
    ) -> None:
        """Run `function(*common, argument(item))` in batches, and commit after each.

        `finish` stores a result, and returns False if the item needs another call.
        """
        queue = deque(items)
        total, done, size = len(queue), 0, 1
        while queue or self.pool.busy:
            self.reporter.progress(activity, done, total)
            while queue and self.pool.busy < 2 * self.pool.workers:
                share = math.ceil(len(queue) / (4 * self.pool.workers))
                batch = [queue.popleft() for _ in range(min(size, share))]
                arguments = list(map(argument, batch))
                self.pool.submit(batch, tasks.batch, function, common, arguments, SLICE)
            for batch, results, seconds in self.pool.collect():
                again = [
                    item
                    for item, result in zip(batch, results, strict=False)
                    if not finish(item, result)
                ]
                queue.extendleft(reversed(again + batch[len(results) :]))
                done += len(results) - len(again)
                size = math.ceil(len(results) * min(4, SLICE / 2 / max(seconds, 1e-6)))
                self.run.commit()
        self.reporter.progress(activity, total, total)
