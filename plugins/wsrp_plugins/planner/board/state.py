"""What is on the board at one moment: a day or a week, its record, and all that follows from the two."""

import importlib
import math
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from wsrp_framework import DayRecord, Instance, Result, Visit, WeekRecord, review
from wsrp_framework.toolkit import Memo, Trials, clock, day_name, on_day, parted, reusing, wall_minutes
from wsrp_plugins.planner.report.overview import Overview, Placed, overview
from wsrp_plugins.planner.report.week.overview import WeekOverview, week_overview

AnyRecord = DayRecord | WeekRecord

_RULES = ("weights", "term", "late_limit")
KEYS = (*_RULES, "variant", "seed", "threads", "stop", "bound")
_EXPLAINED = 40  # Unfilled visits. The rest give their reasons when they are chosen.
_LARGE = 500  # Visits. With more, no step waits for those reasons, and the page asks for them afterwards.


@dataclass(frozen=True)
class Setup:
    """What the board was started with."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    plugins: Sequence[str] = ()
    memo: Memo = field(default_factory=dict)  # With it, a week's step works out only the days that change.

    def state(self, day: Instance, record: AnyRecord) -> "State":
        rules = {key: value for key, value in self.settings.items() if key.partition(".")[0] in _RULES}
        record = _without(record, _leavers(day, record))
        with reusing(memo := self.memo if day.week else {}):
            result = review(day, record, settings=rules, plugins=self.plugins)
            if strays := _strays(result):
                result = review(day, record := _without(record, strays), settings=rules, plugins=self.plugins)
        return State(day, record, result, memo, is_brief=len(day.visits) > _LARGE)

    def settled(self, day: Instance, record: AnyRecord) -> "State":
        """With the past, and where everyone now is, written into the record, so that no later move rewrites them."""
        state = self.state(day, record)
        if record.now is None:
            return state
        assert state.result.record
        told = days_of(state.record)

        def settled_day(number: int, own: DayRecord) -> DayRecord:
            delays = {name: one for name, one in told[number].delays.items() if one.visit not in own.started}
            return _without_lapsed(replace(own, delays=delays))  # Only a replan allows for a delay.

        record = changed(state.result.record, settled_day)
        if any(old.plan != new.plan for old, new in zip(told, days_of(record), strict=True)):
            return self.state(day, record)
        # A second review would differ only in this: what the record knows to be missed is no news.
        missed = {state.id_of(name, number) for number, own in enumerate(days_of(record)) for name in own.missed}
        found = state.result.changes
        news = found and tuple(
            one for one in found if one.workers_before or one.workers_after or one.visit not in missed
        )
        return replace(state, record=record, result=replace(state.result, changes=news))


@dataclass(frozen=True, eq=False)
class State:
    day: Instance  # As stated: the file's, with the board's amendments.
    record: AnyRecord
    result: Result  # Its instance has the absences and the past in it.
    memo: Memo
    is_brief: bool = False  # No unfilled visit is explained.
    lock: threading.RLock = field(default_factory=threading.RLock)  # For `trials`.

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.result.instance, self.result.plan)

    @cached_property
    def teams(self) -> dict[str, dict[str, float]]:
        return self.result.plan.teams()

    @cached_property
    def week(self) -> WeekOverview | None:
        with reusing(self.memo):
            return week_overview(self.result, self._explained) if self.day.week else None

    @cached_property
    def overviews(self) -> Sequence[Overview]:
        return self.week.days if self.week else [overview(self.result, self._explained)]

    @property
    def problems(self) -> Sequence[Placed]:
        return self.week.problems if self.week else [(day, one) for day in self.overviews for one in day.problems]

    @cached_property
    def explained_problems(self) -> Sequence[Placed]:
        return replace(self, is_brief=False).problems

    @property
    def _explained(self) -> int:
        return _EXPLAINED if self.teams and not self.is_brief else 0

    @cached_property
    def reissued(self) -> list[str]:
        """Those whose sheet would say something new."""
        return list(self.week.reissued if self.week else self.overviews[0].reissued)

    def warm_up(self) -> None:
        """Measure the plan and load plan mode's solver, so that the first drag need not wait for them."""
        with self.lock:
            is_cold = "trials" not in vars(self)
            self.trials.of({})
        if is_cold and self.teams and not self.result.instance.is_fixed_time:
            importlib.import_module("scipy.optimize")

    @property
    def today(self) -> int:
        """The day of the week that the board's time is in."""
        return max((n for n, start in enumerate(self.day.midnights) if start <= (self.record.now or 0.0)), default=0)

    def id_of(self, name: str, day: int) -> str:
        """Of a worker or a visit, which the page knows by its plain name and its day."""
        return on_day(name, day) if self.day.week else name

    def plain(self, name: str) -> str:
        return parted(name)[0] if self.day.week else name

    def on(self, day: int) -> str:
        return f" on {day_name(self.day, day)}" if self.day.week else ""

    def clock(self, minutes: float, day: int) -> str:
        """As a form takes it, with hours that run on past 24."""
        return clock(round(wall_minutes(self.day, minutes, day if self.day.week else None)))

    def title(self, visit: Visit) -> str:
        return visit.client or self.plain(visit.id)

    def later(self, visit: Visit) -> list[Visit]:
        """Its series' visits on the days after it, unless they have started."""
        instance = self.result.instance
        series = instance.occurrences.get(str(visit.series), ())
        return [one for one in series if one.day > visit.day and not instance.is_past(one)]


