"""A result as a planner thinks of it. Every file that is handed out is made from this."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from wsrp_framework import Change, Result, Visit, Worker
from wsrp_framework.toolkit import term_parts
from wsrp_plugins.planner.report.clocks import Clock
from wsrp_plugins.planner.report.linked_times import LinkedTimes
from wsrp_plugins.planner.report.notices import Notice, notices, summary
from wsrp_plugins.planner.report.particulars import Particulars
from wsrp_plugins.planner.report.problems import Problem, problems
from wsrp_plugins.planner.report.rounds import Round, rounds_of
from wsrp_plugins.planner.report.wording import DayLabel, clocks_go, title_of

_MIDNIGHT = 24 * 60
_COMBINED = {"sum": "the sum over", "max": "the highest of"}


class Rule(NamedTuple):
    """A term that is measured on routes or groups, and where in the plan it comes from."""

    name: str
    options: str
    weight: float | str
    value: float
    combined: str  # How the parts' values make the term's.
    parts: tuple[tuple[str, float], ...]  # The workers or groups whose value is not 0, the highest first.


class Client(NamedTuple):
    name: str
    visits: int  # Those that are made.
    workers: Counter[str]  # How often each comes.
    limit: int | None = None  # Of the workers whom they may see in a week.
    strangers: tuple[str, ...] = ()  # Those whom they do not know yet.


class TimeAway(NamedTuple):
    since: float | None
    until: float | None
    label: str


@dataclass(frozen=True)
class Overview:
    result: Result
    rounds: tuple[Round, ...]  # Of the workers who make a visit, in the plan's order.
    teams: dict[str, dict[str, float]]
    problems: tuple[Problem, ...]
    rules: tuple[Rule, ...]
    notices: dict[str, list[Notice]]
    particulars: Particulars
    clock: Clock
    label: DayLabel | None = None  # If it is a day of a week.
    other_days: Mapping[str, DayLabel] = field(default_factory=dict)  # Where a replan sent a visit, or took it from.

    @property
    def title(self) -> str:
        return self.label.long if self.label else title_of(self.result.instance)

    @property
    def is_over(self) -> bool:
        """Whether a week has gone on to a later day, and this one's night has ended."""
        now = self.result.instance.now
        ends = (call.end for work in self.rounds for call in work.calls)
        return self.label is not None and now is not None and now >= max([_MIDNIGHT, *ends])

    def start(self, visit: Visit) -> float:
        """When the visit starts, or at the earliest could."""
        return min(self.teams.get(visit.id, {}).values(), default=visit.earliest)

    def partners(self, visit: Visit, worker: str) -> list[str]:
        return [other for other in self.teams[visit.id] if other != worker]

    def missing(self, visit: Visit) -> int:
        """How many more workers would make its team whole."""
        return max(0, visit.workers - len(self.teams.get(visit.id, ())))

    def window(self, visit: Visit) -> str:
        """When it may start, given the plan's times for its linked visits. Nothing if there is no choice."""
        windows = self.linked_times.windows(visit)
        return self.clock.periods(windows) if windows and windows[-1][1] > windows[0][0] else ""

    def stated_worker(self, name: str) -> Worker:
        """With the hours and breaks that the day gave them. One who has left its list has none."""
        return (self.result.given or self.result.instance).worker_by_id.get(name) or Worker(id=name, available=())

    def summary(self, change: Change) -> tuple[str, str, str]:
        return summary(self.result.instance, change, self.other_days.get(change.visit))

    def clock_change(self) -> Iterator[str]:
        """If there is one between the first visit and the last."""
        if self.rounds:
            first, last = min(work.calls[0].start for work in self.rounds), max(work.back for work in self.rounds)
            if moved := self.clock.shift(last) - self.clock.shift(first):
                yield f"{clocks_go(moved)} during this plan, which allows for that."

    def absences(self, worker: str) -> list[TimeAway]:
        """Those that are not over."""
        result, time = self.result, self.clock.time
        if worker not in result.absent:
            return []
        now = -math.inf if result.instance.now is None else result.instance.now
        known = result.record.absences if result.record else ()
        spans = [(since, until) for name, since, until in known if name == worker and (until is None or until > now)]
        found, close = [], self._close(worker)
        for since, back in spans or [(result.absent[worker], None)]:
            if since is not None and since >= close:
                continue
            until = back if back is not None and back < close else None
            ends = [
                f"{word} {time(minute)}" for word, minute in (("from", since), ("until", until)) if minute is not None
            ]
            found.append(TimeAway(since, until, f"Absent {' '.join(ends) or ('all day' if self.label else 'today')}"))
        return found

    def _close(self, worker: str) -> float:
        """In a week, what comes after midnight and their night's work is told on the next day."""
        if self.label is None:
            return math.inf
        ends = [work.back for work in self.rounds if work.worker.id == worker]
        return max([_MIDNIGHT, *ends, *(closes for _, closes in self.stated_worker(worker).spans or ())])

    @cached_property
    def absent(self) -> list[str]:
        return [worker for worker in self.result.absent if self.absences(worker)]

    def absence(self, worker: str) -> str:
        return "; ".join(away.label for away in self.absences(worker))

    @cached_property
    def reissued(self) -> dict[str, None]:
        """In order, the workers whom a replan has something to tell: a change of visits, or of breaks or absence."""
        result, found = self.result, dict.fromkeys(self.notices)
        if result.changes is not None and result.record:
            for worker, handout in result.handouts.items():
                last = result.record.handouts.get(worker)
                if last.number != handout.number if last else handout.bookings:
                    found[worker] = None
        return found

    def gets_a_sheet(self, work: Round) -> bool:
        """All do but those who have the day off, and know it."""
        handout = self.result.handouts.get(work.worker.id)
        is_told = work.worker.id in self.reissued or bool(handout and handout.withdrawn)
        return bool(work.calls) or is_told or not self.stated_worker(work.worker.id).is_off

    def remark(self, visit: Visit | None, worker: str | None) -> str:
        """What is wrong with an assignment. With no worker, with the visit's team; with no visit, with their day."""
        return "; ".join(self._remarks.get((visit.id if visit else None, worker), ()))

    @cached_property
    def _remarks(self) -> dict[tuple[str | None, str | None], list[str]]:
        found: dict[tuple[str | None, str | None], list[str]] = {}
        for problem in self.problems:
            if not problem.slots:
                key = problem.visit.id if problem.visit else None, problem.worker
                found.setdefault(key, []).extend(problem.details)
        return found

    @cached_property
    def staff(self) -> list[Round]:
        """Every worker's round, empty or not, in the day's order."""
        working = {work.worker.id: work for work in self.rounds}
        return [working.get(worker.id) or Round(worker) for worker in self.result.instance.workers]

    @cached_property
    def everyone(self) -> list[Round]:
        """Those with visits, then the rest of the staff, then any who had a sheet and have left the day's list."""
        known = self.result.instance.worker_by_id
        gone = (
            Round(self.stated_worker(name)) for name in {**self.result.handouts, **self.notices} if name not in known
        )
        return [*self.rounds, *(work for work in self.staff if not work.calls), *gone]

    @cached_property
    def linked_times(self) -> LinkedTimes:
        return LinkedTimes(self.result.instance, {visit: min(team.values()) for visit, team in self.teams.items()})

    @cached_property
    def clients(self) -> list[Client]:
        return clients_of([self])


