"""What makes an instance wrong, whichever reader or program built it."""

import datetime
import math
import zoneinfo
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, get_args

from wsrp_framework.base.errors import InputError, did_you_mean, resembled, unknown
from wsrp_framework.base.reuse import reusable
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.instance import WEIGHT_NAMES, Extra, Instance, Link, Status, Visit, Worker
from wsrp_framework.model.scoring.rules import requirements
from wsrp_framework.model.term import HARD
from wsrp_framework.model.timing.timetable import Lags, link_lags
from wsrp_framework.model.travel import METRICS, Matrix, Place, Travel
from wsrp_framework.model.validation.values import LARGEST, FieldFaults, bad_period, not_positive, out_of_range
from wsrp_framework.model.validation.week_faults import check_week_size, week_faults
from wsrp_framework.model.week import parted

MAX_VISITS = 25_000
MAX_WORKERS = 12_000
MAX_TEAM = 50
MAX_PRIORITY = 1e6
NEVER_HARD = ("cost", "unassigned")
_SHOWN = 20
_IN_A_WEEKS_FILE = {"people": "workers", "series": "visits", "clients": "clients"}


class Fault(NamedTuple):
    """One thing wrong, placed so that a reader can name the line or cell it came from."""

    section: str  # visits, workers, links, travel, modes, weights or day; in a week also people, series or clients
    position: int | None
    field: str
    message: str


def check_size(visits: int, workers: int) -> None:
    for count, limit, kind in ((visits, MAX_VISITS, "visits"), (workers, MAX_WORKERS, "workers")):
        if count > limit:
            raise InputError(f"{count:,} {kind} is over the limit of {limit:,}; split the day by region")


@reusable(2)
def validate(instance: Instance) -> Instance:
    """Return the instance, or raise one error that lists its faults."""
    (check_week_size if instance.week else check_size)(len(instance.visits), len(instance.workers))
    lines = condensed(f"{place_of(instance, fault)}: {fault.message}" for fault in faults(instance))
    if len(lines) > _SHOWN:
        lines[_SHOWN:] = [f"and {len(lines) - _SHOWN} more"]
    if lines:
        raise InputError("\n  ".join(lines))
    return instance


def faults(instance: Instance) -> list[Fault]:
    found = [Fault("travel", None, *wrong) for wrong in _travel(instance.travel)]
    found += [Fault("modes", None, *wrong) for wrong in _modes(instance)]
    found += [Fault("weights", None, *wrong) for wrong in _weights(instance)]
    found += [Fault("day", None, *wrong) for check in (_credits, _coordinates, _dating) for wrong in check(instance)]
    found += _under_way(instance)
    if instance.week is not None:
        found += [Fault(*wrong) for wrong in week_faults(instance, instance.week)]
    elif any(one.day for one in instance.workers) or any(one.day for one in instance.visits):
        found.append(Fault("day", None, "week", "is missing, though some worker or visit has a day"))
    found += _repeated_ids("workers", instance.workers)
    found += _repeated_ids("visits", instance.visits)
    for position, worker in enumerate(instance.workers):
        found += [Fault("workers", position, *wrong) for wrong in _worker(worker, instance)]
    for position, visit in enumerate(instance.visits):
        found += [Fault("visits", position, *wrong) for wrong in _visit(visit, instance)]
    for position, link in enumerate(instance.links):
        found += [Fault("links", position, *wrong) for wrong in _link(link, instance)]
    if not any(fault.section == "links" for fault in found) and (lags := Lags(link_lags(instance.links)).cycle()):
        cycle = sorted(lag.source for lag in lags if isinstance(lag.source, int))
        ends = [name for index in cycle for name in (instance.links[index].first, instance.links[index].second)]
        names = ", ".join(dict.fromkeys(ends))
        text = f"the links between the visits {names} contradict each other; loosen or remove one"
        found.append(Fault("links", cycle[0], "min_gap", text))
    return found


def _under_way(instance: Instance) -> Iterator[Fault]:
    now = instance.now
    if now is not None and (isinstance(now, bool) or not isinstance(now, int | float) or not math.isfinite(now)):
        yield Fault("day", None, "now", f"must be minutes after midnight, not {now!r}")
    yield from (Fault("day", None, *wrong) for wrong in out_of_range("late_limit", instance.late_limit, 0))
    for position, worker in enumerate(instance.workers):
        if worker.heading_to is not None and worker.heading_to not in instance.visit_by_id:
            yield Fault("workers", position, "heading_to", f"{worker.heading_to!r} is not the id of a visit")


