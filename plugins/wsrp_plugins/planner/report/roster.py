"""The roster as a workbook and as a CSV file."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wsrp_framework import Change, Instance, Visit
from wsrp_framework.toolkit import clock, wall_minutes
from wsrp_plugins.planner.report import roster_format
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.particulars import labelled
from wsrp_plugins.planner.report.roster_format import BY_VISIT, BY_WORKER, CHECKSUM, DATE, FORMAT, shown_time
from wsrp_plugins.planner.report.roster_summaries import for_reading, problems_sheet, score_sheet, summaries
from wsrp_plugins.planner.report.rounds import Rest, Round
from wsrp_plugins.planner.report.wording import title_of
from wsrp_plugins.planner.spreadsheet.api import Output, Value, names, write_workbook

# Other programs may count columns, so those of version 1 keep their places.
HEADER = (
    *("worker", "start", "end", "visit", "client", "pinned"),
    *("with", "travel_minutes", "travel_km", "problem", "change", "planned_minute"),
    *("mode", "idle_minutes", "window", "priority", "time_critical", "details", "credits"),
)
_ALWAYS_HIDDEN = ("planned_minute", "credits")
_HIDDEN_IF_EMPTY = ("change", "mode", "window", "priority", "time_critical", "details", "possible_days")
_HINTS = {
    "day": "Type another day, such as Wed, if possible_days has it. A night's visits belong to the day before.",
    "worker": "Type another worker's id to move the visit. Empty leaves the place unfilled.",
    "start": "Type another time, such as 09:15.",
    "end": "For information: it follows from the start.",
    "visit": "A (break) row is for information: breaks are placed anew around the visits.",
    "pinned": "With yes, a replan keeps this worker on this visit. A move by hand gets it too. Empty it to let go.",
    "travel_minutes": "The journey to this visit.",
    "idle_minutes": "The wait before this visit, less the journey and any break.",
    "window": "When the visit may start.",
}

Cells = dict[str, Value]


def write_roster_workbook(path: Path, day: Overview, rows: Output) -> None:
    """`rows` is the sheet by worker, which the CSV file shares."""
    instance = day.result.instance
    outputs = [rows, _by_visit(day), *summaries(day)]
    outputs.insert(
        0 if day.problems else len(outputs),
        problems_sheet(instance, [(day, problem) for problem in day.problems], instance.notes),
    )
    if day.rules or day.result.evaluation:
        outputs.append(score_sheet(day.result, day.rules))
    entries = (
        roster_format.entry(visit.id, day.teams.get(visit.id, ()), wall_minutes(instance, day.start(visit)))
        for visit in instance.visits
    )
    write_workbook(path, titled(instance, outputs), {CHECKSUM: roster_format.checksum(entries)})


def titled(instance: Instance, outputs: Iterable[Output]) -> list[Output]:
    date = [f"{title_of(instance)}."] if instance.date else []
    return [replace(output, title=" ".join([*date, output.title, *instance.credits])) for output in outputs]


def by_worker(day: Overview) -> Output:
    unfilled, assigned = rows_of(day, break_label(day.result.instance.visit_by_id))
    return editable(day.result.instance, HEADER, FORMAT, unfilled, assigned)


def rows_of(day: Overview, label: str) -> tuple[list[Cells], list[Cells]]:
    """Those of the unfilled slots, and those of each round. `label` is for breaks."""
    changes = {change.visit: _told(day, change) for change in day.result.changes or ()}
    assigned = [row for work in day.rounds for row in _assigned_rows(day, work, changes, label)]
    return list(_unfilled_rows(day, changes)), assigned


def editable(
    instance: Instance, columns: Sequence[str], version: str, unfilled: list[Cells], assigned: list[Cells]
) -> Output:
    rows = [*unfilled, *assigned]
    for row in rows[:1]:
        row["credits"] = "; ".join(instance.credits) or None
    unused = (name for name in _HIDDEN_IF_EMPTY if all(row.get(name) is None for row in rows))
    marks = (version, f"{DATE}{instance.date}") if instance.date else (version,)
    edits = "a day, a worker or a start" if instance.week else "a worker or a start"
    return Output(
        BY_WORKER,
        (*columns, *marks),
        [tuple(map(row.get, (*columns, *marks))) for row in rows],
        title=f"Edit this sheet: change {edits}, add or delete rows, or type yes under pinned.",
        hints=_HINTS,
        text_columns=("day", "worker", "visit"),
        hidden_columns=(*_ALWAYS_HIDDEN, *unused, *marks),
        flagged_rows=len(unfilled),
    )


def _clock(day: Overview, minutes: float) -> str:
    return clock(wall_minutes(day.result.instance, minutes))


def _told(day: Overview, change: Change) -> str:
    if change.kind == "missed":
        return change.told(partial(_clock, day))
    if change.start_before is None:
        return f"was on {other.short}" if (other := day.other_days.get(change.visit)) else "new"
    length = "" if change.duration_before is None else f" for {change.duration_before:g} min"
    return f"was {', '.join(change.workers_before)} at {_clock(day, change.start_before)}{length}"


def break_label(visits: Container[str]) -> str:
    label = "(break)"
    while label in visits:
        label = f"({label})"
    return label


def _time_cells(day: Overview, start: float, end: float) -> Cells:
    instance = day.result.instance
    return {"start": shown_time(instance, start), "end": shown_time(instance, end), "planned_minute": start}


def _visit_cells(day: Overview, visit: Visit, start: float, changes: Mapping[str, str]) -> Cells:
    own = day.result.stated(visit)
    windows = own.windows or ([(own.earliest, own.latest)] if own.latest > own.earliest else [])
    return _time_cells(day, start, start + visit.duration) | {
        "visit": names.protected(visit.id),
        "client": visit.client,
        "change": changes.get(visit.id),
        "window": "; ".join(f"{_clock(day, opens)}-{_clock(day, closes)}" for opens, closes in windows) or None,
        "priority": None if visit.priority == 1 else visit.priority,
        "time_critical": "yes" if day.particulars.is_critical(visit) else None,
        "details": "; ".join(labelled(*detail) for detail in day.particulars.of_visit(visit)) or None,
    }


def _unfilled_rows(day: Overview, changes: Mapping[str, str]) -> Iterator[Cells]:
    """A row for each unfilled slot, ready for a name."""
    for _, kind, visit, _, details, slots, *_ in day.problems:
        for _ in range(slots):
            assert visit is not None
            team, why = "; ".join(day.teams.get(visit.id, ())) or None, f"{kind}: {'; '.join(details)}"
            yield _visit_cells(day, visit, day.start(visit), changes) | {"with": team, "problem": why}


def _assigned_rows(day: Overview, work: Round, changes: Mapping[str, str], label: str) -> Iterator[Cells]:
    worker, waits = work.worker, iter(work.waits)
    for item in work.in_order():
        if isinstance(item, Rest):
            yield _time_cells(day, item.start, item.end) | {"worker": names.protected(worker.id), "visit": label}
            continue
        remarks = [day.remark(item.visit, worker.id), day.remark(item.visit, None)]
        remarks += [day.remark(None, worker.id)] if item is work.calls[-1] else []
        yield _visit_cells(day, item.visit, item.start, changes) | {
            "worker": names.protected(worker.id),
            "pinned": "yes" if item.pinned and not day.result.instance.is_past(item.visit) else None,
            "with": "; ".join(day.partners(item.visit, worker.id)) or None,
            "travel_minutes": round(item.journey.minutes, 1),
            "travel_km": round(item.journey.km, 1),
            "problem": "; ".join(filter(None, remarks)) or None,
            "mode": worker.mode,
            "idle_minutes": round(next(waits), 1) or None,
        }


def _by_visit(day: Overview) -> Output:
    instance, unfilled = day.result.instance, day.result.score.unfilled
    write = names.Vocabulary(instance.worker_by_id).written
    visits = sorted(instance.visits, key=lambda visit: (visit.id not in unfilled, day.start(visit)))
    rows = [
        (
            shown_time(instance, day.start(visit)),
            names.protected(visit.id),
            visit.client,
            "; ".join(write(worker, listed=True) for worker in day.teams.get(visit.id, ())) or None,
            day.missing(visit) or None,
        )
        for visit in visits
    ]
    header = ("start", "visit", "client", "workers", "unfilled")
    return replace(for_reading(BY_VISIT, "Every visit, in time order.", header, rows), flagged_rows=len(unfilled))
