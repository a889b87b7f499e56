"""Clock times, spans and durations as people type them."""

import re
from decimal import Decimal
from fractions import Fraction

from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet.numbers import DecimalMarks, number, simplified
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell

DAY = 1440
_LONGEST_NIGHT_SHIFT = 16 * 60  # Beyond this, 9:00-5:00 more likely lacks a "pm" than passes midnight.

_CLOCK = re.compile(r"(-?)(\d{1,9}) ?[:h] ?([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,400})?))?(?: ?(?:h|hrs|uhr))?")
_HALF_DAY = re.compile(r"(0?\d|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])\.? ?m\.?")
_DATED = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?)(?:t|,? +)(.+)")
_SPAN = re.compile(r"(-?[^-]+?) ?(?:-|\bto\b) ?(-?[^-]+)")
_AMOUNT = r"(-?\d+(?:[.,]\d+)?)"
_WORDED = re.compile(rf"(?:{_AMOUNT} ?h(?:ours?|rs?)?\.? ?)?(?:{_AMOUNT} ?(?:m|mins?|minutes?)?\.?)?")
_NAMED = {"noon": 720.0, "midday": 720.0}


def time_of_day(cell: Cell) -> float:
    """Minutes after midnight. A bare 8, 830 or 8.30 has several readings, and is refused."""
    text = simplified(cell)
    if found := _CLOCK.fullmatch(text):
        return _minutes(*found.groups())
    if found := _HALF_DAY.fullmatch(text):
        return _minutes("", str(int(found[1]) % 12 + 12 * (found[4] == "p")), found[2], found[3])
    if re.fullmatch(r"0[.,]\d{3,}", text) or (isinstance(cell, float) and 0 < cell < 1):
        return round(number(cell) * DAY * 60) / 60  # A time cell that has lost its format.
    if text in _NAMED:
        return _NAMED[text]
    raise BadCell("is not a clock time; write it like 08:30 or 1:00 PM")


def split_date(cell: Cell) -> tuple[str | None, Cell]:
    """The date in front of a time, if there is one, and the time."""
    found = _DATED.fullmatch(simplified(cell))
    return (found[1], found[2]) if found else (None, cell)


def spans(cell: Cell) -> tuple[tuple[float, float], ...]:
    items = (item.strip() for item in re.split(r"[;,&\n]|\band\b", simplified(cell)))
    return tuple(_span(" ".join(item.split())) for item in items if item)


def duration(cell: Cell, marks: DecimalMarks | None = None, unit: float = 1.0) -> float:
    """Minutes, from `45`, `0:45` or `1 h 15 min`. A bare number counts `unit` minutes each."""
    text = simplified(cell)
    if found := _CLOCK.fullmatch(text):
        if int(found[2]) > 24:
            raise BadCell(f"would be {found[2]} hours; write minutes, such as 45, or hours:minutes, such as 0:45")
        return _minutes(*found.groups())
    if re.search("[hm]", text) and (found := _WORDED.fullmatch(text)):
        return number(found[1] or "0") * 60 + number(found[2] or "0", marks)
    if not re.fullmatch(r"[-+\d.,'’ e]+", text):
        raise BadCell("is not a duration; write minutes, such as 45, or hours:minutes, such as 0:45")
    return number(cell, marks) * unit


def is_whole_seconds(minutes: float) -> bool:
    return round(minutes * 60) / 60 == minutes


def exact_clock(minutes: float) -> str:
    """A clock time with as many decimals of a second as it takes to read back unchanged."""
    if is_whole_seconds(minutes):
        return clock(minutes)
    whole, seconds = divmod(Decimal(repr(abs(minutes))) * 60, 60)
    digits = f"{seconds.normalize():f}"
    return f"{'-' * (minutes < 0)}{clock(int(whole))}:{'0' * (seconds < 10)}{digits}"


def _minutes(sign: str, hours: str, minutes: str | None, seconds: str | None) -> float:
    total: Fraction | int = int(hours) * 60 + int(minutes or 0)
    if seconds:
        total += Fraction(seconds.replace(",", ".")) / 60
    return float(-total if sign else total)


def _span(text: str) -> tuple[float, float]:
    found = _SPAN.fullmatch(text)
    try:
        opens, closes = map(time_of_day, found.groups() if found else ("", ""))
    except BadCell:
        raise BadCell("is not a list of spans; write it like 07:00-14:00; 17:00-21:00, or none") from None
    if closes < opens:
        if not 0 < closes + DAY - opens <= _LONGEST_NIGHT_SHIFT:
            raise BadCell(
                "ends before it starts; use the 24-hour clock, or write "
                f"{clock(opens)}-{clock(closes + DAY)} if the shift really runs into the next day"
            )
        closes += DAY
    return opens, closes
