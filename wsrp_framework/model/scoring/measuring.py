"""Running terms as plain Python. This defines their values, and words their faults."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.errors import PluginError
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.term import RouteView

Values = NDArray[np.float64]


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


def measured(instance: Instance, name: str, route: RouteView) -> float:
    def where() -> str:
        visits = ", ".join(instance.visits[visit].id for visit in route.visits) or "no visits"
        return f"on the route of {instance.workers[route.worker].id} ({visits})"

    term = instance.built_terms[name]
    return _checked(name, lambda view: term.measure(view, *term.data), route, where)


def combined(instance: Instance, name: str, values: Values) -> float:
    combine = instance.built_terms[name].combine
    if isinstance(combine, str):
        return float(values.sum() if combine == "sum" else values.max(initial=0.0))
    values = values.view()
    values.flags.writeable = False
    return _checked(name, combine, values, lambda: "when it combined the routes' values")


def route_views(instance: Instance, plan: Plan) -> list[RouteView]:
    """Every worker's, the idle too."""
    stops, teams = {route.worker: route.stops for route in plan.routes}, plan.teams()
    return [route_view(instance, n, stops.get(worker.id, ()), teams) for n, worker in enumerate(instance.workers)]


def route_values(instance: Instance, plan: Plan) -> dict[str, Values]:
    """For each term, every worker's value."""
    routes = route_views(instance, plan) if instance.term_names else []
    return {name: np.array([measured(instance, name, route) for route in routes]) for name in instance.term_names}


def term_violations(instance: Instance, plan: Plan, name: str, values: Values) -> Iterator[Violation]:
    """What keeps a term from 0: each route that adds to it, or the whole plan if the term has its own `combine`."""
    if callable(instance.built_terms[name].combine):
        if (value := combined(instance, name, values)) > TOLERANCE:
            yield Violation(name, f"{name} is {value:g} for the plan")
        return
    numbers = np.flatnonzero(values > TOLERANCE)
    routes = route_views(instance, plan) if len(numbers) else []
    for number in numbers:
        worker, faults = instance.workers[number].id, explained(instance, name, routes[number])
        yield from (Violation(name, f"{worker} {text}", visit, worker) for text, visit in faults)
        if not faults:
            yield Violation(name, f"{name} is {values[number]:g} for {worker}", None, worker)


def explained(instance: Instance, name: str, route: RouteView) -> list[tuple[str, str | None]]:
    """The term's own words for a route that it charges, if it has any."""
    explain = instance.built_terms[name].explain
    try:
        faults = [(str(text), visit) for text, visit in explain(route)] if explain else []
        if strangers := [visit for _, visit in faults if visit is not None and visit not in instance.visit_by_id]:
            raise ValueError(f"{strangers[0]!r} is not the id of a visit")
    except Exception as error:
        where = f"to explain the route of {instance.workers[route.worker].id}"
        raise PluginError(f"term {name!r} failed {where}: {type(error).__name__}: {error}") from error
    return faults


def _checked(name: str, function: Callable[[Any], Any], argument: Any, where: Callable[[], str]) -> float:
    try:
        value = function(argument)
    except (Exception, SystemExit) as error:
        raise PluginError(f"term {name!r} failed {where()}: {type(error).__name__}: {error}") from error
    if not isinstance(value, Real | np.bool_) or not 0 <= float(value) < math.inf:
        advice = '; to forbid a route, return 1 and make the weight "hard"' if value is math.inf else ""
        raise PluginError(f"term {name!r} returned {value} {where()}; it must be a finite number, 0 or more{advice}")
    return float(value)
