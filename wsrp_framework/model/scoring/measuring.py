"""Running terms as plain Python. This defines their values, and words their faults."""

import math
from collections import ChainMap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence, Sized
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.errors import PluginError
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.scoring.groups import Entry, Groups
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.term import GroupView, RouteView
from wsrp_framework.model.weeks.words import in_words

Values = NDArray[np.float64]
Routes = Mapping[str, Sequence[Stop]]
View = RouteView | GroupView  # A *part* of a plan: one of a term's routes or groups.


def route_view(
    instance: Instance, worker: int, stops: Sequence[Stop], teams: Mapping[str, Sized] | None = None
) -> RouteView:
    """`teams` has the workers at each visit. One that it leaves out is taken to be fully staffed."""
    staff = instance.workers[worker]
    legs = instance.journeys(staff, [stop.visit for stop in stops])
    km, minutes, money = np.array(legs, np.float64).reshape(-1, 3).T.copy()
    minutes[np.isinf(minutes)] = 0.0  # No route breaks a rule of its own, and a measure need not know of it.
    visits = np.array([instance.visit_positions[stop.visit] for stop in stops], np.int64)
    sizes = [len((teams or {}).get(stop.visit, ())) or instance.visit_by_id[stop.visit].workers for stop in stops]
    shares = 1 / np.array(sizes, np.float64)
    arrays = (visits, np.array([stop.start for stop in stops], np.float64), minutes, km, money, shares)
    for array in arrays:
        array.flags.writeable = False
    return RouteView(worker, *arrays)


def measured(instance: Instance, name: str, view: View) -> float:
    def where() -> str:
        visits = ", ".join(instance.visits[visit].id for visit in view.visits) or "no visits"
        return f"on {_described(instance, name, view)} ({visits})"

    term = instance.built_terms[name]
    return _checked(name, lambda part: term.measure(part, *term.data), view, where)


def combined(instance: Instance, name: str, values: Values) -> float:
    combine = instance.built_terms[name].combine
    if isinstance(combine, str):
        return float(values.sum() if combine == "sum" else values.max(initial=0.0))
    values = values.view()
    values.flags.writeable = False
    return _checked(name, combine, values, lambda: "when it combined the routes' values")


def explained(instance: Instance, name: str, view: View) -> list[tuple[str, str | None]]:
    """The term's own words for a part that it charges, if it has any."""
    explain = instance.built_terms[name].explain
    try:
        faults = [(str(text), visit) for text, visit in explain(view)] if explain else []
        if strangers := [visit for _, visit in faults if visit is not None and visit not in instance.visit_by_id]:
            raise ValueError(f"{strangers[0]!r} is not the id of a visit")
    except Exception as error:
        where = f"to explain {_described(instance, name, view)}"
        raise PluginError(f"term {name!r} failed {where}: {type(error).__name__}: {error}") from error
    return faults


