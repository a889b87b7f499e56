"""A week's roster: every day's rows on one sheet, and two grids whose cells lead to them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.roster import HEADER, Cells, break_label, editable, rows_of, titled
from wsrp_plugins.planner.report.roster_format import (
    BY_WORKER,
    WEEK_BY_CLIENT,
    WEEK_BY_WORKER,
    WEEK_FORMAT,
    grid_checksum,
)
from wsrp_plugins.planner.report.roster_summaries import (
    changes_sheet,
    clients_sheet,
    for_reading,
    in_hours,
    problems_sheet,
    score_sheet,
)
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.report.week.hours import Hours
from wsrp_plugins.planner.report.week.overview import WeekOverview
from wsrp_plugins.planner.report.week.sheets import without_visits
from wsrp_plugins.planner.report.wording import DayLabel, counted, length
from wsrp_plugins.planner.spreadsheet.api import Output, Value, names, write_csv, write_workbook

_COLUMNS = ("day", *HEADER[:6], "possible_days", *HEADER[6:])
_FIRST_ROW = 3  # Under the title and the header.
_HOURS = ("worker", "visits", "care", "contract", "short", "at most", "days", "days at most")
_MORE_HOURS = ("shortest rest", "rest at least", "travel", "km", "idle", "overtime")

Rows = Mapping[tuple[Value, str, Value], int]  # By day, column and id: the first row that has them.


class _Cell(NamedTuple):
    text: str
    row: int | None = None  # The one that it leads to.


def write_week_roster(folder: Path, week: WeekOverview) -> None:
    result, instance = week.result, week.result.instance
    unfilled, assigned = _rows(week)
    rows = editable(instance, _COLUMNS, WEEK_FORMAT, unfilled, assigned)
    numbered = reversed(list(enumerate([*unfilled, *assigned], _FIRST_ROW)))
    first = {(row["day"], key, row.get(key)): number for number, row in numbered for key in ("worker", "visit")}
    grids = [_by_worker(week, first), _by_client(week, first)]
    outputs = [*grids, rows, *_summaries(week)]
    outputs.insert(0 if week.problems else len(outputs), problems_sheet(instance, week.problems, week.notes))
    if week.rules or result.evaluation:
        outputs.append(score_sheet(result, week.rules))
    about = {grid.name: grid_checksum((str(text or "") for text in row[1:]) for row in grid.rows) for grid in grids}
    write_csv(folder / "roster.csv", rows)
    write_workbook(folder / "roster.xlsx", titled(instance, outputs), about)


def _rows(week: WeekOverview) -> tuple[list[Cells], list[Cells]]:
    label = break_label({name for day in week.days for name in day.result.instance.clients})
    possible: dict[Value, str] = {names.protected(name): "; ".join(days) for name, days in week.possible_days.items()}
    parts: tuple[list[Cells], list[Cells]] = [], []
    for when, day in zip(week.labels, week.days, strict=True):
        for part, rows in zip(parts, rows_of(day, label), strict=True):
            part += [row | {"day": when.short, "possible_days": possible.get(row["visit"])} for row in rows]
    return parts


def _grid(name: str, title: str, header: Sequence[str], lines: Sequence[Sequence[_Cell]]) -> Output:
    """Each cell is one line, since LibreOffice drops the line breaks of a link."""
    rows = [[cell.text or None for cell in line] for line in lines]
    links = {
        (index, column): f"'{BY_WORKER}'!A{cell.row}"
        for index, line in enumerate(lines)
        for column, cell in enumerate(line)
        if cell.row
    }
    return replace(for_reading(name, f"{title} Choose a day's cell to go to its row.", header, rows), links=links)


def _by_worker(week: WeekOverview, first: Rows) -> Output:
    def cell(label: DayLabel, day: Overview, work: Round) -> _Cell:
        if not work.calls:
            return _Cell(without_visits(day, work))
        text = f"{day.clock.period(work.calls[0].start, work.calls[-1].end)} ({length(work.care)})"
        return _Cell(text, first[label.short, "worker", names.protected(work.worker.id)])

    lines = [
        (_Cell(name), *map(cell, week.labels, week.days, own.rounds), _Cell(own.load))
        for name, own in week.hours.items()
    ]
    header = ("worker", *(label.short for label in week.labels), "week")
    return _grid(WEEK_BY_WORKER, "From first visit to last, with the hours of care.", header, lines)


def _by_client(week: WeekOverview, first: Rows) -> Output:
    def cell(name: str, label: DayLabel, day: Overview) -> _Cell:
        if (visit := day.result.instance.visit_by_id.get(name)) is None:
            return _Cell("")
        who = [names.protected(worker) for worker in day.teams.get(name, ())]
        who += ["skipped" if visit.optional else "UNFILLED"] * bool(day.missing(visit))
        text = f"{day.clock.time(day.start(visit))} {', '.join(who)}"
        return _Cell(text, first.get((label.short, "visit", names.protected(name))))

    sees, lines = {one.name: counted(len(one.workers), "worker") for one in week.clients}, []
    for client, is_client, days in week.diaries:
        starts = {visit.id: day.start(visit) for day, visits in zip(week.days, days, strict=True) for visit in visits}
        for name in sorted(starts, key=starts.__getitem__):
            cells = map(partial(cell, name), week.labels, week.days)
            whose, total = (client, sees.get(client, "")) if is_client else ("", "")
            lines.append((_Cell(whose), _Cell(names.protected(name)), *cells, _Cell(total)))
    header = ("client", "visit", *(label.short for label in week.labels), "sees")
    return _grid(WEEK_BY_CLIENT, "Who comes when.", header, lines)


def _summaries(week: WeekOverview) -> Iterator[Output]:
    if week.result.changes is not None:
        yield changes_sheet(week.days)
    rows = list(map(_hours_row, week.hours.values()))
    yield for_reading("Hours", "Each worker's week, in hours.", (*_HOURS, *_MORE_HOURS), rows)
    if week.clients:
        yield clients_sheet(week.clients)


def _hours_row(own: Hours) -> Sequence[Value]:
    person, rest = own.person, own.shortest_rest
    return (
        *(
            person.id,
            len(own.visits),
            *map(in_hours, (own.care, person.min_minutes, own.shortfall, person.max_minutes)),
        ),
        *(own.days, person.max_days, None if rest is None else round(rest / 60, 2), in_hours(person.min_rest)),
        *(in_hours(own.total("travel")), round(own.total("km"), 1) or None),
        *(in_hours(own.total("idle")), in_hours(own.total("overtime"))),
    )
