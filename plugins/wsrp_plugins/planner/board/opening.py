"""Bringing a file onto the board, with the plan that it goes on from."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from wsrp_framework import InputError, Instance, WeekRecord, WsrpError, load_record, review
from wsrp_framework.toolkit import claimed, user_path
from wsrp_plugins.planner.board.amendments import amended, carried_on, fits
from wsrp_plugins.planner.board.board import Board, is_of
from wsrp_plugins.planner.board.folder import DAY, RECORD, key_of
from wsrp_plugins.planner.board.history import Amendment, Source, Step
from wsrp_plugins.planner.board.sources import Opening
from wsrp_plugins.planner.board.state import AnyRecord, State, blank


def begin(board: Board, file: str | None) -> None:
    """Go on from the folder as it is, with this file open."""
    with board.lock, claimed(board.folder.root):
        if file is not None and not _is_own(board, user_path(file)):
            if board.folder.would_change(user_path(file)):
                raise InputError(f"{file}: the board would write there; give it another --folder")
            opening = board.sources.named(file)
            if not (board.history.steps and board.sources.is_read(opening, board.source)):
                open_files(board, board.sources.remembering(opening))
        if board.history.steps and not board.take_over() and board.folder.is_behind(board.history):
            board.commit(board.history, board.state)
        if not (board.history.steps or board.opening) and board.folder.foreign(board.history):
            board.notice = "This folder has a run's plan. To go on from it, open the file that it was planned from."


def _is_own(board: Board, file: Path) -> bool:
    return bool(board.history.steps) and file.resolve() == (board.folder.root / DAY).resolve()


def open_files(board: Board, opening: Opening, is_same: bool | None = None) -> None:
    """If it needs answers, it waits in `opening`. `is_same` says whether it is the board's own day, updated."""
    if RECORD in board.folder.foreign(board.history) and not opening.is_next:
        opening = replace(opening, week=board.folder.moved_week())
    opening = opening if opening.source else board.sources.read(opening)
    if (source := opening.source) is None:
        board.opening = opening
        return
    day, history = board.source_day(source), board.folder.looked_at(board.history)
    earlier = _earlier(board, source, day) if is_same is not False else None
    if earlier and is_same is None and None in (source.date, history.sources[earlier.source].date):
        board.opening = opening
        return
    amendments, kept = _amendments(board, opening, day, earlier)
    is_found = RECORD in board.folder.foreign(board.history)
    state, notice = _opened(board, opening, amended(day, amendments), earlier)
    key = key_of(repr(source).encode())
    label = "Next week opened" if opening.is_next else f"{source.name} opened"
    history = replace(history, sources={**history.sources, key: source})
    history = history.after(Step(label, key, board.folder.keep_record(state.record), tuple(amendments)))
    board.commit(board.with_handed(history, state.record) if is_found and not notice else history, state)
    board.sources.remember(opening)
    board.notice = kept + notice


def _earlier(board: Board, source: Source, day: Instance) -> Step | None:
    """The latest step of the same date; or with no dates to compare, the present one, if it could be."""
    history = board.history
    for step in reversed(history.steps[: history.done]):
        date = history.sources[step.source].date
        if source.date == date is not None or (None in (source.date, date) and step is history.step):
            record = board.record(step.record)
            is_used = record.plan.routes or record.absences or step.amendments
            return step if is_used and is_of(record, day) else None
    return None


def _amendments(board: Board, opening: Opening, day: Instance, earlier: Step | None) -> tuple[list[Amendment], str]:
    """Those that still hold, and words on them."""
    wanted = carried_on(board.history.step.amendments, day) if opening.is_next and not earlier else ()
    kept, lost = list[Amendment](), list[str]()
    for one in earlier.amendments if earlier else wanted:
        if fits(one, amended(day, kept)):
            kept.append(one)
        else:
            lost.append(one["id"])
    notice = f"The file now overrules what was entered here for {', '.join(lost)}. " if lost else ""
    return kept, notice + "New visits and shifts that were entered here are kept. " * bool(earlier and kept)


def _opened(board: Board, opening: Opening, day: Instance, earlier: Step | None) -> tuple[State, str]:
    """It goes on from the folder's run, its own earlier step, a run that was set aside, or the week before."""
    history, last, notice = board.history, board.shown[1] and board.shown[1].record, ""
    if board.folder.foreign(history):
        try:
            return board.setup.state(day, board.found(day)), ""
        except WsrpError as error:
            notice = board.set_aside(error)
    if earlier:
        return board.setup.settled(day, board.with_sheets(history, board.record(earlier.record))), notice
    for path in board.folder.found() if day.date else ():
        with suppress(WsrpError):
            if (record := load_record(path, day, plugins=board.setup.plugins)).date and is_of(record, day):
                return board.setup.state(day, board.with_sheets(history, record)), notice
    record = blank(day)
    if isinstance(last, WeekRecord) and day.week and last.days_until(day) > 0:
        try:
            record = _following(board, last, day, is_moved=opening.is_next)
        except InputError as error:
            notice += f"This week starts afresh: {error}"
    elif day.date is None and record.id in history.handed:  # It is another Monday, whose sheets start from 1.
        record = replace(record, id=key_of(f"{record.id} {history.version}".encode()))
    return board.setup.state(day, board.with_sheets(history, record)), notice


def _following(board: Board, last: WeekRecord, week: Instance, is_moved: bool) -> AnyRecord:
    """With the usual carers and times as its plan."""
    staff = set(week.people)
    habits = {name: habit for name, habit in last.habits.items() if staff.issuperset(habit.workers)}
    record = review(week, replace(last, habits=habits), plugins=board.setup.plugins).record
    assert isinstance(record, WeekRecord)
    return replace(record, is_moved=is_moved)
