"""When a visit starts and how long it lasts, and the id of one that has none."""

from collections import Counter

from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet import times
from wsrp_plugins.planner.spreadsheet.dates import Calendar
from wsrp_plugins.planner.spreadsheet.sheet import is_readable
from wsrp_plugins.planner.spreadsheet.table import Row
from wsrp_plugins.planner.spreadsheet.times import DAY, NOON


def window(row: Row, calendar: Calendar) -> tuple[float, float]:
    earliest, latest = calendar.time(row, "earliest"), calendar.time(row, "latest")
    if earliest is None or latest is None:
        return earliest or 0.0, earliest or 0.0
    if 0 < latest + DAY - earliest < NOON:  # If any longer, it is more likely a slip.
        row.note("latest", f"{clock(latest)} is taken to be after midnight.")
        latest += DAY
    elif latest < earliest:
        fix = f"{times.TWELVE_HOUR_ADVICE}, or write {clock(latest + DAY)} for the next day"
        row.complain("latest", f"{clock(latest)} is before the earliest start, {clock(earliest)}; {fix}")
    elif latest - earliest >= NOON and times.lacks_suffix(row.cell("earliest"), row.cell("latest")):
        row.complain(
            "earliest", f"may be on the 12-hour clock, as the latest start is; add am or pm to {clock(earliest)}"
        )
    return earliest, latest


def timing(row: Row, calendar: Calendar) -> tuple[float, float, float | None]:
    """The earliest and latest start and the duration, which an end can stand in for."""
    if row.has("duration") or not row.has("end"):
        earliest, latest = window(row, calendar)
        duration = row.minutes_in("duration")
        if duration is not None and row.has("end") and not row.failed:
            _compare_end(row, calendar, (earliest + duration, latest + duration))
        return earliest, latest, duration
    span = calendar.interval(row, "earliest", "end")
    if span is None:
        return 0.0, 0.0, None
    if span[0] == span[1]:
        row.complain("end", "is the same as the start; give the time at which the visit ends")
        return span[0], span[0], None
    earliest, latest = window(row, calendar) if row.has("latest") else (span[0], span[0])
    return earliest, latest, span[1] - span[0]


def _compare_end(row: Row, calendar: Calendar, expected: tuple[float, float]) -> None:
    cell = times.split_date(times.split_zone(row.cell("end"))[0])[1]
    read = calendar.clock(row, "end")
    if not is_readable(cell, read) or all(1 <= (read(cell) - end) % NOON <= NOON - 1 for end in expected):
        row.note(
            "end",
            "this is not the start plus the duration, and is not read. If it is the latest start, head it 'latest'.",
        )


class Namer:
    """Ids from the client and the time. Unlike row numbers, they still fit a roster after rows are added or sorted."""

    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def __call__(self, label: str | None, start: float) -> str:
        name = f"{label or 'Visit'} {clock(start)}"
        self._taken[name] += 1
        return name if self._taken[name] == 1 else f"{name} ({self._taken[name]})"
