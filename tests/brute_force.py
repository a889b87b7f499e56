"""The optimum of a tiny day, from trying every plan that could be it. It shares no code with the MIP."""

import math
from itertools import combinations, pairwise, permutations, product

from wsrp_framework import Plan, Route, Stop, score


def optimum(day):
    """Infinite if no plan keeps the pins."""
    scores = (score(day, plan) for plan in _plans(day))
    return min((scored.objective for scored in scores if scored.is_valid), default=math.inf)


def _plans(day):
    on_duty = [worker for worker in day.workers if not worker.is_off]
    choices = [
        [team for size in range(visit.workers + 1) for team in combinations(filter(visit.admits, on_duty), size)]
        for visit in day.visits
    ]
    for teams in product(*choices):
        made = [(visit, team) for visit, team in zip(day.visits, teams, strict=True) if team]
        # Waiting only pays if it ends as one of the team's spans opens.
        waits = [
            {visit.earliest}
            | {opens for worker in team for opens, _ in worker.available or () if _may_wait(day, visit, opens)}
            for visit, team in made
        ]
        duties = [[visit for visit, team in made if worker in team] for worker in day.workers]
        for orders in product(*(filter(lambda order: _may_follow(day, order), permutations(d)) for d in duties)):
            for floors in product(*waits):
                starts = {visit.id: floor for (visit, _), floor in zip(made, floors, strict=True)}
                yield _timed(day, orders, starts)


def _may_wait(day, visit, until):
    return visit.earliest < until and (day.weights.lateness is not None or until <= visit.latest)


def _may_follow(day, order):
    return day.weights.lateness is not None or all(a.earliest < b.latest for a, b in pairwise(order))


def _timed(day, orders, starts):
    def push(name, time):
        if starts[name] + 1e-9 < time < math.inf:  # The scorer rejects a journey that has no route.
            starts[name] = time

    for _ in range(len(starts) + 1):
        for worker, order in zip(day.workers, orders, strict=True):
            place, free = worker.start, worker.earliest_departure
            for visit in order:
                if free is not None:
                    push(visit.id, free + day.travel.journey(place, visit.location).minutes)
                place, free = visit.location, starts[visit.id] + visit.duration
        for link in day.links:
            if link.first in starts and link.second in starts:
                push(link.second, starts[link.first] + link.min_gap)
                if link.max_gap is not None:
                    push(link.first, starts[link.second] - link.max_gap)
    routes = zip(day.workers, orders, strict=True)
    return Plan(tuple(Route(w.id, tuple(Stop(v.id, starts[v.id]) for v in order)) for w, order in routes))
