"""Which day and minute of a week a planner means: `Wed 11:00`, `11 Mar`, `2026-03-11 2pm` or `day 3`."""

import datetime as dt
import re
from bisect import bisect_right
from numbers import Real
from typing import NamedTuple

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.wall_clock import real_minutes
from wsrp_framework.model.week import DAY
from wsrp_framework.model.weeks.words import MONTHS, WEEKDAYS, day_name, moment_name
from wsrp_framework.replanning.moments import Time
from wsrp_framework.settings.times import Reading, reading

_A_MONDAY = "2001-01-01"  # For the weekdays of a week that has no date.
_FURTHEST = 300  # Days. Beyond that, a date with no year is more likely to be one that has gone.


class Moment(NamedTuple):
    day: int
    minutes: float | None = None  # None is before that day's shifts, and after those of the day before.

    def on(self, week: Instance, day: int) -> float:
        """In the minutes of another day."""
        midnight = week.midnights[self.day] if self.day < len(week.midnights) else DAY * self.day
        return midnight + (self.minutes or 0.0) - week.midnights[day]

    def told(self, week: Instance) -> str:
        return moment_name(week, *self)


def moment_at(week: Instance, minute: float) -> Moment:
    """From the first midnight."""
    day = max(0, bisect_right(week.midnights, minute) - 1)
    return Moment(day, minute - week.midnights[day])


def moment_of(
    week: Instance, time: Time | Reading, key: str, today: int | None = None, after: int | None = None
) -> Moment:
    """A time alone is `today`'s. With `after`, a day is the first such from then on, and may be in a later week."""
    if isinstance(time, Real) and not isinstance(time, bool) and abs(float(time)) < 1e7:
        return moment_at(week, float(time))
    minutes, is_clock, words = time if isinstance(time, Reading) else reading(key, time)
    if not (words or is_clock):
        return moment_at(week, minutes)
    day = day_number(week, words, key, today, after) if words else today if after is None else after
    if day is None:
        example = f"{day_name(week, min(2, len(week.midnights) - 1))} 11:00"
        raise ConfigError(f'{key} must name a day of the week as well as the time, as in "{example}"')
    return Moment(day, real_minutes(week, minutes, day) if is_clock else None)


def day_number(week: Instance, words: str, key: str, today: int | None = None, after: int | None = None) -> int:
    count, first = len(week.midnights), dt.date.fromisoformat(week.date or _A_MONDAY)
    days = range(count) if after is None else range(after, after + _FURTHEST)
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|the)\b", " ", words.lower()))
    found: list[int]
    if parts in (["today"], ["tomorrow"]) and today is not None:
        found = [today + (parts == ["tomorrow"])]
    elif len(parts) == 2 and parts[0] == "day" and parts[1].isdecimal():
        found = [int(parts[1]) - 1]
    elif week.date or not any(map(str.isdecimal, parts)):
        found = [day for day in days if _is_named(first + dt.timedelta(days=day), parts)]
    else:
        raise ConfigError(f"{key}: the week has no date, so {words!r} is none of its days. Give a weekday, or day 3")
    if not found or found[0] not in days:
        span = f"{day_name(week, 0)} to {day_name(week, count - 1)}"
        raise ConfigError(
            f"{key}: {words!r} is not a day of this week, which runs from {span}"
            if after is None
            else f"{key}: {words!r} is not a day from {day_name(week, after)} on"
        )
    return found[0]


def _is_named(date: dt.date, parts: list[str]) -> bool:
    """Day and month may come in either order, since only one of the two readings is near."""
    weekday, month = WEEKDAYS[date.weekday()].lower(), MONTHS[date.month - 1].lower()
    words, numbers = [part for part in parts if part.isalpha()], [int(part) for part in parts if part.isdecimal()]
    others = [word for word in words if not (len(word) > 1 and weekday.startswith(word.removesuffix("s")))]
    if others:
        forms = [[date.day]] if len(others) == 1 and len(others[0]) > 2 and month.startswith(others[0]) else []
    else:
        forms = [[date.day, date.month], [date.month, date.day]]
    forms += [[*form, year] for form in forms for year in (date.year, date.year % 100)]
    return numbers in forms or (bool(parts) and not others and numbers in ([date.year, date.month, date.day], []))
