"""What a week adds to an instance: the rules that span its days. docs/formats.md gives the meaning of each field.

A week is one `Instance`, with a worker for each shift and a visit for each day on which it may be made. Their ids end
in the day, as in `Ann@2`, and their times count from that day's midnight.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

DAY = 1440.0
MOST_DAYS = 7
_MARK = "@"
# As for a day's working rules, a weight switches one on. On a day the names are free for plugins.
WEEK_TERMS = ("new_faces", "spread", "short_rest", "extra_days", "extra_workers")
WEEK_LIMITS = ("extra_minutes", "extra_spread", "overlap")  # These are measured as terms, and are always hard.
BY_THE_WEEK = ("shortfall", "imbalance", "continuity")  # A day has these too, but a week measures them once.


def on_day(name: str, day: int) -> str:
    """The id of a person's shift, or of a series' visit."""
    return f"{name}{_MARK}{day}"


def parted(name: str) -> tuple[str, int | None]:
    """The reverse. The day is None if the id has none."""
    plain, mark, day = name.rpartition(_MARK)
    return (plain, int(day)) if mark and day.isascii() and day.isdecimal() and len(day) < 4 else (name, None)


@dataclass(frozen=True, kw_only=True)
class Person:
    id: str
    max_minutes: float | None = None
    min_minutes: float = 0.0
    max_days: int | None = None
    min_rest: float = 0.0
    last_end: float | None = None


@dataclass(frozen=True, kw_only=True)
class Series:
    """A visit through the week. Its days are those on which the instance has it."""

    id: str
    times: int | None = None  # None is on each of them.
    min_days_apart: int = 1
    patterns: tuple[tuple[int, ...], ...] = ()
    max_spread: float | None = None

    @property
    def is_chosen(self) -> bool:
        """Whether the search may have days to choose."""
        return self.times is not None or bool(self.patterns)


@dataclass(frozen=True, kw_only=True)
class Client:
    id: str
    max_workers: int | None = None
    known_workers: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Week:
    days: int = MOST_DAYS
    people: tuple[Person, ...] = ()
    series: tuple[Series, ...] = ()
    clients: tuple[Client, ...] = ()
    # As in the file: the links whose visits share no day. They bind nothing, but must not be lost.
    idle_links: tuple[Mapping[str, Any], ...] = field(default=(), compare=False)
