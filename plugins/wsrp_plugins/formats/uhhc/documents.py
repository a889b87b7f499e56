"""The shape of UHHC's two kinds of file: which are in this format, and their fields with checked types."""

from collections.abc import Collection, Mapping
from typing import Any

from wsrp_framework import InputError, Instance
from wsrp_framework.toolkit import check_size, unknown
from wsrp_framework.toolkit import expect as parse
from wsrp_plugins.formats.uhhc import NAME

Fields = dict[str, Any]
Parsers = Mapping[str, parse.Parser[Any]]

HARD = "hard"
COMPONENTS = (
    *("travel_time", "total_tardiness", "highest_tardiness", "total_waiting_time", "max_waiting_time"),
    *("total_extra_time", "max_idle_time", "working_time", "workload_balance", "caregiver_preferences"),
    *("optional_patients", "missed_lunch_break", "qualification", "incompabilities"),
)
# The format has these fields, but its validator gives them no meaning.
UNSCORED = (
    *("public_distances", "public_distance_matrix_index", "transportation_mode", "aspects", "preferred_start_time"),
    *("services_order", "time_window_service_level", "tw_max_dev_in_time", "tw_max_dev_in_desired_time"),
)
_OTHER_NAMES = {
    **dict.fromkeys(("start_time", "start_service_time"), "arrival_time"),
    **dict.fromkeys(("end_time", "end_service_time"), "departure_time"),
    "starting_point_id": "departing_point",
    "required_caregivers": "required_services",
}


def is_instance(document: Any) -> bool:
    if not (isinstance(document, dict) and "patients" in document and "caregivers" in document):
        return False
    return "metadata" in document or "terminal_points" in document


def has_routes(document: Any) -> bool:
    routes = document.get("routes") if isinstance(document, dict) else None
    return isinstance(routes, list) and any(isinstance(route, dict) and "caregiver_id" in route for route in routes)


def is_solution(document: Any, instance: Instance) -> bool:
    """Solutions of the basic HHCRSP format look much the same, so the day decides. An exported one keeps its terms."""
    is_ours = instance.origin == NAME or any(name.startswith(f"{NAME}_") for name in instance.terms)
    return is_ours and has_routes(document)


def instance_fields(document: Fields) -> Fields:
    if isinstance(document["patients"], list) and isinstance(document["caregivers"], list):
        check_size(len(document["patients"]), len(document["caregivers"]))
    return _INSTANCE(document, "")


def solution_routes(document: Fields) -> tuple[Fields, ...]:
    return parse.list_of(_ROUTE)(document["routes"], "routes")


def _object(parsers: Parsers, *required: str, unread: Collection[str] = ()) -> parse.Parser[Fields]:
    known = {**dict.fromkeys(unread, lambda value, where: value), **parsers}

    def parse_object(value: Any, where: str) -> Fields:
        if isinstance(value, dict):
            renamed = {_OTHER_NAMES.get(name, name): item for name, item in value.items()}
            if len(renamed) < len(value):
                other = next(name for name in value if name in _OTHER_NAMES)
                raise InputError(f"{where}: gives {_OTHER_NAMES[other]!r} twice, once as {other!r}; keep one")
            value = renamed
        return parse.fields(value, where, known, required)

    return parse_object


def _range(low: str, high: str) -> parse.Parser[tuple[float, float]]:
    named = _object(dict.fromkeys((low, high), parse.number), low, high)

    def parse_range(value: Any, where: str) -> tuple[float, float]:
        ends = dict(zip((low, high), parse.pair(value, where), strict=True)) if isinstance(value, list) else value
        ends = named(ends, where)
        if ends[high] < ends[low]:
            raise InputError(f"{where}: its {high}, {ends[high]:g}, is below its {low}, {ends[low]:g}")
        return ends[low], ends[high]

    return parse_range


def _one_of(*words: str) -> parse.Parser[str]:
    def parse_word(value: Any, where: str) -> str:
        if (word := parse.text(value, where)) not in words:
            raise InputError(f"{where}: {unknown('value', word, words)}")
        return word

    return parse_word


def _weight(value: Any, where: str) -> float | str:
    if isinstance(value, str) and value != "HARD":
        raise InputError(f'{where}: is {value!r} but must be a number or "HARD"')
    if value != "HARD" and parse.number(value, where) < 0:
        raise InputError(f"{where}: is {value:g} but must be 0 or more")
    return HARD if value == "HARD" else float(value)


_NAMES = parse.list_of(parse.text)
_PERIOD = _range("start", "end")
_LOCATION: Parsers = {"id": parse.text, "distance_matrix_index": parse.whole, "location": parse.pair}
_METADATA: Parsers = {
    "origin": parse.text,
    "time_window_met": _one_of("at_service_start", "at_service_end"),
    "cost_components": _object(dict.fromkeys(COMPONENTS, _weight), unread=UNSCORED[-2:]),
}
_CAREGIVER: Parsers = {
    **dict.fromkeys(("id", "departing_point", "arrival_point"), parse.text),
    "abilities": _NAMES,
    "working_shift": _PERIOD,
    "lunch_break": parse.flag,
}
_SYNCHRONIZATION: Parsers = {
    "type": _one_of("independent", "simultaneous", "sequential"),
    "distance": _range("min", "max"),
}
_PATIENT: Parsers = {
    **_LOCATION,
    "required_services": parse.list_of(_object({"service": parse.text, "duration": parse.number}, "service")),
    "time_windows": parse.list_of(_PERIOD),
    "synchronization": _object(_SYNCHRONIZATION, "type"),
    "optional": parse.flag,
    **dict.fromkeys(("preferred_caregivers", "incompatible_caregivers"), _NAMES),
}
_LUNCH = ("start", "end", "min_duration")
_INSTANCE = _object(
    {
        "metadata": _object(
            _METADATA,
            "cost_components",
            unread=("name", "area", "horizon", "generator_info", "time_window_service_level"),
        ),
        "distances": parse.list_of(parse.numbers),
        "terminal_points": parse.list_of(
            _object(_LOCATION, "id", "distance_matrix_index", unread=["public_distance_matrix_index"])
        ),
        "services": parse.list_of(_object({"id": parse.text, "default_duration": parse.number}, "id", unread=["type"])),
        "caregivers": parse.list_of(
            _object(_CAREGIVER, "id", "abilities", "departing_point", unread=("transportation_mode", "aspects"))
        ),
        "patients": parse.list_of(
            _object(
                _PATIENT,
                *("id", "distance_matrix_index", "required_services", "time_windows"),
                unread=("public_distance_matrix_index", "preferred_start_time", "aspects"),
            )
        ),
        "lunch_breaks": _object(dict.fromkeys(_LUNCH, parse.number), *_LUNCH),
    },
    *("metadata", "distances", "terminal_points", "services", "caregivers", "patients"),
    unread=("public_distances", "services_order"),
)
_STOP: Parsers = {
    **dict.fromkeys(("patient", "service"), parse.text),
    **dict.fromkeys(("arrival_time", "departure_time"), parse.number),
}
_ROUTE = _object({"caregiver_id": parse.text, "locations": parse.list_of(_object(_STOP, *_STOP))}, "caregiver_id")
