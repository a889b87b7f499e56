"""What the report's scripts draw. Times are minutes where they place something, and words where they are read."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from wsrp_framework import Result, Snapshot, Visit
from wsrp_framework.toolkit import Place
from wsrp_plugins.planner.report.geography import is_to_scale, projection
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.rounds import Call, Round
from wsrp_plugins.planner.report.wording import length

_PLOT_POINTS = 400
_MOST_TICKS = 36

Item = dict[str, Any]
Locate = Callable[[Place | None], list[float] | None]


def page_data(day: Overview, times: Iterable[float] = ()) -> Item:
    """The axis also takes in these `times`."""
    result, project = day.result, projection(day.result.instance)

    def locate(place: Place | None) -> list[float] | None:
        return None if place is None else [round(value, 3) for value in project(place)]

    changed, now = {change.visit for change in result.changes or ()}, result.instance.now
    visits = [
        _visit(day, visit) | {"point": locate(visit.location), "isChanged": visit.id in changed}
        for visit in result.instance.visits
    ]
    return {
        "toScale": is_to_scale(result.instance),
        "ticks": _ticks(day, list(times)),
        "now": None if now is None else {"minute": now, "label": day.clock.time(now)},
        "visits": list(map(pruned, (*visits, *_cancelled(day)))),
        "rounds": [pruned(_round(day, work, locate)) for work in day.everyone],
    }


def search_data(result: Result) -> Item:
    return {
        "bound": result.lower_bound,
        "seconds": result.seconds,
        "best": _series(result.trace, "best"),
        "diversity": _series(result.trace, "diversity"),
    }


def pruned(item: Item) -> Item:
    """Without what is empty or false, to keep a large day's file small."""
    return {name: value for name, value in item.items() if value is not False and value not in (None, "", [])}


def _visit(day: Overview, visit: Visit) -> Item:
    start = day.start(visit)
    return {
        "id": visit.id,
        "client": visit.client,
        "address": day.particulars.address(visit),
        "start": start,
        "duration": visit.duration,
        "when": day.clock.period(start, start + visit.duration),
        "window": day.window(visit),
        "unfilled": day.missing(visit) or None,
        "isCritical": day.particulars.is_critical(visit),
        "isPast": day.result.instance.is_past(visit),
    }


def _cancelled(day: Overview) -> Iterator[Item]:
    """Those that somebody was handed, so that a search for the client says what became of them."""
    bookings = {booking.visit: booking for handout in day.result.handouts.values() for booking in handout.withdrawn}
    renamed = day.result.record.renamed if day.result.record else {}
    for name, booking in bookings.items():
        if renamed.get(name, name) not in day.result.instance.visit_by_id:
            when = day.clock.period(booking.start, booking.start + booking.duration)
            yield {"id": name, "client": booking.client, "start": booking.start, "when": when, "isCancelled": True}


def _round(day: Overview, work: Round, locate: Locate) -> Item:
    worker = work.worker
    load = [length(work.care), f"{work.km:,.0f} km" if work.km else "", worker.mode] if work.calls else []
    return {
        "worker": worker.id,
        "hasSheet": day.gets_a_sheet(work),
        "isTold": worker.id in day.reissued,
        "spans": worker.spans,
        "home": locate(worker.start) if work.calls else None,
        "end": locate(worker.end) if work.calls else None,
        "back": work.back if work.calls else None,
        "overtime": work.overtime or None,
        "load": " · ".join(filter(None, load)),
        "remark": day.remark(None, worker.id),
        "absences": [away._asdict() for away in day.absences(worker.id)],
        "rests": [{"start": start, "end": end, "when": day.clock.period(start, end)} for _, start, end in work.rests],
        "calls": [pruned(_call(day, work, call)) for call in work.calls],
    }


def _call(day: Overview, work: Round, call: Call) -> Item:
    return {
        "visit": day.result.instance.visit_positions[call.visit.id],
        "start": call.start,
        "setsOut": work.sets_out(call),
        "journey": call.journey.minutes,
        "remark": day.remark(call.visit, work.worker.id) or day.remark(call.visit, None),
    }


def _ticks(day: Overview, times: list[float]) -> list[Item]:
    """Whole hours, or several, from before the first thing that is drawn until after the last."""
    times += [time for work in day.rounds for time in (work.sets_out(work.calls[0]), work.back)]
    times += [time for work in day.rounds for rest in work.rests for time in (rest.start, rest.end)]
    times += [day.start(visit) + part for visit in day.result.instance.visits for part in (0, visit.duration)]
    first, last = min(times, default=8 * 60), max(times, default=18 * 60)
    step = 60 * max(1, math.ceil((last - first) / 60 / _MOST_TICKS))
    minutes = (step * number for number in range(math.floor(first / step), math.ceil(last / step) + 1))
    return [{"minute": minute, "label": day.clock.time(minute)[:5]} for minute in minutes]


def _series(trace: tuple[Snapshot, ...], name: str) -> list[tuple[float, float]]:
    points = [
        (row.seconds, value) for row in trace if (value := getattr(row, name)) is not None and abs(value) < math.inf
    ]
    return points[: -1 : len(points) // _PLOT_POINTS + 1] + points[-1:]
