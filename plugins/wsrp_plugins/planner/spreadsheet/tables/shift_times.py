"""A worker's breaks and latest return, as planners write them. Both are read in the light of the shift."""

import re
from collections.abc import Iterator

from wsrp_framework import Break, Worker
from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Clock, Value
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, NOON, exact_clock
from wsrp_plugins.planner.spreadsheet.layout.table import Row
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.shifts import Spans

_WAY_HOME = 6 * 60  # Nobody is expected back later than this after their shift.
_ANY_DAY = (5 * 60.0, float(DAY))
_SHORTEST, _LONGEST = 5, 180  # A bare number outside these is more likely hours, or a time of day.
_TIME = r"(?:(?<![\w:.])-?\d+(?:[:.h]\d\d(?::[\d.]+)?)?(?: ?[ap]\.?m\b\.?)?|noon|midday|midnight)"
_SPAN = re.compile(rf"({_TIME}) ?(?:-|to) ?(-?\d+(?:[:.h]\d\d(?::[\d.]+)?)?(?: ?[ap]\.?m\b\.?)?|noon|midday|midnight)")
_AT = re.compile(rf"(?:\bat|@|\bstarting) ?({_TIME})")
_FILLERS = re.compile(r"\b(?:an?|break|lunch|tea|dinner|meal|rest|paid|unpaid|for|of|from|between|starting)\b|[(),]")
_BREAK_COLUMNS = ("breaks", "break_window", "break_start", "break_end", "break_latest")
_ADVICE = "write it like 30 min between 12:00 and 14:00, or 12:30-13:00"


def _shift_of(minute: float, typed: Cell, spans: Spans | None) -> int:
    """What to add to a time that lies before the shift: a day after midnight, or twelve hours for 2:30."""
    opens, closes = (min(spans)[0], max(end for _, end in spans)) if spans else _ANY_DAY
    if not 0 <= minute < opens:
        return 0
    lacks_pm = times.may_be_either_half(typed) and not str(typed).startswith("0") and minute < NOON
    return next((gap for gap in (NOON, DAY)[not lacks_pm :] if opens <= minute + gap <= closes + _WAY_HOME), 0)


def _gap_to_shift(row: Row, column: str, minute: float, typed: Cell, spans: Spans | None) -> int:
    gap = _shift_of(minute, typed, spans)
    if gap == NOON:
        row.assume(column, f"{typed!r} is before the shift, so it is read as {clock(minute + gap)}.")
    elif not gap and spans and minute < min(spans)[0]:
        question = f"{clock(minute)} is before the shift; {times.TWELVE_HOUR_ADVICE}"
        later = {"it is in the afternoon": clock(minute + NOON)} if column == "latest_return" and minute < NOON else {}
        row.doubt(column, question, {**later, "that is right": str(row.cell(column))})
    return gap


def latest_return(row: Row, calendar: Calendar, spans: Spans | None) -> float | None:
    cell = row.cell("latest_return")
    if str(cell).startswith('"'):
        return row.get("latest_return", lambda cell: times.time_of_day(names.name(cell)))
    minute = calendar.time(row, "latest_return")
    return None if minute is None else minute + _gap_to_shift(row, "latest_return", minute, cell, spans)


def breaks(row: Row, spans: Spans | None) -> tuple[Break, ...]:
    given = [name for name in _BREAK_COLUMNS if row.has(name)]
    if not given:
        return ()
    return row.get(given[0], lambda cell: tuple(_breaks(row, given[0], cell, spans))) or ()


def _breaks(row: Row, column: str, cell: Cell, spans: Spans | None) -> Iterator[Break]:
    is_exact = str(cell).startswith('"')
    text = numbers.simplified(names.name(cell) if is_exact else _joined(row))
    if text in ("no", "none", "no break", "0", "0:00", "00:00"):
        return
    text = re.sub(rf"between ({_TIME}) (?:and|&) ", r"\1-", re.sub(r"(?:half|1.2) (?:an )?h(?:ou)?r", "30 min", text))
    for item in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        parts = re.split(r",|&|\+|\band\b", item)
        for part in parts if all(_SPAN.search(part) or _AT.search(part) for part in parts) else [item]:
            if found := _break(row, column, part, spans, is_exact):
                yield found


