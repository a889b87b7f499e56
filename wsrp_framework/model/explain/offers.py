"""What it would cost to add one stop to a plan, and that in words."""

from collections.abc import Callable, Iterator
from functools import cached_property

from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, Stop, clock, clock_of
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.measuring import Values, combined, explained, measured, route_values, route_view
from wsrp_framework.model.term import RouteView


def outside(
    visit: Visit, worker: Worker, start: float, clock: Callable[[float], str] = clock
) -> Iterator[tuple[str, str]]:
    if not worker.is_available(start, start + visit.duration):
        spans = ", ".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in worker.spans or ())
        yield "hours", f"outside their hours ({spans or 'none today'})"
    if not worker.covers(visit.area):
        yield "area", f"in {visit.area}, outside their areas"


class Offers:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan, self._teams = instance, plan, plan.teams()
        self._clock = clock_of(instance)
        self._stops = {route.worker: route.stops for route in plan.routes}
        self._numbers = {worker.id: number for number, worker in enumerate(instance.workers)}

    def offer(self, worker: Worker, stops: tuple[Stop, ...], position: int) -> tuple[bool, float, str]:
        """For the stop at this position in the worker's route: whether it breaks a hard weight, its cost, the words."""
        instance, stop = self._instance, stops[position]
        visit, weights = instance.visit_by_id[stop.visit], instance.weights.present()
        routes = self._routes(worker, stops, visit)
        rises = self._rises(worker, stops, position, routes)
        text = f"is free at {self._clock(stop.start)}"
        if broken := [name for name in instance.weights.hard if rises.get(name, 0.0) > TOLERANCE]:
            faults = [fault for name in broken for fault in self._faults(name, visit, worker, stop.start, routes)]
            return True, len(broken), f"{text}, but {' and '.join(faults)}"
        weighted = {name: weights[name] * rise for name, rise in rises.items() if name in weights}
        total = sum(weighted.values())
        if drawbacks := " and ".join(words for _, words in outside(visit, worker, stop.start, self._clock)):
            text += f", but {drawbacks}"
        penalty, left = ("skipped", "skipping it") if visit.optional else ("unassigned", "an unfilled place")
        worth = weights.get(penalty, 0.0) * visit.priority
        if total >= worth and penalty not in instance.weights.hard:
            most = max(weighted, key=weighted.__getitem__)
            cure = f"raise the {penalty} weight" if penalty in weights else f"give {penalty} a weight"
            text += (
                f"{', and' if drawbacks else ', but'} it would add {total:,.2f} ({weighted[most]:,.2f} of it {most}) "
                f"while {left} adds only {worth:,g}; {cure}{' or its priority' * (visit.priority != 1)}"
            )
        return False, total, text

    def _faults(self, name: str, visit: Visit, worker: Worker, start: float, routes: list[RouteView]) -> list[str]:
        if name == "availability":
            return [f"may not work {words}" for _, words in outside(visit, worker, start, self._clock)]
        faults = explained(self._instance, name, routes[0]) if name in self._values else []
        return [f"then {text}" for text, _ in faults[:1]] or [f"that would break {name}"]

    def _routes(self, worker: Worker, stops: tuple[Stop, ...], visit: Visit) -> list[RouteView]:
        """The worker's new route, then those of the visit's team, whose shares of it fall."""
        if not self._values:
            return []
        team = self._teams.get(visit.id, {})
        teams = {**self._teams, visit.id: [*team, worker.id]}
        routes = {worker.id: stops} | {name: self._stops[name] for name in team}
        return [route_view(self._instance, self._numbers[name], route, teams) for name, route in routes.items()]

    def _rises(
        self, worker: Worker, stops: tuple[Stop, ...], position: int, routes: list[RouteView]
    ) -> dict[str, float]:
        """How much the stop at this position adds to each term."""
        instance, stop = self._instance, stops[position]
        visit, names = instance.visit_by_id[stop.visit], [stop.visit for stop in stops]
        rises = assignment_terms(visit, worker, stop.start)
        for sign, visits in ((1, names), (-1, names[:position] + names[position + 1 :])):
            rises["cost"] += sign * sum(leg.money for leg in instance.journeys(worker, visits))
        rises["lateness"] = 0.0 if visit.id in self._teams else visit.lateness(stop.start)
        rises["max_lateness"] = max(0.0, rises["lateness"] - self._worst_lateness)
        for name, before in self._values.items():
            after = before.copy()
            for route in routes:
                after[route.worker] = measured(instance, name, route)
            rises[name] = combined(instance, name, after) - combined(instance, name, before)
        return rises

    @cached_property
    def _values(self) -> dict[str, Values]:
        return route_values(self._instance, self._plan)

    @cached_property
    def _worst_lateness(self) -> float:
        visits = self._instance.visit_by_id
        return max((visits[name].lateness(max(team.values())) for name, team in self._teams.items()), default=0.0)
