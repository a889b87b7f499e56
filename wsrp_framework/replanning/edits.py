"""What a planner meant by editing a roster."""

from collections.abc import Mapping
from dataclasses import replace

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Stop, clock_of
from wsrp_framework.replanning.record import DayRecord, restaffed, stops_by_visit

_SHOWN = 1 / 60  # Rosters show times to the second.

Team = Mapping[str, Stop]


def edited(record: DayRecord, plan: Plan, day: Instance) -> DayRecord:
    """The record with this plan in place of its own. What differs is a move by hand, or corrects the past."""
    before, after = stops_by_visit(record.plan), stops_by_visit(plan)
    mended: dict[str, Team] = {}
    moved, overruled, started = {}, [], set(record.started)
    for visit, old in before.items():
        if visit in record.started and not _is_correction(record, visit, new := after.get(visit, {})):
            mended[visit] = old
            if new and (new.keys() != old.keys() or _is_retimed(old, new)):
                when = clock_of(day)(min(stop.start for stop in old.values()))
                overruled.append(f"{', '.join(old)} started {visit} at {when}; if it was not made, add missed={visit}")
    for visit, new in after.items():
        if visit in record.started:
            continue
        old = before.get(visit, {})
        was_moved, is_retimed = visit in record.moved, _is_retimed(old, new)
        is_marked = any(stop.pinned for stop in new.values())
        by_hand = set(new) if is_retimed else new.keys() - old.keys()
        if by_hand and _is_correction(record, visit, new):
            started.add(visit)
        elif by_hand and (was_moved or not is_marked):
            mended[visit] = {name: replace(stop, pinned=stop.pinned or name in by_hand) for name, stop in new.items()}
            moved[visit] = is_retimed or record.moved.get(visit, False)
        elif was_moved and is_marked:
            moved[visit] = record.moved[visit]
    plan = restaffed(plan, {visit: team for visit, team in mended.items() if team != after.get(visit)})
    return replace(record, plan=plan, started=frozenset(started), moved=moved, overruled=tuple(overruled))


def merged(plan: Plan, before: Plan, after: Plan) -> Plan:
    """With what was edited in a roster, which may be older than the plan."""
    old, new = stops_by_visit(before), stops_by_visit(after)
    return restaffed(plan, {visit: new.get(visit, {}) for visit in old | new if old.get(visit) != new.get(visit)})


def is_same_plan(first: Plan, second: Plan) -> bool:
    """As far as a roster shows them."""
    ones, others = stops_by_visit(first), stops_by_visit(second)

    def staffing(teams: Mapping[str, Team]) -> set[tuple[str, str, bool]]:
        return {(visit, worker, stop.pinned) for visit, team in teams.items() for worker, stop in team.items()}

    pairs = ((stop, others[visit][worker]) for visit, team in ones.items() for worker, stop in team.items())
    return staffing(ones) == staffing(others) and all(abs(one.start - other.start) <= _SHOWN for one, other in pairs)


def _is_retimed(old: Team, new: Team) -> bool:
    start = min((stop.start for stop in old.values()), default=None)
    return start is not None and any(abs(stop.start - start) > _SHOWN for stop in new.values())


def _is_correction(record: DayRecord, visit: str, new: Team) -> bool:
    """Of who made a visit or when. A deleted row is only tidying, and a report of the visit outranks a roster."""
    is_past = record.now is not None and all(stop.start < record.now for stop in new.values())
    return bool(new) and is_past and visit not in record.made
