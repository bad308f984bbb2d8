"""How work tells its caller what is going on."""

COMPILING = "Compiling the numerical kernels. This happens once and takes under a minute."


class Reporter:
    """Says nothing. A front end overrides these methods."""

    def note(self, text: str) -> None:
        """Something that the user should know."""

    def progress(self, activity: str, done: float, total: float) -> None:
        """`activity` is over when `done` reaches `total`, or when another begins."""

    def finish(self) -> None:
        """The activity under way has stopped."""


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
