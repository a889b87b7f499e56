"""The roster workbook's sheets that are only for reading."""

from collections.abc import Iterator, Sequence

from wsrp_plugins.planner.report.notices import summary
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.problems import verdict
from wsrp_plugins.planner.report.roster_format import BY_WORKER, shown_time
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.spreadsheet.api import Output, Value

_DECIMALS = 6  # Enough to show any breach of a hard rule.


def for_reading(name: str, title: str, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> Output:
    return Output(name, header, rows, title=f"{title} Make changes on the sheet '{BY_WORKER}'.", locked=True)


def problems_sheet(day: Overview) -> Output:
    rows: list[Sequence[Value]] = []
    for _, kind, visit, _, details, slots in day.problems:
        where = (
            (visit.id, visit.client, shown_time(day.result.instance, day.start(visit))) if visit else (None, None, None)
        )
        rows.append((kind, slots or None, *where, "; ".join(details), visit.priority if visit else None))
    rows += [("Note", None, None, None, None, note, None) for note in day.result.instance.notes]
    words = verdict(day.problems)[1]
    is_short = any(problem.family in ("unfilled", "missed") for problem in day.problems)
    title = f"The plan is INCOMPLETE: {words}." if is_short else f"To act on: {words}." if day.problems else f"{words}."
    return for_reading("Problems", title, ("problem", "places", "visit", "client", "time", "why", "priority"), rows)


def summaries(day: Overview) -> Iterator[Output]:
    if day.result.changes is not None:
        yield _changes(day)
    yield _hours(day)
    if day.clients:
        yield _clients(day)


def _changes(day: Overview) -> Output:
    instance = day.result.instance
    rows = [
        (
            change.visit,
            change.client,
            "; ".join(change.workers_before) or "nobody",
            shown_time(instance, change.start_before),
            "; ".join(change.workers_after) or "nobody",
            shown_time(instance, change.start_after),
            "{0}: {2}".format(*summary(instance, change)),
        )
        for change in day.result.changes or ()
    ]
    header = ("visit", "client", "was", "was at", "now", "now at", "change")
    return for_reading("Changes", f"Visits changed since the last sheets: {len(rows):,}.", header, rows)


def _hours_row(day: Overview, work: Round) -> Sequence[Value]:
    spent = work.care, work.worker.min_minutes, work.shortfall, work.travel, work.idle, work.overtime
    breaks = [day.clock.period(start, end) for _, start, end in work.rests] + ["missed"] * len(work.missed_breaks)
    hours = (round(minutes / 60, 2) or None for minutes in spent)
    return work.worker.id, work.worker.mode, len(work.calls), *hours, "; ".join(breaks) or None


def _hours(day: Overview) -> Output:
    rows = [_hours_row(day, work) for work in day.staff if work.calls or work.shortfall]
    header = ("worker", "mode", "visits", "care", "contract", "short", "travel", "idle", "overtime", "breaks")
    return for_reading("Hours", "Each worker's day, in hours.", header, rows)


def _clients(day: Overview) -> Output:
    rows = [(name, visits, len(workers), "; ".join(workers)) for name, visits, workers in day.clients]
    return for_reading("Clients", "How many workers each client sees.", ("client", "visits", "sees", "who"), rows)


def score_sheet(day: Overview) -> Output:
    result, rules = day.result, {rule.name: rule for rule in day.rules}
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
