"""A time as people type it, perhaps with its day."""

import datetime
import re
from typing import Any, NamedTuple

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.model.plan import clock

_LAST_HOUR = 24.6  # A smaller number, such as 11 or 11.30, is far more likely to mean the hour than minutes.
_WEEKDAY = r"(?:mo|tu|we|th|fr|sa|su)[a-z]*\.?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_NTH = r"\d{1,2}(?:st|nd|rd|th)?"
_DATE = (
    rf"(?:{_NTH}[ -]?(?:of )?{_MONTH}|{_MONTH} {_NTH})(?:,?[ -]20\d\d)?"
    r"|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}/\d{1,2}"
)
_WITH_A_DAY = re.compile(
    rf"(?P<day>(?:{_WEEKDAY},? )?(?:{_DATE})|{_WEEKDAY}|day ?\d|today|tomorrow)"
    r"(?:(?:,? +(?:at )?|[-t])(?P<time>\d{1,2}(?::\d\d){1,2}\s*(?:[ap]m)?|\d{1,2}\s*[ap]m|0\d{3}))?"
)


class Reading(NamedTuple):
    minutes: float
    is_clock: bool  # Read off the wall, so the day must say which minute it is. Otherwise it is that minute.
    day: str = ""  # Words for a day of a week. If they come with no clock time, they mean all of it.


def reading(key: str, value: Any) -> Reading:
    """A number is minutes after midnight. So are digits in text, unless they could also be a clock time."""
    text = value.strftime("%H:%M:%S") if isinstance(value, datetime.time) else str(value).strip().lower()
    if match := _WITH_A_DAY.fullmatch(text):
        return (reading(key, match["time"]) if match["time"] else Reading(0.0, False))._replace(day=match["day"])
    if match := re.fullmatch(r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?)?\s*([ap]m)?", text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
        if match[4] and 1 <= hours <= 12:
            return Reading((hours % 12 + 12 * (match[4] == "pm")) * 60 + minutes + seconds / 60, True)
        if match[2] and not match[4]:
            return Reading(hours * 60 + minutes + seconds / 60, True)
    if isinstance(value, str) and (match := re.fullmatch(r"([012]?\d)([0-5]\d)", text)):
        on_clock = int(match[1]) * 60 + int(match[2])
        if text.startswith("0"):
            return Reading(on_clock, True)
        raise ConfigError(
            f"{key}={text} could be {clock(on_clock)}, or {text} minutes after midnight, which is {clock(int(text))}. "
            f"Write {key}={clock(on_clock)} or {key}={clock(int(text))}"
        )
    match = re.fullmatch(r"(\d{1,7}(?:\.\d+)?)\s*(min)?", text)
    if match and (match[2] or not 0 < float(match[1]) <= _LAST_HOUR):
        return Reading(float(match[1]), False)
    raise ConfigError(
        f"{key} must be a time such as 11:00 or 2:30pm, or minutes after midnight, not {value!r}. "
        'In a week, write as in "Wed 11:00"'
    )
