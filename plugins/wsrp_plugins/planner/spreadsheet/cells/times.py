"""Clock times, spans and durations as people type them."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet.cells.numbers import DecimalMarks, number, simplified
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Timed
from wsrp_plugins.planner.spreadsheet.cells.units import AS_IS, Scale

Reader = Callable[[Cell], float]
Span = tuple[float, float]
Asker = Callable[[str, Mapping[str, str]], None]

DAY = 1440
NOON = 720
TWELVE_HOUR_ADVICE = "if this is the 12-hour clock, add am and pm, or use the 24-hour clock"
_ONE_PM = 13 * 60
_USUAL_NIGHT_SHIFT = 14 * 60
_EARLIEST_SHIFT = 5 * 60
_LONGEST_NIGHT_SHIFT = 16 * 60  # Beyond this, 9:00-5:00 more likely lacks a "pm" than passes midnight.

_CLOCK = re.compile(r"(-?)(\d{1,9}) ?[:h] ?([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,400})?))?(?: ?(?:h|hrs|uhr))?")
_HALF_DAY = re.compile(r"(0?\d|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])(?:\.? ?m\.?)?")
_EITHER_HALF = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::00)?)?")
_DIGITS = re.compile(r"([01]\d|2[0-4])([0-5]\d)(?: ?(?:h|hrs)|\.0)?")
_ZONE = re.compile(r"(.*\d:\d\d[\d:.]*?) ?(?:z|utc|(?:utc|gmt)?([-+])([01]\d):?([0-5]\d)?)")
_DATED = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?)(?:t|,? +)(.+)")
_SPAN = re.compile(r"(-?[^-]+?) ?(?:-|\bto\b) ?(-?[^-]+)")
_AMOUNT = r"(-?\d+(?:[.,]\d+)?)"
_WORDED = re.compile(
    rf"(?:pt)?(?:{_AMOUNT} ?h(?:ours?|rs?)?\.? ?)?(?:{_AMOUNT}(?![\d.,]) ?(?:m|mins?|minutes?)?\.? ?)??"
    rf"(?:{_AMOUNT} ?s(?:ecs?|econds?)?\.?)?"
)
_NAMED = {"noon": 720.0, "midday": 720.0, "12 noon": 720.0, "midnight": 1440.0}


class Unsure(NamedTuple):
    """A span that may have been meant on the 12-hour clock."""

    question: str
    other: Span


class _Backwards(BadCell):
    """Both ends of a span can be read, but the end comes first."""


def time_of_day(cell: Cell) -> float:
    """Minutes after midnight. A bare 8, 830 or 8.30 has several readings, and is refused; 0830 is not."""
    text = simplified(cell)
    if found := _CLOCK.fullmatch(text):
        return _minutes(*found.groups())
    if found := _HALF_DAY.fullmatch(text):
        return _minutes("", str(int(found[1]) % 12 + 12 * (found[4] == "p")), found[2], found[3])
    if found := _DIGITS.fullmatch(text):
        return _minutes("", found[1], found[2], None)
    if re.fullmatch(r"0[.,]\d{3,}", text) or (isinstance(cell, float) and 0 < cell < 1):
        return round(number(cell) * DAY * 60) / 60  # A time cell that has lost its format.
    if text in _NAMED:
        return _NAMED[text]
    raise BadCell("is not a clock time; write it like 08:30 or 1:00 PM")


def on_24_hour_clock(cell: Cell) -> Cell:
    """Spell out 8, 8.30, 830 and 4:30, once it is known that they can mean nothing else."""
    text = f"{cell:.2f}" if isinstance(cell, float) and cell >= 1 else cell
    if isinstance(text, float) or split_date(text)[0] or re.search(r"(?i)\d ?[ap]|^0[.,]\d{3}", text):
        return cell
    return re.sub(
        r"(?<![\d:.])(\d\d?)(?:[:.]?([0-5]\d))?(?![\d.h])", lambda found: f"{found[1]:0>2}:{found[2] or '00'}", text
    )


def split_date(cell: Cell) -> tuple[str | None, Cell]:
    """The date in front of a time, if there is one, and the time."""
    found = _DATED.fullmatch(simplified(cell))
    return (found[1], found[2]) if found else (None, cell)


def split_zone(cell: Cell) -> tuple[Cell, int | None]:
    """A time without its zone, and that zone's minutes ahead of UTC."""
    found = _ZONE.fullmatch(simplified(cell))
    if not found or (found[2] == "-" and not split_date(cell)[0]):  # With no date, 07:00-14:00 is a span.
        return cell, None
    minutes = int(found[3] or 0) * 60 + int(found[4] or 0)
    return found[1], -minutes if found[2] == "-" else minutes


def date_and_time(cell: Cell) -> tuple[str | None, Cell]:
    """`split_date` for a time that may have a zone, which is dropped."""
    return split_date(split_zone(cell)[0])


def looks_like_spans(cell: Cell) -> bool:
    return bool(re.search(r"\d[ apm.h]*(?:-|to) ?\d", simplified(cell)))


def spans(cell: Cell, read: Reader = time_of_day, ask: Asker = lambda *_: None) -> tuple[Span, ...]:
    """`ask` is told if they may have been meant on the 12-hour clock, with the text for each reading."""
    found: list[Span] = []
    others: list[Span] = []
    question = ""
    for item in filter(None, map(str.strip, re.split(r"[;,&\n/+]|\band\b", simplified(cell)))):
        ends = _SPAN.fullmatch(" ".join(item.split()))
        try:
            opens, closes, doubt = interval(ends[1] if ends else "", ends[2] if ends else "", read, read)
        except _Backwards:
            raise
        except BadCell:
            raise BadCell("is not a list of spans; write it like 07:00-14:00; 17:00-21:00, or off") from None
        if (
            found
            and may_be_afternoon(found[-1], (opens, closes))
            and not re.search("[ap]", item)
            and _is_unpadded(item)
        ):
            raise BadCell(f"has two spans in the morning, out of order; {TWELVE_HOUR_ADVICE}")
        question = question or (doubt.question if doubt else "")
        found.append((opens, closes))
        others.append(doubt.other if doubt else found[-1])
    if question:
        ask(
            question,
            {"that is right": written_spans(found), "the other half of the day is meant": written_spans(others)},
        )
    return tuple(found)


