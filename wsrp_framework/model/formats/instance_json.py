"""The `wsrp-instance-1` format, and the content fingerprint built on it."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from typing import Any

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.formats import expect as parse
from wsrp_framework.model.instance import WEIGHT_NAMES, Cancellation, Instance, Link, Visit, Weights, Worker
from wsrp_framework.model.term import HARD, Break, Weight
from wsrp_framework.model.travel import Place, Travel
from wsrp_framework.model.validation.faults import NEVER_HARD, check_size
from wsrp_framework.model.weeks.choices import choices

FORMAT = "wsrp-instance-1"


def location_from_json(value: Any, where: str) -> Place:
    return parse.pair(value, where) if isinstance(value, list) else parse.whole(value, where)


def _matrix_row(value: Any, where: str) -> tuple[float, ...]:
    """Null is no route."""
    if isinstance(value, list) and math.inf in value:
        raise parse.refuse(math.inf, f"{where}[{value.index(math.inf)}]", "a finite number, or null for no route")
    if not (isinstance(value, list) and None in value):
        return parse.numbers(value, where)
    row = parse.numbers([0 if entry is None else entry for entry in value], where)
    return tuple(math.inf if entry is None else number for entry, number in zip(value, row, strict=True))


def terms_from_json(value: Any, where: str) -> dict[str, dict[str, Any]]:
    if not isinstance(value, dict) or not all(isinstance(options, dict) for options in value.values()):
        raise parse.refuse(value, where, "an object with each term's name and an object of its options")
    return value


def weight_from_json(value: Any, where: str) -> Weight:
    if isinstance(value, str) and value != HARD:
        raise parse.refuse(value, where, 'a number or "hard"')
    return "hard" if value == HARD else parse.number(value, where)


def _extra(value: Any, where: str) -> dict[str, str | float]:
    def item(entry: Any, where: str) -> Any:
        return entry if entry is None else (parse.text if isinstance(entry, str) else parse.number)(entry, where)

    found = parse.mapping_of(item, "an object of names, each with a text or a number")(value, where)
    return {name: entry for name, entry in found.items() if entry is not None}


def _complete_window(visit: dict[str, Any], where: str) -> None:
    if windows := visit.get("windows"):
        visit.setdefault("earliest", windows[0][0])
        visit.setdefault("latest", windows[-1][1])
    if "earliest" not in visit:
        raise InputError(f"{where} (id {visit['id']!r}): the field 'earliest' is missing; add it")
    visit.setdefault("latest", visit["earliest"])


def object_of(kind: type, parsers: dict[str, parse.Parser[Any]], *required: str) -> parse.Parser[Any]:
    # Null means "none". For a number whose default is a number it is more likely a value that got lost.
    never_null = [field.name for field in dataclasses.fields(kind) if type(field.default) in (int, float)]

    def build(value: Any, where: str) -> Any:
        fields = parse.fields(value, where, parsers, required)
        for name in never_null:
            if name in value and name not in fields:
                raise parse.refuse(None, f"{where}.{name}", "a number, or no such field")
        if kind is Visit:
            _complete_window(fields, where)
        return Weights().updated(fields) if kind is Weights else kind(**fields)

    return build


_NAMES = parse.list_of(parse.text)
_LIKINGS = parse.mapping_of(parse.number, "an object of names and likings")
_ATTRIBUTES = parse.mapping_of(
    lambda value, where: _NAMES([value] if isinstance(value, str) else value, where),
    "an object of names, each with a text or a list of texts",
)
_BREAK = ("earliest", "latest", "duration")
_TRAVEL: dict[str, parse.Parser[Any]] = {
    "metric": parse.text,
    **dict.fromkeys(("speed_kmh", "detour", "cost_per_km", "cost_per_minute", "setup_minutes"), parse.number),
    **dict.fromkeys(("minutes", "km"), parse.list_of(_matrix_row)),
}
_WORKER: dict[str, parse.Parser[Any]] = {
    "id": parse.text,
    "skills": _NAMES,
    "available": parse.list_of(parse.pair),
    "areas": _LIKINGS,
    **dict.fromkeys(("start", "end", "position"), location_from_json),
    **dict.fromkeys(("earliest_departure", "max_minutes", "hourly_rate"), parse.number),
    **dict.fromkeys(("latest_return", "min_minutes", "sets_out"), parse.number),
    **dict.fromkeys(("mode", "heading_to"), parse.text),
    "breaks": parse.list_of(object_of(Break, dict.fromkeys(_BREAK, parse.number), *_BREAK)),
    "attributes": _ATTRIBUTES,
    "extra": _extra,
}
_VISIT: dict[str, parse.Parser[Any]] = {
    "location": location_from_json,
    "workers": parse.whole,
    "preferred_workers": _LIKINGS,
    **dict.fromkeys(("id", "client", "area"), parse.text),
    **dict.fromkeys(("duration", "earliest", "latest"), parse.number),
    **dict.fromkeys(("skills", "preferred_skills"), _NAMES),
    **dict.fromkeys(("barred_workers", "pinned_workers", "previous_workers"), _NAMES),
    **dict.fromkeys(("priority", "preferred_start"), parse.number),
    **dict.fromkeys(("whole_team", "optional", "firm", "never_late"), parse.flag),
    "windows": parse.list_of(parse.pair),
    **dict.fromkeys(("group", "status", "id_stem"), parse.text),
    "requires": _ATTRIBUTES,
    "extra": _extra,
}
_LINK: dict[str, parse.Parser[Any]] = {
    **dict.fromkeys(("different_workers", "same_worker"), parse.flag),
    **dict.fromkeys(("first", "second"), parse.text),
    **dict.fromkeys(("min_gap", "max_gap"), parse.number),
}
_WEIGHTS: dict[str, parse.Parser[Any]] = {
    name: parse.number if name in NEVER_HARD else weight_from_json for name in WEIGHT_NAMES
}
WHOLE_VISIT = object_of(Visit, _VISIT, "id", "location", "duration")
_CANCELLATION: dict[str, parse.Parser[Any]] = {
    **dict.fromkeys(("id", "client"), parse.text),
    "is_client_away": parse.flag,
    "visit": WHOLE_VISIT,
}
WHOLE_WORKER = object_of(Worker, _WORKER, "id")
CANCELLATION = object_of(Cancellation, _CANCELLATION, "id")
_INSTANCE: dict[str, parse.Parser[Any]] = {
    "format": parse.text,
    **dict.fromkeys(("name", "date", "timezone"), parse.text),
    **dict.fromkeys(("now", "late_limit"), parse.number),
    "shown": _NAMES,
    "travel": object_of(Travel, _TRAVEL, "metric"),
    "modes": parse.mapping_of(object_of(Travel, _TRAVEL, "metric"), "an object of names, each with a travel object"),
    "terms": terms_from_json,
    "credits": _NAMES,
    "coordinates": parse.list_of(parse.pair),
    "workers": parse.list_of(WHOLE_WORKER),
    "visits": parse.list_of(WHOLE_VISIT),
    "cancelled": parse.list_of(CANCELLATION),
    "links": parse.list_of(object_of(Link, _LINK, "first", "second")),
}


def instance_from_json(document: Any, default_name: str = "unnamed") -> Instance:
    """Check the document's shape and types. `validate` checks the values."""
    parse.check_format(document, FORMAT)
    if isinstance(document.get("visits"), list) and isinstance(document.get("workers"), list):
        check_size(len(document["visits"]), len(document["workers"]))
    terms = terms_from_json(document.get("terms") or {}, "terms")
    weights = object_of(Weights, dict.fromkeys(terms, weight_from_json) | _WEIGHTS)
    fields = parse.fields(document, "", _INSTANCE | {"weights": weights}, ("travel", "workers", "visits"))
    del fields["format"]
    return Instance(**{"name": default_name, **fields})


