"""Notes and progress on standard error: a bar in a terminal, occasional lines in a log."""

import time
from functools import cached_property
from typing import TYPE_CHECKING

from crnbank.model.reporter import Reporter

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

_FIRST_ESTIMATE = 2.0
_LONGEST_SILENCE = 60.0


class ConsoleReporter(Reporter):
    def __init__(self) -> None:
        self._activity: str | None = None
        self._begun = self._next_line = 0.0
        self._done_at_first = 0.0
        self._bar: Progress | None = None

    @cached_property
    def _console(self) -> "Console":
        from rich.console import Console

        return Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def note(self, text: str) -> None:
        self._console.print(text)

    def progress(self, activity: str, done: float, total: float) -> None:
        now = time.monotonic()
        if activity != self._activity:
            self.finish()
            self._activity, self._begun, self._done_at_first = activity, now, done
            self._next_line = now + _FIRST_ESTIMATE
        elapsed, gained = now - self._begun, done - self._done_at_first
        if done >= total:
            self.finish()
            self.note(f"{activity}: done in {duration(elapsed)}.")
            return
        left = ""
        if elapsed >= _FIRST_ESTIMATE and gained > 0:
            left = f"about {duration(elapsed * (total - done) / gained)} left"
        if self._console.is_terminal or self._console.is_jupyter:
            self._draw(activity, done / total, left)
        elif left and now >= self._next_line:
            self.note(f"{activity}: {done / total:.0%}, {left}.")
            self._next_line = now + min(elapsed, _LONGEST_SILENCE)

    def finish(self) -> None:
        if self._bar is not None:
            self._bar.stop()
        self._activity = self._bar = None

    def _draw(self, activity: str, share: float, left: str) -> None:
        from rich.progress import BarColumn, Progress, TaskProgressColumn

        if self._bar is None:
            columns = (
                "{task.description}",
                BarColumn(),
                TaskProgressColumn(),
                "{task.fields[left]}",
            )
            self._bar = Progress(
                *columns, console=self._console, transient=True, redirect_stdout=False
            )
            self._bar.add_task(activity, total=1.0, left=left)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share, left=left)


class CommandReporter(ConsoleReporter):
    """A command has no caller to catch a Python warning."""

    def warn(self, text: str) -> None:
        self.note(f"Warning: {text}")


def duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
