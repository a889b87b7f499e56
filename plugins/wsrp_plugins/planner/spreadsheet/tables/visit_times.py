"""When a visit starts and how long it lasts, and the id of one that has none."""

from collections import Counter
from typing import NamedTuple

from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet.cells import times
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import heading_key, is_readable
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, NOON
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar

LEEWAY = 30.0
_ENDS = {"latest_end": "the visit must end by then", "latest": "it must start by then"}
_LOWER_BOUNDS = ("earliest", "window", "timewindow", "tw", "notbefore")


class Timing(NamedTuple):
    earliest: float
    latest: float
    duration: float | None
    usual: float | None = None
    windows: tuple[times.Span, ...] = ()


class Timer:
    """A visit's own `earliest` and `latest` come first, then its `windows`, then its usual time with a leeway."""

    def __init__(self, calendar: Calendar, leeway: float | None) -> None:
        self._calendar, self._leeway = calendar, leeway

    def start(self, row: Row) -> float:
        """The time that a visit with no id is named after: the one that was typed, whatever the leeway."""
        column = _start_column(row)
        if column == "windows":
            return min(self._calendar.spans(row, column) or [(0.0, 0.0)])[0]
        return _plain_timing(row, self._calendar, column).earliest

    def timing(self, row: Row) -> Timing:
        timing = self._timing(row)
        if (end := self._calendar.time(row, "latest_end")) is None or timing.duration is None:
            return timing
        end += DAY * (0 < end + DAY - timing.earliest < NOON)
        if end - timing.duration < timing.earliest:
            row.add_fault("latest_end", f"{clock(end)} leaves no time for the visit; {times.TWELVE_HOUR_ADVICE}")
            return timing
        is_open = not row.has("latest") and timing.latest == timing.earliest
        return timing._replace(latest=end - timing.duration if is_open else min(timing.latest, end - timing.duration))

    def _timing(self, row: Row) -> Timing:
        calendar, column = self._calendar, _start_column(row)
        usual, windows = calendar.time(row, "usual_time"), calendar.spans(row, "windows") or ()
        if column == "windows":
            found = Timing(windows[0][0] if windows else 0.0, 0.0, row.minutes_in("duration"))
            if not row.has("duration"):
                row.add_fault("duration", "is empty; a visit with windows needs its duration, and not an end")
            found = found._replace(latest=calendar.time(row, "latest") or found.earliest)
        else:
            found = _plain_timing(row, calendar, column)
        if windows:
            latest = found.latest if row.has("latest") else max(closes for _, closes in windows)
            return found._replace(latest=latest, usual=usual, windows=windows)
        if usual is not None and usual < found.earliest and column == "earliest":
            usual += DAY * (_passes_midnight(row, calendar, found) and usual + DAY <= found.latest)
        return self._widened(row, column, found._replace(usual=usual))

    def _widened(self, row: Row, column: str, timing: Timing) -> Timing:
        own = row.get(
            "leeway", lambda cell: times.span_of_time(cell, row.table.decimal_marks, row.table.scales["leeway"])
        )
        leeway = self._leeway if own is None else own
        if column == "usual_time":
            if leeway is None:
                leeway = LEEWAY
                row.table.findings.assume(
                    f"{row.table.sheet.label}: a visit with only a usual time may start {LEEWAY:g} minutes either "
                    "side of it. To change that, give leeway in a column or in the settings."
                )
            return _around(timing, leeway, row.has("latest"))
        if row.has("latest") or not leeway:
            return timing
        # A lone `Start time` is the usual one. A column that says `earliest` means it.
        if timing.usual is None and not heading_key(row.table.heading(column)).startswith(_LOWER_BOUNDS):
            return _around(timing._replace(usual=timing.earliest), leeway, False)
        return timing._replace(latest=max(timing.earliest, timing.usual or 0) + own) if own else timing


