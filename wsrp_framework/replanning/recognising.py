"""Finding a record's visits in a day whose file has been edited since."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan, Route, clock_of
from wsrp_framework.replanning.record import DayRecord, restaffed

Item = TypeVar("Item")

_SAME_VISIT = 60  # Minutes. Further off, a client's new row may well be another visit.


def recognised(record: DayRecord, day: Instance) -> DayRecord:
    """With today's ids, and without the locations that no longer mean what they did."""
    if renames := dict(_renames(record, day)):
        record = _renamed(record, renames)
    if strangers := {one.worker for one in record.absences}.difference(day.worker_by_id):
        record = _with_respelt_absences(record, day, strangers)
    if not _has_same_places(record, day):
        record = replace(
            record,
            places=places_of(day),
            visits={name: known._replace(location=None) for name, known in record.visits.items()},
            departures={name: known._replace(position=None) for name, known in record.departures.items()},
        )
    return record


def _with_respelt_absences(record: DayRecord, day: Instance, strangers: set[str]) -> DayRecord:
    """Retyping an absent worker's name must not bring them back."""
    known = {_letters(name): name for name in day.worker_by_id if name not in record.handouts}
    meant = {name: known[_letters(name)] for name in strangers if _letters(name) in known}
    absences = tuple(one._replace(worker=meant.get(one.worker, one.worker)) for one in record.absences)
    notes = [
        f"{name} is absent, and no longer in the day. If they are there by another name, give it in absent=."
        for name in sorted(strangers - meant.keys())
        if known
    ]
    return replace(record, absences=absences, notes=tuple(dict.fromkeys([*record.notes, *notes])))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def places_of(day: Instance) -> str:
    return day.travel.metric + (f" of {len(day.travel.minutes)}" if day.travel.minutes else "")


def _has_same_places(record: DayRecord, day: Instance) -> bool:
    """A reader may number a matrix's places anew whenever a row is added or deleted."""
    if record.places != places_of(day):
        return False
    known = ((record.visits[visit.id].location, visit) for visit in day.visits if visit.id in record.visits)
    return day.travel.metric != "matrix" or all(place in (None, visit.location) for place, visit in known)


def _renames(record: DayRecord, day: Instance) -> Iterator[tuple[str, str]]:
    """A reader makes an id up from the client and the time, so it changes when the time is edited."""
    starts = {visit: min(team.values()) for visit, team in record.plan.teams().items()}
    gone = [name for name in starts if name not in day.clients]
    fresh: dict[str, list[Visit]] = {}
    for visit in day.visits if gone else ():
        if visit.id_stem is not None and visit.id not in (record.visits or starts):
            fresh.setdefault(visit.id_stem, []).append(visit)
    for stem, visits in fresh.items():
        names = [name for name in gone if has_stem(name, stem)]
        near = [(name, visit.id) for name in names for visit in visits if _distance(visit, starts[name]) <= _SAME_VISIT]
        sure = dict(pair for pair in near if sum(pair[0] == name or pair[1] == other for name, other in near) == 1)
        yield from sure.items()
        others = [repr(visit.id) for visit in visits if visit.id not in sure.values()]
        for name in names:
            if others and name not in sure and record.now is not None and starts[name] < record.now:
                raise InputError(
                    f"{name!r} started at {clock_of(day)(starts[name])} and is no longer in the day, which has "
                    f"{' and '.join(others)} instead. Visits have no ids, so it is unsure whether it is the same one. "
                    "If it is, give it its old time back. If not, put the old row back as well, with its status"
                )


def has_stem(name: str, stem: str) -> bool:
    """Whether this id could have been made up for that client: only a time, and perhaps a count, follow the name."""
    return re.fullmatch(rf"{re.escape(stem)} [\d:() -]+", name) is not None


def _distance(visit: Visit, start: float) -> float:
    return max(visit.earliest - start, start - visit.latest, 0.0)


def _renamed(record: DayRecord, renames: Mapping[str, str]) -> DayRecord:
    def new(name: str) -> str:
        return renames.get(name, name)

    def rekeyed(mapping: Mapping[str, Item]) -> dict[str, Item]:
        return {new(name): value for name, value in mapping.items()}

    # If a roster already has the new id, the visit is where the old one had started, or else where the roster has it.
    twice = [(old, name) for old, name in renames.items() if name in record.plan.teams()]
    plan = restaffed(record.plan, {name if old in record.started else old: {} for old, name in twice})
    routes = (Route(one.worker, tuple(replace(s, visit=new(s.visit)) for s in one.stops)) for one in plan.routes)
    renamed = {**renames, **{old: new(name) for old, name in record.renamed.items()}}
    notes = [f"{name!r} is taken to be the visit that was {old!r}." for old, name in renames.items()]
    return replace(
        record,
        plan=Plan(tuple(routes)),
        started=frozenset(map(new, record.started)),
        made=frozenset(map(new, record.made)),
        missed=frozenset(map(new, record.missed)),
        cancelled=frozenset(map(new, record.cancelled)),
        durations=rekeyed(record.durations),
        moved=rekeyed(record.moved),
        visits=rekeyed(record.visits),
        statuses=rekeyed(record.statuses),
        delays={worker: delay._replace(visit=new(delay.visit)) for worker, delay in record.delays.items()},
        renamed={old: name for old, name in renamed.items() if old != name},
        notes=(*record.notes, *notes),
    )