def written_spans(spans: Iterable[Span]) -> str:
    return "; ".join("-".join(map(exact_clock, span)) for span in spans)


def may_be_afternoon(first: Span, second: Span) -> bool:
    """Whether the second span only follows the first if it is twelve hours later, as in 7:00-11:00; 4:00-10:00."""
    return 60 <= second[0] < first[1] <= second[0] + NOON and second[0] < second[1] < _ONE_PM and first[0] < NOON


def may_be_either_half(cell: Cell) -> bool:
    return bool(_EITHER_HALF.fullmatch(simplified(cell)))


def lacks_suffix(opens: Cell, closes: Cell) -> bool:
    """Whether one end says am or pm, and the other could be either."""
    texts = simplified(opens), simplified(closes)
    return any(_HALF_DAY.fullmatch(one) and _EITHER_HALF.fullmatch(other) for one, other in (texts, texts[::-1]))


def interval(opens: Cell, closes: Cell, read_start: Reader, read_end: Reader) -> tuple[float, float, Unsure | None]:
    """A start and an end, and what to tell the user if they may have meant the 12-hour clock."""
    if lacks_suffix(opens, closes):
        return _half_marked(simplified(opens), simplified(closes))
    start, end = read_start(opens), read_end(closes)
    is_marked = any(_HALF_DAY.fullmatch(simplified(cell)) for cell in (opens, closes))
    if end >= start:
        is_early = 60 <= start < _EARLIEST_SHIFT and end < _ONE_PM and not is_marked
        is_early = is_early and (_is_unpadded(opens) or isinstance(opens, Timed))
        return start, end, _doubt(start, end, (start + NOON, end + NOON)) if is_early else None
    may_lack_pm = not is_marked and start < _ONE_PM and end >= 60
    if not 0 < end + DAY - start <= _LONGEST_NIGHT_SHIFT or (may_lack_pm and _is_unpadded(closes)):
        raise _Backwards(backwards(start, end))
    is_odd = not is_marked and _is_unpadded(closes) and end + DAY - start > _USUAL_NIGHT_SHIFT
    return start, end + DAY, _doubt(start, end + DAY, (start, end + NOON)) if may_lack_pm or is_odd else None


def backwards(start: float, end: float) -> str:
    overnight = f"{clock(start)}-{clock(end + DAY)}"
    return f"ends before it starts; {TWELVE_HOUR_ADVICE}. If it runs into the next day, write {overnight}"


def duration(cell: Cell, marks: DecimalMarks | None = None, scale: Scale = AS_IS) -> float:
    """Minutes, from `45`, `0:45` or `1 h 15 min`. A bare number is in the heading's unit."""
    text = simplified(cell).removeprefix("0 days ")  # As pandas writes it.
    if found := _CLOCK.fullmatch(text):
        if int(found[2]) > 24:
            raise BadCell(f"would be {found[2]} hours; write minutes, such as 45, or hours:minutes, such as 0:45")
        return _minutes(*found.groups())
    if re.search("[hms]", text) and (found := _WORDED.fullmatch(text)):
        return number(found[1] or "0") * 60 + number(found[2] or "0", marks) + number(found[3] or "0", marks) / 60
    if not re.fullmatch(r"[-+\d.,'’ e]+", text):
        raise BadCell("is not a duration; write minutes, such as 45, or hours:minutes, such as 0:45")
    return scale.of(number(cell, marks))


def span_of_time(cell: Cell, marks: DecimalMarks | None, scale: Scale) -> float:
    """A duration that cannot be negative, such as a leeway, which may be written `±15`."""
    minutes = duration(re.sub(r"^(?:±|\+/?-) ?", "", simplified(cell)) if isinstance(cell, str) else cell, marks, scale)
    if minutes < 0:
        raise BadCell("must be 0 or more")
    return minutes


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


def _is_unpadded(cell: Cell) -> bool:
    return bool(re.match(r"[1-9]:", simplified(cell)))


def _doubt(start: float, end: float, other: Span, advice: str = TWELVE_HOUR_ADVICE) -> Unsure:
    return Unsure(f"this is read as {clock(start)}-{clock(end)}; {advice}", other)


def _half_marked(opens: str, closes: str) -> tuple[float, float, Unsure | None]:
    """The end with no am or pm gets whichever makes the span shorter, unless it has a leading zero."""

    def readings(text: str) -> list[float]:
        return [time_of_day(text)] if _HALF_DAY.fullmatch(text) else [time_of_day(f"{text}{half}") for half in "ap"]

    both = [(start, end + DAY * (end <= start)) for start in readings(opens) for end in readings(closes)]
    likely = [(start, end) for start, end in both if end - start <= _LONGEST_NIGHT_SHIFT]
    is_padded = any(text.startswith("0") and not _HALF_DAY.fullmatch(text) for text in (opens, closes))
    start, end = both[0] if is_padded and both[0] in likely else min(both, key=lambda span: span[1] - span[0])
    other = next((span for span in likely if span != (start, end) and span[1] <= DAY), None)
    return start, end, other and _doubt(start, end, other, "write am or pm at both ends")
