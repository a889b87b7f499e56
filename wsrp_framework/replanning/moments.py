"""Which minute of a day a time on the clock means. A day may run past midnight, and its clocks may change."""

from collections.abc import Callable
from numbers import Real

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import clock, clock_of
from wsrp_framework.model.wall_clock import real_minutes
from wsrp_framework.settings.times import Reading, reading

_DAY = 1440
_LONGEST_NOTICE = 12 * 60  # Longer than this before the first visit, a time in the night's shift means that night.
_ROUNDING = 1.0  # A clock shows whole minutes, so it may seem to be this far behind the record.

Time = float | str


def minute_of(now: float | None, day: Instance, time: Time | Reading, key: str) -> float:
    """`now` is the time that the day's record has reached."""
    if isinstance(time, Real) and not isinstance(time, bool) and key != "now" and abs(float(time)) < 1e7:
        return float(time)
    minutes, is_clock, named = time if isinstance(time, Reading) else reading(key, time)
    if named:
        raise ConfigError(f"{key} names a day, but {day.name!r} is not a week; give only a time, such as 11:00")
    if not is_clock:
        return minutes
    early, late = real_minutes(day, minutes), real_minutes(day, minutes + _DAY)
    if minutes >= _DAY or not day.visits or late > end_of(day):
        return early
    is_gone = now is not None and abs(late - now) < abs(early - now)
    if is_gone or min(visit.earliest for visit in day.visits) - early > _LONGEST_NOTICE:
        return late
    if now is not None:
        return early
    raise ConfigError(
        f"{key}={clock(minutes)} comes twice, since this day runs past midnight. For the night that ends it, "
        f"write {key}={clock(minutes + _DAY)}; for the morning that begins it, {key}={early:g}min"
    )


def advanced(known: float | None, day: Instance, now: Time | Reading | None) -> float | None:
    """The time that a record has reached, once it is `now`."""
    if now is None:
        return known
    minute = minute_of(known, day, now, "now")
    refuse_going_back(known, minute, clock_of(day))
    return minute if known is None else max(minute, known)


def refuse_going_back(known: float | None, minute: float, told: Callable[[float], str]) -> None:
    if known is not None and minute < known - _ROUNDING:
        given, reached = told(minute), told(known)
        raise ConfigError(
            f"now={given} is earlier than {reached}, which the record has reached. Give a later time, "
            "or start from the run before that one"
        )


def end_of(day: Instance) -> float:
    """Of the last visit or shift. A span of two days or more stands for "always"."""
    shifts = (closes for worker in day.workers for _, closes in worker.spans or () if closes < 2 * _DAY)
    return max([*shifts, *(visit.latest + visit.duration for visit in day.visits)], default=0.0)
