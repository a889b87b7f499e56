"""What a change to a few visits would cost and break, found without scoring the whole plan again."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from wsrp_framework.model.explain.openings import Candidate, Openings
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.measuring import combined
from wsrp_framework.model.scoring.rules import Violation, route_violations, staffing_violations
from wsrp_framework.model.weeks.words import in_words

Teams = Mapping[str, Mapping[str, float]]  # By visit: who starts it when.
Routes = Mapping[str, tuple[Stop, ...]]

_OF_STAFFING = ("unassigned", "skipped", "conflict")


class Trial(NamedTuple):
    routes: Routes  # Those that would change.
    violations: tuple[Violation, ...]  # Those that are new or worse, or are at one of the visits.
    rises: Mapping[str, float]  # In each term before weighting, leaving aside unfilled slots and conflicts.
    km: float  # The rise in all journeys.
    minutes: float


class Trials:
    """For an instance whose terms have their builders. One thread at a time may use it."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._openings = instance, Openings(instance, plan)
        self._teams = plan.teams()

    def of(self, teams: Teams) -> Trial:
        """If each of these visits had this team, which may be nobody, and every other stop stayed."""
        instance, values = self._instance, self._openings.values
        routes = self._routes(teams)
        old = {worker: self._openings.stops[worker] for worker in routes}
        after: dict[str, Mapping[str, float]] = {**self._teams, **teams}
        for name in (name for name in teams if not teams[name]):
            del after[name]
        before, rises = self._sums(old, self._teams, teams), self._sums(routes, after, teams)
        rises = {name: rises[name] - before[name] for name in {*before, *rises}}
        known = {_key(one): one.amount or 0.0 for one in self._violations(old, self._teams, teams)}
        broken = [
            one
            for one in self._violations(routes, after, teams)
            if one.visit in teams or (one.amount or 0.0) > known.get(_key(one), -1.0) + TOLERANCE
        ]
        touched = values.touched(routes)
        for name, parts in values.after(touched).items():
            rises[name] = combined(instance, name, parts) - values.total(name)
            if name in instance.weights.hard:
                broken += values.worsened(name, touched[name], parts, old)
        return Trial(
            routes,
            tuple(replace(one, message=in_words(instance, one.message)) for one in broken),
            {name: float(rises.get(name, 0.0)) for name in instance.weights.present() if name not in _OF_STAFFING},
            *(rises.get(name, 0.0) for name in ("journey km", "journey minutes")),
        )

    def opening(self, visit: str, worker: str) -> Candidate:
        """The worker's cheapest start, once whoever has the visit now is taken off it."""
        instance, openings, routes = self._instance, self._openings, self._routes({visit: {}})
        old = {name: openings.stops[name] for name in routes}
        openings.adopt(routes)
        try:
            return openings.best(instance.visit_by_id[visit], instance.worker_by_id[worker])
        finally:
            openings.adopt(old)

    def _routes(self, teams: Teams) -> dict[str, tuple[Stop, ...]]:
        def route(worker: str) -> tuple[Stop, ...]:
            kept = (stop for stop in self._openings.stops[worker] if stop.visit not in teams)
            new = (Stop(name, team[worker]) for name, team in teams.items() if worker in team)
            return tuple(sorted([*kept, *new], key=lambda stop: stop.start))

        workers = dict.fromkeys(one for name, team in teams.items() for one in (*self._teams.get(name, ()), *team))
        return {worker: route(worker) for worker in workers}

    def _sums(self, routes: Routes, teams: Teams, names: Collection[str]) -> dict[str, float]:
        """The part of the model's own terms that these routes and visits give."""
        instance, sums = self._instance, defaultdict[str, float](float)
        for name, stops in routes.items():
            worker = instance.worker_by_id[name]
            for leg in instance.journeys(worker, [stop.visit for stop in stops]):
                sums["cost"] += leg.money
                sums["journey km"] += leg.km
                sums["journey minutes"] += leg.minutes if leg.minutes < float("inf") else 0.0
            for stop in (stop for stop in stops if stop.visit in names):
                for term, value in assignment_terms(instance.visit_by_id[stop.visit], worker, stop.start).items():
                    sums[term] += value

        def lateness(visits: Collection[str]) -> Iterator[float]:
            return (instance.visit_by_id[name].lateness(max(teams[name].values())) for name in visits if name in teams)

        sums["lateness"] = sum(lateness(names))
        if instance.weights.max_lateness is not None:
            sums["max_lateness"] = max(lateness(teams), default=0.0)
        return sums

    def _violations(self, routes: Routes, teams: Teams, names: Collection[str]) -> Iterator[Violation]:
        instance, choices = self._instance, self._openings.choices
        for worker, stops in routes.items():
            yield from route_violations(instance, Route(worker, stops))
        visits = [instance.visit_by_id[name] for name in names]
        links = dict.fromkeys(link for name in names for link, _ in instance.links_of[name])
        groups = dict.fromkeys(visit.group for visit in visits if visit.group is not None)
        series = [choices[name] for name in dict.fromkeys(visit.series for visit in visits) if name in choices]
        yield from staffing_violations(instance, teams, visits, links, groups, series)


def _key(violation: Violation) -> tuple[str, str | None, str | None]:
    return violation.rule, violation.visit, violation.worker