class TermValues:
    """Every term's value for each part of a plan, and what other routes would make of them."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance, plan
        terms = instance.built_terms
        self._groups = {name: Groups(instance, term.per) for name, term in terms.items() if term.per != "route"}

    @cached_property
    def values(self) -> dict[str, Values]:
        return {
            name: np.array([measured(self._instance, name, view) for view in self._views[name]], np.float64)
            for name in self._instance.term_names
        }

    def total(self, name: str) -> float:
        return combined(self._instance, name, self.values[name])

    def part_name(self, name: str, index: int) -> str:
        """A worker's id, or words for a group."""
        return self._groups[name].name(index) if name in self._groups else self._instance.workers[index].id

    def view(self, name: str, index: int) -> View:
        return self._views[name][index]

    def violations(self, name: str) -> Iterator[Violation]:
        """What keeps a term from 0: each part that adds to it, or the whole plan if the term has its own `combine`."""
        if callable(self._instance.built_terms[name].combine):
            if (value := self.total(name)) > TOLERANCE:
                yield Violation(name, f"{name} is {value:g} for the plan", amount=value)
            return
        for index in np.flatnonzero(self.values[name] > TOLERANCE).tolist():
            yield from self._violations_of(name, index, self._views[name][index], float(self.values[name][index]))

    def worsened(self, name: str, views: Mapping[int, View], after: Values, old: Routes) -> Iterator[Violation]:
        """What is new in a term's `touched` parts, which would have these values once the `old` routes are gone."""
        instance = self._instance
        if callable(instance.built_terms[name].combine):
            if (value := combined(instance, name, after)) > self.total(name) + TOLERANCE:
                yield Violation(name, f"{name} is {value:g} for the plan", amount=value)
            return
        for index in (index for index in views if after[index] > self.values[name][index] + TOLERANCE):
            found = list(self._violations_of(name, index, views[index], float(after[index])))
            was = self.touched(old, [name])[name].get(index) if self.values[name][index] > TOLERANCE else None
            known = [] if was is None else [one.message for one in self._violations_of(name, index, was, 0.0)]
            yield from [one for one in found if one.message not in known] or found

    def _violations_of(self, name: str, index: int, view: View, value: float) -> Iterator[Violation]:
        instance, part, faults = self._instance, self.part_name(name, index), explained(self._instance, name, view)
        is_of_workers = name not in self._groups or (self._groups[name].is_of_workers and not instance.week)
        worker = part if is_of_workers else None
        yield from (
            Violation(name, in_words(instance, f"{part} {text}"), visit, worker, value) for text, visit in faults
        )
        if not faults:
            yield Violation(name, in_words(instance, f"{name} is {value:g} for {part}"), None, worker, value)

    def touched(self, routes: Routes, names: Collection[str] | None = None) -> dict[str, dict[int, View]]:
        """If these workers had these routes: for each term, or each of these, the parts that could differ, by index."""
        instance, old = self._instance, self._stops
        if not (names := instance.term_names if names is None else names):
            return {}
        changed = self._changed_teams(routes)
        teams = ChainMap(changed, self._teams)
        resized = (team for visit, team in changed.items() if len(team) != len(self._teams.get(visit, ())))
        stops_of = {**routes, **{other: old[other] for team in resized for other in team if other not in routes}}
        numbers = self._numbers
        views: dict[int, View] = {
            numbers[worker]: route_view(instance, numbers[worker], stops, teams) for worker, stops in stops_of.items()
        }
        found = dict.fromkeys(names, views)
        fresh = self._entries_of(routes, changed) if self._groups else ({}, {})
        for name, groups in ((name, groups) for name, groups in self._groups.items() if name in names):
            members = fresh[0] if groups.is_of_workers else fresh[1]
            entries = [ChainMap(new, kept) for new, kept in zip(fresh, self._entries, strict=True)]
            indices = {index for member in members for index in groups.memberships[member]}
            found[name] = {index: groups.view(index, *entries) for index in sorted(indices)}
        return found

    def _changed_teams(self, routes: Routes) -> dict[str, dict[str, float]]:
        teams = ChainMap[str, dict[str, float]]({}, self._teams)
        for worker, stops in routes.items():
            for stop in self._stops.get(worker, ()):
                teams[stop.visit] = {other: start for other, start in teams[stop.visit].items() if other != worker}
            for stop in stops:
                teams[stop.visit] = {**teams.get(stop.visit, {}), worker: stop.start}
        return {visit: team for visit, team in teams.maps[0].items() if team != self._teams.get(visit, {})}

    def after(self, touched: Mapping[str, Mapping[int, View]]) -> dict[str, Values]:
        """The `values` of these terms, with these parts measured again."""
        values = {name: self.values[name].copy() for name in touched}
        for name, views in touched.items():
            for index, view in views.items():
                values[name][index] = measured(self._instance, name, view)
        return values

    def rises(self, routes: Routes, names: Collection[str] | None = None) -> dict[str, float]:
        """What each term would rise by if these workers had these routes."""
        after = self.after(self.touched(routes, names))
        return {name: combined(self._instance, name, values) - self.total(name) for name, values in after.items()}

    def adopt(self, routes: Routes, names: Collection[str] | None = None) -> None:
        """Give these workers these routes. `names` are the terms that can change, if that is known."""
        self.values = self.values | self.after(self.touched(routes, names))
        changed = self._changed_teams(routes)
        for kept, new in zip(self._entries, self._entries_of(routes, changed), strict=True):
            kept.update(new)
        self._stops.update(routes)
        self._teams.update(changed)
        vars(self).pop("_views", None)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {worker.id: number for number, worker in enumerate(self._instance.workers)}

    @cached_property
    def _stops(self) -> dict[str, Sequence[Stop]]:
        return {route.worker: route.stops for route in self._plan.routes}

    @cached_property
    def _teams(self) -> dict[str, dict[str, float]]:
        return self._plan.teams()

    @cached_property
    def _entries(self) -> tuple[dict[int, list[Entry]], dict[int, list[Entry]]]:
        return self._entries_of(self._stops, self._teams)

    def _entries_of(
        self, routes: Mapping[str, Sequence[Stop]], teams: Mapping[str, Mapping[str, float]]
    ) -> tuple[dict[int, list[Entry]], dict[int, list[Entry]]]:
        instance, visits, workers = self._instance, self._instance.visit_positions, self._numbers

        def entry(worker: str, visit: str, start: float) -> Entry:
            midnight = instance.midnights[instance.visit_by_id[visit].day]
            return midnight + start, visits[visit], instance.person_of[workers[worker]]

        by_worker = {workers[name]: [entry(name, s.visit, s.start) for s in stops] for name, stops in routes.items()}
        by_visit = {
            visits[name]: [entry(one, name, start) for one, start in team.items()] for name, team in teams.items()
        }
        return by_worker, by_visit

    @cached_property
    def _views(self) -> dict[str, Sequence[View]]:
        """Of every part, the idle and the empty too."""
        instance = self._instance
        routes = [route_view(instance, n, self._stops.get(id, ()), self._teams) for id, n in self._numbers.items()]
        return dict.fromkeys(instance.term_names, routes) | {
            name: [groups.view(index, *self._entries) for index in range(len(groups.members))]
            for name, groups in self._groups.items()
        }


def route_values(instance: Instance, plan: Plan) -> dict[str, Values]:
    """For each term that is measured on routes, every worker's value."""
    values = TermValues(instance, plan).values
    return {name: values[name] for name in values if instance.built_terms[name].per == "route"}


def _described(instance: Instance, name: str, view: View) -> str:
    if isinstance(view, RouteView):
        return f"the route of {instance.workers[view.worker].id}"
    return f"the visits of {Groups(instance, instance.built_terms[name].per).name(view.index)}"


def _checked(name: str, function: Callable[[Any], Any], argument: Any, where: Callable[[], str]) -> float:
    try:
        value = function(argument)
    except (Exception, SystemExit) as error:
        raise PluginError(f"term {name!r} failed {where()}: {type(error).__name__}: {error}") from error
    if not isinstance(value, Real | np.bool_) or not 0 <= float(value) < math.inf:
        advice = '; to forbid a route, return 1 and make the weight "hard"' if value is math.inf else ""
        raise PluginError(f"term {name!r} returned {value} {where()}; it must be a finite number, 0 or more{advice}")
    return float(value)
