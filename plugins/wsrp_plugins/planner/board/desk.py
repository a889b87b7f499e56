"""What the page may ask of the board, and what each request does."""

import threading
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from wsrp_framework import InputError, events
from wsrp_framework.toolkit import expect
from wsrp_plugins.planner.board import publishing, views
from wsrp_plugins.planner.board.amendments import new_visit
from wsrp_plugins.planner.board.board import Board, StaleError
from wsrp_plugins.planner.board.forms import Form
from wsrp_plugins.planner.board.happenings import happening
from wsrp_plugins.planner.board.moves import RefusedError, events_of, label_of, move_of
from wsrp_plugins.planner.board.opening import open_files
from wsrp_plugins.planner.board.planning import Planning
from wsrp_plugins.planner.board.proposals import proposal_data
from wsrp_plugins.planner.board.ranking import best_slots, ranked_carers
from wsrp_plugins.planner.board.sources import MOST_BYTES, TOO_LARGE, Opening
from wsrp_plugins.planner.board.verdicts import judged, move_data
from wsrp_plugins.planner.report.page_data import Item

Fields = Mapping[str, Any]

_LONGEST_SEARCH = 3600
_DRAWING = threading.Lock()

_plan_data, _proposal_data = lru_cache(4)(views.plan_data), lru_cache(1)(proposal_data)


def view(board: Board) -> Item:
    board.notice_others()
    (history, state), planning = board.shown, board.planning
    with _DRAWING:  # Whoever comes second gets the first one's work.
        proposal = _proposal_data(planning) if planning and planning.proposal else None
        plan = proposal or (_plan_data(state) if state else None)
    return {
        "version": history.version,
        "plan": plan,
        "source": history.sources[history.step.source].name if state else None,
        "undo": history.step.label if history.done > 1 else None,
        "redo": history.steps[history.done].label if history.done < len(history.steps) else None,
        "isPublished": state is not None and history.published == state.record.id,
        "notice": board.notice,
        "opening": board.opening and _opening_data(board.opening),
        "planning": planning and planning.progress() | {"isRunning": not (planning.error or proposal)},
        "clock": state and views.real_time(state),
        "limit": {"bytes": MOST_BYTES, "refusal": TOO_LARGE},
        "folder": str(board.folder.root.resolve()),
    }


def pulse(board: Board) -> Item:
    board.notice_others()
    (history, state), planning = board.shown, board.planning
    return {
        "version": history.version,
        "planning": planning and planning.progress(),
        "clock": state and views.real_time(state),
    }


def live(board: Board) -> Item | None:
    state = board.planning and board.planning.best_so_far()
    return views.plan_data(state, ()) if state else None


def reasons(board: Board) -> Item:
    """The problems of what is shown, explained. It takes no lock, so that no drag waits for it."""
    (history, state), planning = board.shown, board.planning
    state = (planning and planning.proposal) or state
    return {"version": history.version, **views.problem_data(state.explained_problems if state else ())}


def answer(board: Board, name: str, fields: Fields) -> Item:
    """A step is answered with the new view."""
    if name in _QUESTIONS:
        state = board.viewed(fields.get("version"))
        with state.lock:
            return _QUESTIONS[name](board, Form(fields, state))
    with board.changing(fields.get("version")):
        if name in _OF_A_SEARCH:
            if board.planning is None or fields.get("id") != board.planning.id:
                raise StaleError("That search has been dealt with somewhere else.")
            _OF_A_SEARCH[name](board, board.planning)
        elif board.planning and not board.planning.error:
            raise InputError("A search is under way or has a proposal. Accept or discard that first.")
        elif name in _OPENING:
            _OPENING[name](board, fields)
        else:
            with board.state.lock:
                _STEPS[name](board, Form(fields, board.state))
        return view(board)


# Questions


def _check(board: Board, form: Form) -> Item:
    try:
        return move_data(form.state, move_of(form))
    except RefusedError as refusal:
        return {"tone": "none", "refusal": str(refusal)}


def _visit(board: Board, form: Form) -> Item:
    state, visit = form.state, form.visit()
    is_open = not state.result.instance.is_past(visit)
    return views.visit_data(state, visit) | {
        "carers": ranked_carers(state, visit, form.text("from")) if is_open else None
    }


def _slots(board: Board, form: Form) -> Item:
    visit = new_visit(form)
    day = board.day_with([*board.history.step.amendments, visit])
    state = board.setup.state(day, form.state.record.apply(day, now=form.now))
    return {"offers": best_slots(state, visit["id"], visit["times"])}


def _news(board: Board, form: Form) -> Item:
    return publishing.news(form.state) | {"files": publishing.sheet_names(form.state)}


# Steps


def _move(board: Board, form: Form) -> None:
    state, move = form.state, move_of(form)
    if (broken := judged(state, move.teams | move.pushed).broken) and not form.flag("despite"):
        raise InputError(f"That breaks a rule, so it needs a yes: {broken[0]}.")
    record = state.record.apply(state.day, *events_of(state, move))
    board.take(label_of(state, move), board.setup.settled(state.day, record))


