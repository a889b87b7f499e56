"""When a worker can work: spans in one cell, or a start and an end in two."""

import re
from collections.abc import Sequence

from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Sheet, heading_key, read_or
from wsrp_plugins.planner.spreadsheet.layout.header import Column, Header
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SHIFTS, some_times
from wsrp_plugins.planner.spreadsheet.opening.sheets import ask_for
from wsrp_plugins.planner.spreadsheet.tables import statuses
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar

Spans = tuple[tuple[float, float], ...]

_PAIRED = [name for pair in SHIFTS for name in pair]
COLUMNS = ("available", *_PAIRED)
_NOT_ROSTERED = {
    *("off", "day off", "off duty", "no", "not working", "not available", "unavailable"),
    *("rest", "rest day", "r/d", "rd", "rdo"),
}


def worker_columns(sheet: Sheet, known: Sequence[Column], has_travel: bool) -> Sequence[Column]:
    """The headings `start` and `end` name locations in a travel table, unless they hold a shift."""
    header = Header(sheet, known)
    found = header.positions
    if "start" not in found or "shift_start" in found or found.keys().isdisjoint(("end", "shift_end")):
        return known
    if header.answer(found["start"]).field != AUTO:
        return known
    cells = header.filled(found["start"])
    if has_travel:  # Then 700 may be the name of a location.
        cells = [cell for cell in cells if not re.fullmatch(r"(?!0\d{3}$)[\d.]+", str(cell))]
    if heading_key(header.cells[found["start"]]) != "start" or not some_times(cells):
        return known
    shift = [
        column._replace(aliases=(column.name.removeprefix("shift_"), *column.aliases))
        for column in known
        if column.name in SHIFTS[0]
    ]
    return [*shift, *(column for column in known if column.name not in SHIFTS[0])]


def check_pairs(table: Table) -> None:
    for first, second in SHIFTS:
        if len(lone := table.positions.keys() & {first, second}) == 1:
            (found,), (missing,) = lone, {first, second} - lone
            if "available" in table.positions:
                del table.positions[found]  # It is then questioned as any column of times that is not read.
            else:
                message = f"the column {table.heading(found)!r} is half of a shift; add a column {missing!r}"
                ask_for(table, [missing], table.add_fault(message))


def read_shifts(workers: Table, calendar: Calendar) -> list[Spans | None]:
    """One entry for each row. A worker's further rows, if they differ only in the shift, join the first."""
    check_pairs(workers)
    timed = {workers.positions[name] for name in (*COLUMNS, "date") if name in workers.positions}
    timed |= workers.header.taken - workers.header.members.keys()
    firsts: dict[tuple[object, ...], int] = {}
    rows: list[Row] = []
    shifts: list[Spans | None] = []
    for row in workers.rows:
        spans = () if row.is_out else available(row, calendar)
        rest = tuple(item for item in enumerate(row.cells) if item[0] not in timed and item[1] != "")
        position = firsts.setdefault(rest, len(rows))
        if position < len(rows) and spans and (earlier := shifts[position]) and _are_apart(earlier, spans):
            shifts[position] = (*earlier, *spans)
            row.assume("id", f"this is read as a further shift of the worker in row {rows[position].number}.")
        else:
            rows.append(row)
            shifts.append(spans)
    workers.rows = rows
    answers = workers.sheet.answers
    if any(shifts) or ((answers.implied or answers.empty_shift) and not workers.positions.keys().isdisjoint(COLUMNS)):
        return [if_empty(row) if spans is None else spans for row, spans in zip(rows, shifts, strict=True)]
    return shifts


def if_empty(row: Row) -> Spans | None:
    """For a worker with no shift, where others have one."""
    table = row.table
    column = "shift_start" if "shift_start" in table.positions else "available"
    if (
        column not in table.positions
        or row.cell(column) != ""
        or _is_always(row.cell("available"))
        or ("id" in table.columns and statuses.is_left_out(row, statuses.WORK))
    ):
        return None
    if not table.sheet.answers.empty_shift:
        ask_about_empty(row, table.positions[column])
    return () if table.sheet.answers.empty_shift == "off" else None


