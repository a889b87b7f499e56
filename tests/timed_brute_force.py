"""The best plan of a tiny day among all whose starts lie on a grid. It knows only the reference scorer.

If the day's own times lie on the grid, so do those of a best plan, with two exceptions that can only make this dearer:
a visit later than is tried, and a gap that is stretched just past the end of a span so as not to count as waiting.
"""

import math
from collections import Counter, defaultdict
from itertools import product

from wsrp_framework import Plan, Route, Stop, score
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.measuring import measured, route_view
from wsrp_framework.model.scoring.rules import route_violations

_MOST_LATE = 6  # Ticks.


def best_on_grid(day, tick):
    """Its cost and the plan, or infinity and None. Every term must be a sum over routes."""
    routes = [_routes(day, number, tick) for number in range(len(day.workers))]
    staffings = [
        (penalty + sum(own[names][0][0] for own, names in zip(routes, shares, strict=True)), penalty, shares)
        for shares in product(*routes)
        if (penalty := _penalty(day, shares)) < math.inf
    ]
    best = math.inf, None

    def extend(options, chosen, starts, least):
        """`least` is a lower bound on any plan that has the routes chosen so far."""
        nonlocal best
        if not options:
            plan = Plan(tuple(route for route in chosen if route.stops))
            if (scored := score(day, plan)).is_valid and scored.objective < best[0]:
                best = scored.objective, plan
        for cost, route in options[0] if options else ():
            if least + cost - options[0][0][0] >= best[0] - 1e-9:
                break
            if all(starts.get(stop.visit, stop.start) == stop.start for stop in route.stops):
                more = {stop.visit: stop.start for stop in route.stops}
                extend(options[1:], [*chosen, route], starts | more, least + cost - options[0][0][0])

    for least, _, shares in sorted(staffings, key=lambda staffing: staffing[0]):
        extend([own[names] for own, names in zip(routes, shares, strict=True)], [], {}, least)
    return best


def _penalty(day, shares):
    """For the unfilled places if each worker makes this set of visits. Infinite if no solver may return that."""
    sizes, penalty = Counter(name for names in shares for name in names), 0.0
    for visit in day.visits:
        missing = visit.workers - sizes[visit.id]
        if missing < 0 or (visit.is_all_or_none and 0 < missing < visit.workers):
            return math.inf
        penalty += day.weights.unassigned * visit.priority * missing * (not visit.optional)
    return penalty


def _routes(day, number, tick):
    """By set of visits: each valid timed route that keeps the worker's pins, with a lower bound on what it adds."""
    worker, found = day.workers[number], defaultdict(list)
    pins = {visit.id for visit in day.visits if worker.id in visit.pinned_workers}

    def extend(stops):
        route, names = Route(worker.id, stops), frozenset(stop.visit for stop in stops)
        broken = list(route_violations(day, route))
        if any("no route home" not in violation.message for violation in broken):
            return
        if not broken and pins <= names and (cost := _cost(day, number, stops)) < math.inf:
            found[names].append((cost, route))
        for visit in () if worker.is_off else day.visits:
            last = visit.latest + min(day.most_late(visit), _MOST_LATE * tick)
            for step in range(int((last - visit.earliest) / tick) + 1 if visit.id not in names else 0):
                if not stops or visit.earliest + step * tick > stops[-1].start:
                    extend((*stops, Stop(visit.id, visit.earliest + step * tick)))

    extend(())
    return {names: sorted(options, key=lambda option: option[0]) for names, options in found.items()}


def _cost(day, number, stops):
    worker, view = day.workers[number], route_view(day, number, stops)
    values = Counter({name: measured(day, name, view) for name in day.term_names})
    if any(values[name] > 1e-6 for name in day.weights.hard):
        return math.inf
    values["cost"] += view.journey_costs.sum()
    for stop in stops:
        visit = day.visit_by_id[stop.visit]
        values.update(assignment_terms(visit, worker, stop.start), lateness=visit.lateness(stop.start) / visit.workers)
    return sum(weight * values[name] for name, weight in day.weights.present().items())
