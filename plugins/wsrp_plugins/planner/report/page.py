"""report.html: the words are set here, and the page's script draws the rest from embedded data."""

import math
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from wsrp_framework import Result, Snapshot
from wsrp_framework.toolkit import TOLERANCE, Place, described, write_text
from wsrp_plugins.planner.report.geography import projection
from wsrp_plugins.planner.report.overview import Overview

_SCRIPTS = ("common.js", "timeline.js", "map.js", "sheets.js", "plots.js", "main.js")
_PLOT_POINTS = 400


def write_page(path: Path, day: Overview) -> None:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.from_string(_asset("report.html")).render(
        result=day.result,
        instance=day.result.instance,
        problems=day.problems,
        rules=day.rules,
        described=described,
        tolerance=TOLERANCE,
        totals=_totals(day),
        gap=_gap(day.result),
        data=_data(day),
        style=_asset("report.css"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )
    write_text(path, page)


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _totals(day: Overview) -> dict[str, float]:
    calls = [call for _, calls, _ in day.rounds for call in calls]
    journeys = [call.journey for call in calls] + [last for _, _, last in day.rounds]
    return {
        "places": sum(visit.workers for visit in day.result.instance.visits),
        "unfilled": sum(day.result.score.unfilled.values()),
        "workers": len(day.rounds),
        "money": day.result.score.terms["cost"],
        "travel_money": sum(journey.money for journey in journeys),
        "care_hours": sum(call.visit.duration for call in calls) / 60,
        "travel_hours": sum(journey.minutes for journey in journeys) / 60,
        "km": sum(journey.km for journey in journeys),
    }


def _gap(result: Result) -> str:
    """The figure in `Result.proof`."""
    if result.gap is not None:
        return f"{math.ceil(result.gap * 10_000) / 100:,.2f}%" if result.gap else "none"
    if not result.lower_bound:
        return "unknown"
    return f"{math.ceil((result.objective - result.lower_bound) * 100) / 100:,.2f}"


def _data(day: Overview) -> dict[str, Any]:
    """Rows are lists, to keep a large day's file small. common.js names their items."""
    instance, unfilled = day.result.instance, day.result.score.unfilled
    project, remarks = projection(instance), day.remarks()
    numbers = {visit.id: number for number, visit in enumerate(instance.visits)}

    def point(place: Place | None) -> list[float] | None:
        return None if place is None else [round(value, 3) for value in project(place)]

    visits = [
        (
            visit.id,
            visit.client,
            visit.area,
            visit.skills,
            day.start(visit),
            visit.duration,
            point(visit.location),
            unfilled.get(visit.id, 0),
        )
        for visit in instance.visits
    ]
    rounds = [
        (
            worker.id,
            worker.spans,
            point(worker.start),
            point(worker.end),
            (last.minutes, round(last.km, 3)),
            [
                (
                    numbers[visit.id],
                    start,
                    journey.minutes,
                    round(journey.km, 3),
                    remarks.get((visit.id, worker.id), ""),
                )
                for visit, start, journey, _ in calls
            ],
        )
        for worker, calls, last in day.rounds
    ]
    working = {worker.id for worker, _, _ in day.rounds}
    return {
        "name": instance.name,
        "toScale": instance.travel.metric != "matrix",
        "visits": visits,
        "rounds": rounds,
        "idle": [worker.id for worker in instance.workers if worker.id not in working],
        "changed": [change.visit for change in day.result.changes or ()],
        "bound": day.result.lower_bound,
        "seconds": day.result.seconds,
        "best": _series(day.result.trace, "best"),
        "diversity": _series(day.result.trace, "diversity"),
    }


def _series(trace: tuple[Snapshot, ...], name: str) -> list[tuple[float, float]]:
    points = [
        (row.seconds, value) for row in trace if (value := getattr(row, name)) is not None and abs(value) < float("inf")
    ]
    return points[: -1 : len(points) // _PLOT_POINTS + 1] + points[-1:]
