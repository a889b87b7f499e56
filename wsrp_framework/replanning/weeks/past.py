"""A week that is under way. What has been worked counts towards its rules, which give way only as far as they must."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from wsrp_framework.base.reuse import reusable
from wsrp_framework.base.wording import condensed
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.model.week import DAY, Client, Person, Series, on_day, parted
from wsrp_framework.model.weeks.choices import Choice, choices, days_in, mask_of
from wsrp_framework.model.weeks.days import days_of, week_of
from wsrp_framework.model.weeks.words import day_names
from wsrp_framework.replanning.past import allowing_lateness, bent, past_plan, summary, with_kept_terms
from wsrp_framework.replanning.weeks.facts import WeekFacts, headed, without
from wsrp_framework.replanning.weeks.moments import moment_at

_LIMITS = ("extra_minutes", "extra_days", "extra_workers", "short_rest", "overlap")


def week_under_way(week: Instance, facts: WeekFacts, registry: Registry) -> Instance:
    """`week` is the facts' own, with its absences."""
    record, notes, days = facts.record, list[str](), list[Instance]()
    assert record.now is not None
    frame = replace(allowing_lateness(week, record.rules), now=record.now)
    for number, (day, own) in enumerate(zip(days_of(frame), facts.days, strict=True)):
        if own.record.now is not None:
            # Even where lateness has no limit, a visit cannot be put off until another day.
            limit = (
                frame.late_limit if own.record.now < DAY or frame.late_limit is not None else record.rules.minutes_late
            )
            day, found = bent(replace(day, late_limit=limit, **_ways(frame)), own)
            frame = replace(frame, **_ways(day))  # It may have gained a way home.
            notes += headed(week, number, found)
        elif frame.weights.allows_lateness and not week.weights.allows_lateness:  # That is for the day in hand alone.
            day = replace(day, visits=_firm(day.visits))
        days.append(day)
    planned = {*record.plan.teams(), *(on_day(name, n) for n, day in enumerate(record.days) for name in day.missed)}
    week = with_terms(_with_days_left(week_of(frame, days), planned, notes), registry)
    week = with_kept_terms(with_terms(_with_wider_limits(week, notes), registry), notes)
    told = summary(moment_at(week, record.now).told(week), len(facts.started))
    return replace(week, notes=(*week.notes, told, *condensed(notes)))


@reusable()
def _firm(visits: tuple[Visit, ...]) -> tuple[Visit, ...]:
    return tuple(replace(visit, firm=True) for visit in visits)


def _ways(instance: Instance) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in ("travel", "modes", "coordinates")}


def _is_gone(week: Instance, visit: Visit) -> bool:
    return not week.is_past(visit) and visit.latest + week.most_late(visit) < week.now_on(visit.day)


def _with_days_left(week: Instance, planned: Collection[str], notes: list[str]) -> Instance:
    """A day that was never chosen, and has gone, is dropped, so that it cannot be taken for a missed one."""
    assert week.week is not None
    dropped, restated = set[str](), dict[str, Series]()
    for choice in choices(week):
        series, visits = choice.series, choice.visits
        made = mask_of(visit.day for visit in visits if week.is_past(visit))
        gone = mask_of(visit.day for visit in visits if _is_gone(week, visit))
        wanted = mask_of(visit.day for visit in visits if visit.id in planned)
        if made in choice.allowed:
            best = max(
                (mask for mask in choice.allowed if mask & made == made),
                key=lambda mask: (mask.bit_count(), -(mask & gone).bit_count(), (mask & wanted).bit_count()),
            )
            is_needless = best.bit_count() == choice.due and series.id not in week.days_off
            kept = ~gone | best | wanted if is_needless else -1
        else:
            notes.append(f"{series.id!r} was made on {day_names(week, days_in(made))}, which its rules do not allow.")
            patterns = _completions(choice, made, gone)
            kept = mask_of(day for mask in patterns for day in days_in(mask))
            # A cancelled visit counts as one of a pattern's days.
            off = (parted(one.id) for one in week.cancelled if not one.is_client_away)
            counted = mask_of(day or 0 for name, day in off if name == series.id)
            days = tuple(tuple(days_in(mask | counted)) for mask in patterns)
            restated[series.id] = replace(series, times=None, min_days_apart=1, patterns=days)
        dropped.update(visit.id for visit in visits if not kept >> visit.day & 1)
    rules = replace(week.week, series=tuple(restated.get(one.id, one) for one in week.week.series))
    return without(replace(week, week=rules), dropped)


