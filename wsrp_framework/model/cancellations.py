"""Fitting a plan to a day from which some visits have since been removed."""

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route


def without_cancelled(instance: Instance, plan: Plan, is_known: bool = False) -> tuple[Plan, dict[str, list[str]]]:
    """The rest of the plan, and the workers of each visit that the day lacks. An unknown worker is an error.

    So is a plan that has none of the day's visits, unless it `is_known` to be of this day.
    """
    teams = plan.teams()
    cancelled = {visit: list(team) for visit, team in teams.items() if visit not in instance.visit_by_id}
    if len(teams) > 1 and instance.clients.keys().isdisjoint(teams) and not is_known:
        raise InputError(f"has none of the visits of {instance.name!r}; is it for another day?")
    routes = [
        Route(route.worker, stops)
        for route in plan.routes
        if (stops := tuple(stop for stop in route.stops if stop.visit not in cancelled))
    ]
    if strangers := [repr(route.worker) for route in routes if route.worker not in instance.worker_by_id]:
        raise InputError(
            f"has workers who are not in the instance {instance.name!r}: {', '.join(strangers)}. "
            "Mend each name, or give those visits to someone else"
        )
    return Plan(tuple(routes)), cancelled