def weight_faults(field: str, weight: Any) -> FieldFaults:
    """For a term's weight."""
    if isinstance(weight, Real):
        yield from out_of_range(field, float(weight), 0)
    elif weight != HARD:
        yield field, f'is {weight!r} but must be a number or "hard"'


def _weights(instance: Instance) -> FieldFaults:
    for name, weight in instance.weights.stated().items():
        if name not in (*instance.weight_names, *instance.rule_names):
            yield name, unknown("weight", name, instance.weight_names)
        elif name in instance.weights.terms and name in WEIGHT_NAMES and name not in instance.terms:
            yield name, f"is built in, so give it as Weights({name}=...) and not among the terms"
        elif name in NEVER_HARD and isinstance(weight, str):
            yield name, f"is {weight!r} but must be a number"
        else:
            yield from weight_faults(name, weight)


def place_of(instance: Instance, fault: Fault) -> str:
    if fault.position is None:
        return f"{fault.section}.{fault.field}".removeprefix("day.")
    if instance.week and fault.section in _IN_A_WEEKS_FILE:
        item = getattr(instance.week, fault.section)[fault.position]
        return f"{_IN_A_WEEKS_FILE[fault.section]}[{fault.position}].{fault.field} (id {item.id!r})"
    item = getattr(instance, fault.section)[fault.position]
    if instance.week:  # Its positions are not those of any file.
        name, day = parted(item.first if isinstance(item, Link) else item.id)
        return f"{fault.section}: {name!r} on day {day}, {fault.field}"
    label = f" (id {item.id!r})" if hasattr(item, "id") else ""
    return f"{fault.section}[{fault.position}].{fault.field}{label}"


def _repeated_ids(section: str, items: Sequence[Worker | Visit]) -> Iterator[Fault]:
    seen = set()
    for position, item in enumerate(items):
        if not item.id:
            yield Fault(section, position, "id", "is empty; give an id")
        elif item.id in seen:
            yield Fault(section, position, "id", f"duplicate id {item.id!r}; give each its own")
        seen.add(item.id)


def _travel(travel: Travel) -> FieldFaults:
    if travel.metric not in METRICS:
        yield "metric", unknown("metric", travel.metric, METRICS)
        return
    yield from not_positive("speed_kmh", travel.speed_kmh)
    yield from not_positive("detour", travel.detour)
    yield from out_of_range("cost_per_km", travel.cost_per_km, 0)
    yield from out_of_range("cost_per_minute", travel.cost_per_minute, 0)
    yield from out_of_range("setup_minutes", travel.setup_minutes, 0)
    if travel.metric == "matrix" and travel.minutes is None:
        yield "minutes", "is missing; the matrix metric needs a square table of minutes"
    for field, matrix in (("minutes", travel.minutes), ("km", travel.km)):
        if matrix is not None and travel.metric != "matrix":
            yield field, "is only used with the matrix metric; set the metric or remove the table"
        elif matrix is not None:
            yield from _matrix(field, matrix, len(travel.minutes or matrix))


def _modes(instance: Instance) -> FieldFaults:
    metric, size = instance.travel.metric, len(instance.travel.minutes or ())
    for name, mode in instance.modes.items():
        if mode.metric != metric:
            yield f"{name}.metric", f"is {mode.metric!r} but must be that of travel, {metric!r}"
        elif size and mode.minutes is not None and len(mode.minutes) != size:
            yield f"{name}.minutes", f"has {len(mode.minutes)} rows but must have the {size} places of travel"
        else:
            yield from ((f"{name}.{field}", message) for field, message in _travel(mode))


def _matrix(field: str, matrix: Matrix, size: int) -> FieldFaults:
    if len(matrix) != size:
        yield field, f"has {len(matrix)} rows but the minutes matrix has {size}"
    for number, row in enumerate(matrix):
        if len(row) != size:
            yield field, f"row {number} has {len(row)} entries, not {size}; the matrix must be square"
            return
        if not (min(row) >= 0 and sum(row) <= LARGEST):  # A quick pass first: matrices are large.
            for column, value in enumerate(row):
                if not (0 <= value <= LARGEST or value == math.inf):
                    yield from out_of_range(f"{field}[{number}][{column}]", value, 0)
            if row[number] == math.inf:
                yield f"{field}[{number}][{number}]", "says that a place has no route to itself; give 0"