def _around(timing: Timing, leeway: float, has_latest: bool) -> Timing:
    earliest = max(timing.earliest - leeway, min(timing.earliest, 0))
    return timing._replace(earliest=earliest, latest=timing.latest + (0 if has_latest else leeway))


def _passes_midnight(row: Row, calendar: Calendar, timing: Timing) -> bool:
    return row.has("latest") and calendar.time(row, "latest") != timing.latest


def _start_column(row: Row) -> str:
    return next(filter(row.has, ("earliest", "windows", "usual_time")), "earliest")


def _window(row: Row, calendar: Calendar, start: str) -> tuple[float, float]:
    earliest, latest = calendar.time(row, start), calendar.time(row, "latest")
    if earliest is None or latest is None:
        return earliest or 0.0, earliest or 0.0
    if 0 < latest + DAY - earliest < NOON:  # If any longer, it is more likely a mistake.
        row.assume("latest", f"{clock(latest)} is taken to be after midnight.")
        latest += DAY
    elif latest < earliest:
        fix = f"{times.TWELVE_HOUR_ADVICE}, or write {clock(latest + DAY)} for the next day"
        row.add_fault("latest", f"{clock(latest)} is before the earliest start, {clock(earliest)}; {fix}")
    elif latest - earliest >= NOON and times.lacks_suffix(row.cell(start), row.cell("latest")):
        row.add_fault(start, f"may be on the 12-hour clock, as the latest start is; add am or pm to {clock(earliest)}")
    return earliest, latest


def _plain_timing(row: Row, calendar: Calendar, start: str) -> Timing:
    """The earliest and latest start and the duration, which an end can stand in for."""
    if row.has("duration") or not row.has("end"):
        earliest, latest = _window(row, calendar, start)
        duration = row.minutes_in("duration")
        if duration is not None and row.has("end") and not row.failed:
            _compare_end(row, calendar, (earliest + duration, latest + duration))
        return Timing(earliest, latest, duration)
    span = calendar.interval(row, start, "end")
    if span is None:
        return Timing(0.0, 0.0, None)
    if span[0] == span[1]:
        row.add_fault("end", "is the same as the start; give the time at which the visit ends")
        return Timing(span[0], span[0], None)
    earliest, latest = _window(row, calendar, start) if row.has("latest") else (span[0], span[0])
    return Timing(earliest, latest, span[1] - span[0])


def _compare_end(row: Row, calendar: Calendar, expected: tuple[float, float]) -> None:
    cell = times.date_and_time(row.cell("end"))[1]
    read = calendar.clock(row, "end")
    if not is_readable(cell, read) or all(1 <= (read(cell) - end) % NOON <= NOON - 1 for end in expected):
        table, position = row.table, row.table.positions["end"]
        free = [name for name in _ENDS if name in table.columns and name not in table.positions]
        table.ask(
            position,
            "this is not the start plus the duration. Make them agree, or head it 'latest' or 'finish by'",
            *(Reading(_ENDS[name], table.entry(position, field=name)) for name in free),
            Reading("only the duration counts", table.entry(position, field=IGNORE)),
            Reading("only the end counts", table.entry(table.positions["duration"], field=IGNORE)),
            rows=[row.number],
            samples=[row.cell("end")],
        )


def question_window_end(table: Table) -> None:
    """In some programs a window holds the start, and in others the whole visit."""
    if "latest" in table.header.guessed and "latest_end" in table.columns:
        position = table.positions["latest"]
        readings = (Reading(meaning, table.entry(position, field=name)) for name, meaning in reversed(_ENDS.items()))
        table.ask(
            position,
            "a visit may have to start by this time, or to end by it. Head it 'latest' or 'finish by'",
            *readings,
        )


class Namer:
    """Ids from the client and the time. Unlike row numbers, they still fit a roster after rows are added or sorted."""

    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def __call__(self, label: str, start: float) -> str:
        name = f"{label} {clock(start)}"
        self._taken[name] += 1
        return name if self._taken[name] == 1 else f"{name} ({self._taken[name]})"
