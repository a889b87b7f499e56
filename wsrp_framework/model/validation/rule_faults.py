"""What makes a worker's or a visit's working rules wrong."""

import math
from itertools import pairwise
from numbers import Real

from wsrp_framework.base.errors import unknown
from wsrp_framework.model.instance import Extra, Instance, Visit, Worker
from wsrp_framework.model.validation.values import FieldFaults, bad_period, not_positive, out_of_range

MAX_PRIORITY = 1e6


def worker_faults(worker: Worker, instance: Instance) -> FieldFaults:
    if worker.mode is not None and worker.mode not in instance.modes:
        lacking = f"is {worker.mode!r} but the day has no modes; describe it under modes, or leave it out"
        yield "mode", unknown("mode", worker.mode, instance.modes) if instance.modes else lacking
    yield from out_of_range("latest_return", worker.latest_return)
    yield from out_of_range("min_minutes", worker.min_minutes, 0)
    for rest in worker.breaks:
        yield from bad_period("breaks", "window", rest.earliest, rest.latest)
        yield from (("breaks", f"a duration {message}") for _, message in not_positive("", rest.duration))
    yield from _extra(worker.extra)


def visit_faults(visit: Visit, instance: Instance) -> FieldFaults:
    yield from out_of_range("priority", visit.priority, 0, MAX_PRIORITY)
    yield from out_of_range("preferred_start", visit.preferred_start)
    yield from _windows(visit)
    yield from _extra(visit.extra)
    if visit.group is not None:
        yield from _group(visit, instance.groups[visit.group][0])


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
