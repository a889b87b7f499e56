"""A board's steps: each is on disk before it counts, and any can be undone."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from wsrp_framework import InputError, Instance, Plan, WsrpError, load_plan, load_record, save_instance
from wsrp_framework.toolkit import claimed, mark_as_read, plan_to_json, reusing, with_edits
from wsrp_plugins.planner.board.amendments import amended
from wsrp_plugins.planner.board.folder import DAY, PLAN, RECORD, ROSTERS, Folder, json_bytes
from wsrp_plugins.planner.board.history import Amendment, History, Source, Step
from wsrp_plugins.planner.board.planning import Planning
from wsrp_plugins.planner.board.sources import Opening, Sources
from wsrp_plugins.planner.board.state import AnyRecord, Setup, State, with_sheets

_STALE = "The board was changed somewhere else, so this view is out of date. Nothing was saved."


class StaleError(WsrpError):
    """The page does not show the board's latest step."""


class Board:
    def __init__(self, root: Path, setup: Setup, columns: Path | None = None) -> None:
        self.folder, self.setup = Folder(root), setup
        self.sources = Sources(self.folder, setup, columns)
        self.opening: Opening | None = None
        self.planning: Planning | None = None
        self.notice = ""  # About the last step, if that was not all that was asked for.
        self.lock = threading.RLock()
        self._recent: deque[tuple[object, State]] = deque(maxlen=3)  # They make undoing quick.
        self._written: dict[str, bytes] = {}  # The last amended day, as its file.
        self.source_day, self.record = lru_cache(2)(self.sources.day), lru_cache(4)(self.folder.record)
        history = self.folder.history()
        self.folder.prune(history)
        # Replaced whole, so that a reader needs no lock.
        self.shown: tuple[History, State | None] = history, self._state_of(history) if history.steps else None

    @property
    def history(self) -> History:
        return self.shown[0]

    @property
    def state(self) -> State:
        if (state := self.shown[1]) is None:
            raise InputError("Open a day or a week first.")
        return state

    @property
    def source(self) -> Source:
        return self.history.sources[self.history.step.source]

    def close(self) -> None:
        if self.planning:
            self.planning.abandon()
        self.folder.close()

    def notice_others(self) -> None:
        """A run of the command line in this folder, or an edit to its roster, is a step like any other."""
        if self.history.steps and self.folder.foreign(self.history) and self.lock.acquire(blocking=False):
            try:
                with suppress(InputError), claimed(self.folder.root):  # If a run is still at work, it can wait.
                    self.take_over()
            finally:
                self.lock.release()

    def viewed(self, version: object) -> State:
        """For a page that shows this version."""
        history, state = self.shown
        if version != history.version:
            raise StaleError(_STALE)
        return state or self.state

    @contextmanager
    def changing(self, version: object) -> Iterator[None]:
        with self.lock, claimed(self.folder.root), reusing(self.state.memo if self.shown[1] else None):
            if (self.history.steps and self.take_over()) or version != self.history.version:
                raise StaleError(_STALE)
            yield

    # The rest is for use while `changing`, by opening and publishing too.

    def take(self, label: str, state: State, amendments: Sequence[Amendment] | None = None) -> None:
        last = self.history.step
        kept = last.amendments if amendments is None else tuple(amendments)
        self.commit(self.history.after(Step(label, last.source, self.folder.keep_record(state.record), kept)), state)

    def go(self, steps: int) -> None:
        """Back or forward."""
        if not 0 < (done := self.history.done + steps) <= len(self.history.steps):
            raise InputError(f"There is nothing to {'undo' if steps < 0 else 'redo'}.")
        history = replace(self.history, done=done)
        self.commit(history, self._state_of(history))

    def day_with(self, amendments: Sequence[Amendment]) -> Instance:
        return amended(self.source_day(self.source), amendments)

    def take_over(self) -> bool:
        """Whether the folder held anybody else's work."""
        if not self.folder.foreign(self.history):
            return False
        history, state = self.folder.looked_at(self.history), self.state
        names = self.folder.foreign(self.history)
        try:
            record = self.found(state.day)
            state = self.setup.state(state.day, record)
        except WsrpError as error:
            notice = self.set_aside(error)
            self.commit(history, state, is_copied=False)
        else:
            label = "The command line's plan taken over" if RECORD in names else f"Edits to {names[-1]} taken over"
            history = history.after(replace(history.step, label=label, record=self.folder.keep_record(record)))
            is_newer = state.record != record or not state.day.clients.keys() >= record.plan.teams().keys()
            notice = f"{label}." + " It has visits or shifts that the board lacks, so open the newer file." * is_newer
            if RECORD in names:
                self.commit(self.with_handed(history, state.record), state, is_copied=False)
            else:
                self.commit(history, state)
                for name in set(names) & set(ROSTERS):  # The command line can then go by our copy of the plan.
                    mark_as_read(self.folder.root, name, self.folder.known_roster(history, name))
        self.notice = notice
        return True

    def found(self, day: Instance) -> AnyRecord:
        """What the folder's own files say."""
        names, path = self.folder.foreign(self.history), self.folder.root
        is_roster = bool(self.history.steps) and len(names) == 1 and names[0] in ROSTERS
        record = load_record(path / names[0] if is_roster else path, day, plugins=self.setup.plugins)
        if not is_of(record, day):
            raise InputError("it is of another day or week")
        if is_roster and record.id == self.state.record.id:
            return self.with_edits(self.folder.known_roster(self.history, names[0]), path / names[0], day)
        return record

    def with_edits(self, known: Path, roster: Path, day: Instance) -> AnyRecord:
        """The roster lacks the steps that were taken since it was published, and must not take them back."""
        record, after = self.state.record, self._roster(roster, day)
        try:
            before = self._roster(known, day)
        except InputError:  # Its last save had a slip, which this one mends.
            published = self.history.handed.get(record.id)
            before = (self.record(published) if published else record).plan
        return with_edits(record, before, after, day)

    def _roster(self, path: Path, day: Instance) -> Plan:
        plan = load_plan(path, day, plugins=self.setup.plugins)
        if plan.date not in (None, day.date or plan.date):
            raise InputError("it is of another day or week")
        known = {*day.people, *map(self.state.plain, self.state.record.plan.stops())}
        if strangers := set(map(self.state.plain, plan.stops())) - known:
            raise InputError(f"{path.name} names {min(strangers)!r}, who is no carer here; mend that and save it again")
        return plan

    def set_aside(self, error: WsrpError) -> str:
        return f"The plan in the folder was not taken over, and a copy is in {self.folder.set_aside()}: {error}. "

    def with_handed(self, history: History, record: AnyRecord) -> History:
        if not record.handouts:
            return history
        handed = {**history.handed, record.id: self.folder.keep_record(record)}
        return replace(history, handed=handed, published=record.id)

    def with_sheets(self, history: History, record: AnyRecord) -> AnyRecord:
        return with_sheets(record, self.record(key)) if (key := history.handed.get(record.id)) else record

    def _state_of(self, history: History) -> State:
        step = history.step
        if known := next((state for key, state in self._recent if key == (step, history.handed)), None):
            return known
        day = amended(self.source_day(history.sources[step.source]), step.amendments)
        return self.setup.state(day, self.with_sheets(history, self.record(step.record)))

    def commit(self, history: History, state: State, is_copied: bool = True) -> None:
        """`is_copied` is false if the folder's plan and record are already these, or are not ours to replace."""
        _ = state.overviews  # A step that could not be drawn must not be taken, or it could never be undone.
        copies = {DAY: self._day_bytes(history, state.day)}
        if is_copied:
            plan = replace(state.record.plan, is_week=state.day.week is not None)
            copies[PLAN] = json_bytes(plan_to_json(plan))
            copies[RECORD] = self.folder.record_bytes(state.record)
        if self.shown[1]:
            self._recent.append(((self.history.step, self.history.handed), self.shown[1]))
        self.shown = self.folder.commit(replace(history, version=history.version + 1), copies), state
        if self.planning:
            self.planning.abandon()
        self.planning, self.opening, self.notice = None, None, ""

    def _day_bytes(self, history: History, day: Instance) -> bytes:
        step = history.step
        if not step.amendments:
            return self.folder.kept(history.sources[step.source].day, ".json").read_bytes()
        if (key := repr([step.source, step.amendments])) not in self._written:
            self._written = {key: self.folder.content(".json", lambda path: save_instance(day, path))}
        return self._written[key]


def is_of(record: AnyRecord, day: Instance) -> bool:
    """Two rounds may have the same date."""
    known = {*record.visits, *record.plan.teams()}
    return record.is_of(day) and not (known and known.isdisjoint(day.clients))
