"""The published solution format, in which `arrival_time` is the start of service."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from wsrp_framework import InputError, Instance, Plan, Result, Route, Source, Stop
from wsrp_framework.toolkit import expect as parse
from wsrp_framework.toolkit import write_json
from wsrp_plugins.formats.hhcrsp import NAME
from wsrp_plugins.formats.uhhc.documents import has_routes
from wsrp_plugins.formats.uhhc.documents import is_solution as is_unified

# The published files say `patient` and `service`; the format's own description adds `_id` to both.
_LOCATION: dict[str, parse.Parser[Any]] = {
    **dict.fromkeys(("patient", "service", "patient_id", "service_id"), parse.text),
    **dict.fromkeys(("arrival_time", "departure_time"), parse.number),
}
_ROUTE: dict[str, parse.Parser[Any]] = {
    "caregiver_id": parse.text,
    "locations": parse.list_of(lambda value, where: parse.fields(value, where, _LOCATION, ["arrival_time"])),
}
_ROUNDING = 0.01


def read_solution(source: Source, instance: Instance) -> Plan | None:
    if not has_routes(source.json) or is_unified(source.json, instance):
        return None
    routes = source.json["routes"]
    parsed = parse.list_of(lambda value, where: parse.fields(value, where, _ROUTE, ["caregiver_id"]))(routes, "routes")
    # A patient may need one service twice. The earlier of the two stops is then the first visit.
    starts: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
    for route in parsed:
        for location in route.get("locations", ()):
            starts[_name(location)].append((location["arrival_time"], route["caregiver_id"]))

    def stop(carer: str, location: dict[str, Any]) -> Stop:
        name, start = _name(location), location["arrival_time"]
        if f"{name}:2" in instance.visit_by_id and (start, carer) != min(starts[name]):
            name += ":2"
        visit, end = instance.visit_by_id.get(name), location.get("departure_time")
        if visit and end is not None and end < start + visit.duration - _ROUNDING:
            raise InputError(f"{carer} spends {end - start:g} minutes on {name}, which takes {visit.duration:g}")
        return Stop(name, start)

    rounds = ((route["caregiver_id"], route.get("locations", ())) for route in parsed)
    return Plan(tuple(Route(carer, tuple(stop(carer, one) for one in locations)) for carer, locations in rounds))


def write_solution(result: Result, folder: Path) -> None:
    instance = result.instance
    if instance.origin != NAME:
        return

    def location(stop: Stop) -> dict[str, Any]:
        visit = instance.visit_by_id[stop.visit]
        times = {"arrival_time": stop.start, "departure_time": stop.start + visit.duration}
        return {**times, "patient": visit.client, "service": visit.skills[0]}

    stops = result.plan.stops()
    in_time = sorted((stop for route in stops.values() for stop in route), key=lambda stop: stop.start)
    document = {
        "global_ordering": list(dict.fromkeys(instance.visit_by_id[stop.visit].client for stop in in_time)),
        "routes": [
            {"caregiver_id": worker.id, "locations": list(map(location, stops.get(worker.id, ())))}
            for worker in instance.workers
        ],
    }
    write_json(folder / "solution.json", document)


def _name(location: dict[str, Any]) -> str:
    patient, service = (location.get(name, location.get(f"{name}_id")) for name in ("patient", "service"))
    if patient is None or service is None:
        raise InputError(f"the location at {location['arrival_time']:g} must name its patient and its service")
    return f"{patient}:{service}"
