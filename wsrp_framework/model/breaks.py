"""When to take each break. A plan has no stop for one, so outputs work it out.

The `missed_breaks` term counts by the same rule in a form that compiles, and tests hold the two together.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wsrp_framework.model.instance import TOLERANCE, Instance, Worker
from wsrp_framework.model.periods import Period, common
from wsrp_framework.model.plan import Route
from wsrp_framework.model.term import Break


class _Gap(NamedTuple):
    """The time before the first visit, between two, or after the last."""

    position: int
    opens: float
    closes: float
    journey: float
    leaves: float  # The journey is made from then on. It is later than `opens` only on a day that is under way.
    arrival: float  # If no break is taken.


class _Due(NamedTuple):
    number: int  # Among the worker's breaks.
    duration: float
    windows: list[Period]


class _Taken(NamedTuple):
    due: _Due
    gap: _Gap
    start: float

    @property
    def end(self) -> float:
        return self.start + self.due.duration

    @property
    def delay(self) -> float:
        """By how much it puts off the arrival."""
        return min(max(self.end - self.gap.leaves, 0.0), self.due.duration)


def break_windows(worker: Worker, rest: Break) -> list[Period]:
    """The starts in its window that put the break inside one of the worker's spans. With none, it is not due."""
    spans = [(-math.inf, math.inf)] if worker.spans is None else worker.spans
    return common([(rest.earliest, rest.latest)], [(opens, closes - rest.duration) for opens, closes in spans])


def break_times(instance: Instance, route: Route) -> tuple[float | None, ...]:
    """The start to show for each of the worker's breaks; None if it is missed or not due. An idle worker takes none."""
    worker = instance.worker_by_id[route.worker]
    if not (route.stops and worker.breaks):
        return ()
    gaps = list(_gaps(instance, worker, route))
    taken = _most_that_fit(gaps, _due_breaks(worker), [], [])
    for position in reversed(range(len(taken))):  # Each is as early as it can be, so the last has most room to move.
        taken[position] = _most_natural(gaps, taken[position], taken[:position] + taken[position + 1 :])
    starts = {rest.due.number: rest.start for rest in taken}
    return tuple(map(starts.get, range(len(worker.breaks))))


def arrivals_after_breaks(worker: Worker, arrival: float) -> Iterator[float]:
    """When the worker could be at a visit instead, after each run of their breaks on the way."""
    waiting = _due_breaks(worker)
    for first in range(len(waiting)):
        times = {arrival}
        for due in waiting[first:]:
            times = {max(time, opens) + due.duration for time in times for opens, _ in due.windows}
            yield from sorted(times)


def _due_breaks(worker: Worker) -> list[_Due]:
    """The most urgent first."""
    every = (_Due(number, rest.duration, break_windows(worker, rest)) for number, rest in enumerate(worker.breaks))
    return sorted((due for due in every if due.windows), key=lambda due: due.windows[-1][1] + due.duration)


def _gaps(instance: Instance, worker: Worker, route: Route) -> Iterator[_Gap]:
    legs = instance.journeys(worker, [stop.visit for stop in route.stops])
    *journeys, home = (leg.minutes if leg.minutes < math.inf else 0.0 for leg in legs)
    opens, previous = -math.inf if worker.earliest_departure is None else worker.earliest_departure, None
    for position, (stop, journey) in enumerate(zip(route.stops, journeys, strict=True)):
        visit, leaves, arrival = instance.visit_by_id[stop.visit], opens, opens + journey
        if instance.now is not None and not instance.is_past(visit) and (not previous or instance.is_past(previous)):
            leaves = max(opens, instance.now_on(visit.day), opens if worker.sets_out is None else worker.sets_out)
            arrival = max(arrival, instance.first_arrival(worker, visit, journey, previous))
        yield _Gap(position, opens, stop.start, journey, leaves, arrival)
        opens, previous = stop.start + visit.duration, visit
    closes = math.inf if worker.latest_return is None else worker.latest_return
    yield _Gap(len(journeys), opens, closes, home, opens, opens + home)


def _fits(rest: _Taken, others: Sequence[_Taken]) -> bool:
    gap = rest.gap
    arrival = gap.arrival + rest.delay + sum(other.delay for other in others if other.gap is gap)
    return (
        any(opens <= rest.start <= closes + TOLERANCE for opens, closes in rest.due.windows)
        and gap.opens <= rest.start
        and max(rest.end, arrival) <= gap.closes + TOLERANCE
        and all(other.end <= rest.start + TOLERANCE or rest.end <= other.start + TOLERANCE for other in others)
    )


def _earliest(gaps: list[_Gap], due: _Due, taken: list[_Taken]) -> _Taken | None:
    """After those taken so far."""
    first, free = (taken[-1].gap.position, taken[-1].end) if taken else (0, -math.inf)
    options = (_Taken(due, gap, max(free, gap.opens, opens)) for gap in gaps[first:] for opens, _ in due.windows)
    return next((option for option in options if _fits(option, taken)), None)


def _most_that_fit(gaps: list[_Gap], waiting: list[_Due], taken: list[_Taken], best: list[_Taken]) -> list[_Taken]:
    """In any one order, it is never worse to take each as early as it can be. So only orders are searched."""
    options = [option for due in waiting if (option := _earliest(gaps, due, taken))]
    best = max(best, taken, key=len)
    for position, option in enumerate(options):
        if len(taken) + len(options) <= len(best):
            break
        if not any(other.due[1:] == option.due[1:] for other in options[:position]):  # Or its twin has been tried.
            rest = [other.due for other in options if other is not option]
            best = _most_that_fit(gaps, rest, [*taken, option], best)
    return best


def _most_natural(gaps: list[_Gap], rest: _Taken, others: list[_Taken]) -> _Taken:
    """Clear of the journey if it can be, then between two visits or close to one, and then early."""

    def awkwardness(option: _Taken) -> tuple[bool, float, float]:
        gap, beside = option.gap, [other for other in others if other.gap is option.gap]
        before = option.start - gap.leaves - sum(other.delay for other in beside if other.start < option.start)
        after = gap.closes - option.end - sum(other.delay for other in beside if other.start > option.start)
        # Nobody would choose to drive to their first visit and rest at its door.
        splits_journey = max(after, before if gap.position else 0.0) < gap.journey - TOLERANCE
        remoteness = gap.closes - option.end if gap is gaps[0] else option.start - gap.opens if gap is gaps[-1] else -1
        return splits_journey, remoteness, option.start

    due = rest.due
    moments = [edge for window in due.windows for edge in window]
    moments += [time for other in others for time in (other.end, other.start - due.duration)]
    options = (
        _Taken(due, gap, start)
        for gap in gaps
        for start in (
            *moments,
            gap.opens,
            gap.arrival,
            gap.closes - due.duration,
            gap.closes - gap.journey - due.duration,
        )
        if math.isfinite(start)
    )
    return min([rest, *(option for option in options if _fits(option, others))], key=awkwardness)
