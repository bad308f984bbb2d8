"""What a user sees on the screen."""

import io
import os
import pty
import sys
import termios
import threading
from contextlib import contextmanager, suppress
from unittest.mock import patch

import pyte


def screen_after(output, width):
    """The lines of a terminal that has been sent `output`, which must never pass its edge."""
    screen = pyte.Screen(width + 1, output.count("\n") + 2)
    pyte.Stream(screen).feed(output)
    # pyte leaves a line's cells sparse, and `display` is slow to fill them in.
    rows = (screen.buffer[y] for y in range(screen.lines))
    lines = ["".join(row[x].data for x in range(max(row, default=-1) + 1)).rstrip() for row in rows]
    assert not [line for line in lines if len(line) > width]
    return "\n".join(lines).rstrip().splitlines()


class FakeTerminal(io.StringIO):
    """Takes its width from $COLUMNS."""

    def __init__(self, width):
        super().__init__()
        self.width = width

    def isatty(self):
        return True

    def screen(self):
        return screen_after(self.getvalue().replace("\n", "\r\n"), self.width)


@contextmanager
def pseudo_terminal(width):
    """Standard output and error go to a real one. The list is then filled with what it was sent."""
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (24, width))
    chunks, sent = [], []

    def drain():
        with suppress(OSError):
            while chunk := os.read(master, 65536):
                chunks.append(chunk)

    reader = threading.Thread(target=drain)
    reader.start()
    try:
        with (
            os.fdopen(slave, "w", 1, "utf-8") as stream,
            patch.multiple(sys, stdout=stream, stderr=stream),
            patch.dict(os.environ, TERM="xterm"),
        ):
            os.environ.pop("COLUMNS", None)
            yield sent
    finally:
        reader.join()
        os.close(master)
        sent.append(b"".join(chunks).decode())
