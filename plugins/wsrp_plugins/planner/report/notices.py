"""A replan's changes, as the coordinator and each worker are told of them."""

from collections.abc import Iterator
from typing import NamedTuple

from wsrp_framework import Change, Instance, Result
from wsrp_plugins.planner.report.clocks import Clock
from wsrp_plugins.planner.report.wording import DayLabel

ADDED, TAKEN_AWAY, CANCELLED, RETIMED, NEW_TEAM = "Added", "Taken away", "Cancelled", "Retimed", "New team"
MISSED, NEW_LENGTH, NEW_DETAILS = "Missed", "New length", "New details"


class Notice(NamedTuple):
    """What one change means to one worker."""

    kind: str
    visit: str
    name: str  # The client's, or else the visit's id.
    text: str
    lost_start: float | None = None  # When they were to make it, if they no longer are.


def summary(instance: Instance, change: Change, other_day: DayLabel | None = None) -> tuple[str, str, str]:
    """For the coordinator: the kind of change, the visit, and what became of it. It may have changed its day."""
    name, clock = f"{change.visit} ({change.client})" if change.client else change.visit, Clock(instance)
    before = _side(clock, change.workers_before, change.start_before, change.duration_before)
    after = _side(clock, change.workers_after, change.start_after, change.duration_after)
    if other_day:
        there = f"on {other_day.short}"
        return "New day", name, f"was {there}, now {after}" if change.workers_after else f"was {before}, now {there}"
    if not change.workers_after:
        return _loss(change, "Dropped"), name, f"was {before}"
    if not change.workers_before:
        return ADDED, name, f"now {after}"
    if change.workers_before == change.workers_after:
        other = NEW_DETAILS if change.duration_after is None else NEW_LENGTH
        kind = other if change.start_before == change.start_after else RETIMED
    else:
        kind = "Moved" if set(change.workers_before).isdisjoint(change.workers_after) else NEW_TEAM
    return kind, name, f"was {before}, now {after}"


def notices(result: Result) -> dict[str, list[Notice]]:
    """By worker, in time order. Each counts from the sheet that they were last handed."""
    clock, found = Clock(result.instance), {}
    named = (worker for change in result.changes or () for worker in (*change.workers_before, *change.workers_after))
    for worker in dict.fromkeys([*named, *result.handouts]):
        own = sorted(result.changes_for(worker) or (), key=lambda one: one.start_before or one.start_after or 0.0)
        if told := [notice for change in own for notice in _told(clock, worker, change)]:
            found[worker] = told
    return found


def _told(clock: Clock, worker: str, change: Change) -> Iterator[Notice]:
    had, has = worker in change.workers_before, worker in change.workers_after
    before, after = (clock.time(start or 0.0) for start in (change.start_before, change.start_after))

    def notice(kind: str, text: str) -> Notice:
        return Notice(kind, change.visit, change.client or change.visit, text, None if has else change.start_before)

    if not has:
        yield notice(_loss(change, TAKEN_AWAY), f"was at {before}. Do not go.")
    elif not had:
        yield notice(ADDED, f"at {after}")
    else:
        if before != after:
            yield notice(RETIMED, f"now at {after}, not {before}")
        if change.duration_after is not None:
            yield notice(NEW_LENGTH, f"at {after}, now {change.duration_after:g} min, not {change.duration_before:g}")
        if change.has_new_details:
            yield notice(NEW_DETAILS, f"at {after}: read its address and notes again")
        if change.workers_before != change.workers_after:
            partners = ", ".join(other for other in change.workers_after if other != worker)
            yield notice(NEW_TEAM, f"at {after}, now {f'with {partners}' if partners else 'with nobody else'}")


def _loss(change: Change, otherwise: str) -> str:
    return {"cancelled": CANCELLED, "missed": MISSED}.get(change.kind, otherwise)


def _side(clock: Clock, workers: tuple[str, ...], start: float | None, duration: float | None) -> str:
    length = "" if duration is None else f" for {duration:g} min"
    return "nobody" if start is None else f"{', '.join(workers)} at {clock.time(start)}{length}"
