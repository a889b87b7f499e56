"""What the page draws. It has the report's own data, and what a planner needs to act on it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any
from zoneinfo import ZoneInfo

from wsrp_framework import Change, Instance, Visit, Worker
from wsrp_framework.toolkit import Assumption, clock, reusable, reusing, wall_minutes
from wsrp_plugins.planner.board.state import State, days_of
from wsrp_plugins.planner.report.overview import Overview, Placed, clients_of
from wsrp_plugins.planner.report.page import totals
from wsrp_plugins.planner.report.page_data import Item, page_data, pruned
from wsrp_plugins.planner.report.problems import Problem, verdict
from wsrp_plugins.planner.report.week.page import week_data
from wsrp_plugins.planner.report.wording import length, title_of

_MOST_PROBLEMS = 200
_MARGIN = 180  # Minutes of shift that are drawn before the first visit, and after the last.


def plan_data(state: State, differences: Sequence[Change] | None = None) -> Item:
    """With `differences`, those are what is marked as changed. Otherwise it is what no sheet says yet."""
    result, stated, days = state.result, state.day, state.overviews
    marked = {one.visit for one in ((result.changes or ()) if differences is None else differences)}
    pages = []
    with reusing(state.memo):
        for number, (day, record) in enumerate(zip(days, days_of(state.record), strict=True)):
            changed = [one.id for one in day.result.instance.visits if state.id_of(one.id, number) in marked]
            away = frozenset(one.worker for one in record.absences)
            pages.append(_day(day, frozenset(changed), away, record.cancelled, stated.people, bool(state.teams)))
    problems = state.problems if state.teams else []
    notes = state.week.notes if state.week else result.instance.notes
    return (week_data(state.week, pages, stated.people, ()) if state.week else {"days": pages}) | {
        "title": title_of(stated),
        "isWeek": state.week is not None,
        "isPlanned": bool(state.teams),
        "verdict": verdict([one for _, one in problems]) if state.teams else ("none", "Not planned yet"),
        **problem_data(problems),
        "awaitsReasons": state.is_brief and any(one.slots for _, one in problems),
        "totals": totals_of(state),
        "notes": [note for note in notes if not isinstance(note, Assumption)],
        "assumptions": [note for note in notes if isinstance(note, Assumption)],
        "credits": stated.credits,
        "now": None if state.record.now is None else _moment(state, state.today, state.record.now),
        "reissued": len(state.reissued),
        "skills": sorted({skill for worker in stated.workers for skill in worker.skills}),
        "metric": stated.travel.metric,
        "hasDate": stated.date is not None,
    }


def problem_data(problems: Sequence[Placed]) -> Item:
    return {"problems": [_problem(day, one) for day, one in problems[:_MOST_PROBLEMS]], "problemCount": len(problems)}


def totals_of(state: State) -> Item:
    days, score = state.overviews, state.result.score
    found, absent = totals(days, clients_of(days), ()), sum(one.rule == "absent" for one in score.violations)
    # A place that an absent carer still holds is as good as unfilled.
    return found | {
        "cost": score.terms["cost"],
        "uncovered": found["unfilled"] + absent,
        "broken": len(score.violations) - absent,
    }


def real_time(state: State) -> Item | None:
    """What the clock says, if that is within the day or the week and not behind the board."""
    day = state.day
    if day.date is None:
        return None
    zone = ZoneInfo(day.timezone) if day.timezone else None
    noon = dt.datetime.fromisoformat(day.date).replace(hour=12, tzinfo=zone)
    minute = (dt.datetime.now(zone).timestamp() - noon.timestamp()) // 60 + 720
    last = len(day.midnights) - 1
    ends = (visit.latest + visit.duration for visit in day.visits if visit.day == last)
    if not max(0.0, state.record.now or 0.0) <= minute < day.midnights[last] + max([1440.0, *ends]):
        return None
    return _moment(state, max(n for n, start in enumerate(day.midnights) if start <= minute), minute)


def _moment(state: State, day: int, minute: float) -> Item:
    return {"day": day, "time": state.clock(minute - state.day.midnights[day], day), "minute": minute}


@reusable()
def _day(
    day: Overview, changed: Set[str], away: Set[str], cancelled: Set[str], people: Sequence[str], is_planned: bool
) -> Item:
    instance = day.result.instance
    ends = [time for visit in instance.visits for time in (visit.earliest, visit.latest + visit.duration)]
    first, last = min(ends, default=480.0) - _MARGIN, max(ends, default=1080.0) + _MARGIN
    shifts = (time for worker in instance.workers for span in worker.spans or () for time in span)
    data = page_data(day, [*ends, *(min(max(time, first), last) for time in shifts)])
    for item, visit in zip(data["visits"], instance.visits, strict=False):  # The cancelled follow them.
        own = day.result.stated(visit)
        item["windows"] = own.windows or [(own.earliest, own.latest)]
        item["isChanged"] = visit.id in changed
    broken = {one.visit.id for one in day.problems if one.visit and one.tone == "bad" and not one.slots}
    for item, work in zip(data["rounds"], day.everyone, strict=True):
        worker = day.stated_worker(work.worker.id)
        item |= pruned({"hours": _hours(instance, worker), "isOff": worker.is_off, "skills": list(worker.skills)})
        item["isAway"] = worker.id in away
        for call, own_call in zip(item.get("calls", ()), work.calls, strict=True):
            call |= pruned({"isPinned": own_call.pinned and not instance.is_past(own_call.visit)})
            call |= pruned({"isBroken": own_call.visit.id in broken})
    order = {name: position for position, name in enumerate(people)}
    data["rounds"].sort(key=lambda item: order.get(item["worker"], len(order)))  # A lane must not move under the hand.
    data["cancelled"] = [
        pruned({"id": one.id, "client": one.client, "isOurs": one.id in cancelled}) for one in instance.cancelled
    ]
    tone, words = verdict(day.problems if is_planned else ())
    return data | {"tone": tone, "verdict": words, "problems": len(day.problems) if is_planned else 0}


def _hours(day: Instance, worker: Worker) -> str:
    """As the form for a shift takes them."""
    return "; ".join("-".join(clock(round(wall_minutes(day, end))) for end in span) for span in worker.spans or ())


def _problem(day: Overview | None, problem: Problem) -> Item:
    visit = problem.visit
    return pruned(
        {
            "day": day and (day.label.number if day.label else 0),
            "tone": problem.tone,
            "kind": problem.kind,
            "visit": visit and visit.id,
            "worker": problem.worker,
            "subject": problem.subject,
            "details": list(problem.details),
            "slots": problem.slots or None,
        }
    )


def visit_data(state: State, visit: Visit) -> Item:
    instance, own, team = state.result.instance, state.result.stated(visit), state.teams.get(visit.id, {})
    start, series = min(team.values(), default=visit.earliest), instance.occurrences.get(str(visit.series), ())
    return {
        "facts": [pair for pair in _facts(state, own) if pair[1]],
        "start": state.clock(start, visit.day),
        "size": own.workers,
        "later": len(state.later(visit)),
        # Only a series whose days are chosen can change its day.
        "otherDays": [one.day for one in series if one.id not in state.teams and _is_spare(state, one) and team],
    }


def _is_spare(state: State, visit: Visit) -> bool:
    chosen = state.day.week and any(one.id == visit.series and one.is_chosen for one in state.day.week.series)
    return bool(chosen) and visit.day >= state.today


def _facts(state: State, visit: Visit) -> Iterator[tuple[str, str]]:
    day = state.overviews[visit.day]

    def people(names: Mapping[str, Any] | Sequence[str]) -> str:
        return ", ".join(dict.fromkeys(map(state.plain, names)))

    usual = "" if visit.preferred_start is None else f", usually {day.clock.time(visit.preferred_start)}"
    yield "May start", day.clock.windows(visit) + usual
    yield "Length", length(visit.duration) + f", {visit.workers} carers together" * (visit.workers > 1)
    yield "Needs", ", ".join([*visit.skills, *(f"{name} {' or '.join(own)}" for name, own in visit.requires.items())])
    yield "Prefers", people([name for name, liking in visit.preferred_workers.items() if liking])
    yield "Will not have", people(visit.barred_workers)
    yield "Linked to", people([other for _, other in state.day.links_of.get(visit.id, ())])
    yield from ((name[:1].upper() + name[1:], value) for name, value in day.particulars.of_visit(visit))
