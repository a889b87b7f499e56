"""A record's plan as it stands, judged without a search."""

from collections.abc import Iterator
from dataclasses import replace

from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.cancellations import without_cancelled
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, clock_of
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.scoring.scorer import Score, score
from wsrp_framework.replanning.adjusting import Situation, as_it_stands
from wsrp_framework.replanning.record import DayRecord
from wsrp_framework.settings.schema import Settings

_FROM_AN_ABSENCE = ("max_minutes", "availability", "barred", "now", "earliest_departure")  # How the day expresses one.


def reviewed(day: Instance, record: DayRecord, settings: Settings, registry: Registry) -> tuple[Situation, Plan, Score]:
    found = as_it_stands(day, record, settings, registry)
    plan, _ = without_cancelled(
        found.instance, found.earlier or Plan(), not day.clients.keys().isdisjoint(record.visits)
    )
    scored = score(found.instance, plan)
    absent = list(_absent(found, plan))
    explained = {(one.worker, visit) for one in absent for visit in (one.visit, None)}
    others = [
        one for one in scored.violations if one.rule not in _FROM_AN_ABSENCE or (one.worker, one.visit) not in explained
    ]
    overruled = [Violation("past", message) for message in found.facts.record.overruled]
    return found, plan, replace(scored, violations=(*absent, *overruled, *others))


def _absent(found: Situation, plan: Plan) -> Iterator[Violation]:
    clock = clock_of(found.instance)
    for route in plan.routes:
        for stop in route.stops:
            if found.facts.record.is_absent(route.worker, stop.start) and stop.visit not in found.facts.started:
                text = f"{route.worker} is absent, but has {stop.visit} at {clock(stop.start)}"
                yield Violation("absent", text, stop.visit, route.worker)
