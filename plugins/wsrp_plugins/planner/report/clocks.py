"""From a plan's minutes, which are real ones, to what a clock or a calendar shows."""

import datetime as dt
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from wsrp_framework import InputError, Instance, Visit
from wsrp_framework.toolkit import wall_minutes
from wsrp_plugins.planner.report.wording import time_of_day

_NOON = 720  # The one minute that reads the same on every day.
_YEAR = 365 * 24 * 60


class Clock:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.zone = None if instance.timezone is None else ZoneInfo(instance.timezone)
        self._readings: dict[int, tuple[str, str]] = {}  # Each takes three conversions of the zone.

    def time(self, minutes: float) -> str:
        """`01:30 next day`. In the hour that autumn repeats, `01:30 BST next day`."""
        return "".join(self._reading(minutes))

    def period(self, start: float, end: float) -> str:
        (first, first_day), (last, last_day) = self._reading(start), self._reading(end)
        if first_day == last_day:
            return last + last_day if first == last else f"{first}–{last}{last_day}"
        return f"{first}{first_day}–{last}{last_day}"

    def periods(self, periods: Iterable[tuple[float, float]]) -> str:
        return " or ".join(self.period(*period) for period in periods)

    def windows(self, visit: Visit) -> str:
        return self.periods(visit.windows or [(visit.earliest, visit.latest)])

    def moment(self, when: dt.datetime) -> str:
        local = when.astimezone(self.zone)
        return f"{local:%H:%M} on {local.day} {local:%b}"

    def shift(self, minutes: float) -> int:
        """How many minutes the clocks then stand ahead of where they stand at noon."""
        return round(wall_minutes(self._instance, minutes) - minutes)

    def instant(self, minutes: float) -> dt.datetime:
        """In UTC; or, with no time zone, as a time that means the same on any clock. The day must have a date."""
        noon = dt.datetime.fromisoformat(self._instance.date or "").replace(hour=12, tzinfo=self.zone)
        if not dt.MINYEAR + 1 < noon.year + minutes / _YEAR < dt.MAXYEAR - 1:
            raise InputError(f"no calendar can hold minute {minutes:g} of {noon.date()}; mend the date or the time")
        return (noon.astimezone(dt.UTC) if self.zone else noon) + dt.timedelta(minutes=round(minutes) - _NOON)

    def _reading(self, minutes: float) -> tuple[str, str]:
        """The time, and the words for its day."""
        if (minute := round(minutes)) not in self._readings:
            words = time_of_day(minute + self.shift(minute))
            self._readings[minute] = words[:5] + self._season(minute), words[5:]
        return self._readings[minute]

    def _season(self, minutes: float) -> str:
        if self.shift(minutes - 60) <= self.shift(minutes + 60):
            return ""
        local = self.instant(minutes).astimezone(self.zone)
        return "" if local.replace(fold=1 - local.fold).utcoffset() == local.utcoffset() else f" {local.tzname()}"
