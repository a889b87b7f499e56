"""A plan as a flat table."""

from typing import Any

from wsrp_framework.model.breaks import break_times
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.travel import Journey

_NO_JOURNEY = Journey(0.0, 0.0, 0.0)


def plan_rows(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    """The journey home is on a route's last row only, so that every column can be summed."""
    rows, extras = [], dict.fromkeys(name for visit in instance.visits for name in visit.extra)
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        journeys = instance.journeys(worker, [stop.visit for stop in route.stops])
        breaks = _breaks_by_stop(instance, route)
        for position, stop in enumerate(route.stops):
            visit, there = instance.visit_by_id[stop.visit], journeys[position]
            home = journeys[-1] if position == len(route.stops) - 1 else _NO_JOURNEY
            rows.append(
                {
                    "worker": worker.id,
                    "position": position,
                    "visit": visit.id,
                    "client": visit.client,
                    "area": visit.area,
                    "start": stop.start,
                    "end": stop.start + visit.duration,
                    "duration": visit.duration,
                    **dict(zip(("earliest", "latest"), visit.window_at(stop.start), strict=True)),
                    "pinned": stop.pinned or worker.id in visit.pinned_workers,
                    "pay": worker.hourly_rate * visit.duration / 60,
                    "journey_minutes": there.minutes,
                    "journey_km": there.km,
                    "journey_cost": there.money,
                    "home_minutes": home.minutes,
                    "home_km": home.km,
                    "home_cost": home.money,
                    "mode": worker.mode,
                    "priority": visit.priority,
                    "preferred_start": visit.preferred_start,
                    "break_start": min((start for start, _ in breaks[position]), default=None),
                    "break_minutes": sum((minutes for _, minutes in breaks[position]), 0.0),
                    **{f"extra.{name}": visit.extra.get(name) for name in extras},
                }
            )
    return rows


def _breaks_by_stop(instance: Instance, route: Route) -> list[list[tuple[float, float]]]:
    """The start and length of the breaks before each stop. The last stop has those after it too."""
    found: list[list[tuple[float, float]]] = [[] for _ in route.stops]
    for rest, start in zip(instance.worker_by_id[route.worker].breaks, break_times(instance, route), strict=False):
        if start is not None:
            found[sum(stop.start < start for stop in route.stops[:-1])].append((start, rest.duration))
    return found
