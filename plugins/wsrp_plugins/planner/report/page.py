"""report.html: the words are set here, and the page's scripts draw the rest from embedded data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from wsrp_framework import Instance, Result
from wsrp_framework.toolkit import TOLERANCE, Assumption, write_text
from wsrp_plugins.planner.report import wording
from wsrp_plugins.planner.report.geography import is_to_scale
from wsrp_plugins.planner.report.overview import Client, Overview, Placed, Rule
from wsrp_plugins.planner.report.own_files import no_date
from wsrp_plugins.planner.report.page_data import page_data, search_data
from wsrp_plugins.planner.report.particulars import Particulars
from wsrp_plugins.planner.report.problems import verdict
from wsrp_plugins.planner.report.templates import scripts, styles, template

STYLES = ("base", "sheet", "report", "timeline", "map", "panel", "print")
# Each uses only those before it. Only the last two know the page.
SCRIPTS = (
    *("dom", "day", "search", "roving", "bars", "timeline", "gestures", "map", "plots", "found", "panel"),
    *("printing", "controls", "day_view"),
)


def write_page(path: Path, day: Overview, articles: Mapping[str, str]) -> None:
    """`articles` has the sheets, in the order of `day.everyone`."""
    result, instance = day.result, day.result.instance
    view = day_view(day, [*advice(instance, day.particulars), *instance.notes])
    data = page_data(day) | search_data(result)
    write_frame(path, instance, view, articles.values(), data, styles(*STYLES), scripts(*SCRIPTS, "main"))


def write_frame(
    path: Path, instance: Instance, view: str, articles: Iterable[str], data: object, style: str, script: str
) -> None:
    parts = {"view": view, "articles": articles, "data": data, "style": style, "script": script}
    write_text(path, template("report.html").render(title=wording.title_of(instance), **parts))


def day_view(day: Overview, notes: Iterable[str] = (), tabs: object = None) -> str:
    result, placed = day.result, [(day, problem) for problem in day.problems]
    return template("day.html").render(
        view_of(result, [day], placed, day.rules, [*day.clock_change(), *notes]),
        day=day,
        title=day.title,
        tabs=tabs,
        clients=day.clients,
        to_scale=is_to_scale(result.instance),
        hours=[work for work in day.staff if work.calls or work.shortfall or work.worker.id in day.absent],
        totals=totals([day], day.clients, [work.shortfall for work in day.staff if work.worker.min_minutes > 0]),
    )


def view_of(
    result: Result, days: Sequence[Overview], placed: Sequence[Placed], rules: Iterable[Rule], notes: Sequence[str]
) -> dict[str, Any]:
    """What the templates that a day and a week share are given."""
    changes = [(day, one, *day.summary(one)) for day in days for one in day.result.changes or ()]
    return {
        "result": result,
        "instance": result.instance,
        "period": wording.period_of(result.instance),
        "problems": placed,
        "verdict": verdict([problem for _, problem in placed]),
        "changes": None if result.changes is None else changes,
        "rules": [rule for rule in rules if rule.name in result.instance.terms],
        "notes": [note for note in notes if not isinstance(note, Assumption)],
        "assumptions": [note for note in notes if isinstance(note, Assumption)],
        "words": wording,
        "tolerance": TOLERANCE,
    }


def advice(instance: Instance, particulars: Particulars) -> Iterator[str]:
    yield from particulars.advice()
    if instance.date is None:
        yield Assumption(no_date(instance))


def totals(days: Sequence[Overview], clients: Iterable[Client], shortfalls: Sequence[float]) -> dict[str, float]:
    """`shortfalls` has one figure for each contract."""
    rounds, faces = [work for day in days for work in day.rounds], [len(client.workers) for client in clients]
    visits = [(day, visit) for day in days for visit in day.result.instance.visits]
    summed = ("care", "travel", "km", "idle", "overtime")
    return {name: sum(getattr(work, name) for work in rounds) for name in summed} | {
        "visits": len(visits),
        "workers": len({work.worker.id for work in rounds}),
        "places": sum(visit.workers for _, visit in visits),
        "unfilled": sum(sum(day.result.score.unfilled.values()) for day in days),
        "critical": sum(day.particulars.is_critical(visit) for day, visit in visits),
        "travel_money": sum(journey.money for work in rounds for journey in work.journeys),
        "contracts": len(shortfalls),
        "contracts_short": sum(map(bool, shortfalls)),
        "shortfall": sum(shortfalls),
        "mean_faces": sum(faces) / max(1, len(faces)),
        "most_faces": max(faces, default=0),
    }
