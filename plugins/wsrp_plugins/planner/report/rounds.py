"""One worker's day: their visits, journeys and breaks, and the hours that these come to."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wsrp_framework import Break, Instance, Plan, Route, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE, Journey, break_times, break_windows

_NO_JOURNEY = Journey(0.0, 0.0, 0.0)


class Call(NamedTuple):
    visit: Visit
    start: float
    journey: Journey  # To this visit.
    pinned: bool

    @property
    def end(self) -> float:
        return self.start + self.visit.duration


class Rest(NamedTuple):
    number: int  # Its position among the worker's breaks.
    start: float
    end: float


@dataclass(frozen=True)
class Round:
    worker: Worker
    calls: tuple[Call, ...] = ()
    last_journey: Journey = _NO_JOURNEY
    rests: tuple[Rest, ...] = ()
    missed_breaks: tuple[Break, ...] = ()

    def in_order(self) -> list[Call | Rest]:
        return sorted([*self.calls, *self.rests], key=lambda item: item.start) if self.rests else [*self.calls]

    @cached_property
    def journeys(self) -> list[Journey]:
        return [*(call.journey for call in self.calls), self.last_journey]

    def sets_out(self, call: Call) -> float:
        """The latest start of the journey there that keeps clear of the breaks, if there is one."""
        if not self.rests:
            return call.start - call.journey.minutes
        free = max((other.end for other in self.calls if other.start < call.start), default=-math.inf)
        arrival = call.start
        for rest in sorted(self.rests, key=lambda rest: -rest.start):
            if rest.start < arrival and rest.end > arrival - call.journey.minutes + TOLERANCE:
                arrival = rest.start
        return (arrival if arrival - call.journey.minutes >= free - TOLERANCE else call.start) - call.journey.minutes

    @property
    def back(self) -> float:
        return self.calls[-1].end + self.last_journey.minutes

    @cached_property
    def care(self) -> float:
        return sum(call.visit.duration for call in self.calls)

    @property
    def travel(self) -> float:
        return sum(journey.minutes for journey in self.journeys)

    @cached_property
    def km(self) -> float:
        return sum(journey.km for journey in self.journeys)

    @property
    def shortfall(self) -> float:
        return excess(self.worker.min_minutes - self.care)

    @property
    def overtime(self) -> float:
        due = self.worker.latest_return
        return excess(self.back - due) if self.calls and due is not None else 0.0

    @cached_property
    def waits(self) -> list[float]:
        """The idle minutes before each call: the `waiting` term, less the breaks that are taken in it."""
        waits = [0.0] if self.calls else []
        for before, call in pairwise(self.calls):
            resting = sum(rest.end - rest.start for rest in self.rests if before.start < rest.start < call.start)
            spare = excess(call.start - before.end - call.journey.minutes - resting)
            waits.append(spare if self.worker.is_available(before.end, call.start) else 0.0)
        return waits

    @property
    def idle(self) -> float:
        return sum(self.waits)


def rounds_of(instance: Instance, plan: Plan) -> tuple[Round, ...]:
    return tuple(_round(instance, route) for route in plan.routes if route.stops)


def _round(instance: Instance, route: Route) -> Round:
    worker = instance.worker_by_id[route.worker]
    # A journey that has no route is listed as a broken rule, and has no length to draw or add up.
    *journeys, last = (
        journey if journey.minutes < math.inf else _NO_JOURNEY
        for journey in instance.journeys(worker, [stop.visit for stop in route.stops])
    )
    calls = []
    for stop, journey in zip(route.stops, journeys, strict=True):
        visit = instance.visit_by_id[stop.visit]
        calls.append(Call(visit, stop.start, journey, stop.pinned or worker.id in visit.pinned_workers))
    rests, missed = [], []
    for number, (due, start) in enumerate(zip(worker.breaks, break_times(instance, route), strict=True)):
        if start is not None:
            rests.append(Rest(number, start, start + due.duration))
        elif break_windows(worker, due):
            missed.append(due)
    return Round(worker, tuple(calls), last, tuple(rests), tuple(missed))


def excess(minutes: float) -> float:
    return minutes if minutes > TOLERANCE else 0.0
