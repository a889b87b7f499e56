"""Times and amounts as a worker would say them."""

import datetime as dt
import re

from wsrp_framework import Instance
from wsrp_framework.toolkit import Journey
from wsrp_plugins.planner.spreadsheet.api import times

_TITLES = ("mr", "mrs", "ms", "miss", "mx", "dr")
_NEIGHBOURING_DAYS = {-1: " the day before", 0: "", 1: " next day"}


def time_of_day(minutes: float) -> str:
    """Wall-clock minutes as `01:30 next day`. A plan's minutes go through `Clock`."""
    days, rest = divmod(round(minutes), times.DAY)
    return f"{rest // 60:02d}:{rest % 60:02d}{_NEIGHBOURING_DAYS.get(days, f' ({days:+,} days)')}"


def length(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return f"{rest} min" if rest or minutes <= 0 else "under 1 min"
    return f"{hours:,} h {rest:02d}" if rest else f"{hours:,} h"


def trip(journey: Journey) -> str:
    return length(journey.minutes) + (f", {journey.km:,.1f} km" if journey.km >= 0.05 else "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def initials(name: str) -> str:
    """`Mrs J. G.`: enough for a worker who has the sheet, and no use to anyone else."""
    words = re.findall(r"[^\W\d_][\w'’]*", name)
    title = [words.pop(0)] if words[1:] and words[0].casefold() in _TITLES else []
    return " ".join([*title, *(f"{word[0].upper()}." for word in words[:2])])


def day_title(instance: Instance) -> str:
    """`Monday 9 March 2026`, or the day's name if it has no date."""
    if instance.date is None:
        return instance.name
    date = dt.date.fromisoformat(instance.date)
    return f"{date:%A} {date.day} {date:%B} {date.year}"