def blank(day: Instance) -> AnyRecord:
    return WeekRecord.of(day) if day.week else DayRecord.of(day)


def days_of(record: AnyRecord) -> Sequence[DayRecord]:
    return record.days if isinstance(record, WeekRecord) else [record]


def changed(record: AnyRecord, change: Callable[[int, DayRecord], DayRecord]) -> AnyRecord:
    if isinstance(record, WeekRecord):
        return replace(record, days=tuple(change(number, day) for number, day in enumerate(record.days)))
    return change(0, record)


def with_sheets(record: AnyRecord, handed: AnyRecord) -> AnyRecord:
    """Undoing a step takes no sheet back from anyone, so sheets go on being numbered from the latest."""
    sheets = dict(enumerate(day.handouts for day in days_of(handed)))
    record = changed(record, lambda number, day: replace(day, handouts=sheets.get(number, {})))
    return replace(record, handouts=handed.handouts)


def _without_lapsed(day: DayRecord) -> DayRecord:
    """A stop that passed while its carer was absent, or that they have gone on from, is unfilled, and is not paid."""
    for worker, stops in day.plan.stops().items() if day.now is not None else ():
        last = max((stop.start for stop in stops if stop.visit in day.started), default=-math.inf)
        for stop in (stop for stop in stops if stop.visit not in day.started and stop.start < (day.now or 0.0)):
            if stop.start < last or day.is_absent(worker, stop.start):
                day = _less(day, worker, stop.visit)
    return day


def _strays(result: Result) -> set[tuple[str, str]]:
    """Stops of a shift that is gone, or on a day that their series no longer has."""
    workers, visits = result.instance.worker_by_id, result.instance.visit_by_id
    stops = ((route.worker, stop.visit) for route in result.plan.routes for stop in route.stops)
    return {(worker, visit) for worker, visit in stops if worker not in workers or visit not in visits}


def _leavers(instance: Instance, record: AnyRecord) -> set[tuple[str, str]]:
    """The stops to come of those who are no longer on the list."""
    people, found = set(instance.people), set()
    for number, day in enumerate(days_of(record)):
        for route in (route for route in day.plan.routes if route.worker not in people):
            ahead = (stop.visit for stop in route.stops if day.now is None or stop.start >= day.now)
            pairs = ((route.worker, visit) for visit in ahead)
            found |= {(on_day(a, number), on_day(b, number)) if instance.week else (a, b) for a, b in pairs}
    return found


def _without(record: AnyRecord, stops: Collection[tuple[str, str]]) -> AnyRecord:
    """Each is a worker and a visit. Their places become unfilled."""

    def less(number: int, day: DayRecord) -> DayRecord:
        for worker, visit in sorted(stops):
            if isinstance(record, WeekRecord):
                if parted(visit)[1] != number:
                    continue
                worker, visit = parted(worker)[0], parted(visit)[0]
            day = _less(day, worker, visit)
        return day

    return changed(record, less)


def _less(day: DayRecord, worker: str, visit: str) -> DayRecord:
    team = day.plan.teams().get(visit, {})
    others = [name for name in team if name != worker]
    return day.staffed(visit, others, min(team.values(), default=0.0), day.pinned(visit))
