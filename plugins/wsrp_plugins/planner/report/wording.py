"""Times and amounts as a worker would say them."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

from wsrp_framework import Instance
from wsrp_framework.toolkit import Journey, day_name
from wsrp_plugins.planner.spreadsheet.api import times

_TITLES = ("mr", "mrs", "ms", "miss", "mx", "dr")
_NEIGHBOURING_DAYS = {-1: " the day before", 0: "", 1: " next day"}


class DayLabel(NamedTuple):
    """What a planner calls a day of a week. With no date, each is like `Day 1`."""

    number: int
    brief: str  # Mon
    short: str  # Mon 9 Mar
    long: str  # Monday 9 March


def day_labels(week: Instance) -> list[DayLabel]:
    def label(number: int, name: str) -> DayLabel:
        if week.date is None:
            return DayLabel(number, name, name, name)
        date = dt.date.fromisoformat(week.date) + dt.timedelta(days=number)
        return DayLabel(number, name.partition(" ")[0], name, f"{date:%A} {date.day} {date:%B}")

    return [label(number, day_name(week, number)) for number in range(len(week.midnights))]


def time_of_day(minutes: float) -> str:
    """Wall-clock minutes as `01:30 next day`. A plan's minutes go through `Clock`."""
    days, rest = divmod(round(minutes), times.DAY)
    return f"{rest // 60:02d}:{rest % 60:02d}{_NEIGHBOURING_DAYS.get(days, f' ({days:+,} days)')}"


def length(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return f"{rest} min" if rest or minutes <= 0 else "under 1 min"
    return f"{hours:,} h {rest:02d}" if rest else f"{hours:,} h"


def clocks_go(minutes: float) -> str:
    return f"The clocks go {'forward' if minutes > 0 else 'back'} by {length(abs(minutes))}"


def trip(journey: Journey) -> str:
    return length(journey.minutes) + (f", {journey.km:,.1f} km" if journey.km >= 0.05 else "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if items[1:] else "".join(items)


def initials(name: str) -> str:
    """`Mrs J. G.`: enough for a worker who has the sheet, and no use to anyone else."""
    words = re.findall(r"[^\W\d_][\w'’]*", name)
    title = [words.pop(0)] if words[1:] and words[0].casefold() in _TITLES else []
    return " ".join([*title, *(f"{word[0].upper()}." for word in words[:2])])


def period_of(instance: Instance) -> str:
    return "week" if instance.week else "day"


def title_of(instance: Instance) -> str:
    """`Monday 9 March 2026` or `Week of Monday 9 March 2026`; or its name, if it has no date."""
    if instance.date is None:
        return instance.name
    date = dt.date.fromisoformat(instance.date)
    return "Week of " * bool(instance.week) + f"{date:%A} {date.day} {date:%B} {date.year}"
