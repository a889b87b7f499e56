"""A strict second opinion on UHHC solutions, straight from the two files. It shares no code with the package.

It keeps the two lenient rules that published plans use: the wait after an opening lunch is free, and a lunch meets its
window as visits do. It allows none of the other things that the authors' validator lets through.
"""

import json
import math
from collections import Counter
from itertools import combinations

LUNCH = "lunch_break"
SLACK = 1e-6
HARD_WHEN_ABSENT = (
    "qualification",
    "incompabilities",
    "caregiver_preferences",
    "optional_patients",
    "missed_lunch_break",
)


class Broken(AssertionError):
    """The solution breaks a hard rule."""


def require(condition, fault):
    if not condition:
        raise Broken(fault)


def checked_cost(instance_path, solution_path):
    instance, solution = (json.loads(path.read_text(encoding="utf-8")) for path in (instance_path, solution_path))
    return cost(instance, solution)


def cost(instance, solution):
    weights = dict.fromkeys(HARD_WHEN_ABSENT, "HARD") | instance["metadata"]["cost_components"]
    found = amounts(instance, solution)
    for name, weight in weights.items():
        require(weight != "HARD" or found[name] <= SLACK, f"{name} is hard, but is {found[name]}")
    return sum(weight * found[name] for name, weight in weights.items() if weight != "HARD")


def amounts(instance, solution):
    """Each cost component, before weighting."""
    require("cost_components" in solution, "cost_components is missing")
    listed = Counter(route["caregiver_id"] for route in solution["routes"])
    require(listed <= Counter(carer["id"] for carer in instance["caregivers"]), "a caregiver is unknown or repeated")
    require(all(route.get("locations") != [] for route in solution["routes"]), "locations may not be empty")
    routes = {route["caregiver_id"]: sorted(map(_stop, route.get("locations", ()))) for route in solution["routes"]}
    given = {}
    for carer, stops in routes.items():
        for start, end, patient, service in stops:
            if service != LUNCH:
                require((patient, service) not in given, f"{patient} gets {service} twice")
                given[patient, service] = carer, start, end
    found = _care(instance, given)
    served = {patient for patient, _ in given}
    # A caregiver who is not listed is unused, and as idle as one who is listed with no locations.
    days = [_working_day(instance, carer, routes.get(carer["id"], []), served) for carer in instance["caregivers"]]
    loads, waits = [day["load"] for day in days], [wait for day in days for wait in day["waits"]]
    mean = sum(loads) / len(loads)
    found.update(
        travel_time=sum(day["travel"] for day in days),
        total_waiting_time=sum(waits),
        max_waiting_time=max(waits, default=0),
        total_extra_time=sum(day["extra"] for day in days),
        max_idle_time=max(day["idle"] for day in days),
        working_time=sum(loads),
        workload_balance=sum(math.ceil(round(abs(load - mean), 7)) for load in loads),
        missed_lunch_break=sum(day["hungry"] for day in days),
    )
    return found


def _stop(location):
    start = next(location[key] for key in ("arrival_time", "start_time", "start_service_time") if key in location)
    end = next(location[key] for key in ("departure_time", "end_time", "end_service_time") if key in location)
    return start, end, location["patient"], location["service"]


def _judged(instance, start, end):
    return end if instance["metadata"].get("time_window_met") == "at_service_end" else start


