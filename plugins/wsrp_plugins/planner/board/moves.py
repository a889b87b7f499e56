"""A move by hand: which stops it would change, and the events that make it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from wsrp_framework import InputError, Plan, Stop, Visit, best_times, events
from wsrp_framework.toolkit import TOLERANCE, real_minutes
from wsrp_plugins.planner.board.forms import Form
from wsrp_plugins.planner.board.state import State

Teams = dict[str, dict[str, float]]

# No other times can mend the first, and only another time for the visit itself can mend the second.
_AT_ANY_TIME = {"skills", "requires", "barred", "pin", "max_minutes", "extra_minutes", "extra_days", "extra_workers"}
_AT_THAT_TIME = {"earliest", "latest", "availability", "now"}


class RefusedError(InputError):
    """No yes makes this move possible."""


@dataclass
class Move:
    visit: Visit  # On the day that it goes to.
    is_timed: bool  # Whether the planner chose its time.
    teams: Teams = field(default_factory=dict)  # Of the visits that the planner moves.
    pushed: Teams = field(default_factory=dict)  # Of those that make room for them.
    remarks: list[str] = field(default_factory=list)


def move_of(form: Form) -> Move:
    """`from` gives the visit to `to`. Without the first it gains a carer, and without the second it loses one."""
    state, visit, instance = form.state, form.visit(), form.state.result.instance
    giver, taker = (form.worker(name) if form.text(name) else None for name in ("from", "to"))
    if instance.is_past(visit):
        raise RefusedError("This visit has started. Say how it was made, or that it was missed.")
    people, time = _people(state, visit), _time(form, visit.day)
    if giver is not None and giver not in people:
        raise RefusedError(f"{giver} does not have this visit.")
    if taker != giver and taker in people:
        raise RefusedError(f"{taker} is already at this visit.")
    if giver is None and (taker is None or len(people) >= visit.workers):
        raise RefusedError("Choose whose place they take." if taker else "Choose a carer.")
    team = _swapped(visit, people, giver, taker)
    target = instance.visit_by_id.get(state.id_of(state.plain(visit.id), form.day("toDay", visit.day)))
    if target is None or (target is not visit and target.id in state.teams):
        raise RefusedError("The visit cannot go to that day.")
    move, near = Move(target, time is not None, {visit.id: {}}), state.teams.get(visit.id, {}).values()
    hint = form.number("near", -1e5, 1e5) if "near" in form.fields else None
    _add(state, move, target, team, time, min(near, default=hint))
    for later in state.later(visit) if form.flag("onward") and target is visit else ():
        if theirs := _people(state, later):
            leaver = giver if giver in theirs else next((name for name in theirs if name not in people), theirs[0])
            own = theirs if taker == giver or taker in theirs else _swapped(later, theirs, leaver, taker)
        elif later.id in state.result.score.unfilled:
            own = team
        else:
            continue
        try:
            _add(
                state,
                move,
                later,
                own,
                _time(form, later.day),
                min(state.teams.get(later.id, {}).values(), default=None),
            )
        except RefusedError as refusal:
            move.remarks.append(f"{refusal} That visit stays as it is.")
    return move


def _people(state: State, visit: Visit) -> list[str]:
    return list(map(state.plain, state.teams.get(visit.id, ())))


def _swapped(visit: Visit, people: Sequence[str], giver: str | None, taker: str | None) -> list[str]:
    if taker is None and visit.whole_team:  # Nobody is left to go alone.
        return []
    return [name for name in people if name != giver] + ([] if taker is None else [taker])


def _time(form: Form, day: int) -> float | None:
    """A drag gives its own day's minute, and a form the wall clock's time."""
    state, given = form.state, form.fields.get("start")
    if given is not None and not isinstance(given, str):
        form = Form({"start": state.clock(form.number("start", -1e4, 1e4), form.day())}, state)
    time = form.time("start")
    return None if time is None else real_minutes(state.day, time, day if state.day.week else None)


def _add(state: State, move: Move, visit: Visit, people: Sequence[str], time: float | None, near: float | None) -> None:
    instance, team = state.result.instance, [state.id_of(name, visit.day) for name in people]
    if off := [name for name in team if name not in instance.worker_by_id]:
        raise RefusedError(f"{state.plain(off[0])} has no shift{state.on(visit.day)}.")
    now = instance.now_on(visit.day)
    if team and (time if time is not None else max(visit.latest + instance.most_late(visit), near or 0.0)) < now:
        raise RefusedError(
            "That time is past. If the visit was made then, say so."
            if time is not None
            else "This visit's time is past. Give it a new one."
        )
    if time is None and near is not None and visit.id not in state.teams:
        near = min(max(near, visit.earliest), visit.latest)
    left: Teams = {name: {} for name in move.teams if name != visit.id and not move.teams[name]}  # Its former day.
    found = _placed(state, visit, team, time, near, left) if team else {visit.id: {}}
    move.teams[visit.id] = found.pop(visit.id)
    move.pushed |= found


def _placed(
    state: State, visit: Visit, team: Sequence[str], time: float | None, near: float | None, left: Teams
) -> Teams:
    """The first way that breaks nothing: at that time; at another, if it is free; with other visits making room."""
    instance, trials = state.result.instance, state.trials
    wanted = next(one for one in (time, near, visit.preferred_start, visit.earliest) if one is not None)
    now = instance.now_on(visit.day)
    start = wanted if wanted >= now else float(math.ceil(now))
    plain = {visit.id: dict.fromkeys(team, start)}
    rules = {one.rule for one in trials.of(left | plain).violations}
    is_hopeless = rules & _AT_ANY_TIME or (time is not None and rules & _AT_THAT_TIME) or instance.is_fixed_time
    if is_hopeless or not (rules or (time, near) == (None, None)):
        return plain

    def ways() -> Iterator[Teams]:
        if time is None and (free := trials.opening(visit.id, team[-1]).start) is not None:
            yield {visit.id: dict.fromkeys(team, free)}
        yield plain
        yield _retimed(state, visit, plain, is_held=time is not None)

    return next((way for way in ways() if not trials.of(left | way).violations), plain)


def _retimed(state: State, visit: Visit, teams: Teams, is_held: bool) -> Teams:
    """By plan mode, on the team's routes alone. Pinned visits, and those shared with other routes, stay."""
    result, team = state.result, teams[visit.id]
    pins = {stop.visit for route in result.plan.routes for stop in route.stops if stop.pinned} - {visit.id}
    pins |= {visit.id} if is_held else set()

    def middle(stop: Stop) -> tuple[float, bool]:
        """Of two that overlap, the one that would have to move less far goes first."""
        return stop.start + result.instance.visit_by_id[stop.visit].duration / 2, stop.visit != visit.id

    routes = result.plan.stops() | {
        worker: tuple(Stop(stop.visit, stop.start, stop.visit in pins) for stop in sorted(stops, key=middle))
        for worker, stops in state.trials.of(teams).routes.items()
    }
    plan = replace(Plan.of(routes), is_week=result.plan.is_week)
    timed = best_times(result.instance, plan, workers=team).plan.teams()
    return {
        name: timed[name]
        for name in dict.fromkeys(stop.visit for worker in team for stop in routes[worker])
        if name == visit.id or abs(min(timed[name].values()) - min(state.teams[name].values())) > TOLERANCE
    }


def events_of(state: State, move: Move) -> Iterator[events.Event]:
    """What the planner moved then holds through replans. What only made room does not."""
    for name, team in (move.teams | move.pushed).items():
        start, before = min(team.values(), default=None), min(state.teams.get(name, {}).values(), default=None)
        is_kept = start == before and not move.is_timed
        yield events.Moved(name, list(map(state.plain, team)), None if is_kept else start)
    yield from map(events.Unpinned, move.pushed)


def label_of(state: State, move: Move) -> str:
    visit, team = move.visit, move.teams[move.visit.id]
    more = sum(
        state.result.instance.visit_by_id[name].day > visit.day for name in move.teams if move.teams[name] or not team
    )
    who = " and ".join(map(state.plain, team))
    where = f"moved to {who} at {state.clock(min(team.values()), visit.day)}" if team else "left unfilled"
    return f"{state.title(visit)} {where}{state.on(visit.day)}{' and from then on' * bool(more)}"
