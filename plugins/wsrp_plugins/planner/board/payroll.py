"""Each carer's hours and mileage, by the day and in all."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from wsrp_framework import Plan
from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.rounds import Round, rounds_of
from wsrp_plugins.planner.spreadsheet.api import Output, Value, write_csv, write_workbook

_KM_IN_A_MILE = 1.609344
_SUMMED = (
    *("visits", "care_hours", "care_hours_started", "travel_hours_between_visits", "travel_hours_to_and_from_home"),
    *("waiting_hours", "break_hours", "km_between_visits", "km_to_and_from_home", "miles_between_visits"),
    *("miles_to_and_from_home", "care_pay"),
)


def write_payroll(state: State, path: Path) -> None:
    """A CSV file has only the rows by day."""
    rows: list[list[Value]] = []
    totals: dict[str, list[float]] = {}
    for number, day in enumerate(state.overviews):
        for work in _worked(day):
            name, figures = work.worker.id, _figures(day, work)
            date = day.result.instance.date or (day.label.short if day.label else "")
            ends = (state.clock(time, number) for time in (work.calls[0].start, work.calls[-1].end))
            rows.append([name, date, *ends, work.worker.mode, work.worker.hourly_rate, *(round(x, 2) for x in figures)])
            totals[name] = [sum(pair) for pair in zip(totals.get(name, [0.0] * len(figures)), figures, strict=True)]
    rows.sort(key=lambda row: str(row[0]))
    by_day = Output("By day", ("worker", "date", "first_start", "last_end", "mode", "hourly_rate", *_SUMMED), rows)
    if path.suffix == ".csv":
        write_csv(path, by_day)
    else:
        summed: list[list[Value]] = [[name, *(round(x, 2) for x in totals[name])] for name in sorted(totals)]
        write_workbook(path, [Output("Totals", ("worker", *_SUMMED), summed), by_day])


def _worked(day: Overview) -> Iterator[Round]:
    """Nobody is paid for a visit that is still on their lane while they are absent."""
    instance, record = day.result.instance, day.result.record
    assert record is not None
    routes = {
        worker: [
            stop
            for stop in stops
            if instance.is_past(instance.visit_by_id[stop.visit]) or not record.is_absent(worker, stop.start)
        ]
        for worker, stops in day.result.plan.stops().items()
    }
    yield from rounds_of(instance, Plan.of(routes))


def _is_away(day: Overview, work: Round, start: float, end: float) -> bool:
    """Whether any of this time is in an absence of theirs."""
    absences = day.result.record.absences if day.result.record else ()
    return any(
        name == work.worker.id and (since is None or since < end) and (until is None or start < until)
        for name, since, until in absences
    )


def _figures(day: Overview, work: Round) -> list[float]:
    between, home = work.journeys[1:-1], (work.journeys[0], work.journeys[-1])
    started = sum(call.visit.duration for call in work.calls if day.result.instance.is_past(call.visit))
    travel = [sum(journey.minutes for journey in part) for part in (between, home)]
    km = [sum(journey.km for journey in part) for part in (between, home)]
    taken = (rest for rest in work.rests if work.calls[0].start < rest.start < work.calls[-1].start)
    rests = sum(rest.end - rest.start for rest in taken if not _is_away(day, work, rest.start, rest.end))
    gaps = zip(pairwise(work.calls), work.waits[1:], strict=True)
    waits = sum(wait for (before, call), wait in gaps if not _is_away(day, work, before.end, call.start))
    minutes = [work.care, started, *travel, waits, rests]
    miles = (distance / _KM_IN_A_MILE for distance in km)
    return [len(work.calls), *(x / 60 for x in minutes), *km, *miles, work.care * work.worker.hourly_rate / 60]