def _care(instance, given):
    """The patients' side: who comes, and when."""
    abilities = {carer["id"]: carer["abilities"] for carer in instance["caregivers"]}
    usual = {service["id"]: service.get("default_duration") for service in instance["services"]}
    needed = {
        (patient["id"], need["service"]) for patient in instance["patients"] for need in patient["required_services"]
    }
    require(given.keys() <= needed, f"nobody asked for {given.keys() - needed}")
    found, delays = Counter(), [0]
    for patient in instance["patients"]:
        name, needs = patient["id"], patient["required_services"]
        calls = [given[name, need["service"]] for need in needs if (name, need["service"]) in given]
        if not calls:
            require(patient.get("optional"), f"{name} is not optional")
            found["optional_patients"] += 1
            continue
        require(len(calls) == len(needs), f"{name} gets only some services")
        for need, (carer, start, end) in zip(needs, calls, strict=True):
            duration = need.get("duration") or usual[need["service"]]
            require(abs(end - start - duration) <= SLACK, f"{name}'s {need['service']} must last {duration}")
            opened = [window for window in patient["time_windows"] if window["start"] <= start + SLACK]
            require(opened, f"{name} is served before the first window")
            delays.append(max(0, _judged(instance, start, end) - opened[-1]["end"]))
            found["qualification"] += need["service"] not in abilities[carer]
            found["incompabilities"] += carer in patient.get("incompatible_caregivers", ())
            found["caregiver_preferences"] += carer not in patient.get("preferred_caregivers", [carer])
        tie = patient.get("synchronization", {"type": "independent"})
        if tie["type"] != "independent":
            gap = tie["distance"] if tie["type"] == "sequential" else {"min": 0, "max": 0}
            for first, second in combinations(calls, 2):
                require(first[0] != second[0], f"{name} needs different caregivers")
                require(gap["min"] - SLACK <= second[1] - first[1] <= gap["max"] + SLACK, f"{name} is out of step")
    return Counter(found, total_tardiness=sum(delays), highest_tardiness=max(delays))


def _working_day(instance, carer, stops, served):
    """One caregiver's side."""
    name, shift, distances = carer["id"], carer.get("working_shift"), instance["distances"]
    lunches = [stop for stop in stops if stop[3] == LUNCH]
    require(len(lunches) <= bool(carer.get("lunch_break")), f"{name} has a lunch that is not due")
    for start, end, _, _ in lunches:
        rule = instance["lunch_breaks"]
        require(abs(end - start - rule["min_duration"]) <= SLACK, f"{name}'s lunch must last {rule['min_duration']}")
        require(start >= rule["start"] - SLACK, f"{name}'s lunch is early")
        require(_judged(instance, start, end) <= rule["end"] + SLACK, f"{name}'s lunch is late")
    day = {"travel": 0, "load": 0, "waits": [], "extra": 0, "hungry": bool(carer.get("lunch_break")) and not lunches}
    if not stops:
        return day | {"idle": shift["end"] - shift["start"] if shift else 0}
    terminals = {point["id"]: point["distance_matrix_index"] for point in instance["terminal_points"]}
    homes = {patient["id"]: patient["distance_matrix_index"] for patient in instance["patients"]}
    here = terminals[carer["departing_point"]]
    places = [homes[patient] if patient in served else here for _, _, patient, _ in stops]
    opens = shift["start"] if shift else 0
    on_the_dot = instance["metadata"].get("origin") in ("bazirha", "bazirha-caie")
    free = opens if on_the_dot else stops[0][0] - distances[here][places[0]]
    require(free >= opens - SLACK, f"{name} leaves before the shift")
    idle = free - opens
    for number, ((start, end, patient, service), place) in enumerate(zip(stops, places, strict=True)):
        leg = distances[here][place]
        wait = start - free - leg
        require(wait >= -SLACK, f"{name} cannot be at {patient} by {start}")
        if not (number == 1 and stops[0][3] == LUNCH):
            day["waits"].append(wait)
        idle += wait
        day["travel"] += leg
        day["load"] += leg + (0 if service == LUNCH else end - start)
        here, free = place, end
    leg = distances[here][terminals[carer.get("arrival_point", carer["departing_point"])]]
    day["travel"] += leg
    day["load"] += leg
    if not shift:
        return day | {"idle": 0}
    return day | {"extra": max(0, free + leg - shift["end"]), "idle": idle + max(0, shift["end"] - free - leg)}
