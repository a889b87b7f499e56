"""A week's result as a planner thinks of it: each day's overview, and what spans them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from wsrp_framework import Person, Result, Visit, Week
from wsrp_framework.toolkit import choices, in_words, reusable
from wsrp_plugins.planner.report.clocks import Clock
from wsrp_plugins.planner.report.notices import notices
from wsrp_plugins.planner.report.overview import Client, Overview, Placed, Rule, clients_of, rules_of
from wsrp_plugins.planner.report.particulars import Particulars
from wsrp_plugins.planner.report.problems import Problem, of_workers, ranked
from wsrp_plugins.planner.report.rounds import Round, rounds_of
from wsrp_plugins.planner.report.week.hours import Hours
from wsrp_plugins.planner.report.week.problems import broken_rules, limits_passed, unfilled_visits
from wsrp_plugins.planner.report.wording import DayLabel, clocks_go, day_labels

_NEXT_NOON = 36 * 60


class Diary(NamedTuple):
    """One client's week. A visit that has no client stands for one."""

    name: str
    is_client: bool
    days: tuple[list[Visit], ...]  # In time order, the unfilled too.


@dataclass(frozen=True)
class WeekOverview:
    result: Result
    labels: Sequence[DayLabel]
    days: Sequence[Overview]
    particulars: Particulars
    undated: Sequence[Problem]  # The broken rules that belong to no one day.

    @property
    def stated(self) -> Week:
        """Its rules, before a replan narrowed any."""
        return (self.result.given or self.result.instance).week or Week()

    @cached_property
    def problems(self) -> list[Placed]:
        """The gravest first, and then by day."""
        passed = limits_passed(self.result, self.hours.values(), self.clients)
        placed: list[Placed] = [(None, problem) for problem in (*self.undated, *passed)]
        placed += [(day, problem) for day in self.days for problem in day.problems]
        return sorted(placed, key=lambda pair: pair[1].rank)

    @cached_property
    def rules(self) -> list[Rule]:
        plain = partial(in_words, self.result.instance)
        found = rules_of(self.result)
        return [rule._replace(parts=tuple((plain(name), value) for name, value in rule.parts)) for rule in found]

    @cached_property
    def notes(self) -> list[str]:
        return [in_words(self.result.instance, note) for note in self.result.instance.notes]

    @cached_property
    def clock_changes(self) -> list[str]:
        """In any night that the week touches."""
        first = self.days[0]
        nights = [(-first.clock.shift(0), f"before {self.labels[0].long}")]
        nights += [
            (day.clock.shift(_NEXT_NOON), f"of {one.long}") for one, day in zip(self.labels, self.days, strict=True)
        ]
        return [f"{clocks_go(moved)} on the night {when}. The times allow for that." for moved, when in nights if moved]

    @cached_property
    def hours(self) -> dict[str, Hours]:
        """Of the staff in the week's order, then of any who had a sheet and have left its list."""
        # A replan lessens a contract for an absence, and raises a limit that the past has broken. The latter must show.
        due = {person.id: person.min_minutes for person in (self.result.instance.week or self.stated).people}
        people = {one.id: replace(one, min_minutes=due.get(one.id, one.min_minutes)) for one in self.stated.people}
        rounds = [{work.worker.id: work for work in day.everyone} for day in self.days]
        return {
            name: Hours(
                people.get(name) or Person(id=name),
                tuple(
                    own.get(name) or Round(day.stated_worker(name)) for day, own in zip(self.days, rounds, strict=True)
                ),
                self.result.instance.midnights,
            )
            for name in dict.fromkeys([*people, *(name for own in rounds for name in own)])
        }

    @cached_property
    def clients(self) -> list[Client]:
        listed = {client.id: client for client in self.stated.clients}

        def with_rules(client: Client) -> Client:
            if (own := listed.get(client.name)) is None:
                return client
            known = client.workers if own.known_workers is None else own.known_workers
            return client._replace(limit=own.max_workers, strangers=tuple(w for w in client.workers if w not in known))

        return list(map(with_rules, clients_of(self.days)))

    @cached_property
    def diaries(self) -> list[Diary]:
        """In the week's order, then of any client who is left with no visit."""
        week = self.result.instance
        keys = [(visit.client or str(visit.series), visit.client is not None) for visit in week.visits]
        keys += [(name, True) for name in (*week.clients.values(), *self._former_clients()) if name]
        found = {key: Diary(*key, tuple([] for _ in self.days)) for key in dict.fromkeys(keys)}
        for number, day in enumerate(self.days):
            for visit in sorted(day.result.instance.visits, key=day.start):
                key = visit.client or visit.id, visit.client is not None
                found.setdefault(key, Diary(*key, tuple([] for _ in self.days))).days[number].append(visit)
        return list(found.values())

    def _former_clients(self) -> Iterator[str | None]:
        for day in self.days:
            yield from (change.client for change in day.result.changes or ())
            yield from (booking.client for handout in day.result.handouts.values() for booking in handout.withdrawn)

    @cached_property
    def possible_days(self) -> dict[str, list[str]]:
        """Of each series whose days are chosen."""
        found = choices(self.result.given or self.result.instance)
        return {
            choice.series.id: [self.labels[day].brief for day in sorted(one.day for one in choice.visits)]
            for choice in found
        }

    @cached_property
    def reissued(self) -> dict[str, None]:
        """In order, the workers whom a replan has something to tell."""
        return {name: None for name in self.hours if any(name in day.reissued for day in self.days)}

    @cached_property
    def absences(self) -> dict[str, str]:
        """In words, those of each worker that are not over."""
        found = {}
        for name in self.hours:
            days = zip(self.labels, self.days, strict=True)
            spells = ((label, day.absence(name)) for label, day in days if not day.stated_worker(name).is_off)
            told = [label.brief + text.replace("Absent", "").replace(" all day", "") for label, text in spells if text]
            if told:
                found[name] = f"Absent {', '.join(told)}"
        return found