def _completions(choice: Choice, made: int, gone: int) -> list[int]:
    """The fullest sets of days that take in a past which broke the rules, and break them no further."""
    room, apart = max(0, choice.due - made.bit_count()), choice.series.min_days_apart
    ahead = [
        mask
        for mask in choice.allowed
        if mask.bit_count() <= room
        and not mask & gone
        and all(abs(day - other) >= apart for day in days_in(mask) for other in days_in(made))
    ]
    most = max(mask.bit_count() for mask in ahead)
    lost = mask_of(days_in(gone)[: room - most])  # They still count as unfilled.
    return [made | lost | mask for mask in sorted(ahead) if mask.bit_count() == most]


def _with_wider_limits(week: Instance, notes: list[str]) -> Instance:
    """A hard limit that the past has broken becomes what was worked, so that it stays hard for everyone."""
    assert week.week is not None
    past, hard = past_plan(week), week.weights.hard
    notes += [f"What has happened already breaks a limit. {message}." for message in _limits_passed(week)]
    minutes, days, carers = defaultdict[str, float](float), Counter[str](), defaultdict[str | None, set[str]](set)
    for route in past.routes:
        name, visits = parted(route.worker)[0], [week.visit_by_id[stop.visit] for stop in route.stops]
        minutes[name] += sum(visit.duration for visit in visits)
        days[name] += 1
        for visit in visits:
            carers[visit.client].add(name)

    def person(one: Person) -> Person:
        if one.max_days is not None and "extra_days" in hard:
            one = replace(one, max_days=max(one.max_days, days[one.id]))
        return one if one.max_minutes is None else replace(one, max_minutes=max(one.max_minutes, minutes[one.id]))

    def client(one: Client) -> Client:
        if one.max_workers is None or "extra_workers" not in hard:
            return one
        return replace(one, max_workers=max(one.max_workers, len(carers[one.id])))

    rules = replace(
        week.week,
        people=tuple(map(person, week.week.people)),
        clients=tuple(map(client, week.week.clients)),
        series=tuple(_with_wider_spread(week, one, notes) for one in week.week.series),
    )
    return replace(week, week=rules)


@reusable(2)
def _limits_passed(week: Instance) -> list[str]:
    values = TermValues(replace(week, now=None), past_plan(week))
    return [one.message for name in _LIMITS if name in week.weights.hard for one in values.violations(name)]


def _with_wider_spread(week: Instance, series: Series, notes: list[str]) -> Series:
    """Nor may a start in the past rule out the whole window of a day that is to come."""
    visits = [visit for visit in week.occurrences.get(series.id, ()) if not _is_gone(week, visit)]
    if series.max_spread is None or not any(map(week.is_past, visits)):
        return series
    least = max(visit.earliest for visit in visits) - min(visit.latest for visit in visits)
    if least <= series.max_spread + TOLERANCE:
        return series
    notes.append(
        f"{series.id!r} can no longer keep its starts within {series.max_spread:g} minutes, but only {least:g}."
    )
    return replace(series, max_spread=least)


def with_pins_on_allowed_days(week: Instance, yielding: Collection[str]) -> Instance:
    """The pins that may give way do so, the last first, where a series is pinned on days that it cannot all have."""
    freed = []
    for choice in choices(week):
        pinned = [visit for visit in choice.visits if visit.pinned_workers]
        loose = [visit for visit in pinned if visit.id in yielding and not week.is_past(visit)]
        while loose and mask_of(visit.day for visit in pinned) not in choice.allowed:
            freed.append(loose[-1].id)
            pinned.remove(loose.pop())
    if not freed:
        return week
    notes = [f"{name!r} cannot stay on this day, given the other days of its series." for name in freed]
    visits = (replace(visit, pinned_workers=()) if visit.id in freed else visit for visit in week.visits)
    return replace(week, visits=tuple(visits), notes=(*week.notes, *notes))
