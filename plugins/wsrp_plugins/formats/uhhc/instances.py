"""Reading a UHHC instance: a visit for each service, and links for those that are synchronised."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Any

from wsrp_framework import InputError, Instance, Link, Source, Travel, Visit, Weights, Worker
from wsrp_framework.toolkit import unknown
from wsrp_plugins.formats.uhhc.documents import COMPONENTS, HARD, UNSCORED, Fields, instance_fields, is_instance

LUNCH = "lunch_break"

_LEAVE_AT_THE_SHIFTS_START = ("bazirha", "bazirha-caie")
_HARD_WHEN_ABSENT = (
    *("qualification", "incompabilities", "caregiver_preferences", "optional_patients", "missed_lunch_break"),
)
_OWN_TERMS = {
    "total_waiting_time": "uhhc_waiting",
    "max_waiting_time": "uhhc_max_waiting",
    "total_extra_time": "uhhc_extra_time",
    "max_idle_time": "uhhc_max_idle",
    "working_time": "uhhc_working_time",
    "workload_balance": "uhhc_balance",
    "missed_lunch_break": "uhhc_missed_lunch",
}
_LARGEST_WEIGHT = 1e9


def read_instance(source: Source) -> Instance | None:
    if not is_instance(source.json):
        return None
    day = instance_fields(source.json)
    _check_locations(day)
    components = components_of(day)
    visits: list[Visit] = []
    links: list[Link] = []
    for position, patient in enumerate(day["patients"]):
        where = f"patients[{position}] (id {patient['id']!r})"
        own = list(_visits(day, components, patient, where))
        visits += own
        links += _links(patient, own, where)
    instance = Instance(
        name=source.path.stem,
        travel=Travel(metric="matrix", minutes=day["distances"], cost_per_minute=1.0),
        workers=tuple(
            _worker(day, carer, f"caregivers[{position}] (id {carer['id']!r})")
            for position, carer in enumerate(day["caregivers"])
        ),
        visits=tuple(visits),
        links=tuple(links),
        coordinates=_coordinates(day),
        notes=tuple(_notes(day)),
    )
    weights = weights_of(instance, components)
    return replace(instance, weights=weights, terms={name: {} for name in weights.terms})


def _check_locations(day: Fields) -> None:
    size = len(day["distances"])
    for number, row in enumerate(day["distances"]):
        if len(row) != size:
            raise InputError(f"distances[{number}]: has {len(row)} entries, not {size}; the matrix must be square")
        if row[number] != 0 or min(row) < 0:
            raise InputError(f"distances[{number}]: no time may be negative, and a place must be 0 from itself")
    for section in ("terminal_points", "services", "caregivers", "patients"):
        seen = set()
        for position, item in enumerate(day[section]):
            where = f"{section}[{position}] (id {item['id']!r})"
            # The authors' validator accepts a terminal that is listed twice.
            if item["id"] in seen and not (section == "terminal_points" and item in day[section][:position]):
                raise InputError(f"{where}: duplicate id; give each its own")
            if not 0 <= (index := item.get("distance_matrix_index", 0)) < size:
                raise InputError(f"{where}: distance_matrix_index is {index}, but distances has {size} rows")
            seen.add(item["id"])


def _is_met_at_end(day: Fields) -> bool:
    return bool(day["metadata"].get("time_window_met") == "at_service_end")


def _worker(day: Fields, carer: Fields, where: str) -> Worker:
    """The shift's end and the lunch go into `extra`, where this plugin's terms read them."""
    terminals = {point["id"]: point["distance_matrix_index"] for point in day["terminal_points"]}
    ends = carer["departing_point"], carer.get("arrival_point", carer["departing_point"])
    for name in ends:
        if name not in terminals:
            raise InputError(f"{where}: {unknown('terminal point', name, terminals)}")
    services = [service["id"] for service in day["services"]]
    for name in carer["abilities"]:
        if name not in services:
            raise InputError(f"{where}: {unknown('service', name, services)}")
    leaves, shift_end = carer.get("working_shift", (0.0, None))
    extra = {} if shift_end is None else {"shift_end": shift_end}
    if day["metadata"].get("origin", "").strip().lower() in _LEAVE_AT_THE_SHIFTS_START:
        extra["leaves_at_shift_start"] = 1.0
    if carer.get("lunch_break"):
        extra |= _lunch(day, where)
    return Worker(
        id=carer["id"],
        skills=carer["abilities"],
        start=terminals[ends[0]],
        end=terminals[ends[1]],
        earliest_departure=leaves,
        extra=extra,
    )


def _lunch(day: Fields, where: str) -> dict[str, float]:
    if (rule := day.get("lunch_breaks")) is None:
        raise InputError(f"{where}: is due a lunch, but the file has no lunch_breaks to say when; add them")
    minutes = rule["min_duration"]
    latest = rule["end"] - (minutes if _is_met_at_end(day) else 0)
    if minutes <= 0 or latest < rule["start"]:
        raise InputError(
            f"lunch_breaks: no lunch of {minutes:g} minutes can be from {rule['start']:g} to {rule['end']:g}"
        )
    return {"lunch_earliest": rule["start"], "lunch_latest": latest, "lunch_minutes": minutes}


def _visits(day: Fields, components: Mapping[str, float | str], patient: Fields, where: str) -> Iterator[Visit]:
    name, needs = patient["id"], patient["required_services"]
    services = [need["service"] for need in needs]
    if not services or len(set(services)) < len(services) or LUNCH in services:
        raise InputError(f"{where}: needs one or more different services, other than {LUNCH}, but has {services}")
    usual = {service["id"]: service.get("default_duration") for service in day["services"]}
    barred, preferred = _opinions(day, patient, components["caregiver_preferences"] == HARD, where)
    optional = patient.get("optional", False) and components["optional_patients"] != HARD
    for service, need in zip(services, needs, strict=True):
        if service not in usual:
            raise InputError(f"{where}: {unknown('service', service, usual)}")
        duration = need.get("duration", usual[service])
        if duration is None or duration <= 0:
            raise InputError(f"{where}: the service {service!r} needs a duration, or a default_duration, above 0")
        windows = _windows(patient, duration if _is_met_at_end(day) else 0, where)
        yield Visit(
            id=f"{name}:{service}",
            client=name,
            location=patient["distance_matrix_index"],
            duration=duration,
            earliest=windows[0][0],
            latest=windows[-1][1],
            windows=windows if len(windows) > 1 else (),
            skills=(service,),
            barred_workers=barred,
            preferred_workers=preferred,
            optional=optional,
            group=name if optional and len(needs) > 1 else None,
        )


def _opinions(day: Fields, patient: Fields, is_hard: bool, where: str) -> tuple[tuple[str, ...], dict[str, float]]:
    """Who is barred, and the likings that make `preference` count each service by someone off the patient's list."""
    staff = [carer["id"] for carer in day["caregivers"]]
    barred, liked = patient.get("incompatible_caregivers", ()), patient.get("preferred_caregivers")
    for name in (*barred, *(liked or ())):
        if name not in staff:
            raise InputError(f"{where}: {unknown('caregiver', name, staff)}")
    if liked is None:
        return barred, {}
    if is_hard:
        return tuple(name for name in staff if name in barred or name not in liked), {}
    return barred, dict.fromkeys(liked, 1.0) or dict.fromkeys(staff[:1], 0.0)  # An empty list favours nobody.


