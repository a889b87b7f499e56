"""Taking stops out of a plan until it keeps the rules that an unfilled place can always keep."""

from collections.abc import Iterator

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.scoring.rules import violations


def trimmed(instance: Instance, plan: Plan) -> Plan:
    """Only its pins and its hard terms may be unmet. No whole team or optional visit is left partly staffed."""
    while unwanted := set(_unwanted(instance, plan)):
        routes = (
            Route(route.worker, tuple(stop for stop in route.stops if (route.worker, stop.visit) not in unwanted))
            for route in plan.routes
        )
        plan = Plan(tuple(route for route in routes if route.stops))
    return plan


def _unwanted(instance: Instance, plan: Plan) -> Iterator[tuple[str, str]]:
    """Pairs of a worker and a visit."""
    teams, routes = plan.teams(), {route.worker: route.stops for route in plan.routes}
    for broken in violations(instance, plan):
        if broken.rule != "pin":
            for worker in [broken.worker] if broken.worker else teams[str(broken.visit)]:
                yield worker, broken.visit or routes[worker][-1].visit
    for name, team in teams.items():
        visit = instance.visit_by_id[name]
        if visit.is_all_or_none and len(team) < visit.workers:
            yield from ((worker, name) for worker in team)
