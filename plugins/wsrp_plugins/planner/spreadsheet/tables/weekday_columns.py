"""A rota with a column for each day. The planned day's column is read, and the others are not."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import ANY, AUTO, IGNORE, ColumnAnswers, plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.recurrence import lettered
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, Findings, Sheet, read_or
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.opening.likelihood import is_flag, is_span, is_time
from wsrp_plugins.planner.spreadsheet.tables import shifts
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice

_PART = re.compile(r"(.*?)[ _-]*(?:(start|from|in|begin)|(end|to|finish|out|until)|shift|hours)?(?:[ _]?time)?")


def with_todays_columns(sheet: Sheet, known: Sequence[Column], day: DayChoice, findings: Findings) -> Sheet:
    """The sheet, with answers that say so."""
    table = Table(sheet, known, Findings(findings.path))  # A first look. Its faults are told when it is opened.
    table.findings, header = findings, table.header
    days: dict[int, tuple[str, ColumnAnswers]] = {
        position: (WEEKDAYS[own.weekday], own) for position, own in header.answers.items() if own.weekday is not None
    }
    letters = lettered(header.cells) if day.is_of_a_week else {}
    for position, heading in header.unknown().items() if "available" in table.columns else ():
        found = shift_column(letters.get(position, heading), header.filled(position))
        if header.answer(position).field == AUTO and found:
            days[position] = found[0], replace(header.answer(position), field=found[1])
    if not days:
        return sheet
    texts = [text for text, _ in days.values()]
    if day.is_known(table, min(days), texts):
        todays = {
            text for text in texts if (day.days_on(text) == 0 if day.date_of(text) else day.weekday in weekdays(text))
        }
    else:
        todays = {texts[0]}  # Any will do, to find what else there is to ask.
    has_usual_shifts = any(name in shifts.COLUMNS and at not in days for name, at in table.positions.items())
    if day.is_of_a_week:
        sheet = _as_a_grid(sheet, table, days, has_usual_shifts)
        if not todays and set[int]().union(*map(weekdays, texts)) >= set(range(5)):
            findings.assume(f"{sheet.label}: there is no column for the day, so everyone is off.")
            todays, first = {texts[0]}, min(days)
            days = {at: (text, ColumnAnswers(IGNORE)) for at, (text, _) in days.items()}
            days[first] = texts[0], ColumnAnswers("available", values=dict.fromkeys(("", ANY, *names.BLANKS), "off"))
    if not todays and any(own.field in ("available", "shift_start", "active") for _, own in days.values()):
        missing = f"{day.date or WEEKDAYS[day.weekday or 0].title()}" if day.is_of_a_week else "the day that is planned"
        table.add_fault(f"there are columns for other days, but none is read for {missing}; add or map it")
    answers = dict(sheet.answers.columns)
    for position, (text, own) in days.items():
        answers = {key: other for key, other in answers.items() if other is not header.answers.get(position)}
        if text in todays and own.field == "available" and has_usual_shifts:
            own = _with_empty_cells(table, position, own, sheet.answers.empty_shift)
        answers[header.key(position)] = own if text in todays else ColumnAnswers(IGNORE)
        if text in todays and not day.is_of_a_week:
            findings.assume(f"{sheet.label}: of the columns for each day, {str(header.cells[position])!r} is read.")
    return replace(sheet, answers=replace(sheet.answers, columns=answers, implied=frozenset(map(header.key, days))))


def _as_a_grid(sheet: Sheet, table: Table, days: Collection[int], has_usual_shifts: bool) -> Sheet:
    """In a week's grid of shifts or of ticks, an empty cell is a day off."""
    cells = [cell for position in days for cell in table.header.filled(position)]
    has_ticks = any(read_or(cell, numbers.flag, False) for cell in cells)
    if sheet.answers.empty_shift or (has_usual_shifts and not has_ticks):
        return sheet
    if any(row.at(position) == "" for row in table.rows for position in days):
        table.findings.assume(f"{sheet.label}: under the columns for each day, an empty cell is a day off.")
    return replace(sheet, answers=replace(sheet.answers, empty_shift="off"))


def _with_empty_cells(table: Table, position: int, answers: ColumnAnswers, meant: str) -> ColumnAnswers:
    """Beside a worker's usual shift, no tick may mean that they are off, or that nothing is different today."""
    values = answers.values or {}
    for row in table.rows if not meant and "" not in values else ():
        if row.at(position) == "" and sum(cell != "" for cell in row.cells) > 1:
            shifts.ask_about_empty(row, position)
    return replace(answers, values={"": "off", **values}) if meant == "off" else answers


def shift_column(heading: str, cells: Sequence[Cell]) -> tuple[str, str] | None:
    """The day and the field of a heading such as `Tue`, `Tuesday start` or `10/03/2026`."""
    parts = _PART.fullmatch(plain(heading))
    text = parts[1] if parts else ""
    if not possible_dates(text):
        text = re.sub(r"^([a-z]+)\.? \d\d?(?:st|nd|rd|th|[/.]\d\d?\.?| [a-z]+)?$", r"\1", text)  # As in Tue 10 Mar.
    if not parts or not (weekdays(text) or possible_dates(text)):
        return None
    if cells and not any(map(_may_be_a_shift, cells)):
        return None
    return text, "shift_start" if parts[2] else "shift_end" if parts[3] else "available"


def _may_be_a_shift(cell: Cell) -> bool:
    is_bare = bool(re.fullmatch(r"\d{3,4}|\d\d?-\d\d?", str(cell)))
    return is_bare or is_span(cell) or is_time(cell) or is_flag(cell) or plain(cell) in names.OFF
