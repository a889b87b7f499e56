"""What to say about the columns that are not read, above all those that would have changed the plan."""

import math
import re
from collections.abc import Iterator

from wsrp_plugins.planner.spreadsheet import numbers
from wsrp_plugins.planner.spreadsheet.columns import LARGEST_TEAM
from wsrp_plugins.planner.spreadsheet.names import OFF
from wsrp_plugins.planner.spreadsheet.sheet import Cell, is_readable, resembled, some
from wsrp_plugins.planner.spreadsheet.table import Table

_TEAM = re.compile(r"carer|care ?giver|worker|staff|team|crew|people|person|nurse|aide|hand|doubl|dbl|pair|2:1|2 ?up")
_NO_TEAM = re.compile(r"priority|week|\bday|\brun|round|zone|floor|level|band|grade|order|\bid\b|_id|notes?\b")
_SECOND = re.compile(r"doubl|dbl|pair|two|second|2")
_SAYS_TWO = re.compile(
    r"(?i)(?:double|dbl)(?:[ -]?(?:up|handed|hander|call|staffed))?|2 ?(?::|to) ?1"
    r"|(?:2|two)[ x-]*(?:carers?|workers?|staff|people|person|handed|up)"
)
_AFTERNOON = {"pm", "p.m."}
_MORNING = re.compile(r"(?:0?[1-9]|1[01])[:h]?\d\d(?::\d\d)?")
_CANCELLED = {"cancelled", "canceled", "suspended", "on hold", "in hospital"}
_AWAY = OFF - {"no", "training", "al", "rd"}  # Under an unknown heading, those may mean anything.


def column_notes(table: Table) -> Iterator[str]:
    header, label = table.header, table.sheet.label
    if guessed := [f"{table.heading(name)!r} as {name}" for name in header.guessed if name in table.positions]:
        yield f"{label}: read {', '.join(guessed)}. Rename a column that means something else."
    rest = []
    absent = {name for name, column in table.columns.items() if column.hint and name not in table.positions}
    for position, heading in header.unknown().items():
        cells = header.filled(position)
        if position in header.misfits:
            yield f"{label}: the column {heading!r} is ignored, as it {header.misfits[position]}."
        elif "workers" in table.columns and (rows := _larger_teams(table, heading, cells)):
            yield (
                f"{label}: the column {heading!r} may be a team size, but it is not read, so too few workers may go "
                f"(row {some(map(str, rows))}). If it is, put the number under the heading 'workers'."
            )
        elif rows := _called_off(table, cells):
            yield (
                f"{label}: the column {heading!r} says {cells[rows[0]]!r} (row {some(map(str, rows))}), but it is not "
                "read. Delete the rows that should not be planned."
            )
        elif rows := _afternoons(table, cells):
            yield (
                f"{label}: the column {heading!r} says {cells[rows[0]]!r} (row {some(map(str, rows))}), but it is not "
                "read, so the visit is in the morning. If this is the 12-hour clock, put pm in the time's own cell."
            )
        elif meant := resembled(heading, sorted(absent)):
            yield f"{label}: the column {heading!r} is ignored. Did you mean {meant!r}?"
        else:
            rest.append(repr(heading))
    if rest:
        yield f"{label}: columns not used: {some(rest, 30)}."


def _larger_teams(table: Table, heading: str, cells: dict[int, Cell]) -> list[int]:
    """The rows in which this column, if it is a team size, asks for more workers than are sent."""
    name = heading.casefold()
    is_only_hint = table.positions.keys().isdisjoint(("workers", "double_up"))
    has_ones_and_twos = is_only_hint and set(cells.values()) == {"1", "2"}  # Under a heading in any language.
    if _NO_TEAM.search(name) or not (_TEAM.search(name) or has_ones_and_twos):
        # The heading gives nothing away, as with "Call type", but a cell may.
        cells = {number: "2" for number, cell in cells.items() if _SAYS_TWO.fullmatch(str(cell))}
    sent = {row.number: _size(row.cell("workers"), "") for row in table.rows}
    return [number for number, cell in cells.items() if sent.get(number, math.inf) < _size(cell, name) <= LARGEST_TEAM]


def _size(cell: Cell, heading: str) -> int:
    """The team that a cell may ask for: a number, a yes, a second carer's name or a list of names."""
    if is_readable(cell, numbers.team_size) and not (cell == "1" and _SECOND.search(heading)):
        return numbers.team_size(cell)
    if is_readable(cell, numbers.flag):
        return 1 + numbers.flag(cell)
    if _SECOND.search(heading) or re.search(r"(?i)^x? ?2\b|\b(?:two|double)\b", str(cell)):
        return 2
    return len(re.split(r"[;&+]| and ", str(cell)))


def _called_off(table: Table, cells: dict[int, Cell]) -> list[int]:
    words = _AWAY if "available" in table.columns else _CANCELLED
    return [number for number, cell in cells.items() if str(cell).casefold() in words]


def _afternoons(table: Table, cells: dict[int, Cell]) -> list[int]:
    """The rows that this column puts after noon, though their time is read as before it."""
    if "earliest" not in table.columns:
        return []
    starts = {row.number: str(row.cell("earliest")) for row in table.rows}
    return [
        number
        for number, cell in cells.items()
        if str(cell).casefold() in _AFTERNOON and _MORNING.fullmatch(starts.get(number, ""))
    ]
