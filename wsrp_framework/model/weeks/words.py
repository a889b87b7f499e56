"""A week's ids and days in a planner's words."""

import datetime as dt
import re
from collections.abc import Iterable

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import clock_of
from wsrp_framework.model.weeks.days import date_of

# Spelt out, since `strftime` follows the machine's language and the rest of each sentence does not.
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_MARK = re.compile(r"@([0-6])(?![\w@])")
_LONGEST_NAME = 200


def day_name(week: Instance, number: int) -> str:
    """`Wed 11 Mar`; or `Day 3`, counted from 1, if the week has no date."""
    if (text := date_of(week, number)) is None:
        return f"Day {number + 1}"
    date = dt.date.fromisoformat(text)
    return f"{WEEKDAYS[date.weekday()][:3]} {date.day} {MONTHS[date.month - 1][:3]}"


def day_names(week: Instance, numbers: Iterable[int]) -> str:
    *others, last = (day_name(week, number) for number in sorted(numbers))
    return f"{', '.join(others)} and {last}" if others else last


def moment_name(week: Instance, day: int, minutes: float | None) -> str:
    return day_name(week, day) + ("" if minutes is None else f" {clock_of(week, day)(minutes)}")


def in_words(instance: Instance, text: str, day: int | None = None) -> str:
    """Text that names a week's shifts and visits, as a planner reads it. A day's is left as it is.

    An id alone becomes `v7 on Wed 11 Mar`. A sentence about one day begins with it, unless that `day` is understood.
    """
    marks = [found for found in _MARK.finditer(text) if _ends_an_id(instance, text, found)] if instance.week else []
    if not marks:
        return text
    days, worded = {int(found[1]) for found in marks}, text
    is_headed = day is None and len(days) == 1 and not _is_id(instance, text)
    understood = min(days) if is_headed else day
    for found in reversed(marks):
        words = "" if int(found[1]) == understood else f" on {day_name(instance, int(found[1]))}"
        worded = worded[: found.start()] + words + worded[found.end() :]
    return type(text)(f"{day_name(instance, min(days))}: {worded}" if is_headed else worded)  # An Assumption stays one.


def _ends_an_id(week: Instance, text: str, mark: re.Match[str]) -> bool:
    """Or else it is the user's own text."""
    starts = range(mark.start() - 1, max(-1, mark.start() - _LONGEST_NAME), -1)
    return any(_is_id(week, text[start : mark.end()]) for start in starts if not text[start - 1 : start].isalnum())


def _is_id(week: Instance, name: str) -> bool:
    if name in week.worker_by_id or name in week.groups:
        return True
    plain = name[:-2] if _MARK.fullmatch(name[-2:]) else None
    return plain in week.occurrences or plain in week.days_off or plain in week.people