def _windows(patient: Fields, lead: float, where: str) -> tuple[tuple[float, float], ...]:
    """Windows for the start, which must come `lead` minutes before each of the file's windows closes."""
    windows = patient["time_windows"]
    if not windows or any(later[0] < earlier[1] for earlier, later in pairwise(windows)):
        raise InputError(f"{where}: needs one or more time_windows, in time order, that do not overlap")
    for opens, closes in windows:
        if closes - lead < opens:
            raise InputError(
                f"{where}: a service of {lead:g} minutes cannot end within the window {opens:g} to {closes:g}. "
                "Such a window is not supported; widen it"
            )
    return tuple((opens, closes - lead) for opens, closes in windows)


def _links(patient: Fields, visits: Sequence[Visit], where: str) -> list[Link]:
    tie = patient.get("synchronization", {})
    if len(visits) == 1 or tie.get("type") == "independent":
        return []
    if not tie:
        raise InputError(f"{where}: has several services, so it needs a synchronization")
    if tie["type"] == "sequential" and (len(visits) != 2 or "distance" not in tie):
        raise InputError(f"{where}: a sequential synchronization needs two services and a distance")
    least, most = tie["distance"] if tie["type"] == "sequential" else (0.0, 0.0)
    return [
        Link(first=first.id, second=second.id, min_gap=least, max_gap=most, different_workers=True)
        for first, second in combinations(visits, 2)
    ]


