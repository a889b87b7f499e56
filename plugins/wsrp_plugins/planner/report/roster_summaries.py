"""The roster workbook's sheets that are only for reading."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from wsrp_framework import Instance, Result
from wsrp_plugins.planner.report.overview import Client, Overview, Placed, Rule
from wsrp_plugins.planner.report.problems import verdict
from wsrp_plugins.planner.report.roster_format import BY_WORKER, shown_time
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.spreadsheet.api import Output, Value

_DECIMALS = 6  # Enough to show any breach of a hard rule.


def for_reading(name: str, title: str, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> Output:
    return Output(name, header, rows, title=f"{title} Make changes on the sheet '{BY_WORKER}'.", locked=True)


def problems_sheet(instance: Instance, placed: Sequence[Placed], notes: Iterable[str]) -> Output:
    rows: list[Sequence[Value]] = []
    for day, (_, kind, visit, _, details, slots, *_) in placed:
        where: Sequence[Value] = None, None, None
        if day and visit:
            where = visit.id, visit.client, shown_time(day.result.instance, day.start(visit))
        rows.append((_day(day), kind, slots or None, *where, "; ".join(details), visit.priority if visit else None))
    rows += [(None, "Note", None, None, None, None, note, None) for note in notes]
    found = [problem for _, problem in placed]
    words, is_short = verdict(found)[1], any(problem.family in ("unfilled", "missed") for problem in found)
    title = f"The plan is INCOMPLETE: {words}." if is_short else f"To act on: {words}." if found else f"{words}."
    header = ("day", "problem", "places", "visit", "client", "time", "why", "priority")
    return _dated(for_reading("Problems", title, header, rows), bool(instance.week))


def summaries(day: Overview) -> Iterator[Output]:
    if day.result.changes is not None:
        yield changes_sheet([day])
    yield _hours(day)
    if day.clients:
        yield clients_sheet(day.clients)


def changes_sheet(days: Sequence[Overview]) -> Output:
    rows = [
        (
            _day(day),
            change.visit,
            change.client,
            "; ".join(change.workers_before) or "nobody",
            shown_time(day.result.instance, change.start_before),
            "; ".join(change.workers_after) or "nobody",
            shown_time(day.result.instance, change.start_after),
            "{0}: {2}".format(*day.summary(change)),
        )
        for day in days
        for change in day.result.changes or ()
    ]
    header = ("day", "visit", "client", "was", "was at", "now", "now at", "change")
    title = f"Visits changed since the last sheets: {len(rows):,}."
    return _dated(for_reading("Changes", title, header, rows), bool(days[0].label))


def _day(day: Overview | None) -> str | None:
    return day.label.short if day and day.label else None


def _dated(output: Output, is_week: bool) -> Output:
    """Only a week's sheet keeps the first column, of days."""
    return output if is_week else replace(output, header=output.header[1:], rows=[row[1:] for row in output.rows])


def in_hours(minutes: float | None) -> float | None:
    return round((minutes or 0.0) / 60, 2) or None


def _hours_row(day: Overview, work: Round) -> Sequence[Value]:
    spent = work.care, work.worker.min_minutes, work.shortfall, work.travel, work.idle, work.overtime
    breaks = [day.clock.period(start, end) for _, start, end in work.rests] + ["missed"] * len(work.missed_breaks)
    return work.worker.id, work.worker.mode, len(work.calls), *map(in_hours, spent), "; ".join(breaks) or None


def _hours(day: Overview) -> Output:
    rows = [_hours_row(day, work) for work in day.staff if work.calls or work.shortfall]
    header = ("worker", "mode", "visits", "care", "contract", "short", "travel", "idle", "overtime", "breaks")
    return for_reading("Hours", "Each worker's day, in hours.", header, rows)


def clients_sheet(clients: Sequence[Client]) -> Output:
    columns: dict[str, list[Value]] = {
        "client": [one.name for one in clients],
        "visits": [one.visits for one in clients],
        "sees": [len(one.workers) for one in clients],
        "limit": [one.limit for one in clients],
        "who": ["; ".join(one.workers) for one in clients],
        "new to them": ["; ".join(one.strangers) or None for one in clients],
    }
    used = {name: values for name, values in columns.items() if any(value is not None for value in values)}
    return for_reading("Clients", "How many workers each client sees.", [*used], [*zip(*used.values(), strict=True)])


def score_sheet(result: Result, measured: Iterable[Rule]) -> Output:
    rules = {rule.name: rule for rule in measured}
    rows: list[Sequence[Value]] = []
    for name, weight in result.instance.weights.stated().items():
        value, rule = result.score.terms[name], rules.get(name)
        weighted = None if isinstance(weight, str) else round(weight * value, 2)
        about = rule and "; ".join(filter(None, (rule.options, rule.combined)))
        rows.append((name, None, round(value, _DECIMALS), weight, weighted, about))
        rows += [(name, who, round(part, _DECIMALS), None, None, None) for who, part in (rule.parts if rule else ())]
    rows.append(("objective", None, None, None, round(result.objective, 2), result.proof))
    if figure := result.evaluation:
        rows.append(
            (f"evaluation {figure.name}", None, None, None, round(figure.value, 2), "what the search minimised")
        )
    header = ("term", "worker", "value", "weight", "weighted", "about")
    return for_reading("Score", "Each term of the objective, and the routes behind each rule.", header, rows)
