"""What a term's `Shape` promises of a plan. This defines its fields."""

from collections.abc import Iterator
from dataclasses import replace

from wsrp_framework.model.breaks import break_times, break_windows
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.term import Shape, Term, Timing


def promised(instance: Instance, term: Term, plan: Plan) -> float:
    """The least that the term may be."""
    shape, is_per_person = term.shape or Shape(), term.per == "person"
    timing = (shape.timing and term.timing) or Timing()
    routes, positions = [route for route in plan.routes if route.stops], instance.visit_positions
    total = sum(sum(_timed_parts(instance, timing, route)) for route in routes)
    for name, team in plan.teams().items():
        if timing.aims and (aim := timing.aims[positions[name]]) is not None:
            total += abs(min(team.values()) - aim)
    made = [
        (instance.worker_positions[route.worker], positions[stop.visit]) for route in routes for stop in route.stops
    ]
    sums = [0.0] * len(instance.people if is_per_person else instance.workers)
    for worker, visit in made:
        sums[instance.person_of[worker] if is_per_person else worker] += shape.amounts[visit] if shape.amounts else 0.0
    for sign, limits in ((-1, shape.at_least), (1, shape.at_most)):
        pairs = zip(sums, limits or (), strict=False)
        total += sum(max(0.0, sign * (own - limit)) for own, limit in pairs if limit is not None)
    for number, visits in enumerate(shape.faces or ()):
        people = {instance.person_of[worker] for worker, visit in made if visit in visits}
        total += len(people.difference(shape.known[number] if shape.known else ()))
    return total


def _timed_parts(instance: Instance, timing: Timing, route: Route) -> Iterator[float]:
    number, worker = instance.worker_positions[route.worker], instance.worker_by_id[route.worker]
    ends = [stop.start + instance.visit_by_id[stop.visit].duration for stop in route.stops]
    legs = instance.journeys(worker, [stop.visit for stop in route.stops])[1:]
    for stop, end, leg in zip(route.stops[1:], ends, legs, strict=False):
        idle = stop.start - end - leg.minutes
        yield idle if timing.waiting and idle > TOLERANCE and worker.is_available(end, stop.start) else 0.0
    if timing.home_by and (limit := timing.home_by[number]) is not None:
        yield max(0.0, ends[-1] + legs[-1].minutes - limit)
    if timing.breaks:
        worker = replace(worker, breaks=tuple(timing.breaks[number]))
        times = break_times(replace(instance, workers=(worker,)), route)
        yield sum(
            time is None and bool(break_windows(worker, rest)) for time, rest in zip(times, worker.breaks, strict=True)
        )