def _location(field: str, location: Place | None, travel: Travel) -> FieldFaults:
    if location is None or travel.metric not in METRICS:
        return
    if travel.metric == "matrix":
        size = len(travel.minutes or ())
        if travel.minutes is not None and not (isinstance(location, int) and 0 <= location < size):
            yield field, f"is {location} but must be a matrix index from 0 to {size - 1}"
    elif isinstance(location, int):
        yield field, f"is {location} but the {travel.metric} metric needs two coordinates"
    elif travel.metric == "haversine":
        if not (abs(location[0]) <= 90 and abs(location[1]) <= 180):
            yield field, f"is {list(location)} but must be a latitude (-90 to 90) and a longitude (-180 to 180)"
    else:
        for coordinate in location:
            yield from out_of_range(field, coordinate)


def _credits(instance: Instance) -> FieldFaults:
    lines = instance.credits
    if isinstance(lines, str) or not all(isinstance(line, str) and line.strip() for line in lines):
        yield "credits", "must be a list of lines of text, none of them empty"


def _coordinates(instance: Instance) -> FieldFaults:
    if instance.coordinates is None:
        return
    size = len(instance.travel.minutes or ())
    if instance.travel.metric != "matrix":
        yield "coordinates", "is only used with the matrix metric; set the metric or remove the list"
    elif len(instance.coordinates) != size:
        yield "coordinates", f"has {len(instance.coordinates)} places but the minutes matrix has {size}"
    for number, location in enumerate(instance.coordinates):
        yield from _location(f"coordinates[{number}]", location, Travel(metric="haversine"))


def _worker(worker: Worker, instance: Instance) -> FieldFaults:
    yield from _location("start", worker.start, instance.travel)
    if worker.end != worker.start:
        yield from _location("end", worker.end, instance.travel)
    yield from _location("position", worker.position, instance.travel)
    yield from out_of_range("sets_out", worker.sets_out)
    yield from out_of_range("earliest_departure", worker.earliest_departure)
    yield from out_of_range("max_minutes", worker.max_minutes, 0)
    yield from out_of_range("hourly_rate", worker.hourly_rate, 0)
    for opens, closes in worker.available or ():
        yield from bad_period("available", "span", opens, closes)
    for liking in (worker.areas or {}).values():
        yield from out_of_range("areas", liking, 0, 1)
    if worker.mode is not None and worker.mode not in instance.modes:
        lacking = f"is {worker.mode!r} but the day has no modes; describe it under modes, or leave it out"
        yield "mode", unknown("mode", worker.mode, instance.modes) if instance.modes else lacking
    yield from out_of_range("latest_return", worker.latest_return)
    yield from out_of_range("min_minutes", worker.min_minutes, 0)
    for rest in worker.breaks:
        yield from bad_period("breaks", "window", rest.earliest, rest.latest)
        yield from (("breaks", f"a duration {message}") for _, message in not_positive("", rest.duration))
    yield from _extra(worker.extra)


def _visit(visit: Visit, instance: Instance) -> FieldFaults:
    yield from _location("location", visit.location, instance.travel)
    yield from not_positive("duration", visit.duration)
    yield from out_of_range("earliest", visit.earliest)
    yield from out_of_range("latest", visit.latest)
    yield from out_of_range("workers", visit.workers, 1, MAX_TEAM)
    if visit.latest < visit.earliest:
        yield "latest", f"is {visit.latest:g}, before earliest ({visit.earliest:g})"
    for liking in visit.preferred_workers.values():
        yield from out_of_range("preferred_workers", liking, 0, 1)
    # previous_workers may name people who have since left the day.
    for field in ("barred_workers", "preferred_workers", "pinned_workers"):
        yield from _known(field, "worker", getattr(visit, field), instance)
    if len(set(visit.pinned_workers)) > visit.workers:
        yield "pinned_workers", f"pins more workers than the {visit.workers} that the visit needs"
    for name in visit.pinned_workers:
        worker = instance.worker_by_id.get(name)
        if worker and not visit.admits(worker):
            unmet = visit.unmet_by(worker)
            lack = f"does not have the {requirements(visit, unmet)}" if unmet else "is barred or lacks a skill"
            yield "pinned_workers", f"{name!r} {lack}; pin someone else"
    if visit.status not in (None, *get_args(Status)):
        yield "status", unknown("status", visit.status, get_args(Status))
    yield from out_of_range("priority", visit.priority, 0, MAX_PRIORITY)
    yield from out_of_range("preferred_start", visit.preferred_start)
    yield from _windows(visit)
    yield from _extra(visit.extra)
    if visit.group is not None:
        yield from _group(visit, instance.groups[visit.group][0])