def instance_to_json(instance: Instance) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": instance.name,
        **({} if instance.date is None else {"date": instance.date}),
        **({} if instance.timezone is None else {"timezone": instance.timezone}),
        **({} if instance.shown is None else {"shown": list(instance.shown)}),
        **({"credits": list(instance.credits)} if instance.credits else {}),
        "travel": _travel_json(instance.travel),
        **({} if instance.coordinates is None else {"coordinates": plain(instance.coordinates)}),
        **({"modes": {name: _travel_json(mode) for name, mode in instance.modes.items()}} if instance.modes else {}),
        **({} if instance.now is None else {"now": plain(instance.now)}),
        **({} if instance.late_limit is None else {"late_limit": plain(instance.late_limit)}),
        "weights": plain(instance.weights.stated()),
        **({"terms": plain(instance.terms)} if instance.terms else {}),
        "workers": [stated(worker) for worker in instance.workers],
        "visits": [stated(visit) for visit in instance.visits],
        "links": [stated(link) for link in instance.links],
        **({"cancelled": plain(instance.cancelled)} if instance.cancelled else {}),
    }


def fingerprint(instance: Instance) -> str:
    """A hash of what a plan is judged by. Defaults are left out, so a field added later changes no hash."""
    bare = dataclasses.replace(instance, credits=(), coordinates=None, date=None, timezone=None, shown=None)
    content = instance_to_json(bare)
    del content["name"], content["format"]
    content.pop("cancelled", None)
    if (week := instance.week) is not None:
        series = [one for one in week.series if one.id in instance.occurrences]
        clients = [one for one in week.clients if (one.max_workers, one.known_workers) != (None, None)]
        rules = [list(map(stated, part)) for part in (week.people, series, clients)]
        content["week"] = [instance.midnights, *rules, [choice.due for choice in choices(instance)]]
    for visit in content["visits"]:
        for name in ("never_late", "status", "id_stem"):
            visit.pop(name, None)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def _travel_json(travel: Travel) -> dict[str, Any]:
    return {"metric": travel.metric, **stated(travel)}


def stated(item: Any) -> dict[str, Any]:
    """The fields of one of the model's objects that are not at their defaults."""
    return {
        name: plain(value)
        for name, field in item.__dataclass_fields__.items()
        if (value := getattr(item, name)) != field.default and (value or field.default_factory is not dict)
    }


def plain(value: Any) -> Any:
    """Lists for tuples, and 30 for 30.0, so that equal content is written in one way."""
    value = value.tolist() if hasattr(value, "tolist") else value  # From NumPy.
    if isinstance(value, float):
        return None if value == math.inf else int(value) if value.is_integer() else value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Break | Cancellation | Visit):
        return stated(value)
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if all(type(item) is float for item in value):  # A row of a matrix, which may have millions of entries.
        return [int(item) if item.is_integer() else None if item == math.inf else item for item in value]
    return [plain(item) for item in value]
