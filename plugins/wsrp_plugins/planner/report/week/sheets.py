"""The words of each worker's sheet for a week."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from wsrp_framework import Handout
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.particulars import labelled
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.report.sheets import WorkerSheet, issue, sheet_of
from wsrp_plugins.planner.report.week.hours import Hours
from wsrp_plugins.planner.report.week.overview import WeekOverview
from wsrp_plugins.planner.report.wording import DayLabel, counted, length


class SheetDay(NamedTuple):
    label: DayLabel
    sheet: WorkerSheet
    times: tuple[str, ...]  # The first visit's start and the last one's end, if they make any.
    otherwise: str  # Why they make none.
    is_over: bool


class WeekSheet(NamedTuple):
    worker: str
    issue: str
    facts: tuple[str, ...]
    warnings: tuple[str, ...]
    days: tuple[SheetDay, ...]
    is_replanned: bool  # And they had a sheet before.
    is_reissued: bool


def week_sheets(week: WeekOverview) -> list[WeekSheet]:
    """For everyone who has a shift or something to be told."""
    warnings: dict[str | None, list[str]] = {}
    for day, problem in week.problems:
        if day is None:
            warnings.setdefault(problem.worker, []).extend(problem.details)
    handouts = week.result.handouts
    return [
        _sheet(week, hours, handouts.get(name), warnings.get(name, ()))
        for name, hours in week.hours.items()
        if any(map(Overview.gets_a_sheet, week.days, hours.rounds))
    ]


def without_visits(day: Overview, work: Round) -> str:
    name = work.worker.id
    return "Off" if day.stated_worker(name).is_off else "Absent" if name in day.absent else "No visits"


def _sheet(week: WeekOverview, hours: Hours, handout: Handout | None, warnings: Sequence[str]) -> WeekSheet:
    name, instance = hours.person.id, week.result.instance
    parts = list(_with_one_next(map(sheet_of, week.days, hours.rounds), instance.now is not None))
    days = []
    for label, day, work, sheet in zip(week.labels, week.days, hours.rounds, parts, strict=True):
        ends = (work.calls[0].start, work.calls[-1].end) if work.calls else ()
        is_over = instance.now_on(label.number) >= 24 * 60 and not sheet.lines
        days.append(SheetDay(label, sheet, tuple(map(day.clock.time, ends)), without_visits(day, work), is_over))
    return WeekSheet(
        name,
        issue(handout, week.days[0].clock),
        tuple(_facts(week, hours)),
        tuple(warnings),
        tuple(days),
        any(sheet.notices is not None for sheet in parts),
        name in week.reissued,
    )


def _with_one_next(parts: Iterable[WorkerSheet], is_under_way: bool) -> Iterator[WorkerSheet]:
    """Each day knows only its own next visit, and a later day does not know that the week has begun."""
    is_sought = is_under_way
    for sheet in parts:
        lines = []
        for line in sheet.lines:
            if line.number and line.state != "Under way":
                line, is_sought = line._replace(state="Next" if is_sought else ""), False
            lines.append(line)
        yield sheet._replace(lines=tuple(lines))


def _facts(week: WeekOverview, hours: Hours) -> Iterator[str]:
    if hours.days:
        yield from (counted(hours.days, "day"), counted(len(hours.visits), "visit"), f"{length(hours.care)} of care")
        if (km := hours.total("km")) >= 0.05:
            yield f"{km:,.1f} km"
    details = (detail for work in hours.rounds for detail in week.particulars.of_worker(work.worker))
    yield from (labelled(*detail) for detail in dict.fromkeys(details))
