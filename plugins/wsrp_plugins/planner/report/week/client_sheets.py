"""The words of each client's sheet of who comes when.

It lies on a kitchen table. So it has times and workers' names, and nothing else: no id of a visit, none of the
office's notes, and no reason for a change, which may be that somebody is ill.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from wsrp_framework import Change, Visit
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.week.overview import Diary, WeekOverview
from wsrp_plugins.planner.report.wording import DayLabel, counted, length, listed


class Call(NamedTuple):
    when: str
    who: str
    is_settled: bool = True


class ClientSheet(NamedTuple):
    client: str
    issue: str
    workers: str
    days: tuple[tuple[DayLabel, tuple[Call, ...], bool], ...]  # With whether each is over.
    undated: tuple[str, ...]  # Visits that are owed, and could be on one of several days.
    changes: tuple[tuple[DayLabel, str], ...]


def client_sheets(week: WeekOverview) -> list[ClientSheet]:
    changes: dict[str | None, list[tuple[DayLabel, str]]] = {}
    issued: dict[str | None, dt.datetime] = {}
    for label, day in zip(week.labels, week.days, strict=True):
        for change in sorted(day.result.changes or (), key=lambda one: one.start_before or one.start_after or 0.0):
            if text := _told(day, change):
                changes.setdefault(change.client, []).append((label, text))
        # Whatever changes a client's sheet changes a worker's, so the latest of those dates it.
        for handout in day.result.handouts.values():
            for booking in (*handout.bookings, *handout.withdrawn):
                issued[booking.client] = max(handout.issued, issued.get(booking.client, handout.issued))
    return [
        _sheet(week, diary, issued.get(diary.name), tuple(changes.get(diary.name, ())))
        for diary in week.diaries
        if diary.is_client
    ]


def _sheet(
    week: WeekOverview, diary: Diary, issued: dt.datetime | None, changes: tuple[tuple[DayLabel, str], ...]
) -> ClientSheet:
    days, owed, workers = [], Counter[float](), dict[str, float]()
    for label, day, visits in zip(week.labels, week.days, diary.days, strict=True):
        calls = []
        for visit in visits:
            workers |= day.teams.get(visit.id, {})
            if visit.id in day.teams or not (visit.optional or visit.id in week.possible_days):
                calls.append(_call(day, visit))
            elif not visit.optional:
                owed[visit.duration] += 1
        days.append((label, tuple(calls), day.is_over))
    undated = (
        f"{counted(count, 'visit')} of {length(minutes)} {'is' if count == 1 else 'are'} still to be arranged."
        for minutes, count in owed.items()
    )
    issue = f"Issued {week.days[0].clock.moment(issued)}" if issued else ""
    return ClientSheet(diary.name, issue, listed(list(workers)), tuple(days), tuple(undated), changes)


def _call(day: Overview, visit: Visit) -> Call:
    if team := list(day.teams.get(visit.id, ())):
        start, missing = day.start(visit), day.missing(visit)
        who = listed([*team, *[f"{missing} more, to be arranged"] * bool(missing)])
        return Call(day.clock.period(start, start + visit.duration), who, not missing)
    stated = day.result.stated(visit)
    usual = stated.earliest if stated.preferred_start is None else stated.preferred_start
    when = day.clock.windows(stated) if stated.preferred_start is None else f"about {day.clock.time(usual)}"
    return Call(when, "Not made" if day.result.instance.is_missed(visit) else "To be arranged", False)


def _told(day: Overview, change: Change) -> str:
    """Nothing, if all that differs is for the worker, or is over."""
    before, after = (day.clock.time(start or 0.0) for start in (change.start_before, change.start_after))
    visit = day.result.instance.visit_by_id.get(change.visit)
    if visit and day.result.instance.is_past(visit):
        return ""
    if not change.workers_after:
        if not change.workers_before or change.kind == "missed":
            return ""
        if other := day.other_days.get(change.visit):
            return f"The {before} visit has moved to {other.long}."
        is_owed = visit is not None and not visit.optional
        return f"The {before} visit {'is to be arranged again' if is_owed else 'will not take place'}."
    if not change.workers_before:
        return f"{listed(change.workers_after)} will come at {after}."
    differences = list(_differences(change, after if after != before else ""))
    return f"The {before} visit is now {listed(differences)}." if differences else ""


def _differences(change: Change, new_time: str) -> Iterator[str]:
    if new_time:
        yield f"at {new_time}"
    if change.duration_after is not None:
        yield f"for {length(change.duration_after)}"
    if change.workers_after != change.workers_before:
        yield f"with {listed(change.workers_after)}"
