"""Reading an HHCRSP instance: a visit for each service, and a link for each pair."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from wsrp_framework import InputError, Instance, Link, Source, Travel, Visit, Weights, Worker
from wsrp_framework.toolkit import check_size, unknown
from wsrp_framework.toolkit import expect as parse
from wsrp_plugins.formats.uhhc.documents import is_instance as is_unified

_DEPOT = 0
_WEIGHTS = Weights(cost=1 / 3, lateness=1 / 3, max_lateness=1 / 3)
# Fields of the extended form, whose files do not say how their rules are priced.
_EXTENDED = {
    *("departing_points", "lunch_breaks"),
    *("working_shift", "lunch_break", "departing_point", "arrival_point", "starting_point_id"),
    *("distance_matrix_index", "incompatible_caregivers", "preferred_caregivers", "time_windows", "required_services"),
}

Fields = dict[str, Any]


def _ignored(value: Any, where: str) -> None:
    return None


def _objects(parsers: Mapping[str, parse.Parser[Any]], *required: str) -> parse.Parser[tuple[Fields, ...]]:
    return parse.list_of(lambda value, where: parse.fields(value, where, parsers, required))


def _synchronization(value: Any, where: str) -> Fields:
    return parse.fields(value, where, {"type": parse.text, "distance": parse.pair}, ["type"])


_PATIENT: dict[str, parse.Parser[Any]] = {
    "id": parse.text,
    "location": _ignored,
    "time_window": parse.pair,
    "required_caregivers": _objects({"service": parse.text, "duration": parse.number}, "service"),
    "synchronization": _synchronization,
}
_DOCUMENT: dict[str, parse.Parser[Any]] = {
    "name": _ignored,  # The Italian files of one city share a name, so the file's is used.
    "area": _ignored,
    "patients": _objects(_PATIENT, "id", "time_window", "required_caregivers"),
    "services": _objects({"id": parse.text, "default_duration": parse.number, "type": _ignored}, "id"),
    "caregivers": _objects({"id": parse.text, "abilities": parse.list_of(parse.text)}, "id", "abilities"),
    "central_offices": _objects({"id": parse.text, "location": _ignored}),
    "distances": parse.list_of(parse.numbers),
}


def read_instance(source: Source) -> Instance | None:
    document = source.json
    if not (isinstance(document, dict) and "patients" in document and "caregivers" in document) or is_unified(document):
        return None
    _refuse_extended_form(document)
    if isinstance(document["patients"], list) and isinstance(document["caregivers"], list):
        check_size(len(document["patients"]), len(document["caregivers"]))
    fields = parse.fields(document, "", _DOCUMENT, ("patients", "services", "caregivers", "distances"))
    patients, size = fields["patients"], len(fields["patients"]) + 1
    if len(fields.get("central_offices", ())) > 1:
        raise InputError("central_offices: only one depot is supported")
    if len(fields["distances"]) != size:
        raise InputError(f"distances: has {len(fields['distances'])} rows, but the depot and the patients need {size}")
    durations = {service["id"]: service.get("default_duration") for service in fields["services"]}
    visits, links = [], []
    for position, patient in enumerate(patients):
        where = f"patients[{position}] (id {patient['id']!r})"
        own = list(_visits(patient, position + 1, durations, where))
        visits += own
        links += _links(patient, own, where)
    return Instance(
        name=source.path.stem,
        travel=Travel(metric="matrix", minutes=fields["distances"], cost_per_minute=1.0),
        workers=tuple(
            Worker(id=carer["id"], skills=carer["abilities"], start=_DEPOT, earliest_departure=0.0)
            for carer in fields["caregivers"]
        ),
        visits=tuple(visits),
        links=tuple(links),
        weights=_WEIGHTS,
    )


def _refuse_extended_form(document: Fields) -> None:
    lists = [document[name] for name in ("patients", "caregivers") if isinstance(document[name], list)]
    names = {
        name
        for item in [document, *(item for items in lists for item in items)]
        if isinstance(item, dict)
        for name in item
    }
    if found := sorted(names & _EXTENDED):
        raise InputError(
            f"this is the extended form of the HHCRSP format (it has {', '.join(found)}), which is not supported. "
            "Give the basic form, with one depot, or the unified form (UHHC), whose metadata has the cost_components"
        )


def _window(patient: Fields) -> tuple[float, float]:
    """Some Italian times read like 401.99999999999994, which the published solutions take as 401.

    The authors' validator tests the opening for patients with two services only, so those wait for 402.
    """
    opens, closes = patient["time_window"]
    earliest, latest = (float(math.floor(time)) if _is_just_short(time) else time for time in (opens, closes))
    if len(patient["required_caregivers"]) > 1 and _is_just_short(opens):
        earliest += 1
        latest = max(latest, earliest) if closes >= opens else latest
    return earliest, latest


def _is_just_short(time: float) -> bool:
    return 0 < math.ceil(time) - time < 1e-6


def _visits(patient: Fields, location: int, durations: Mapping[str, float | None], where: str) -> Iterator[Visit]:
    earliest, latest = _window(patient)
    services = [needed["service"] for needed in patient["required_caregivers"]]
    for number, needed in enumerate(patient["required_caregivers"]):
        service = needed["service"]
        if service not in durations:
            raise InputError(f"{where}: {unknown('service', service, durations)}")
        duration = needed.get("duration", durations[service])
        if duration is None:
            raise InputError(f"{where}: the service {service!r} has no duration and no default_duration")
        repeat = f":{number + 1}" if service in services[:number] else ""
        yield Visit(
            id=f"{patient['id']}:{service}{repeat}",
            client=patient["id"],
            location=location,
            duration=duration,
            earliest=earliest,
            latest=latest,
            skills=(service,),
        )


def _links(patient: Fields, visits: list[Visit], where: str) -> list[Link]:
    if len(visits) == 1:
        return []
    timing = patient.get("synchronization", {})
    kinds = {"simultaneous": (0.0, 0.0), "sequential": timing.get("distance")}
    if timing and timing["type"] not in kinds:
        raise InputError(f"{where}: {unknown('synchronization type', timing['type'], kinds)}")
    gaps = kinds.get(timing.get("type"))
    if len(visits) != 2 or gaps is None:
        raise InputError(
            f"{where}: needs one service, or two with a synchronization that is simultaneous, "
            f"or sequential with a distance; it has {len(visits)} and {timing or 'none'}"
        )
    return [Link(first=visits[0].id, second=visits[1].id, min_gap=gaps[0], max_gap=gaps[1], different_workers=True)]
