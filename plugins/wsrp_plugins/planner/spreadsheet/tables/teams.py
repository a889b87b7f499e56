"""Exports that have a row for each carer of a visit."""

from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import plain
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import is_readable, read_or
from wsrp_plugins.planner.spreadsheet.layout.header import LISTS
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.day_choice import date_text

_STARTS = ("earliest", "usual_time", "windows")
_OF_THE_VISIT = ("latest", "latest_end", "duration", "end", "location", "lat", "lon", "x", "y", "priority")


def join_rows(table: Table) -> dict[int, list[Row]]:
    """Make one row of those that are one visit. Returns the rows that went, by the number of the one that stays."""
    calls: dict[object, list[Row]] = {}
    for row in table.rows:
        calls.setdefault(_call(row), []).append(row)
    answer, joined = table.sheet.answers.same_time, {}
    for first, *others in (rows for rows in calls.values() if rows[1:]):
        shares_an_id = first.has("id") and all(row.cell("id") == first.cell("id") for row in others)
        if not answer:
            _ask(first, others, shares_an_id)
        if answer in ("team", "once") or (not answer and shares_an_id and table.findings.asks):
            joined[first.number] = others
            for row in others:
                _add(first, row)
    gone = {row.number for rows in joined.values() for row in rows}
    table.rows = [row for row in table.rows if row.number not in gone]
    if answer and joined:
        table.findings.assume(
            f"{table.sheet.label}: rows with one client and start are one visit (row {some(map(str, joined))})."
        )
    return joined


def _call(row: Row) -> object:
    who = next((names.loose(str(row.cell(name))) for name in ("client_id", "client", "id") if row.has(name)), None)
    start = next((row.cell(name) for name in _STARTS if row.has(name)), None)
    if who is None or start is None:
        return row.number
    when = read_or(start, times.time_of_day, plain(start))
    return row.client.number if row.client else who, date_text(row), when, row.cell("usual_time")


def _ask(first: Row, others: list[Row], shares_an_id: bool) -> None:
    sheet = first.table.sheet
    readings = [
        Reading("each row is one carer of a team", sheet.entry(same_time="team")),
        Reading("they are repeats of one visit", sheet.entry(same_time="once")),
    ]
    if not shares_an_id:
        readings.append(Reading("they are separate visits", sheet.entry(same_time="separate")))
    first.table.ask(
        first.table.positions[next(filter(first.has, _STARTS))],
        f"another row has the same {'id' if shares_an_id else 'client'} and start. For two carers together, keep "
        "one row, with 2 under 'workers'",
        *readings,
        rows=[row.number for row in (first, *others)],
    )


def _add(first: Row, other: Row) -> None:
    """Every worker of a team has the same needs, so those of the rows add up."""
    table = first.table
    for position, cell in enumerate(other.cells):
        column, own = table.header.field_at(position), first.at(position)
        if cell == "" or plain(cell) == plain(own):
            continue
        if own == "":
            first.put(position, cell)
        elif column in (*LISTS, "notes") and column != "windows":
            first.put(position, f"{own}\n{cell}")
        elif column == "skill":
            first.put(position, own if read_or(own, numbers.flag, True) else cell)
        elif column == "workers" and is_readable(own, numbers.team_size) and is_readable(cell, numbers.team_size):
            first.put(position, max(own, cell, key=numbers.team_size))
        elif column in (*_OF_THE_VISIT, "requires"):
            message = (
                f"{cell!r} differs from row {first.number}, which is the same visit; make them agree, or map "
                "same_time: separate"
            )
            table.findings.errors.append(f"{other.address_at(position)}: {message}")
