"""Between a day's minutes, which are real ones, and the clock on the wall.

The two differ only where the day has a date and a time zone, and the clocks change. Minute 720 is always noon, as in
GTFS timetables, so the hours on noon's side of the change read as they do on any other day. A week's minutes do not say
which day they are of, so they are converted only if that is given.
"""

import datetime as dt
from zoneinfo import ZoneInfo

from wsrp_framework.model.instance import Instance

_NOON = 720
_REACH = 7 * 1440  # Further from noon, a time stands for "always" or "never", and no calendar need hold it.


def wall_minutes(instance: Instance, minutes: float, day: int | None = None) -> float:
    """What the clock reads at this minute of the day, as minutes that run on past 1440."""
    noon = _noon(instance, minutes, day)
    if noon is None:
        return minutes
    return minutes + _shift(noon, (noon.astimezone(dt.UTC) + _since_noon(minutes)).astimezone(noon.tzinfo))


def real_minutes(instance: Instance, wall: float, day: int | None = None) -> float:
    """The minute at which the clock first reads this. A reading that spring leaves out is the change itself."""
    noon = _noon(instance, wall, day)
    if noon is None:
        return wall
    reading = noon + _since_noon(wall)
    early, late = (wall - _shift(noon, reading.replace(fold=fold)) for fold in (1, 0))
    # In the hour that is left out, fold 0 lands after the change and fold 1 before it.
    while early < late and wall_minutes(instance, late - 1, day) >= wall:
        late -= 1
    return late


def _noon(instance: Instance, minutes: float, day: int | None) -> dt.datetime | None:
    if instance.date is None or instance.timezone is None or not abs(minutes) < _REACH:
        return None
    if instance.week and day is None:
        return None
    noon = dt.datetime.fromisoformat(instance.date).replace(hour=12, tzinfo=ZoneInfo(instance.timezone))
    return noon + dt.timedelta(days=day or 0) if dt.MINYEAR < noon.year < dt.MAXYEAR else None


def _since_noon(minutes: float) -> dt.timedelta:
    return dt.timedelta(minutes=minutes - _NOON)


def _shift(noon: dt.datetime, other: dt.datetime) -> float:
    """How many minutes the clocks then stand ahead of where they stood at noon."""
    return ((other.utcoffset() or dt.timedelta()) - (noon.utcoffset() or dt.timedelta())) / dt.timedelta(minutes=1)
