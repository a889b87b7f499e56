"""A board's steps: each is on disk before it counts, and any can be undone."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from wsrp_framework import InputError, Instance, WeekRecord, WsrpError, load_plan, load_record, review, save_instance
from wsrp_framework.toolkit import claimed, mark_as_read, plan_to_json, reusing, user_path, with_edits
from wsrp_plugins.planner.board.amendments import amended, carried_on, fits
from wsrp_plugins.planner.board.folder import DAY, PLAN, RECORD, ROSTERS, Folder, json_bytes, key_of
from wsrp_plugins.planner.board.history import Amendment, History, Source, Step
from wsrp_plugins.planner.board.planning import Planning
from wsrp_plugins.planner.board.sources import Opening, Sources
from wsrp_plugins.planner.board.state import AnyRecord, Setup, State, blank, with_sheets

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
        self._lock = threading.RLock()
        self._recent: deque[tuple[object, State]] = deque(maxlen=3)  # They make undoing quick.
        self._written: dict[str, bytes] = {}  # The last amended day, as its file.
        self._source_day, self._record = lru_cache(2)(self.sources.day), lru_cache(4)(self.folder.record)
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

    def begin(self, file: str | None) -> None:
        """Go on from the folder as it is, with this file open."""
        with self._lock, claimed(self.folder.root):
            if file is not None and not self._is_own(user_path(file)):
                if self.folder.would_change(user_path(file)):
                    raise InputError(f"{file}: the board would write there; give it another --folder")
                opening = self.sources.named(file)
                if not (self.history.steps and self.sources.is_read(opening, self.source)):
                    self.open(self.sources.remembering(opening))
            if self.history.steps and not self._take_over() and self.folder.is_behind(self.history):
                self._commit(self.history, self.state)
            if not (self.history.steps or self.opening) and self.folder.foreign(self.history):
                self.notice = "This folder has a run's plan. To go on from it, open the file that it was planned from."

    def _is_own(self, file: Path) -> bool:
        return bool(self.history.steps) and file.resolve() == (self.folder.root / DAY).resolve()

    def close(self) -> None:
        if self.planning:
            self.planning.stop()
        self.folder.close()

    def notice_others(self) -> None:
        """A run of the command line in this folder, or an edit to its roster, is a step like any other."""
        if self.history.steps and self.folder.foreign(self.history) and self._lock.acquire(blocking=False):
            try:
                with suppress(InputError), claimed(self.folder.root):  # If a run is still at work, it can wait.
                    self._take_over()
            finally:
                self._lock.release()

    def viewed(self, version: object) -> State:
        """For a page that shows this version."""
        history, state = self.shown
        if version != history.version:
            raise StaleError(_STALE)
        return state or self.state

    @contextmanager
    def changing(self, version: object) -> Iterator[None]:
        with self._lock, claimed(self.folder.root), reusing(self.setup.memo):
            if (self.history.steps and self._take_over()) or version != self.history.version:
                raise StaleError(_STALE)
            yield

    # The rest is for use while `changing`.

    def take(self, label: str, state: State, amendments: Sequence[Amendment] | None = None) -> None:
        last = self.history.step
        kept = last.amendments if amendments is None else tuple(amendments)
        self._commit(self.history.after(Step(label, last.source, self.folder.keep_record(state.record), kept)), state)

    def go(self, steps: int) -> None:
        """Back or forward."""
        if not 0 < (done := self.history.done + steps) <= len(self.history.steps):
            raise InputError(f"There is nothing to {'undo' if steps < 0 else 'redo'}.")
        history = replace(self.history, done=done)
        self._commit(history, self._state_of(history))

    def day_with(self, amendments: Sequence[Amendment]) -> Instance:
        return amended(self._source_day(self.source), amendments)

    def publish(self) -> None:
        state, folder, before = self.state, self.folder, self.history
        result = replace(state.result, changes=state.result.changes if state.record.handouts else None)
        for name in (PLAN, RECORD):  # Our copies are nobody's edits, and no earlier run.
            if (folder.root / "result.json").exists():
                mark_as_read(folder.root, name, folder.root / name)
            else:
                (folder.root / name).unlink(missing_ok=True)
        replaced = folder.replaced_rosters()
        with reusing({}):  # Nothing is reused, so that the sheets bear the present time.
            result.save(folder.root, plugins=self.setup.plugins)
        history = self._with_handed(folder.as_published(before), result.published)
        self._commit(history, self.setup.state(state.day, with_sheets(state.record, result.published)), is_copied=False)
        for path in sorted(folder.replaced_rosters() - replaced):
            if key_of(path.read_bytes()) != before.files.get(path.name):  # It was saved while we were publishing.
                try:
                    record = self._with_edits(folder.known_roster(before, path.name), path, state.day)
                    self.take(f"Edits to {path.name} taken over", self.setup.state(state.day, record))
                    self.notice = f"{path.name} was saved while publishing. Its edits are taken over, so publish again."
                except WsrpError as error:
                    self.notice = f"{path.name} was saved while publishing, and is kept in {path.parent}: {error}"

    def open(self, opening: Opening, is_same: bool | None = None) -> None:
        """If it needs answers, it waits in `opening`. `is_same` says whether it is the board's own day, updated."""
        if RECORD in self.folder.foreign(self.history) and not opening.is_next:
            opening = replace(opening, week=self.folder.moved_week())
        opening = opening if opening.source else self.sources.read(opening)
        if (source := opening.source) is None:
            self.opening = opening
            return
        day, history = self._source_day(source), self.folder.looked_at(self.history)
        earlier = self._earlier(source, day) if is_same is not False else None
        if earlier and is_same is None and None in (source.date, history.sources[earlier.source].date):
            self.opening = opening
            return
        amendments, kept = self._amendments(opening, day, earlier)
        is_found = RECORD in self.folder.foreign(self.history)
        state, notice = self._opened(opening, amended(day, amendments), earlier)
        key = key_of(repr(source).encode())
        label = "Next week opened" if opening.is_next else f"{source.name} opened"
        history = replace(history, sources={**history.sources, key: source})
        history = history.after(Step(label, key, self.folder.keep_record(state.record), tuple(amendments)))
        self._commit(self._with_handed(history, state.record) if is_found and not notice else history, state)
        self.sources.remember(opening)
        self.notice = kept + notice

    def _earlier(self, source: Source, day: Instance) -> Step | None:
        """The latest step of the same date; or with no dates to compare, the present one, if it could be."""
        history = self.history
        for step in reversed(history.steps[: history.done]):
            date = history.sources[step.source].date
            if source.date == date is not None or (None in (source.date, date) and step is history.step):
                record = self._record(step.record)
                is_used = record.plan.routes or record.absences or step.amendments
                return step if is_used and _is_of(record, day) else None
        return None

    def _amendments(self, opening: Opening, day: Instance, earlier: Step | None) -> tuple[list[Amendment], str]:
        """Those that still hold, and words on them."""
        wanted = carried_on(self.history.step.amendments, day) if opening.is_next and not earlier else ()
        kept, lost = list[Amendment](), list[str]()
        for one in earlier.amendments if earlier else wanted:
            if fits(one, amended(day, kept)):
                kept.append(one)
            else:
                lost.append(one["id"])
        notice = f"The file now overrules what was entered here for {', '.join(lost)}. " if lost else ""
        return kept, notice + "New visits and shifts that were entered here are kept. " * bool(earlier and kept)

    def _opened(self, opening: Opening, day: Instance, earlier: Step | None) -> tuple[State, str]:
        """It goes on from the folder's run, its own earlier step, a run that was set aside, or the week before."""
        history, last, notice = self.history, self.shown[1] and self.shown[1].record, ""
        if self.folder.foreign(history):
            try:
                return self.setup.state(day, self._found(day)), ""
            except WsrpError as error:
                notice = self._set_aside(error)
        if earlier:
            return self.setup.settled(day, self._with_sheets(history, self._record(earlier.record))), notice
        for path in self.folder.found() if day.date else ():
            with suppress(WsrpError):
                if (record := load_record(path, day, plugins=self.setup.plugins)).date and _is_of(record, day):
                    return self.setup.state(day, self._with_sheets(history, record)), notice
        record = blank(day)
        if isinstance(last, WeekRecord) and day.week and last.days_until(day) > 0:
            try:
                record = self._following(last, day, is_moved=opening.is_next)
            except InputError as error:
                notice += f"This week starts afresh: {error}"
        elif day.date is None and record.id in history.handed:  # It is another Monday, whose sheets start from 1.
            record = replace(record, id=key_of(f"{record.id} {history.version}".encode()))
        return self.setup.state(day, self._with_sheets(history, record)), notice

    def _following(self, last: WeekRecord, week: Instance, is_moved: bool) -> AnyRecord:
        """With the usual carers and times as its plan."""
        staff = set(week.people)
        habits = {name: habit for name, habit in last.habits.items() if staff.issuperset(habit.workers)}
        record = review(week, replace(last, habits=habits), plugins=self.setup.plugins).record
        assert isinstance(record, WeekRecord)
        return replace(record, is_moved=is_moved)

    def _take_over(self) -> bool:
        """Whether the folder held anybody else's work."""
        if not self.folder.foreign(self.history):
            return False
        history, state = self.folder.looked_at(self.history), self.state
        names = self.folder.foreign(self.history)
        try:
            record = self._found(state.day)
            state = self.setup.state(state.day, record)
        except WsrpError as error:
            notice = self._set_aside(error)
            self._commit(history, state, is_copied=False)
        else:
            label = "The command line's plan taken over" if RECORD in names else f"Edits to {names[-1]} taken over"
            history = history.after(replace(history.step, label=label, record=self.folder.keep_record(record)))
            is_newer = state.record != record or not state.day.clients.keys() >= record.plan.teams().keys()
            notice = f"{label}." + " It has visits or shifts that the board lacks, so open the newer file." * is_newer
            if RECORD in names:
                self._commit(self._with_handed(history, state.record), state, is_copied=False)
            else:
                self._commit(history, state)
                for name in set(names) & set(ROSTERS):  # The command line can then go by our copy of the plan.
                    mark_as_read(self.folder.root, name, self.folder.known_roster(history, name))
        self.notice = notice
        return True

    def _found(self, day: Instance) -> AnyRecord:
        """What the folder's own files say."""
        names, path = self.folder.foreign(self.history), self.folder.root
        is_roster = bool(self.history.steps) and len(names) == 1 and names[0] in ROSTERS
        record = load_record(path / names[0] if is_roster else path, day, plugins=self.setup.plugins)
        if not _is_of(record, day):
            raise InputError("it is of another day or week")
        if is_roster and record.id == self.state.record.id:
            with suppress(WsrpError):  # With nothing to compare it with, the whole of it counts.
                return self._with_edits(self.folder.known_roster(self.history, names[0]), path / names[0], day)
        return record

    def _with_edits(self, known: Path, roster: Path, day: Instance) -> AnyRecord:
        """The roster lacks the steps that were taken since it was published, and must not take them back."""
        before, after = (load_plan(path, day, plugins=self.setup.plugins) for path in (known, roster))
        if before.date != after.date or after.date not in (None, day.date):
            raise InputError("it is of another day or week")
        return with_edits(self.state.record, before, after, day)

    def _set_aside(self, error: WsrpError) -> str:
        return f"The plan in the folder was not taken over, and a copy is in {self.folder.set_aside()}: {error}. "

    def _with_handed(self, history: History, record: AnyRecord) -> History:
        if not record.handouts:
            return history
        handed = {**history.handed, record.id: self.folder.keep_record(record)}
        return replace(history, handed=handed, published=record.id)

    def _with_sheets(self, history: History, record: AnyRecord) -> AnyRecord:
        return with_sheets(record, self._record(key)) if (key := history.handed.get(record.id)) else record

    def _state_of(self, history: History) -> State:
        step = history.step
        if known := next((state for key, state in self._recent if key == (step, history.handed)), None):
            return known
        day = amended(self._source_day(history.sources[step.source]), step.amendments)
        return self.setup.state(day, self._with_sheets(history, self._record(step.record)))

    def _commit(self, history: History, state: State, is_copied: bool = True) -> None:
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
            self.planning.stop()
        self.planning, self.opening, self.notice = None, None, ""

    def _day_bytes(self, history: History, day: Instance) -> bytes:
        step = history.step
        if not step.amendments:
            return self.folder.kept(history.sources[step.source].day, ".json").read_bytes()
        if (key := repr([step.source, step.amendments])) not in self._written:
            self._written = {key: self.folder.content(".json", lambda path: save_instance(day, path))}
        return self._written[key]


def _is_of(record: AnyRecord, day: Instance) -> bool:
    """Two rounds may have the same date."""
    known = {*record.visits, *record.plan.teams()}
    return record.is_of(day) and not (known and known.isdisjoint(day.clients))
