"""Printing in which users' text stays text: no markup, emoji codes or escape sequences."""

import logging
import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spell out control characters, and whatever the terminal's encoding lacks."""
    text = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "") -> None:
    print(printable(text) + "\n", end="", flush=True)  # In one write, since a sweep's jobs share the terminal.


def console() -> "Console":
    """A rich console for tables. Cells still go through `printable`."""
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False)


class WarningHandler(logging.Handler):
    """Prints warnings as they come, except those marked `last`, which close the command's output."""

    def __init__(self) -> None:
        super().__init__()
        self._kept: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        line = f"{record.levelname.lower()}: {record.getMessage()}"
        if getattr(record, "last", False):
            self._kept.append(line)
        else:
            print(printable(line), file=sys.stderr)

    def finish(self) -> None:
        while self._kept:
            say(self._kept.pop(0))
