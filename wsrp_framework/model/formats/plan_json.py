"""The `wsrp-plan-1` format, and `wsrp-week-plan-1`, whose routes each have a day."""

from typing import Any

from wsrp_framework.model.formats import expect as parse
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.week import MOST_DAYS, parted
from wsrp_framework.model.weeks.days import plan_on, week_plan

FORMAT, WEEK_FORMAT = "wsrp-plan-1", "wsrp-week-plan-1"


def _stop(value: Any, where: str) -> Stop:
    parsers: dict[str, parse.Parser[Any]] = {"visit": parse.text, "start": parse.number, "pinned": parse.flag}
    return Stop(**parse.fields(value, where, parsers, ("visit", "start")))


def _route(value: Any, where: str) -> Route:
    parsers: dict[str, parse.Parser[Any]] = {"worker": parse.text, "stops": parse.list_of(_stop)}
    return Route(**parse.fields(value, where, parsers, parsers))


def _days_route(value: Any, where: str) -> Route:
    rest = dict(parse.mapping(value, where))
    if not 0 <= (day := parse.whole(rest.pop("day", None), f"{where}.day")) < MOST_DAYS:
        raise parse.refuse(day, f"{where}.day", f"a day from 0 to {MOST_DAYS - 1}")
    return week_plan({day: Plan((_route(rest, where),))}).routes[0]


def plan_from_json(document: Any) -> Plan:
    is_week = isinstance(document, dict) and str(document.get("format")).startswith("wsrp-week-plan-")
    parse.check_format(document, WEEK_FORMAT if is_week else FORMAT)
    parsers: dict[str, parse.Parser[Any]] = {
        "format": parse.text,
        "routes": parse.list_of(_days_route if is_week else _route),
    }
    return Plan(parse.fields(document, "", parsers, parsers)["routes"], is_week=is_week)


def plan_to_json(plan: Plan) -> dict[str, Any]:
    if plan.is_week:
        days = {day: plan_to_json(plan_on(plan, day))["routes"] for day in range(MOST_DAYS)}
        routes = [{"worker": route["worker"], "day": day} | route for day, own in days.items() for route in own]
        if len(routes) == len(plan.routes) and all(
            parted(stop.visit)[1] == parted(route.worker)[1] for route in plan.routes for stop in route.stops
        ):  # Or else it has a stop on another day than its route's, which only the ids can say.
            return {"format": WEEK_FORMAT, "routes": routes}

    def written(stop: Stop) -> dict[str, Any]:
        start = int(stop.start) if float(stop.start).is_integer() else stop.start
        return {"visit": stop.visit, "start": start} | ({"pinned": True} if stop.pinned else {})

    routes = [{"worker": route.worker, "stops": list(map(written, route.stops))} for route in plan.routes]
    return {"format": FORMAT, "routes": routes}
