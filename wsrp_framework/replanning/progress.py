"""How far a day has got: which visits have started, and where each worker is.

Workers are taken to follow the plan as far as the facts let them, and to set out just in time.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.plan import clock_of
from wsrp_framework.model.travel import Place, Travel
from wsrp_framework.replanning.record import DayRecord, Departure

_JUST_NOW = 1.0  # Minutes. A visit that is reported before its time has started at the last moment that it can have.
_INSTANT = 1e-3

Rests = Sequence[tuple[float, float]]  # Each break's start and length.


class Attendance(NamedTuple):
    workers: tuple[str, ...]
    start: float


@dataclass
class _Trail:
    """One worker's way through the day."""

    worker: Worker
    travel: Travel
    location: Place | None
    free: float = -math.inf
    last: Visit | None = None  # That they started.
    last_end: float = -math.inf
    starts: list[float] = field(default_factory=list)
    is_behind: bool = False  # They are free later than the plan thought.
    has_resumed: bool = False  # From where the last replan found them.
    target: tuple[Visit, float] | None = None  # The first stop that they have not reached, and when they will.
    returns: list[float] = field(default_factory=list)  # From absences.
    reached: float = -math.inf  # The start of their last visit that the record already has as started.

    def leg(self, location: Place | None) -> float:
        minutes = self.travel.journey(self.location, location).minutes
        return minutes if minutes < math.inf else 0.0

    def reaching(self, location: Place, arrival: float, position: Place | None = None) -> Departure:
        """The departure that keeps this arrival as it is, however the last part of the journey is rounded."""
        position = location if position is None else position
        return Departure(arrival - self.travel.journey(position, location).minutes, position)


