"""A worker's best route on a day of fixed times."""

from typing import Any

from wsrp_framework.compiled import Day, inline
from wsrp_plugins.search.bound.hours import within_hours
from wsrp_plugins.search.bound.paths import HOME, Paths, look_hither, look_onward
from wsrp_plugins.search.bound.problem import LAST, PricingProblem
from wsrp_plugins.search.bound.subproblem import FOUND, SLACK, Steps, label_chooser


@inline
def _lay_out(day: Day, problem: PricingProblem, worker: Any, subproblem: Any, paths: Paths) -> int:
    count, position = 0, subproblem.first_candidate
    while position != LAST:
        candidate, stop = problem.candidates[position], paths.stops[count]
        visit = day.visits[candidate.visit]
        stop.start, stop.duration, stop.location = visit.earliest, visit.duration, visit.place
        stop.candidate, stop.gain = position, candidate.flat - problem.prices[candidate.visit]
        count += visit.duration <= worker.max_minutes + SLACK
        position = candidate.next
    return count


@inline
def _rented_route(day: Day, worker: Any, subproblem: Any, paths: Paths, count: int) -> tuple[float, float, int]:
    rented, position = look_onward(day, worker, paths.stops[:count], subproblem.rent)
    subproblem.work += count * count // 4 + count
    length, minutes = 0, 0.0
    while position != HOME:
        stop = paths.stops[position]
        paths.routes[FOUND, length] = stop.candidate
        length, minutes, position = length + 1, minutes + stop.duration, stop.next
    return rented - subproblem.rent * minutes, minutes, length


@inline
def _rate_candidates(day: Day, problem: PricingProblem, worker: Any, subproblem: Any, paths: Paths, count: int) -> None:
    stops, rent = paths.stops[:count], subproblem.rent
    look_hither(day, worker, stops, rent)
    credit = rent * worker.max_minutes if rent else 0.0
    for stop in stops:
        through = stop.hither + stop.onward - stop.gain - rent * stop.duration - credit
        problem.candidates[stop.candidate].regret = through - subproblem.value


choose_fixed_routes = label_chooser(Steps(_lay_out, _rented_route, within_hours, _rate_candidates))