def ask_about_empty(row: Row, position: int) -> None:
    sheet = row.table.sheet
    row.table.ask(
        position,
        f"{str(row.cell('id') or row.cell('worker'))!r} has no shift, though others have. Write off or always",
        Reading("an empty cell means off", sheet.entry(empty_shift="off")),
        Reading("it means at any time", sheet.entry(empty_shift="always")),
        rows=[row.number],
    )


def _is_always(cell: Cell) -> bool:
    return numbers.simplified(cell) in (*names.EVERYTHING, "all day")


def _are_apart(some: Spans, others: Spans) -> bool:
    return all(closes <= start or end <= opens for opens, closes in some for start, end in others)


def is_on_leave(row: Row) -> bool:
    """Off on a day that they would otherwise work."""
    words = (numbers.simplified(row.cell(name)).rstrip(".") for name in ("available", *SHIFTS[0]))
    return any(word in names.OFF - _NOT_ROSTERED for word in words)


def _is_off(cell: Cell) -> bool:
    return numbers.simplified(cell).rstrip(".") in (*names.OFF, names.NOTHING)


def available(row: Row, calendar: Calendar) -> Spans | None:
    stated = row.cell("available")
    answer = None if stated in ("x", "X", "1") else read_or(stated, numbers.flag, None)
    if answer is False or any(_is_off(row.cell(name)) for name in ("available", *SHIFTS[0])):
        return ()
    if _is_always(row.cell("shift_start")):
        return None
    if not any(row.cell(name) != "" for name in _PAIRED) or times.looks_like_spans(stated):
        own = None if answer else row.get("available", lambda cell: _in_one_cell(row, cell, calendar), literal=True)
        if any(map(row.has, _PAIRED)):
            _compare(row, own, calendar)
        return own
    if row.has("available") and not answer and not _is_always(stated):
        question = f"{str(stated)!r} is not understood, and the row has a shift. For a day off, write off"
        row.doubt("available", question, {"the shift holds": "yes", "it is a day off": "off"})
    return _in_pairs(row, calendar)


def _compare(row: Row, spans: Spans | None, calendar: Calendar) -> None:
    table = row.table
    with table.findings.muted():
        is_same = _in_pairs(row, calendar) == spans
    if not is_same:
        pairs = (table.entry(table.positions[name], field=IGNORE) for name in _PAIRED if name in table.positions)
        table.ask(
            table.positions["available"],
            "this differs from the shift's start and end. Make them agree",
            Reading("this column counts", merged(pairs)),
            Reading("the start and end count", table.entry(table.positions["available"], field=IGNORE)),
            rows=[row.number],
            samples=[row.cell("available")],
        )


def _in_pairs(row: Row, calendar: Calendar) -> Spans:
    spans = []
    for pair in SHIFTS:
        given = [name for name in pair if row.has(name) and not _is_off(row.cell(name))]
        if len(given) == 2 and (span := calendar.interval(row, *pair)):
            spans.append(span)
        elif len(given) == 1 and row.table.positions.keys() >= set(pair):
            row.add_fault(
                given[0], f"{str(row.cell(given[0]))!r} is not a shift; give a start and an end, or write off"
            )
    if not any(map(row.has, _PAIRED)):
        row.add_fault(_PAIRED[0], "could mean no limit or nothing at all; empty the cell, or write off")
    if len(spans) == 2 and times.may_be_afternoon(*spans):
        row.add_fault(_PAIRED[2], f"is before the first shift ends; {times.TWELVE_HOUR_ADVICE}")
    return tuple(spans)


def _in_one_cell(row: Row, cell: Cell, calendar: Calendar) -> Spans | None:
    word = numbers.simplified(cell)
    if word in names.BLANKS:
        raise BadCell(
            "could mean no limit or nothing at all; write off or always",
            {"it means off": "off", "it means always": "always"},
        )
    if _is_always(cell):
        return None
    return calendar.listed(row, "available", cell)
