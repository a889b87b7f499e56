"""From each form about the day to the events that it means, and to the words for that step."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from wsrp_framework import InputError, events
from wsrp_framework.toolkit import unknown
from wsrp_plugins.planner.board import amendments
from wsrp_plugins.planner.board.forms import Form
from wsrp_plugins.planner.board.history import Amendment
from wsrp_plugins.planner.board.state import days_of


class Happening(NamedTuple):
    label: str
    told: Sequence[events.Event] = ()
    amendment: Amendment | None = None
    withdrawn: Amendment | None = None


def happening(form: Form) -> Happening:
    if (kind := form.text("kind")) not in _KINDS:
        raise InputError(unknown("event", kind, _KINDS))
    return _KINDS[kind](form)


def _time(form: Form) -> Happening:
    _require(form, "now")
    return Happening(f"Time set to {form.clock('now')}{form.state.on(form.today or 0)}")


def _sick(form: Form) -> Happening:
    state, name, day = form.state, form.worker(), form.day()
    is_from_now = day == form.today and not form.text("since")
    told: list[events.Event] = [events.Absent(name, None if is_from_now else form.moment("since", day))]
    if form.text("until"):
        told.append(events.Back(name, form.moment("until", day)))
    elif state.day.week and not form.flag("onward"):
        told.append(events.Back(name, f"day {day + 2}"))
    since = f" from {form.clock('since')}" if form.text("since") else ""
    return Happening(f"{name} off sick{since}{state.on(day)}{'' if told[1:] else _onward(form)}", told)


def _back(form: Form) -> Happening:
    name, day = form.worker(), form.day()
    is_now = day == form.today and not form.text("at")
    return Happening(
        f"{name} back{form.state.on(day)}", [events.Back(name, None if is_now else form.moment("at", day))]
    )


def _late(form: Form) -> Happening:
    _require(form, "now", "until")
    name, visit = form.worker(), form.visit()
    label = f"{name} running late for {form.state.title(visit)}"
    return Happening(label, [events.Delayed(name, visit.id, str(form.clock("until")))])


def _made(form: Form) -> Happening:
    _require(form, "now")
    visit = form.visit()
    event = events.Made(visit.id, form.clock("start"), form.clock("end"), form.names("workers"))
    return Happening(f"{form.state.title(visit)} made{form.state.on(visit.day)}", [event])


def _missed(form: Form) -> Happening:
    _require(form, "now")
    visit = form.visit()
    return Happening(f"{form.state.title(visit)} missed{form.state.on(visit.day)}", [events.Missed(visit.id)])


def _cancelled(form: Form) -> Happening:
    state, visit = form.state, form.visit()
    visits = [visit, *(state.later(visit) if form.flag("onward") else ())]
    end = amendments.ended(visit.series) if visit.series and form.flag("onward") else None
    label = f"{state.title(visit)} cancelled{state.on(visit.day)}{_onward(form)}"
    return Happening(label, [events.Cancelled(one.id) for one in visits], end)


def _reinstated(form: Form) -> Happening:
    state, name, day = form.state, form.text("visit"), form.day()
    later = [n for n, own in enumerate(days_of(state.record)) if n > day and name in own.cancelled]
    told = [events.Reinstated(state.id_of(name, n)) for n in (day, *(later if form.flag("onward") else ()))]
    label = f"{state.day.clients.get(state.id_of(name, day)) or name} put back{state.on(day)}{_onward(form)}"
    return Happening(label, told, withdrawn=amendments.ended(name) if form.flag("onward") else None)


def _pinning(event: Callable[[str], events.Event], done: str) -> Callable[[Form], Happening]:
    def read(form: Form) -> Happening:
        state, visit = form.state, form.visit()
        later = [one for one in state.later(visit) if one.id in state.teams and form.flag("onward")]
        label = f"{state.title(visit)} {done}{state.on(visit.day)}{_onward(form)}"
        return Happening(label, [event(one.id) for one in (visit, *later)])

    return read


def _shift(form: Form) -> Happening:
    shift = amendments.new_shift(form)
    hours = form.text("hours") if shift["spans"] else "off"
    return Happening(f"{shift['id']}'s shift changed to {hours}{form.state.on(form.day())}{_onward(form)}", (), shift)


def _onward(form: Form) -> str:
    return " and from then on" if form.state.day.week and form.flag("onward") else ""


def _require(form: Form, *names: str) -> None:
    for name in names:
        if not form.text(name).strip():
            raise InputError("Give the time now." if name == "now" else "Give the time at which they will be there.")


_KINDS: dict[str, Callable[[Form], Happening]] = {
    "time": _time,
    "sick": _sick,
    "back": _back,
    "late": _late,
    "made": _made,
    "missed": _missed,
    "cancelled": _cancelled,
    "reinstated": _reinstated,
    "pinned": _pinning(events.Pinned, "pinned"),
    "unpinned": _pinning(events.Unpinned, "unpinned"),
    "shift": _shift,
}