def _link(link: Link, instance: Instance) -> FieldFaults:
    yield from _known("first", "visit", [link.first], instance)
    yield from _known("second", "visit", [link.second], instance)
    yield from out_of_range("min_gap", link.min_gap)
    yield from out_of_range("max_gap", link.max_gap)
    if link.first == link.second:
        yield "second", f"links {link.first!r} to itself; name another visit"
    if link.max_gap is not None and link.max_gap < link.min_gap:
        yield "max_gap", f"is below min_gap, so {link.first} and {link.second} can never both be made"
    if link.same_worker and link.different_workers:
        yield "same_worker", "contradicts different_workers; keep one of the two"


def _known(field: str, kind: str, names: Iterable[str], instance: Instance) -> FieldFaults:
    known = instance.worker_by_id if kind == "worker" else instance.visit_by_id
    for name in names:
        if name not in known and instance.week and kind == "worker" and parted(name)[0] in instance.people:
            yield field, f"{parted(name)[0]!r} has no shift that day; pin someone else"
        elif name not in known:
            yield field, f"unknown {kind} {name!r}; use the id of one of the {kind}s"


def _dating(instance: Instance) -> FieldFaults:
    if instance.date is not None and not _is_date(instance.date):
        yield "date", f"is {instance.date!r} but must be a date written as 2026-03-09"
    if instance.timezone is not None and not _is_zone(instance.timezone):
        zones = {zone.lower(): zone for zone in sorted(zoneinfo.available_timezones())}
        zones = {name.rpartition("/")[2]: zone for name, zone in zones.items()} | zones  # A city alone, too.
        zones = zones | {"bst": "Europe/London"}
        advice = did_you_mean(zones.get(resembled(str(instance.timezone), zones, 0.8) or ""))
        text = f"is {instance.timezone!r} but must name a time zone, such as Europe/London"
        yield "timezone", f"{text}.{advice}" if advice else text
    if isinstance(instance.shown, str) or not all(isinstance(name, str) and name for name in instance.shown or ()):
        yield "shown", f"is {instance.shown!r} but must be a list of names in `extra`"


def _is_date(text: str) -> bool:
    try:
        return datetime.date.fromisoformat(text).isoformat() == text  # It also takes forms such as 2026-W11-1.
    except (TypeError, ValueError):
        return False


def _is_zone(name: str) -> bool:
    try:
        zoneinfo.ZoneInfo(name)
    except (TypeError, ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return False
    return True


def _extra(extra: Extra) -> FieldFaults:
    for name, value in extra.items():
        is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
        if not (isinstance(name, str) and (is_number or isinstance(value, str))):
            yield "extra", f"has {name!r}: {value!r}, but each name must be text, and each value text or a number"


def _windows(visit: Visit) -> FieldFaults:
    for opens, closes in visit.windows:
        yield from bad_period("windows", "window", opens, closes)
    if any(later[0] < earlier[1] for earlier, later in pairwise(visit.windows)):
        yield "windows", "must be in time order, and must not overlap"
    elif visit.windows and (hull := (visit.windows[0][0], visit.windows[-1][1])) != (visit.earliest, visit.latest):
        stated = f"{visit.earliest:g} and {visit.latest:g}"
        yield "windows", f"run from {hull[0]:g} to {hull[1]:g}, so earliest and latest must too, but are {stated}"


def _group(visit: Visit, first: Visit) -> FieldFaults:
    differs = f"differs from that of {first.id!r}, in the same group {visit.group!r}"
    if not visit.group:
        yield "group", "is empty; name the group, or leave it out"
    elif visit.optional != first.optional:
        yield "optional", f"{differs}; make all of a group's visits optional, or none"
    elif visit.optional and visit.priority != first.priority:
        yield "priority", f"{differs}; an optional group counts once, so give its visits one priority"
