"""Working rules that are allowed but seldom meant: they cannot be met, have no effect, or are in the wrong unit."""

import math
import unicodedata
from collections.abc import Iterator

from wsrp_framework.model.breaks import break_windows
from wsrp_framework.model.instance import TOLERANCE, Instance, Worker
from wsrp_framework.model.periods import common
from wsrp_framework.model.plan import clock
from wsrp_framework.model.term import HARD
from wsrp_framework.model.validation.faults import Fault

_FEW_MINUTES = 12
_SHORT_BREAK = 3
_FIELDS = {
    "overtime": "worker has a latest_return",
    "missed_breaks": "worker has breaks",
    "shortfall": "worker has min_minutes",
    "continuity": "visit has a client",
    "deviation": "visit has a preferred_start",
    "skipped": "visit is optional",
}
_FIELDS_OF_A_WEEK = {
    "new_faces": "client has known_workers",
    "short_rest": "worker has a min_rest",
    "extra_days": "worker has max_days",
    "extra_workers": "client has max_workers",
}
_IDLE_WITHOUT_WEIGHT = {
    "shortfall": "min_minutes has no effect",
    "deviation": "preferred_start has no effect",
    "skipped": "leaving an optional visit out costs nothing, and none is worth making",
    "new_faces": "known_workers has no effect",
}


def worker_doubts(instance: Instance) -> Iterator[Fault]:
    for position, worker in enumerate(instance.workers):
        for field, message in (*_contract(worker), *_return(worker), *_breaks(worker)):
            yield Fault("workers", position, field, message)


def _contract(worker: Worker) -> Iterator[tuple[str, str]]:
    if not worker.min_minutes:
        return
    hours = None if worker.spans is None else sum(closes - opens for opens, closes in worker.spans)
    told = f"the contract is {worker.min_minutes:g} minutes"
    if worker.is_off:
        yield "min_minutes", f"{told}, but they are off today, so all of it counts as shortfall."
    elif worker.max_minutes is not None and worker.min_minutes > worker.max_minutes:
        yield "min_minutes", f"{told}, above their limit of {worker.max_minutes:g}, so it cannot be met."
    elif hours is not None and worker.min_minutes > hours + TOLERANCE:
        yield "min_minutes", f"{told}, but they are available for only {hours:g}. Give this day's share of it."
    elif worker.min_minutes <= _FEW_MINUTES:
        yield "min_minutes", f"{told}, not hours."


def _return(worker: Worker) -> Iterator[tuple[str, str]]:
    beginnings = [worker.earliest_departure, worker.spans[0][0] if worker.spans else None]
    begins = max((time for time in beginnings if time is not None), default=24)  # Or the time looks like hours.
    if worker.latest_return is not None and worker.latest_return <= begins:
        advice = "A plain number is minutes after midnight; add 1440 for the next day."
        yield "latest_return", f"{clock(worker.latest_return)} is before their day begins. {advice}"


def _breaks(worker: Worker) -> Iterator[tuple[str, str]]:
    for rest in worker.breaks:
        if rest.duration < _SHORT_BREAK:
            yield "breaks", f"a break lasts {rest.duration:g} minutes. A plain number is minutes, not hours."
        told, windows = (
            f"the break that starts {clock(rest.earliest)}-{clock(rest.latest)}",
            break_windows(worker, rest),
        )
        leaves = -math.inf if worker.earliest_departure is None else worker.earliest_departure
        returns = math.inf if worker.latest_return is None else worker.latest_return
        if worker.spans and not windows:
            yield "breaks", f"{told} lies outside their hours, so it is not due."
        elif windows and not common(windows, [(leaves, returns - rest.duration)]):
            yield "breaks", f"{told} cannot be taken between their earliest departure and latest return."


def visit_doubts(instance: Instance) -> Iterator[Fault]:
    for position, visit in enumerate(instance.visits):
        aim = visit.preferred_start
        if aim is not None and (aim < visit.earliest - TOLERANCE or visit.lateness(aim) > TOLERANCE):
            yield Fault("visits", position, "preferred_start", f"{clock(aim)} is outside the visit's window.")
        if visit.priority == 0:
            message = "at priority 0 the visit costs nothing to leave out. The usual is 1, and more is more urgent."
            yield Fault("visits", position, "priority", message)
        if visit.group is not None and visit.workers == len(instance.groups[visit.group]) == 1:
            yield Fault("visits", position, "group", f"no other visit is in the group {visit.group!r}.")


def name_doubts(instance: Instance) -> Iterator[Fault]:
    """Two spellings of a group's name, or of a client's where continuity counts them."""
    for field in ("group", "client") if instance.weights.continuity else ("group",):
        spellings: dict[str, list[str]] = {}
        for position, visit in enumerate(instance.visits):
            if name := getattr(visit, field):
                letters = unicodedata.normalize("NFKC", name).casefold().rstrip(". ")
                known = spellings.setdefault("".join(letters.split()), [])
                if name not in known:
                    known.append(name)
                    if known[1:]:
                        message = f"{name!r} and {known[0]!r} count as two {field}s. Spell them alike if they are one."
                        yield Fault("visits", position, field, message)


def unmatched_weights(instance: Instance) -> Iterator[Fault]:
    """A weight with no data, or data with no weight."""
    weights = instance.weights.stated()
    for name, field in (_FIELDS | (_FIELDS_OF_A_WEEK if instance.week else {})).items():
        weight = getattr(instance.weights, name) if name in _FIELDS else weights.get(name)
        has_data = instance.has_data_for(name)
        if weight and not has_data:
            yield Fault("weights", None, name, f"no {field}, so the weight {name} has no effect.")
        elif weight is None and has_data and name in _IDLE_WITHOUT_WEIGHT:
            yield Fault("weights", None, name, f"without the weight {name}, {_IDLE_WITHOUT_WEIGHT[name]}.")
    if instance.week and weights.get("spread") and all(len(own) < 2 for own in instance.occurrences.values()):
        yield Fault("weights", None, "spread", "no visit is on several days, so the weight spread has no effect.")
    if instance.weights.continuity == HARD and instance.has_data_for("continuity"):
        message = "continuity counts every pair of client and worker, so if it is hard no client is visited."
        yield Fault("weights", None, "continuity", message)
    if instance.weights.imbalance == HARD:
        message = "if imbalance is hard, everyone must work their fair share to the minute, which few days allow."
        yield Fault("weights", None, "imbalance", message)
