"""A record's plan as it stands, judged without a search."""

from collections.abc import Iterator
from dataclasses import replace

from wsrp_framework.base.errors import InputError
from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route, clock_of
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.scoring.scorer import Score, score
from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.words import in_words
from wsrp_framework.replanning.adjusting import Situation, as_it_stands
from wsrp_framework.replanning.weeks.record import AnyRecord
from wsrp_framework.settings.schema import Settings

# How the instance expresses one.
_FROM_AN_ABSENCE = ("max_minutes", "availability", "barred", "now", "earliest_departure", "shifts")


def reviewed(day: Instance, record: AnyRecord, settings: Settings, registry: Registry) -> tuple[Situation, Plan, Score]:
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
    instance, started = found.instance, found.facts.started
    for route in plan.routes:
        clock = clock_of(instance, parted(route.worker)[1] if instance.week else None)
        for stop in route.stops:
            if found.facts.record.is_absent(route.worker, stop.start) and stop.visit not in started:
                text = f"{route.worker} is absent, but has {stop.visit} at {clock(stop.start)}"
                yield Violation("absent", in_words(instance, text), stop.visit, route.worker)


def without_cancelled(instance: Instance, plan: Plan, is_known: bool = False) -> tuple[Plan, dict[str, list[str]]]:
    """The rest of the plan, and the workers of each visit that the day lacks. An unknown worker is an error.

    So is a plan that has none of the day's visits, unless it `is_known` to be of this day.
    """
    teams = plan.teams()
    cancelled = {visit: list(team) for visit, team in teams.items() if is_cancelled(instance, visit)}
    if len(teams) > 1 and instance.clients.keys().isdisjoint(teams) and not is_known:
        raise InputError(f"has none of the visits of {instance.name!r}; is it for another day?")
    routes = [
        Route(route.worker, stops)
        for route in plan.routes
        if (stops := tuple(stop for stop in route.stops if stop.visit not in cancelled))
    ]
    names = dict.fromkeys(parted(route.worker)[0] if instance.week else route.worker for route in routes)
    people = set(instance.people)
    if strangers := [repr(name) for name in names if name not in people]:
        raise InputError(
            f"has workers who are not in the instance {instance.name!r}: {', '.join(strangers)}. "
            "Mend each name, or give those visits to someone else"
        )
    return Plan(tuple(routes), is_week=instance.week is not None), cancelled


def is_cancelled(instance: Instance, visit: str) -> bool:
    """A stop on a day that its series does not have is a breach instead, which scoring names."""
    is_astray = visit not in instance.clients and parted(visit)[0] in instance.occurrences
    return visit not in instance.visit_by_id and not is_astray