def other_days(days: Sequence[Result], labels: Sequence[DayLabel]) -> list[dict[str, DayLabel]]:
    """Pairs each day that a series has left with one that it has come to."""
    left, come = dict[str, list[int]](), dict[str, list[int]]()
    for number, day in enumerate(days):
        for change in day.changes or ():
            if change.kind == "changed" and change.visit not in day.instance.visit_by_id:
                left.setdefault(change.visit, []).append(number)
            elif change.workers_after and not change.workers_before:
                come.setdefault(change.visit, []).append(number)
    found: list[dict[str, DayLabel]] = [{} for _ in days]
    for name, numbers in left.items():
        for old, new in zip(numbers, come.get(name, ()), strict=False):
            found[old][name], found[new][name] = labels[new], labels[old]
    return found


def week_overview(result: Result, most: int | None = None) -> WeekOverview:
    labels = day_labels(result.instance)
    results = [result.day(label.number) for label in labels]
    found = [*broken_rules(result, results), *unfilled_visits(result, results, most)]
    particulars = Particulars(result.given or result.instance)
    days = []
    for label, own, others in zip(labels, results, other_days(results, labels), strict=True):
        dated = [problem for day, problem in found if day == label.number]
        days.append(_day_overview(label, own, dated, particulars.on(label.number), others))
    return WeekOverview(result, labels, days, particulars, [problem for day, problem in found if day is None])


@reusable()
def _day_overview(
    label: DayLabel, own: Result, found: list[Problem], particulars: Particulars, others: dict[str, DayLabel]
) -> Overview:
    rounds = rounds_of(own.instance, own.plan)
    listed, clock = ranked([*found, *of_workers(own, rounds)]), Clock(own.instance)
    return Overview(own, rounds, own.plan.teams(), listed, (), notices(own), particulars, clock, label, others)
