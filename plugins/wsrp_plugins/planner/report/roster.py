"""The roster as a workbook and as a CSV file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from wsrp_framework import Visit
from wsrp_framework.toolkit import clock
from wsrp_plugins.planner.report import roster_format
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.roster_format import BY_VISIT, BY_WORKER, CHECKSUM, FORMAT
from wsrp_plugins.planner.spreadsheet.csv_files import write_csv
from wsrp_plugins.planner.spreadsheet.names import Vocabulary, protected
from wsrp_plugins.planner.spreadsheet.sheet import Clock, Output, Value
from wsrp_plugins.planner.spreadsheet.workbook_writing import write_workbook

_HEADER = (
    *("worker", "start", "end", "visit", "client", "pinned"),
    *("with", "travel_minutes", "travel_km", "problem", "change", "planned_minute", FORMAT),
)
_DECIMALS = 6  # Enough to show any breach of a hard rule.
_HINTS = {
    "worker": "Type another worker's id to move the visit. Empty leaves the place unfilled.",
    "start": "Type another time, such as 09:15.",
    "end": "For information: it follows from the start.",
    "pinned": "Type yes to keep this worker on this visit when the day is replanned.",
    "travel_minutes": "The journey to this visit.",
}


def write_roster_csv(path: Path, day: Overview) -> None:
    write_csv(path, _by_worker(day))


def write_roster_workbook(path: Path, day: Overview) -> None:
    outputs = [_by_worker(day), _by_visit(day), *_changes(day)]
    outputs.insert(0 if day.problems else len(outputs), _problems(day))
    if day.rules or day.result.evaluation:
        outputs.append(_score(day))
    entries = (
        roster_format.entry(visit.id, day.teams.get(visit.id, ()), day.start(visit))
        for visit in day.result.instance.visits
    )
    write_workbook(path, outputs, {CHECKSUM: roster_format.checksum(entries)})


def _time(minutes: float | None) -> Clock | None:
    return None if minutes is None else Clock(roster_format.seconds(minutes) / 60)


def _visit_cells(visit: Visit, start: float) -> tuple[Value, ...]:
    return _time(start), _time(start + visit.duration), protected(visit.id), visit.client


def _by_worker(day: Overview) -> Output:
    changes = {
        change.visit: "new"
        if change.start_before is None
        else f"was {', '.join(change.workers_before)} at {clock(change.start_before)}"
        for change in day.result.changes or ()
    }
    unfilled = list(_unfilled_rows(day, changes))
    rows = [*unfilled, *_assigned_rows(day, changes)]
    return Output(
        BY_WORKER,
        _HEADER,
        [(*row, *[None] * (len(_HEADER) - len(row))) for row in rows],
        title="Edit this sheet: change a worker or a start, add or delete rows, or type yes under pinned.",
        hints=_HINTS,
        text_columns=("worker", "visit"),
        hidden_columns=("planned_minute", FORMAT, *(() if changes else ("change",))),
        flagged_rows=len(unfilled),
    )


def _unfilled_rows(day: Overview, changes: dict[str, str]) -> Iterator[Sequence[Value]]:
    """A row for each unfilled place, ready for a name."""
    for kind, visit, _, details, places in day.problems:
        if visit and places:
            team, start = "; ".join(day.teams.get(visit.id, ())) or None, day.start(visit)
            why = f"{kind}: {'; '.join(details)}"
            row = (
                None,
                *_visit_cells(visit, start),
                None,
                team,
                None,
                None,
                why,
                changes.get(visit.id),
                start,
            )
            yield from [row] * places


def _assigned_rows(day: Overview, changes: dict[str, str]) -> Iterator[Sequence[Value]]:
    remarks = day.remarks()
    for worker, calls, _ in day.rounds:
        name = protected(worker.id)
        for visit, start, journey, pinned in calls:
            yield (
                name,
                *_visit_cells(visit, start),
                "yes" if pinned else None,
                "; ".join(other for other in day.teams[visit.id] if other != worker.id) or None,
                round(journey.minutes, 1),
                round(journey.km, 1),
                remarks.get((visit.id, worker.id)) or remarks.get((visit.id, None)),
                changes.get(visit.id),
                start,
            )


def _by_visit(day: Overview) -> Output:
    instance, unfilled = day.result.instance, day.result.score.unfilled
    write = Vocabulary(instance.worker_by_id).written
    visits = sorted(instance.visits, key=lambda visit: (visit.id not in unfilled, day.start(visit)))
    rows = [
        (
            _time(day.start(visit)),
            protected(visit.id),
            visit.client,
            "; ".join(write(worker, listed=True) for worker in day.teams.get(visit.id, ())) or None,
            unfilled.get(visit.id),
        )
        for visit in visits
    ]
    header = ("start", "visit", "client", "workers", "unfilled")
    return replace(_for_reading(BY_VISIT, "Every visit, in time order.", header, rows), flagged_rows=len(unfilled))


def _problems(day: Overview) -> Output:
    rows: list[Sequence[Value]] = []
    for kind, visit, _, details, places in day.problems:
        where = (visit.id, visit.client, _time(day.start(visit))) if visit else (None, None, None)
        rows.append((kind, places or None, *where, "; ".join(details)))
    rows += [("Note", None, None, None, None, note) for note in day.result.instance.notes]
    missing = sum(day.result.score.unfilled.values())
    verdict = f"The plan is INCOMPLETE. Unfilled places: {missing:,}." if missing else "Every place is filled."
    return _for_reading("Problems", verdict, ("problem", "places", "visit", "client", "time", "why"), rows)


def _changes(day: Overview) -> Iterator[Output]:
    if day.result.changes is None:
        return
    visits = day.result.instance.visit_by_id
    rows = [
        (
            change.visit,
            visits[change.visit].client if change.visit in visits else None,
            "; ".join(change.workers_before) or "nobody",
            _time(change.start_before),
            "; ".join(change.workers_after) or "nobody",
            _time(change.start_after),
        )
        for change in day.result.changes
    ]
    header = ("visit", "client", "was", "was at", "now", "now at")
    yield _for_reading("Changes", f"Visits changed from the earlier plan: {len(rows):,}.", header, rows)


def _score(day: Overview) -> Output:
    result, rules = day.result, {rule.name: rule for rule in day.rules}
    rows: list[Sequence[Value]] = []
    for name, weight in result.instance.weights.stated().items():
        value, rule = result.score.terms[name], rules.get(name)
        weighted = None if isinstance(weight, str) else round(weight * value, 2)
        about = rule and "; ".join(filter(None, (rule.options, rule.combined)))
        rows.append((name, None, round(value, _DECIMALS), weight, weighted, about))
        rows += [(name, who, round(part, _DECIMALS), None, None, None) for who, part in (rule.routes if rule else ())]
    rows.append(("objective", None, None, None, round(result.objective, 2), result.proof))
    if figure := result.evaluation:
        rows.append(
            (f"evaluation {figure.name}", None, None, None, round(figure.value, 2), "what the search minimised")
        )
    header = ("term", "worker", "value", "weight", "weighted", "about")
    return _for_reading("Score", "Each term of the objective, and the routes behind each added rule.", header, rows)


def _for_reading(name: str, title: str, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> Output:
    return Output(name, header, rows, title=f"{title} Make changes on the sheet '{BY_WORKER}'.", locked=True)