def _joined(row: Row) -> str:
    """The cells of the several columns that a break may be spread over, as one."""
    length, window, start, end, latest = (str(row.cell(name)) if row.has(name) else "" for name in _BREAK_COLUMNS)
    if (end or latest) and not start:
        raise BadCell("has no earliest time to go with it; fill in the break's start")
    if start:
        window = f"starting {start}-{latest}" if latest else f"{start}-{end}" if end else f"at {start}"
    elif length and window and not _SPAN.search(numbers.simplified(window)):
        window = f"at {window}"
    return f"{length} {window}"


def _break(row: Row, column: str, text: str, spans: Spans | None, is_exact: bool) -> Break | None:
    when = _SPAN.search(text) or _AT.search(text)
    length = _length(row, text.replace(when[0], " ") if when else text)
    if when is None:
        return _mid_shift(row, column, length, spans)
    try:
        opens, closes, doubt = times.interval(when[1], when[when.re.groups], times.time_of_day, times.time_of_day)
    except BadCell as error:
        raise BadCell(f"has a time that {error}".replace("a time that ends", "a break that ends")) from None
    gap = 0 if is_exact else _gap_to_shift(row, column, opens, when[1], spans)
    if doubt and not gap and not is_exact:
        other = when[0], times.written_spans([doubt.other])
        _ask(row, column, doubt.question, "the other half of the day is meant", *other)
    if when.re is _AT or "starting" in text:
        if length is None:
            raise BadCell(f"does not say how long the break is; {_ADVICE}")
        return Break(earliest=opens + gap, latest=closes + gap, duration=length)
    if length is None and closes - opens > 60:
        question = f"all of {clock(opens)}-{clock(closes)} would be kept free. For a part of it, {_ADVICE}"
        _ask(row, column, question, "it is half an hour in that time", when[0], f"30 min {when[0]}")
    length = closes - opens if length is None else length
    if length > closes - opens:
        raise BadCell(f"has a break of {length:g} minutes that does not fit between its times; {_ADVICE}")
    return Break(earliest=opens + gap, latest=closes + gap - length, duration=length)


def _ask(row: Row, column: str, question: str, meaning: str, old: str, new: str) -> None:
    """The other reading puts the new text for the old in the cell, if the break is all in that cell."""
    text = numbers.simplified(row.cell(column))
    row.doubt(column, question, {"that is right": text} | ({meaning: text.replace(old, new)} if old in text else {}))


def _length(row: Row, text: str) -> float | None:
    text = " ".join(_FILLERS.sub(" ", re.sub(r"(?<=\d),(?=\d)", ".", text)).split())
    if not text:
        return None
    scale = row.table.scales.get("breaks", units.AS_IS)
    try:
        minutes = times.duration(text, None, scale)
    except BadCell:
        raise BadCell(f"is not a break; {_ADVICE}") from None
    if not re.search("[a-z]", text) and not _SHORTEST <= minutes <= _LONGEST:
        raise BadCell(f"would be a break of {minutes:g} minutes; {_ADVICE}")
    return minutes


def _mid_shift(row: Row, column: str, length: float | None, spans: Spans | None) -> Break | None:
    if spans == ():
        return None
    if length is None or spans is None:
        raise BadCell(f"does not say {'how long' if spans else 'when'} the break is; {_ADVICE}")
    opens, closes = max(spans, key=lambda span: span[1] - span[0])
    third = round((closes - opens - length) / 3)
    if third < 0:
        raise BadCell("is longer than the shift; shorten it")
    row.table.findings.assume(
        f"{row.table.sheet.label}: a break with no time, under {row.table.heading(column)!r}, is taken in the middle "
        "third of the shift."
    )
    return Break(earliest=opens + third, latest=closes - length - third, duration=length)


def written_return(worker: Worker) -> Value:
    """In quotes if it would otherwise be moved into the shift. So too with breaks."""
    if (minute := worker.latest_return) is None:
        return None
    return names.quoted(exact_clock(minute)) if _shift_of(minute, "", worker.available) else Clock(minute)


def written_breaks(worker: Worker) -> Value:
    text = "; ".join(map(_written_break, worker.breaks))
    is_moved = any(_shift_of(rest.earliest, "", worker.available) for rest in worker.breaks)
    return names.quoted(text) if is_moved else text or None


def _written_break(rest: Break) -> str:
    length, first = f"{numbers.written(rest.duration)} min", exact_clock(rest.earliest)
    if rest.earliest == rest.latest:
        return f"{length} at {first}"
    if all(float(value).is_integer() for value in (rest.earliest, rest.latest, rest.duration)):
        return f"{length} between {first} and {exact_clock(rest.latest + rest.duration)}"
    return f"{length} starting {first}-{exact_clock(rest.latest)}"
