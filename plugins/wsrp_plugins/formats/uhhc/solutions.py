"""UHHC's solution format, in which `arrival_time` is the start of service and a lunch is a stop."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wsrp_framework import InputError, Instance, Plan, Result, Route, Source, Stop
from wsrp_framework.toolkit import TOLERANCE, unknown, warn, write_json
from wsrp_plugins.formats.uhhc import NAME
from wsrp_plugins.formats.uhhc.documents import Fields, is_solution, solution_routes
from wsrp_plugins.formats.uhhc.instances import LUNCH
from wsrp_plugins.formats.uhhc.working_day import NO_LUNCH, Carer, WorkingDay, marked, tables, working_day

_ROUNDING = 0.01


class _Days:
    """Routes as the terms see them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._durations, staff = tables(instance)
        self.carers: dict[str, Carer] = {worker.id: row for worker, row in zip(instance.workers, staff, strict=True)}

    def journeys(self, route: Route) -> list[float]:
        worker = self.instance.worker_by_id[route.worker]
        return [journey.minutes for journey in self.instance.journeys(worker, [stop.visit for stop in route.stops])]

    def of(self, route: Route) -> WorkingDay:
        visits = np.array([self.instance.visit_positions[stop.visit] for stop in route.stops], np.int64)
        starts = np.array([stop.start for stop in route.stops])
        return working_day(visits, starts, np.array(self.journeys(route)), self._durations, self.carers[route.worker])


def write_solution(result: Result, folder: Path) -> None:
    instance = result.instance
    if instance.origin != NAME:
        return
    days, routes = _Days(instance), {route.worker: route for route in result.plan.routes if route.stops}
    written: list[Fields] = [{"caregiver_id": worker.id} for worker in instance.workers]
    for entry in written:
        if route := routes.get(entry["caregiver_id"]):  # The authors' validator fails on an empty list of locations.
            entry["locations"] = _locations(days, route)
    write_json(folder / "solution.json", {"cost_components": {}, "routes": written})


def _locations(days: _Days, route: Route) -> list[Fields]:
    visits = [days.instance.visit_by_id[stop.visit] for stop in route.stops]
    locations = [
        _location(visit.client, visit.skills[0], stop.start, visit.duration)
        for visit, stop in zip(visits, route.stops, strict=True)
    ]
    day = days.of(route)
    if (position := int(day.position)) != NO_LUNCH:
        arrival = day.lunch_start - day.wait_for_lunch
        stays = position > 0 and arrival <= route.stops[position - 1].start + visits[position - 1].duration + TOLERANCE
        door = visits[position - 1 if stays else position].client
        locations.insert(position, _location(door, LUNCH, day.lunch_start, days.carers[route.worker]["lunch_minutes"]))
    return locations


def _location(patient: str | None, service: str, start: float, minutes: float) -> Fields:
    """The authors' validator compares times without a tolerance, so a time that is nearly whole is made whole."""
    start = round(start) if abs(start - round(start)) < TOLERANCE / 10 else float(start)
    end = start + (int(minutes) if minutes == int(minutes) else float(minutes))
    return {"patient": patient, "service": service, "arrival_time": start, "departure_time": end}


def read_solution(source: Source, instance: Instance) -> Plan | None:
    if not is_solution(source.json, instance):
        return None
    days = _Days(instance)
    return Plan(tuple(_route(days, route) for route in solution_routes(source.json)))


def _route(days: _Days, entry: Fields) -> Route:
    name = entry["caregiver_id"]
    if name not in days.carers:
        raise InputError(unknown("caregiver", name, days.carers))
    locations = sorted(entry.get("locations", ()), key=lambda location: location["arrival_time"])
    route = Route(name, tuple(_stop(days.instance, name, one) for one in locations if one["service"] != LUNCH))
    position, wait = _own_lunch(days, route, locations)
    if position != days.of(route).position:
        first, *rest = route.stops
        route = Route(name, (Stop(first.visit, marked(first.start, position)), *rest))
    if (
        _timing_counts(days.carers[name], position, len(route.stops))
        and abs(wait - days.of(route).wait_for_lunch) > _ROUNDING
    ):
        warn(f"{name}'s lunch is scored at its cheapest time between the same stops, which is not the file's.")
    return route


def _timing_counts(carer: Carer, position: int, stops: int) -> bool:
    """Whether the cost can depend on when in its gap a lunch is."""
    if position == 0:
        return bool(carer["leaves_at_shift_start"])
    return position == stops or (position != NO_LUNCH and carer["max_waiting"] > 0)


def _stop(instance: Instance, carer: str, location: Fields) -> Stop:
    name = f"{location['patient']}:{location['service']}"
    if name not in instance.visit_by_id:
        raise InputError(f"{carer}: the patient {location['patient']!r} needs no service {location['service']!r}")
    _check_length(carer, name, location, instance.visit_by_id[name].duration)
    return Stop(name, location["arrival_time"])


def _check_length(carer: str, what: str, location: Fields, minutes: float) -> None:
    spent = location["departure_time"] - location["arrival_time"]
    fault = f"{carer} spends {spent:g} minutes on {what}, which takes {minutes:g}"
    if spent < minutes - _ROUNDING:
        raise InputError(fault)
    if spent > minutes + _ROUNDING:
        warn(f"{fault}. The rest is scored as waiting.")


def _own_lunch(days: _Days, route: Route, locations: Sequence[Fields]) -> tuple[int, float]:
    """The position of the file's lunch, and the wait for it. No plan shows it, so its faults must be found here."""
    name, stops, carer = route.worker, route.stops, days.carers[route.worker]
    positions = [position for position, location in enumerate(locations) if location["service"] == LUNCH]
    if not positions:
        return NO_LUNCH, 0.0
    if len(positions) > (carer["lunch_minutes"] > 0):
        raise InputError(f"{name} takes a lunch that is not due")
    [position] = positions
    start, patient = locations[position]["arrival_time"], locations[position]["patient"]
    _check_length(name, "lunch", locations[position], carer["lunch_minutes"])
    if not carer["lunch_earliest"] - TOLERANCE <= start <= carer["lunch_latest"] + TOLERANCE:
        window = f"{carer['lunch_earliest']:g} to {carer['lunch_latest']:g}"
        raise InputError(f"{name} starts lunch at {start:g}, but must start it from {window}")
    goes_on = position < len(stops) and locations[position + 1]["patient"] == patient
    if not (goes_on or (position > 0 and locations[position - 1]["patient"] == patient)):
        raise InputError(f"{name} has lunch at {patient}; only the door of the visit before or after it is supported")
    free, journey = carer["shift_start"], days.journeys(route)[position]
    if position > 0:
        free = stops[position - 1].start + days.instance.visit_by_id[stops[position - 1].visit].duration
    wait = start - free - (journey if goes_on else 0.0)
    ready = start + carer["lunch_minutes"] + (0.0 if goes_on else journey)
    if wait < -TOLERANCE or (position < len(stops) and ready > stops[position].start + TOLERANCE):
        raise InputError(f"{name} has no time for the lunch at {start:g}")
    return position, wait
