"""Times that come with a date or a time zone. An instance is one day, so other dates count on from its midnight."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.spreadsheet.cells import times, units
from wsrp_plugins.planner.spreadsheet.cells.answers import CLOCK_24
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Settled, is_readable, read_or
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, split_date, split_zone
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice, date_text, start_column

_QUARTER = 15


class Calendar:
    """Reads the times of the visits, which come first in `tables`, and of the workers."""

    def __init__(self, tables: Sequence[Table], day: DayChoice) -> None:
        self._day, self._visits = day, tables[0]
        self._zone = _local_zone(tables, day)
        self._lost_zeros = {table: _has_lost_zeros(table) for table in tables}

    def zone_gap(self, cell: Cell) -> int:
        """What to add to a time that is in another zone."""
        zone = split_zone(cell)[1]
        return 0 if zone is None else self._zone - zone

    def spans(self, row: Row, column: str) -> tuple[times.Span, ...] | None:
        return row.get(column, lambda cell: tuple(sorted(self.listed(row, column, cell))))

    def listed(self, row: Row, column: str, cell: Cell) -> tuple[times.Span, ...]:
        offset = DAY * self._offset(row)
        found = times.spans(cell, self.clock(row, column), asker(row, column))
        return tuple((opens + offset, closes + offset) for opens, closes in found)

    def time(self, row: Row, column: str) -> float | None:
        return row.get(column, lambda cell: self._moment(row, column, cell))

    def interval(self, row: Row, first: str, second: str) -> tuple[float, float] | None:
        """A start and an end in two cells. If they are wrong, the second gets the fault."""
        opens, closes = row.cell(first), row.cell(second)

        def parse(_: Cell) -> tuple[float, float]:
            if any(split_date(cell)[0] or split_zone(cell)[1] is not None for cell in (opens, closes)):
                start, end = self._moment(row, first, opens), self._moment(row, second, closes)
                if end < start and split_date(closes)[0]:
                    raise BadCell("is before the start; check its date")
                return start, end + DAY * (end < start)
            start, end, doubt = times.interval(opens, closes, self.clock(row, first), self.clock(row, second))
            if doubt and end - start > DAY / 2 and end > DAY:
                raise BadCell(times.backwards(start, end - DAY))
            if doubt and not (row.table is self._visits and doubt.other[1] - doubt.other[0] > DAY / 2):
                _ask_about_pair(row, (first, second), (start, end), doubt)
            offset = DAY * self._offset(row)
            return start + offset, end + offset

        is_half_typed = times.lacks_suffix(opens, closes)
        return row.get(second, parse) if is_half_typed or self.time(row, first) is not None else None

    def clock(self, row: Row, column: str) -> Callable[[Cell], float]:
        """How to read a time of day in this column."""
        scale = row.table.scales.get(column, units.AS_IS)

        def read(cell: Cell) -> float:
            if scale is not units.AS_IS and re.fullmatch(r"[\d.,]+", str(cell)):
                return units.amount(cell, units.TIME, scale, row.table.decimal_marks)
            return times.time_of_day(str(cell).removesuffix(".0").zfill(4) if self._lost_zeros.get(row.table) else cell)

        return read

    def _moment(self, row: Row, column: str, cell: Cell) -> float:
        date, time = times.date_and_time(cell)
        if date and self._day.date_of(date) is None:
            raise BadCell("is on no date that there is; write it like 2026-03-09 08:30")
        days = self._day.days_on(date) if date else self._offset(row)
        return self.clock(row, column)(time) + DAY * days + self.zone_gap(cell)

    def _offset(self, row: Row) -> int:
        """In days. A visit with no date that starts before the day does is in the night after it."""
        date = date_text(row)
        if (date and self._day.date_of(date)) or row.table is not self._visits or not self._day.starts:
            return self._day.days_on(date)
        read, start = self.clock(row, start_column(row)), row.cell(start_column(row))
        return 0 <= read_or(start, read, -1.0) < self._day.starts


def asker(row: Row, column: str) -> times.Asker:
    return lambda question, texts: row.doubt(column, question, texts, {"the column is on the 24-hour clock": CLOCK_24})


def _ask_about_pair(row: Row, columns: tuple[str, str], span: times.Span, doubt: times.Unsure) -> None:
    table = row.table
    positions = [table.positions[name] for name in columns]
    if any(isinstance(row.at(position), Settled) or table.header.answer(position).unit for position in positions):
        return
    spans = {"that is right": span, "the other half of the day is meant": doubt.other}
    readings = (Reading(meaning, row.retyped(positions, map(clock, ends))) for meaning, ends in spans.items())
    table.ask(positions[0], doubt.question, *readings, rows=[row.number], samples=map(row.at, positions))


def _time_cells(table: Table) -> Iterator[tuple[Row, str]]:
    for name in table.positions:
        if table.columns[name].quantity is units.CLOCK and table.scales.get(name) is units.AS_IS:
            yield from ((row, name) for row in table.rows if row.has(name))


def _local_zone(tables: Sequence[Table], day: DayChoice) -> int:
    """Minutes ahead of UTC. Times with no zone are taken to be in this one."""
    stated = day.zone()
    cells = [(row, name, split_zone(row.cell(name))[1]) for table in tables for row, name in _time_cells(table)]
    zones, findings = Counter(zone for *_, zone in cells if zone is not None), tables[0].findings
    local = next((zone for zone, _ in zones.most_common() if zone), 0) if stated is None else stated
    name = f"UTC{'+' if local > 0 else '-'}{abs(local) // 60:02d}:{abs(local) % 60:02d}" if local else "UTC"
    if stated is not None:
        if zones.keys() - {stated}:
            findings.assume(f"Times in another zone are converted to the day's timezone, {name}, and shown so.")
    elif len(zones) > 1:
        findings.notes.append(f"The times are in several time zones. All are converted to {name}, and shown so.")
    elif zones and not local and not day.needs_date(tables[0]):
        row, column, _ = next(cell for cell in cells if cell[2] is not None)
        row.table.ask(
            row.table.positions[column],
            "this time is in UTC, which may not be what carers' clocks show. Give timezone and date in the settings",
            Reading("they are in Britain (or name your own zone)", {"settings": {"timezone": "Europe/London"}}),
            Reading("the times stand as they are", {"settings": {"timezone": "UTC"}}),
            rows=[row.number],
            samples=[row.cell(column)],
        )
    elif zones and zones.total() < len(cells):
        findings.assume(
            f"Times in {name} are read as they stand. Those with no zone, and the roster, are in {name} too."
        )
    return local


def _has_lost_zeros(table: Table) -> bool:
    """Whether the times are all like 700 and 1430: quarter hours on the clock, but not as minutes after midnight."""
    cells = [
        (text.removesuffix(".0"), row, name)
        for row, name in _time_cells(table)
        for text in re.findall(r"\d[\d:.]*\w*", str(row.cell(name)))
    ]
    texts = [text for text, _, _ in cells]
    digits = {text for text in texts if re.fullmatch(r"\d{3,4}", text)}
    are_quarters = all(int(text) % 100 in range(0, 60, _QUARTER) for text in digits)
    is_sure = any((text[0] == "0" or int(text) > DAY or (are_quarters and int(text) % _QUARTER)) for text in digits)
    for text, row, name in cells if not is_sure else ():
        if text in digits and is_readable(text, times.time_of_day):
            question = (
                f"times such as {text} may be {text[:2]}:{text[2:]}, or minutes after midnight. Write them with a colon"
            )
            row.doubt(name, question, {}, {"they are clock times": CLOCK_24, "they are minutes": "minutes"})
    return is_sure and len(digits) > 1 and digits == set(texts)