Placed = tuple[Overview | None, Problem]  # With its day, unless it is about a whole week.


def clients_of(days: Iterable[Overview]) -> list[Client]:
    """Those who are visited, first the ones who see most workers."""
    teams: dict[str, list[dict[str, float]]] = {}
    for day in days:
        for visit in day.result.instance.visits:
            if visit.client is not None and visit.id in day.teams:
                teams.setdefault(visit.client, []).append(day.teams[visit.id])
    clients = (Client(name, len(own), Counter(who for team in own for who in team)) for name, own in teams.items())
    return sorted(clients, key=lambda client: -len(client.workers))


def overview(result: Result, most: int | None = None) -> Overview:
    """`most` limits how many unfilled visits are explained."""
    instance = result.instance
    rounds = rounds_of(instance, result.plan)
    told = notices(result)
    found, rules = problems(result, rounds, most), tuple(rules_of(result))
    return Overview(
        result, rounds, result.plan.teams(), found, rules, told, Particulars(result.given or instance), Clock(instance)
    )


def rules_of(result: Result) -> Iterator[Rule]:
    instance, weights = result.instance, result.instance.weights.stated()
    for name, values in term_parts(instance, result.plan).items():
        options = ", ".join(f"{option}={value}" for option, value in instance.terms.get(name, {}).items())
        term = instance.built_terms[name]
        combined = _COMBINED[term.combine] if isinstance(term.combine, str) else "its own function of"
        combined += " the routes" if term.per == "route" else " the groups"
        parts = tuple(sorted(values.items(), key=lambda part: -part[1]))
        yield Rule(name, options, weights[name], result.score.terms[name], combined, parts)
