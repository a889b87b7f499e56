"""A day as people write it, by the wall clock, and as it is planned, in real minutes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.wall_clock import real_minutes, wall_minutes
from wsrp_framework.model.weeks.days import day_by_day

Convert = Callable[[Any], Any]


def in_real_minutes(instance: Instance) -> Instance:
    return _converted(instance, real_minutes)


def by_the_wall_clock(instance: Instance) -> Instance:
    """The hour that autumn repeats reads the same both times, so this may lose the difference."""
    return _converted(instance, wall_minutes)


def plan_in_real_minutes(instance: Instance, plan: Plan) -> Plan:
    def converted(route: Route) -> Route:
        stops = (replace(stop, start=real_minutes(instance, stop.start)) for stop in route.stops)
        return replace(route, stops=tuple(stops))

    return Plan(tuple(map(converted, plan.routes)))


def _converted(instance: Instance, change: Callable[[Instance, float], float]) -> Instance:
    if instance.date is None or instance.timezone is None:
        return instance
    if instance.week is not None:
        week, first = day_by_day(instance, partial(_converted, change=change)), replace(instance, week=None)
        assert week.week is not None
        people = tuple(
            one if one.last_end is None else replace(one, last_end=change(first, one.last_end))
            for one in week.week.people
        )
        return week if people == week.week.people else replace(week, week=replace(week.week, people=people))
    of_time = cache(partial(change, instance))

    def convert(value: Any) -> Any:
        """A time, or periods at any depth. Those within the hour that spring leaves out become one."""
        if isinstance(value, tuple):
            items = tuple(map(convert, value))
            return tuple(dict.fromkeys(items)) if items and isinstance(items[0], tuple) else items
        return value if value is None else of_time(value)

    converted = replace(
        instance,
        now=convert(instance.now),
        workers=tuple(_worker(worker, convert) for worker in instance.workers),
        visits=tuple(_visit(visit, convert) for visit in instance.visits),
        cancelled=tuple(replace(one, visit=one.visit and _visit(one.visit, convert)) for one in instance.cancelled),
    )
    return instance if converted == instance and converted.cancelled == instance.cancelled else converted


def _worker(worker: Worker, convert: Convert) -> Worker:
    breaks = (replace(rest, earliest=convert(rest.earliest), latest=convert(rest.latest)) for rest in worker.breaks)
    times = ("available", "earliest_departure", "latest_return", "sets_out")
    return replace(worker, breaks=tuple(breaks), **{name: convert(getattr(worker, name)) for name in times})


def _visit(visit: Visit, convert: Convert) -> Visit:
    times = ("earliest", "latest", "windows", "preferred_start")
    return replace(visit, **{name: convert(getattr(visit, name)) for name in times})
