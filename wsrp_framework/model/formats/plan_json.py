"""The `wsrp-plan-1` format."""

from typing import Any

from wsrp_framework.model.formats import expect as parse
from wsrp_framework.model.plan import Plan, Route, Stop

FORMAT = "wsrp-plan-1"


def _stop(value: Any, where: str) -> Stop:
    parsers: dict[str, parse.Parser[Any]] = {"visit": parse.text, "start": parse.number, "pinned": parse.flag}
    return Stop(**parse.fields(value, where, parsers, ("visit", "start")))


def _route(value: Any, where: str) -> Route:
    parsers: dict[str, parse.Parser[Any]] = {"worker": parse.text, "stops": parse.list_of(_stop)}
    return Route(**parse.fields(value, where, parsers, parsers))


def plan_from_json(document: Any) -> Plan:
    parse.check_format(document, FORMAT)
    parsers: dict[str, parse.Parser[Any]] = {"format": parse.text, "routes": parse.list_of(_route)}
    return Plan(parse.fields(document, "", parsers, parsers)["routes"])


def plan_to_json(plan: Plan) -> dict[str, Any]:
    def written(stop: Stop) -> dict[str, Any]:
        start = int(stop.start) if float(stop.start).is_integer() else stop.start
        return {"visit": stop.visit, "start": start} | ({"pinned": True} if stop.pinned else {})

    routes = [{"worker": route.worker, "stops": list(map(written, route.stops))} for route in plan.routes]
    return {"format": FORMAT, "routes": routes}
