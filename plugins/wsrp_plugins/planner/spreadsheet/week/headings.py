"""The headings that a week reads by what they say or hold: weekdays, dates, and limits for a day or a week."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wsrp_plugins.planner.spreadsheet.cells import times
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates
from wsrp_plugins.planner.spreadsheet.cells.recurrence import lettered
from wsrp_plugins.planner.spreadsheet.cells.sheet import Sheet, heading_key
from wsrp_plugins.planner.spreadsheet.cells.units import CLOCK
from wsrp_plugins.planner.spreadsheet.layout.header import Column, Header
from wsrp_plugins.planner.spreadsheet.opening.signs import words_of
from wsrp_plugins.planner.spreadsheet.tables.weekday_columns import shift_column

_DATES = {
    **dict.fromkeys(("from", "starts", "starting", "begins"), "first_date"),
    **dict.fromkeys(("to", "until", "ends", "ending", "end"), "last_date"),
}
_TICKS = (AUTO, "active", "days", "earliest", "usual_time")
_PERIODS = {"week": {"week", "weekly", "wk", "pw"}, "day": {"day", "daily", "today", "shift"}}
_UNITS = {"hours", "hour", "hrs", "h", "minutes", "mins", "time"}
_LIMITS = {
    "max": {"max", "maximum", "limit", "cap"},
    "min": {"min", "minimum", "contracted", "contract", "guaranteed"},
}
_FILLERS = {"per", "a", "in", "of", "visit", "work", "working"}


class DayColumn(NamedTuple):
    """A column of ticks or times for a weekday or a date, and that of the ends which go with them."""

    day: str
    name: str
    end: str = ""


def of_visits(sheet: Sheet, known: Sequence[Column]) -> tuple[Sheet, list[Column], list[DayColumn]]:
    header = Header(sheet, known)
    letters, fields = lettered(header.cells), {}
    starts, ends = [], {}
    for position, heading in enumerate(header.cells):
        own, cells, found = header.answer(position), header.filled(position), None
        if own.weekday is not None and own.field in (*_TICKS, "end"):
            found = WEEKDAYS[own.weekday], "shift_end" if own.field == "end" else ""
        elif own.field == AUTO and position in letters:
            found = letters[position], ""
        elif own.field == AUTO and position in header.unknown():  # Whatever is under a weekday must be understood.
            found = shift_column(str(heading), ())
        elif own.field == AUTO and header.field_at(position) == "days" and cells:
            found = shift_column(str(heading), cells)
        if found:
            fields[position] = f"day_{position}"
            if found[1] == "shift_end":
                ends[found[0]] = fields[position]
            else:
                starts.append(DayColumn(found[0], fields[position]))
        elif own.field == AUTO and heading_key(heading) in _DATES and cells and all(map(_is_only_a_date, cells)):
            fields[position] = _DATES[heading_key(heading)]
    added = [Column(name, quantity=CLOCK) for name in fields.values() if name.startswith("day_")]
    implied = frozenset(header.key(position) for position, name in fields.items() if name.startswith("day_"))
    sheet = _answered(sheet, header, fields)
    columns = [one._replace(end=ends.get(one.day, "")) for one in starts]
    needed = [
        one._replace(required=True) if one.name in ("earliest", "duration") and not columns else one for one in known
    ]
    return replace(sheet, answers=replace(sheet.answers, implied=implied)), [*needed, *added], columns


def _is_only_a_date(cell: str | float) -> bool:
    return bool(possible_dates(cell)) and times.date_and_time(cell)[1] in (cell, "00:00", "00:00:00")


def of_workers(sheet: Sheet, known: Sequence[Column]) -> tuple[Sheet, list[int]]:
    """With each limit read as a day's or the week's. The positions are of those that do not say which."""
    header = Header(sheet, known)
    found = {
        position: limit
        for position, heading in enumerate(header.cells)
        if header.answer(position).field == AUTO and (limit := _limit(str(heading)))
    }
    names = {
        (kind, period): f"{kind}_{name}"
        for kind in _LIMITS
        for period, name in (("day", "minutes"), ("week", "per_week"))
    }
    taken = {names.get(limit) for limit in found.values()} | {own.field for own in header.answers.values()}
    fields, unclear = {}, []
    for position, (kind, period) in found.items():
        free = [names[kind, own] for own in ("week", "day") if names[kind, own] not in taken]
        fields[position] = names[kind, period] if period else [*free, names[kind, "week"]][0]
        unclear += [position] * (not period and len(free) == 2)
    return _answered(sheet, header, fields), unclear


def _limit(heading: str) -> tuple[str, str] | None:
    words = set(words_of(heading).split()) - _FILLERS
    kind = next((kind for kind, own in _LIMITS.items() if words & own), None)
    periods = [period for period, own in _PERIODS.items() if words & own]
    if words.difference(_UNITS, *_LIMITS.values(), *_PERIODS.values()) or periods[1:]:
        return None
    if not (kind and (periods or words & _UNITS)) and not (periods and words & _UNITS and "shift" not in words):
        return None
    return kind or "min", "".join(periods)  # `Weekly hours` are those of a contract.


def _answered(sheet: Sheet, header: Header, fields: Mapping[int, str]) -> Sheet:
    answers = dict(sheet.answers.columns)
    for position, name in fields.items():
        answers[header.key(position)] = replace(header.answer(position), field=name, weekday=None)
    return replace(sheet, answers=replace(sheet.answers, columns=answers))
