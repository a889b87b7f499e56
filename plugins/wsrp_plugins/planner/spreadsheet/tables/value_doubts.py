"""Doubts about values that can be read, but are seldom meant so."""

import math
import re

from wsrp_framework import Instance, Worker
from wsrp_framework.toolkit import break_windows, clock
from wsrp_plugins.planner.spreadsheet.cells import numbers
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import Settled, Timed, is_readable
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, NOON, written_spans
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.dates import asker
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings

SHORTEST, LONGEST = 3, 14 * 60  # A visit's bare number outside these is more likely hours or seconds.
_FEW_MINUTES = 12
_SMALL_HOURS = (60, 6 * 60)  # Few visits are then, and many are twelve hours later.
_EVENING_CALLS_END = 7 * 60  # Up to then, a time that nobody works may be twelve hours later too.
# Abbreviations that the time zone database takes to have no summer time, and the zones that people mean by them.
_MEANT_ZONES = {"GMT": "Europe/London", "EST": "America/New_York", "MST": "America/Denver"}


def question_cells(instance: Instance, visits: Table, workers: Table) -> None:
    """This needs no valid day, so that its doubts can be listed with any errors."""
    _question_starts(instance, visits)
    for visit, row in zip(instance.visits, visits.rows, strict=True):
        if 0 < visit.duration < SHORTEST or visit.duration > LONGEST:
            question_unit(row, "duration", visit.duration, "hours" if visit.duration < SHORTEST else "seconds")
    filled = [sum(map(row.has, workers.positions)) for row in workers.rows]
    others_say_more = min((cells for cells in filled if cells > 1), default=0) > 2
    for worker, row, cells in zip(instance.workers, workers.rows, filled, strict=True):
        for column, minutes in (("max_minutes", worker.max_minutes), ("min_minutes", worker.min_minutes)):
            if minutes and 0 < minutes <= _FEW_MINUTES:
                question_unit(row, column, minutes, "hours")
        if row.has("available") and (empty := [span for span in worker.available or () if span[0] == span[1]]):
            whole = written_spans((opens, closes + DAY * (opens == closes)) for opens, closes in worker.available or ())
            question = f"a span has no length. For 24 hours, write {written_spans([(empty[0][0], empty[0][0] + DAY)])}"
            row.doubt("available", question, {"it is 24 hours": whole, "it is no time": str(row.cell("available"))})
        _question_breaks(worker, row)
        if cells == 1 and others_say_more and not isinstance(row.cell("id"), Settled):
            _question_lone_name(worker, row)
    for table in (visits, workers):
        if not table.rows:
            table.findings.notes.append(f"{table.sheet.label}: there are no rows under the header.")


def _question_lone_name(worker: Worker, row: Row) -> None:
    table, position, typed = row.table, row.table.positions["id"], str(row.cell("id"))
    pattern = re.sub(r"\d.*", "*", typed) if " " in worker.id else worker.id
    table.ask(
        position,
        f"{worker.id!r} stands alone, and would be read as a worker with no limits. Fill the row in, or delete it",
        Reading("it is no worker", table.entry(position, skip=[pattern])),
        Reading("it is one", table.entry(position, values={typed: typed})),
        rows=[row.number],
    )


def _question_breaks(worker: Worker, row: Row) -> None:
    """A break that is due but can never be taken would keep the worker from every visit."""
    leaves = -math.inf if worker.earliest_departure is None else worker.earliest_departure
    returns = math.inf if worker.latest_return is None else worker.latest_return
    for rest in worker.breaks:
        windows = break_windows(worker, rest)
        if windows and all(max(opens, leaves) > min(closes, returns - rest.duration) for opens, closes in windows):
            column = "earliest_departure" if windows[-1][1] < leaves else "latest_return"
            question = (
                f"this leaves no time for the break at {clock(rest.earliest)}, so {worker.id} could make no "
                "visit. Change one of them"
            )
            readings = {"the break counts": "", "both are right": str(row.cell(column))}
            row.doubt(column, question, readings)


def question_unit(row: Row, column: str, minutes: float, other: str) -> None:
    is_bare = row.has(column) and is_readable(row.cell(column), numbers.number) and column not in row.failed
    if is_bare and row.table.scales[column].unit == 1:
        question = f"this would be {minutes:g} minutes. Write {minutes:g} min if it is, or else name the unit"
        row.doubt(column, question, {}, {f"the column is in {other}": other, "it is in minutes": "minutes"})


def _question_starts(instance: Instance, visits: Table) -> None:
    spans = [span for worker in instance.workers for span in worker.available or ()]
    opening, closing = min(spans, default=(0, 0))[0], max((closes for _, closes in spans), default=0)
    has_afternoon = any(NOON + 60 <= visit.earliest < DAY for visit in instance.visits)
    for visit, row in zip(instance.visits, visits.rows, strict=True):
        column = "earliest" if row.has("earliest") else "usual_time"
        typed = re.fullmatch(r"(0?)(\d):([0-5]\d)(?::00)?", str(cell := row.cell(column)))
        if typed is None or visit.earliest >= NOON or column in row.failed:
            continue
        start, is_before_all = int(typed[2]) * 60 + int(typed[3]), visit.latest < opening
        is_plain = typed[1] and (has_afternoon or not isinstance(cell, Timed))
        is_small = _SMALL_HOURS[0] <= start < (_EVENING_CALLS_END if is_before_all else _SMALL_HOURS[1])
        if is_before_all and start + DAY < closing and not isinstance(cell, Settled):
            position, night_ends = visits.positions[column], clock(min(opening, closing - DAY, NOON))
            visits.ask(
                position,
                f"{clock(start)} is before every shift. If the night shift should make this visit, write "
                f"{clock(start + DAY)}",
                Reading("such times are in the night after the day", {"day_starts": night_ends}),
                Reading("it is early on the day", visits.entry(position, values={str(cell): clock(start)})),
                rows=[row.number],
            )
        elif is_small and not is_plain:
            later = clock(start + NOON)
            question = (
                f"{str(cell)!r} would be in the early morning. If this is the 12-hour clock, write {later}, "
                f"and check the other times; if not, write {clock(start)}{' am' * isinstance(cell, Timed)}"
            )
            asker(row, column)(question, {"it is in the afternoon": later})


def question_zone(instance: Instance, settings: Settings) -> None:
    """`GMT` is a zone with no summer time, and seldom what is meant by it."""
    if meant := _MEANT_ZONES.get(instance.timezone or ""):
        row = settings.rows["timezone"]
        fixed = "UTC" if instance.timezone == "GMT" else f"Etc/GMT+{5 if instance.timezone == 'EST' else 7}"
        row.table.ask(
            row.table.positions["value"],
            f"{instance.timezone} has no summer time, so phones would show summer's visits an hour out. Write {meant}, "
            f"or {fixed} if the clocks never change",
            Reading("the clocks change", {"settings": {"timezone": meant}}),
            Reading("they never do", {"settings": {"timezone": fixed}}),
            rows=[row.number],
        )
