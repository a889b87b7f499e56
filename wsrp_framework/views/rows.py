"""A plan as a flat table."""

from typing import Any

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.travel import Journey

_NO_JOURNEY = Journey(0.0, 0.0, 0.0)


def plan_rows(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    """The journey home is on a route's last row only, so that every column can be summed."""
    rows = []
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        journeys = instance.journeys(worker, [stop.visit for stop in route.stops])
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
                    "earliest": visit.earliest,
                    "latest": visit.latest,
                    "pinned": stop.pinned or worker.id in visit.pinned_workers,
                    "pay": worker.hourly_rate * visit.duration / 60,
                    "journey_minutes": there.minutes,
                    "journey_km": there.km,
                    "journey_cost": there.money,
                    "home_minutes": home.minutes,
                    "home_km": home.km,
                    "home_cost": home.money,
                }
            )
    return rows
