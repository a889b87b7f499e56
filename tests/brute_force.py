"""The optimum of a tiny day, from trying every plan that could be it. It shares no code with the MIP."""

import math
from itertools import combinations, pairwise, permutations, product

from wsrp_framework import Plan, Route, Stop, score
from wsrp_framework.loading.terms import joined


def optimum(day):
    """Infinite if no plan keeps the pins and the hard terms.

    Each visit starts as early as it can, or as a span or a window opens. So on a day that charges for breaks, waiting
    or deviation, where other delays can pay, it is only the cost of a valid plan: an upper bound.
    """
    return min((scored.objective for _, scored in valid_plans(day)), default=math.inf)


def valid_plans(day):
    """Each with its score."""
    day = joined(day)
    return ((plan, scored) for plan in _plans(day) if (scored := score(day, plan)).is_valid)


def _plans(day):
    on_duty = [worker for worker in day.workers if not worker.is_off]
    choices = [
        [team for size in _sizes(visit) for team in combinations(filter(visit.admits, on_duty), size)]
        for visit in day.visits
    ]
    for teams in product(*choices):
        made = [(visit, team) for visit, team in zip(day.visits, teams, strict=True) if team]
        # Waiting only pays if it ends as one of its windows, or one of the team's spans, opens.
        waits = [
            {visit.earliest, *(opens for opens, _ in visit.windows)}
            | {opens for worker in team for opens, _ in worker.available or () if _may_wait(day, visit, opens)}
            for visit, team in made
        ]
        duties = [[visit for visit, team in made if worker in team] for worker in day.workers]
        for orders in product(*(filter(lambda order: _may_follow(day, order), permutations(d)) for d in duties)):
            for floors in product(*waits):
                starts = {visit.id: floor for (visit, _), floor in zip(made, floors, strict=True)}
                yield _timed(day, orders, starts)


def _sizes(visit):
    """No solver sends a part of a whole team or of an optional visit's, even where that would score less."""
    return (0, visit.workers) if visit.is_all_or_none else range(visit.workers + 1)


def _may_wait(day, visit, until):
    return visit.earliest < until and (day.weights.allows_lateness or until <= visit.latest)


def _may_follow(day, order):
    return day.weights.allows_lateness or all(a.earliest < b.latest for a, b in pairwise(order))


def _timed(day, orders, starts):
    def push(name, time):
        if starts[name] + 1e-9 < time < math.inf:  # The scorer rejects a journey that has no route.
            starts[name] = time

    for _ in range(len(starts) + 1):
        for worker, order in zip(day.workers, orders, strict=True):
            place, free = worker.start, worker.earliest_departure
            for visit in order:
                if free is not None:
                    push(visit.id, free + day.travel_of(worker).journey(place, visit.location).minutes)
                place, free = visit.location, starts[visit.id] + visit.duration
        for link in day.links:
            if link.first in starts and link.second in starts:
                push(link.second, starts[link.first] + link.min_gap)
                if link.max_gap is not None:
                    push(link.first, starts[link.second] - link.max_gap)
    routes = zip(day.workers, orders, strict=True)
    return Plan(tuple(Route(w.id, tuple(Stop(v.id, starts[v.id]) for v in order)) for w, order in routes))