class Progress:
    """`visits` has those that the plan may name, and `called_off` are the ones among them that nobody makes."""

    def __init__(
        self,
        day: Instance,
        record: DayRecord,
        visits: Mapping[str, Visit],
        called_off: Collection[str],
        reported: Collection[str],
    ) -> None:
        assert record.now is not None
        self._record, self._now, self._clock = record, record.now, clock_of(day)
        self._visits, self._called_off = visits, called_off
        self._trails = {worker.id: _Trail(worker, day.travel_of(worker), worker.start) for worker in day.workers}
        for absence in record.absences:
            if absence.until is not None and absence.worker in self._trails:
                self._trails[absence.worker].returns.append(absence.until)
        self.started: dict[str, Attendance] = {}
        self.notes: list[str] = []
        teams = {name: team for name, team in record.plan.teams().items() if name in visits}
        starts = {name: min(team.values()) for name, team in teams.items()}
        for name in (name for name in teams if name in reported and starts[name] >= self._now):
            self.notes.append(f"{name!r} is made before its time, so it is taken to have started just now.")
            starts[name] = self._now - _JUST_NOW
        crews = {name: [self._trails[one] for one in team if one in self._trails] for name, team in teams.items()}
        for name in record.started & teams.keys():
            for trail in crews[name]:
                trail.reached = max(trail.reached, starts[name])
        for name in sorted(teams, key=starts.__getitem__):
            if name in reported:
                self._attend(visits[name], crews[name], starts[name], starts[name])
            else:
                self._follow(visits[name], crews[name], starts[name])

    def _still_due(self, visit: Visit, crew: Sequence[_Trail], planned: float) -> Sequence[_Trail]:
        """Nobody goes back to a stop that the record knew to be unmade, if they were absent then or have gone on."""
        record, then = self._record, self._record.planned_at
        is_awaited = any(delay.visit == visit.id for delay in record.delays.values())
        if then is None or planned >= then or visit.id in record.started or is_awaited:
            return crew
        due = [one for one in crew if one.reached <= planned and not record.is_absent(one.worker.id, planned)]
        return [] if visit.whole_team and len(due) < len(crew) else due

    def _follow(self, visit: Visit, planned_crew: Sequence[_Trail], planned: float) -> None:
        crew, arrivals = [], []
        for trail in self._still_due(visit, planned_crew, planned):
            arrival = self._arrival(trail, visit, planned)
            if not self._record.is_absent(trail.worker.id, planned if arrival == math.inf else arrival):
                crew.append(trail)
                arrivals.append(arrival)
        start = max(arrivals, default=math.inf)
        is_short = visit.whole_team and len(crew) < len(planned_crew)
        if start < self._now and not (is_short or visit.id in self._called_off or self._is_lost(visit, planned, start)):
            self._attend(visit, crew, planned, start)
            return
        for trail, arrival in zip(crew, arrivals, strict=True):
            if arrival >= self._now:
                trail.target = trail.target or (visit, arrival)
            elif not self._is_lost(visit, planned, arrival):  # They came to the door, and went on.
                trail.location, trail.free, trail.is_behind = visit.location, max(trail.free, arrival), False
        if planned < self._now and crew and visit.id not in self._called_off:
            self.notes.append(f"{visit.id!r} cannot have started at its planned time, so it is planned again.")

    def _arrival(self, trail: _Trail, visit: Visit, planned: float) -> float:
        """No earlier than planned. Beating the estimate of a journey is believed, once there has been time for it."""
        if trail.target:
            return math.inf
        self._resume(trail, planned, is_since=visit.id not in self._record.started)
        earliest, delay = trail.free + trail.leg(visit.location), self._record.delays.get(trail.worker.id)
        is_too_soon = earliest >= self._now or trail.free > planned + TOLERANCE
        is_held_up = trail.is_behind or (is_too_soon and visit.id not in self._record.started)
        arrival = earliest if is_held_up and earliest > planned + TOLERANCE else planned
        return max(arrival, delay.until) if delay and delay.visit == visit.id else arrival

    def _resume(self, trail: _Trail, minute: float, is_since: bool = False) -> None:
        """Take up what is known of them by this minute: where the last replan found them, and a return to work."""
        then = self._record.planned_at
        if then is not None and (is_since or minute >= then) and not trail.has_resumed:
            trail.has_resumed = True
            if trail.free <= then:  # Or else a visit has kept them, though that may only be known now.
                time, position = self._record.departures.get(trail.worker.id, Departure(then))
                trail.location = trail.location if position is None else position
                trail.free, trail.is_behind = time, False
        for back in [back for back in trail.returns if back <= minute + TOLERANCE]:
            trail.returns.remove(back)
            if back > trail.free:
                trail.location = trail.location if trail.worker.start is None else trail.worker.start
                trail.free, trail.target = back, None

    def _is_lost(self, visit: Visit, planned: float, start: float) -> bool:
        """Whether it is so late that nobody can tell if the visit was still made."""
        allowed = 0.0 if visit.firm else self._record.rules.minutes_late
        return start > planned + TOLERANCE and visit.lateness(start) > allowed + TOLERANCE

    def _attend(self, visit: Visit, crew: Sequence[_Trail], planned: float, start: float) -> None:
        if not crew:
            return
        if is_late := start > planned:
            self.notes.append(f"{visit.id!r} is taken to have started at {self._clock(start)}, as soon as it could.")
        while any(abs(start - other) < _INSTANT / 2 for trail in crew for other in trail.starts):
            start -= _INSTANT  # Reports may clash, but a route needs an order.
        self.started[visit.id] = Attendance(tuple(trail.worker.id for trail in crew), start)
        known, end = self._record.visits.get(visit.id), start + visit.duration
        expected = end if known is None else (planned if known.start is None else known.start) + known.duration
        for trail in crew:
            self._resume(trail, start)
            trail.starts.append(start)
            if start == max(trail.starts):
                trail.last, trail.last_end = visit, end
            if end >= trail.free or trail.last is visit:
                trail.location = visit.location
            trail.free, trail.target = max(trail.free, end), None
            trail.is_behind = is_late or end > expected + TOLERANCE

    def departure(self, worker: Worker, rests: Rests) -> Departure | None:
        """None if they are free where their route has them, at home or at their last visit."""
        trail = self._trails[worker.id]
        if trail.target is None:
            self._resume(trail, self._now)
        found = self._under_way(trail, rests) or Departure(max(trail.free, self._now), trail.location)
        delay = self._record.delays.get(worker.id)
        if delay and delay.until > self._now and delay.visit in self._visits and delay.visit not in self.started:
            found = trail.reaching(self._visits[delay.visit].location, max(delay.until, trail.free))
        if self._record.is_absent(worker.id, self._now) and trail.returns:
            found = Departure(max(min(trail.returns), trail.free), worker.start)
        has_moved = found.position not in (None, trail.last.location if trail.last else worker.start)
        if has_moved or found.time < self._now:
            return found
        return Departure(found.time) if found.time > max(trail.last_end, self._now) + TOLERANCE else None

    def heading_to(self, worker: Worker, rests: Rests) -> str | None:
        trail = self._trails[worker.id]
        return trail.target[0].id if trail.target and self._under_way(trail, rests) else None

    def _under_way(self, trail: _Trail, rests: Rests) -> Departure | None:
        """Where their journey has got to, if they have set out."""
        now = self._now
        if trail.target:
            visit, arrival = trail.target
            location, goes_on = visit.location, visit.id not in self._called_off
            left = max(arrival - now - _overlap(rests, now, arrival), 0.0)
        elif trail.worker.end is not None and (trail.last or trail.location != trail.worker.start):
            location, goes_on = trail.worker.end, False
            left = max(trail.free + trail.leg(location) - now, 0.0)
        else:
            return None
        whole = trail.travel.journey(trail.location, location).minutes
        if trail.location is None or trail.free > now or not left < whole - TOLERANCE < math.inf:
            return None
        if isinstance(location, int) or isinstance(trail.location, int):  # A matrix has no locations in between.
            is_nearer = goes_on or left <= whole - left
            return trail.reaching(location, now + left) if is_nearer else Departure(now + whole - left, trail.location)
        parking = trail.travel.setup_minutes
        share = max(left - parking, 0.0) / (whole - parking)
        north, east = (to + (origin - to) * share for origin, to in zip(trail.location, location, strict=True))
        return trail.reaching(location, now + left, (north, east))


def _overlap(rests: Iterable[tuple[float, float]], opens: float, closes: float) -> float:
    return sum(max(0.0, min(start + length, closes) - max(start, opens)) for start, length in rests)