def _event(board: Board, form: Form) -> None:
    label, told, amendment, withdrawn = happening(form)
    amendments = [one for one in (*board.history.step.amendments, amendment) if one is not None and one != withdrawn]
    day, record = form.state.day, form.state.record
    if amendment or withdrawn:
        if form.now:  # What has happened by now did so under the old shift.
            record = board.setup.settled(day, record.apply(day, now=form.now)).record
        day = board.day_with(amendments)
    board.take(label, board.setup.settled(day, record.apply(day, *told, now=form.now)), amendments)


def _add(board: Board, form: Form) -> None:
    visit = new_visit(form)
    day = board.day_with(amendments := [*board.history.step.amendments, visit])
    state, teams = board.setup.settled(day, form.state.record.apply(day, now=form.now)), {}
    for stop in (Form(one, state) for one in expect.list_of(expect.mapping)(form.fields.get("stops", []), "stops")):
        own = Form({"visit": visit["id"], "day": stop.day()}, state).visit()
        shifts = [state.id_of(name, own.day) for name in stop.names("workers")]
        teams[own.id] = dict.fromkeys(shifts, stop.number("start", -1e4, 1e4))
    if teams:
        is_known = all(team and team.keys() <= state.result.instance.worker_by_id.keys() for team in teams.values())
        if not is_known or judged(state, teams).broken:
            raise InputError("That slot no longer fits. Look for slots again.")
        moves = (events.Moved(name, list(map(state.plain, team)), min(team.values())) for name, team in teams.items())
        state = board.setup.settled(day, state.record.apply(day, *moves))
    board.take(f"New visit for {visit['client']}", state, amendments)


def _plan(board: Board, form: Form) -> None:
    state, seconds = form.state, form.number("seconds", 1, _LONGEST_SEARCH) if "seconds" in form.fields else None
    record = state.record.apply(state.day, now=form.now) if form.now else state.record
    board.planning = Planning(board.setup, state, record, seconds, not form.flag("isFree"))


def _publish(board: Board, form: Form) -> None:
    if not (form.state.teams or form.state.record.handouts):
        raise InputError("Nothing is planned yet.")
    if form.state.result.score.violations and not form.flag("despite"):
        raise InputError("The plan breaks a rule, so publishing it needs a yes.")
    publishing.publish(board)


def _accept(board: Board, planning: Planning) -> None:
    if planning.proposal is None:
        raise InputError("There is no proposal yet.")
    board.take("Replanned" if planning.base.teams else "Planned", planning.proposal)


def _discard(board: Board, planning: Planning) -> None:
    planning.abandon()
    board.planning = None


# Opening files


def _open(board: Board, fields: Fields) -> None:
    if "example" in fields:
        open_files(board, board.sources.example(fields["example"] == "week"))
        return
    try:
        opening = board.sources.uploaded(fields.get("files"))
        open_files(board, opening if fields.get("asksAgain") else board.sources.remembering(opening))
    except InputError:
        _give_up(board, fields)
        raise


def _reply(board: Board, fields: Fields) -> None:
    if board.opening is None or fields.get("id") != _opening_data(board.opening)["id"]:
        raise StaleError("Those questions have been dealt with somewhere else.")
    if board.opening.source:
        open_files(board, board.opening, expect.flag(fields.get("isSame"), "isSame"))
    else:
        open_files(board, board.opening.answered(expect.list_of(expect.whole)(fields.get("choices"), "choices")))


def _give_up(board: Board, fields: Fields) -> None:
    board.opening = None
    board.folder.prune(board.history)


def _opening_data(opening: Opening) -> Item:
    doubts = [
        {
            "where": doubt.address,
            "question": doubt.question,
            "rows": len(doubt.rows),
            "samples": doubt.samples[:6],
            "readings": [reading.meaning for reading in doubt.readings],
        }
        for doubt in opening.doubts
    ]
    return {
        "id": f"{opening.files}{hash(repr(doubts))}",
        "name": opening.name,
        "doubts": doubts,
        "errors": opening.errors,
    }


_QUESTIONS: dict[str, Callable[[Board, Form], Item]] = {
    "check": _check,
    "visit": _visit,
    "slots": _slots,
    "news": _news,
}
_STEPS: dict[str, Callable[[Board, Form], None]] = {
    "move": _move,
    "event": _event,
    "add": _add,
    "plan": _plan,
    "publish": _publish,
    "undo": lambda board, _: board.go(-1),
    "redo": lambda board, _: board.go(1),
    "next-week": lambda board, _: open_files(board, board.sources.following(board.source)),
}
_OF_A_SEARCH: dict[str, Callable[[Board, Planning], None]] = {
    "stop": lambda _, planning: planning.stop(),
    "accept": _accept,
    "discard": _discard,
}
_OPENING: dict[str, Callable[[Board, Fields], None]] = {"open": _open, "reply": _reply, "give-up": _give_up}
REQUESTS = {*_QUESTIONS, *_STEPS, *_OF_A_SEARCH, *_OPENING}