def _coordinates(day: Fields) -> tuple[tuple[float, float], ...] | None:
    """For the report's map. Only the generator's files are known to give longitude and latitude."""
    locations = {
        item["distance_matrix_index"]: item["location"][::-1]
        for item in (*day["terminal_points"], *day["patients"])
        if "location" in item and abs(item["location"][0]) <= 180 and abs(item["location"][1]) <= 90
    }
    if day["metadata"].get("origin") != "generated" or len(locations) < len(day["distances"]):
        return None
    return tuple(locations[index] for index in range(len(locations)))


def _notes(day: Fields) -> Iterator[str]:
    items = (day, day["metadata"], day["metadata"]["cost_components"], *day["caregivers"], *day["patients"])
    if found := [name for name in UNSCORED if any(name in item for item in items)]:
        yield f"These fields are ignored, as the benchmark's validator ignores them: {', '.join(found)}."


def components_of(day: Fields) -> dict[str, Any]:
    """Every component's weight, a number or "hard", with the format's defaults."""
    given = day["metadata"]["cost_components"]
    components = {name: given.get(name, HARD if name in _HARD_WHEN_ABSENT else 0.0) for name in COMPONENTS}
    for name in ("qualification", "incompabilities"):
        if components[name] != HARD:
            raise InputError(f'metadata.cost_components.{name}: a price is not supported; make it "HARD"')
    if components["travel_time"] == HARD:
        raise InputError('metadata.cost_components.travel_time: "HARD" is not supported; give a number')
    return components


def weights_of(instance: Instance, components: Mapping[str, Any]) -> Weights:
    """A term that can add nothing is left out, since the search would measure it all the same."""
    needs = {"total_extra_time": "shift_end", "max_idle_time": "shift_end", "missed_lunch_break": "lunch_minutes"}
    known = {name for worker in instance.workers for name in worker.extra}
    allows_lateness = HARD not in (components["total_tardiness"], components["highest_tardiness"])
    preference = components["caregiver_preferences"]
    return Weights(
        cost=components["travel_time"],
        preference=0.0 if preference == HARD else preference,
        unassigned=_above_any_service(instance, components),
        lateness=components["total_tardiness"] if allows_lateness else None,
        max_lateness=(components["highest_tardiness"] or None) if allows_lateness else None,
        skipped=components["optional_patients"] if any(visit.optional for visit in instance.visits) else None,
        terms={
            term: components[name]
            for name, term in _OWN_TERMS.items()
            if components[name] and (name not in needs or needs[name] in known)
        },
    )


def _above_any_service(instance: Instance, components: Mapping[str, Any]) -> float:
    """A round figure, at least ten times what a whole day's minutes cost under all the weights at once."""
    journey = max(map(max, instance.travel.minutes or ()), default=0.0)
    day = max((visit.latest + visit.duration for visit in instance.visits), default=0.0) + 2 * journey
    rate = sum(weight for weight in components.values() if weight != HARD)
    return min(10.0 ** math.ceil(math.log10(max(10 * rate * day, Weights().unassigned))), _LARGEST_WEIGHT)
