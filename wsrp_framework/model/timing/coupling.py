"""What ties the starts of separate routes together: a group's spread, and each person's rest between two days."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.periods import Period
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.groups import Groups
from wsrp_framework.model.timing.formulation import price_of
from wsrp_framework.model.timing.program import Price, Program, Row


class _Spread(NamedTuple):
    visits: list[str]
    allowed: float
    price: Price


class _Rest(NamedTuple):
    """The least time from one start to the next, each in its own day's minutes. With no `earlier`, that is 0."""

    earlier: str | None
    later: str
    minutes: float
    price: Price


class Couplings:
    """Those of a plan's orders that touch any of the `movable` visits."""

    def __init__(self, instance: Instance, plan: Plan, movable: Collection[str]) -> None:
        self._instance, self._stops = instance, plan.stops()
        self._ties: dict[str, list[_Spread | _Rest]] = {}
        workers = (name for name, stops in self._stops.items() if any(stop.visit in movable for stop in stops))
        people = {instance.person_of[instance.worker_positions[name]] for name in workers}
        ties: list[tuple[_Spread | _Rest, list[str | None]]] = [(one, [*one.visits]) for one in self._spreads(movable)]
        ties += [(rest, [rest.earlier, rest.later]) for person in sorted(people) for rest in self._rests(person)]
        for tie, visits in ties:
            for visit in (visit for visit in visits if visit is not None and visit in movable):
                self._ties.setdefault(visit, []).append(tie)

    def __bool__(self) -> bool:
        return bool(self._ties)

    def add(self, program: Program, times: Mapping[str, int], ranges: Mapping[str, Period]) -> None:
        """`times` has the program's variables. Any other visit may be anywhere in its range."""
        times = dict(times)

        def time(visit: str) -> int:
            if visit not in times:
                times[visit] = program.free(*ranges[visit])
            return times[visit]

        for tie in {id(tie): tie for visit in list(times) for tie in self._ties.get(visit, ())}.values():
            if isinstance(tie, _Rest):
                before = {} if tie.earlier is None else {time(tie.earlier): -1.0}
                if not program.is_kept([row := Row({time(tie.later): 1.0} | before, tie.minutes)]):
                    program.require(Row(row.factors | {program.amount(tie.price): 1}, row.least))
                continue
            starts = list(map(time, tie.visits))
            first, last = (program.free(*program.hull(starts)) for _ in range(2))
            program.require(*(row for at in starts for row in (Row({at: 1, first: -1}, 0), Row({last: 1, at: -1}, 0))))
            program.require(Row({program.amount(tie.price): 1, last: -1, first: 1}, -tie.allowed))

    def _spreads(self, movable: Collection[str]) -> Iterator[_Spread]:
        instance, weights = self._instance, self._instance.weights.stated()
        made = {stop.visit for stops in self._stops.values() for stop in stops}
        for name, term in instance.built_terms.items():
            if term.timing and term.timing.spreads and weights[name] and term.per != "person":
                groups, price = Groups(instance, term.per), price_of(weights[name])
                touched = {index for visit in movable for index in groups.memberships[instance.visit_positions[visit]]}
                for index in sorted(touched):
                    visits = [one for n in groups.members[index] if (one := instance.visits[n].id) in made]
                    if (allowed := term.timing.spreads[index]) is not None and len(visits) > 1:
                        yield _Spread(visits, allowed, price)

    def _rests(self, number: int) -> Iterator[_Rest]:
        instance, weights = self._instance, self._instance.weights.stated()
        if instance.week is None:
            return
        person, shifts = instance.week.people[number], (instance.workers[shift] for shift in instance.shifts[number])
        worked = sorted((shift for shift in shifts if self._stops.get(shift.id)), key=lambda shift: shift.day)
        earlier, end = None, person.last_end  # The end is counted from the start of that visit, and the first midnight.
        for shift in worked:
            first, last = (instance.visit_by_id[self._stops[shift.id][edge].visit] for edge in (0, -1))
            for name, least in (("short_rest", person.min_rest), ("overlap", 0.0)):
                if end is not None and weights.get(name) and not instance.is_past(first):
                    yield _Rest(earlier, first.id, end + least - instance.midnights[shift.day], price_of(weights[name]))
            earlier, end = last.id, instance.midnights[shift.day] + last.duration
