"""A day that is under way. What has started is a fact, so the rules are bent to fit it and not the other way round."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from wsrp_framework.base.reuse import reusable
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.breaks import break_times, break_windows
from wsrp_framework.model.instance import TOLERANCE, Assumption, Instance, Link, Visit, Worker
from wsrp_framework.model.plan import Plan, Route, Stop, clock_of
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.rules import route_violations
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.model.term import HARD, Break
from wsrp_framework.model.travel import Matrix, Travel
from wsrp_framework.replanning.facts import Facts
from wsrp_framework.replanning.record import RulesInForce

_LATE_MINUTES_IN_A_SLOT = 400  # One visit may make a whole round late before it is better left out.
_LEAST_PRIORITY = 0.25  # Under this, lateness would be so cheap as to be traded for a shorter journey.


def under_way(instance: Instance, facts: Facts) -> Instance:
    """`instance` is the facts' day, with its absences."""
    instance, notes = bent(allowing_lateness(instance, facts.record.rules), facts)
    instance = with_kept_terms(instance, notes)
    told = summary(clock_of(instance)(instance.now_on(0)), len(facts.started))
    return replace(instance, notes=(*instance.notes, told, *condensed(notes)))


def summary(when: str, started: int) -> str:
    return Assumption(f"Planned from {when}. Visits that had started, and are kept as they were: {started:,}.")


@reusable()
def bent(instance: Instance, facts: Facts) -> tuple[Instance, list[str]]:
    """The day with its past in it, and notes on the rules that gave way."""
    now = facts.record.now
    assert now is not None
    past = _Past(instance, facts, now)
    links = tuple(kept for link in instance.links if (kept := past.link(link)))
    instance = replace(past.instance, visits=tuple(map(past.visit, instance.visits)), links=links, now=now)
    routes = past_plan(instance).stops()
    instance = _with_ways_home(instance, {name: stops[-1].visit for name, stops in routes.items()})
    workers = tuple(past.worker(instance, worker, routes.get(worker.id, ())) for worker in instance.workers)
    instance = replace(instance, workers=workers)
    workers = tuple(past.rested(instance, worker, routes.get(worker.id, ())) for worker in instance.workers)
    return replace(instance, workers=workers), past.notes


def allowing_lateness(instance: Instance, rules: RulesInForce) -> Instance:
    """A little late is better than not at all. A day that has its own rule for lateness keeps that."""
    weights, limit = instance.weights, rules.minutes_late
    if weights.allows_lateness:
        return instance if rules.late_limit is None else replace(instance, late_limit=limit)
    if limit == 0 or HARD in (weights.lateness, weights.max_lateness):
        return instance
    least = min([1.0, *(visit.priority for visit in instance.visits if not visit.optional)])
    weight = weights.unassigned * max(least, _LEAST_PRIORITY) / _LATE_MINUTES_IN_A_SLOT
    note = Assumption(f"A visit may start up to {limit:g} minutes late rather than be left out, unless never_late.")
    return replace(instance, weights=replace(weights, lateness=weight), late_limit=limit, notes=(*instance.notes, note))


def past_plan(instance: Instance) -> Plan:
    return pinned_plan(instance, {visit.id: visit.earliest for visit in instance.visits if instance.is_past(visit)})


def pinned_plan(instance: Instance, starts: Mapping[str, float]) -> Plan:
    """These visits alone, each made by its pinned workers."""
    stops: dict[str, list[Stop]] = {}
    for name in sorted(starts, key=starts.__getitem__):
        for worker in instance.visit_by_id[name].pinned_workers:
            stops.setdefault(worker, []).append(Stop(name, starts[name]))
    return Plan.of(stops)


def has_hasty_past(instance: Instance) -> bool:
    """Whether some journey was made faster than the day says that it can be. A bound would think it impossible."""
    strict = replace(instance, now=None)
    return any(any(route_violations(strict, route)) for route in past_plan(instance).routes)


class _Past:
    def __init__(self, instance: Instance, facts: Facts, now: float) -> None:
        self.instance, self._facts, self._now = instance, facts, now
        self.notes: list[str] = []

    def visit(self, visit: Visit) -> Visit:
        weights = self.instance.weights
        if visit.id not in self._facts.started:
            if visit.latest + self.instance.most_late(visit) >= self._now:
                return visit
            # Its time has gone. No pin can bring it back, and no rule can insist on it.
            is_optional = visit.optional and weights.skipped != HARD
            return replace(visit, pinned_workers=(), firm=True, optional=is_optional)
        team, start = self._facts.started[visit.id]
        staff = [self.instance.worker_by_id[name] for name in team]
        if len(team) < visit.workers:
            self.notes.append(f"{visit.id!r} was made by fewer workers than the {visit.workers} that it needs.")
        if visit.lateness(start) > TOLERANCE or start < visit.earliest - TOLERANCE:
            self.notes.append(f"{visit.id!r} started outside its window, which the objective does not count.")
        visit = replace(
            visit,
            earliest=start,
            latest=start,
            windows=(),
            firm=True,
            preferred_start=None,
            workers=len(team),
            pinned_workers=tuple(team),
            previous_workers=(),
            whole_team=False,
            optional=False,
            group=None,
            skills=tuple(skill for skill in visit.skills if all(skill in worker.skills for worker in staff)),
            barred_workers=tuple(name for name in visit.barred_workers if name not in team),
            requires={} if any(map(visit.unmet_by, staff)) else visit.requires,
        )
        if weights.availability == HARD and not all(worker.covers(visit.area) for worker in staff):
            visit = replace(visit, area=None)
        if weights.preference == HARD and any(assignment_terms(visit, one, start)["preference"] for one in staff):
            visit = replace(visit, area=None, preferred_skills=(), preferred_workers={})
        return visit

    def worker(self, day: Instance, worker: Worker, done: Sequence[Stop]) -> Worker:
        times = [(stop.start, stop.start + day.visit_by_id[stop.visit].duration) for stop in done]
        minutes, has_left = sum(day.visit_by_id[stop.visit].duration for stop in done), _has_left(worker)
        if done and (worker.is_off or day.weights.availability == HARD):
            outside = [span for span in times if not worker.is_available(*span)]
            worker = replace(worker, available=(*(worker.available or ()), *outside)) if outside else worker
        departure = None if has_left else self._facts.departures.get(worker.id)
        worker = replace(
            worker,
            heading_to=None if has_left else self._facts.heading_to.get(worker.id),
            sets_out=departure and departure.time,
            position=departure and departure.position,
        )
        if has_left:
            limit = minutes if done else worker.max_minutes
            return replace(worker, max_minutes=limit, min_minutes=0.0, latest_return=None, breaks=())
        if done and worker.latest_return is not None and day.weights.overtime == HARD:
            back = times[-1][1] + day.journeys(worker, [done[-1].visit])[-1].minutes
            worker = replace(worker, latest_return=max(worker.latest_return, back))
        return replace(
            worker,
            max_minutes=None if worker.max_minutes is None else max(worker.max_minutes, minutes),
            breaks=tuple(self._breaks(worker, max([self._now, *(end for _, end in times)]), bool(done))),
        )

    def _breaks(self, worker: Worker, free: float, has_worked: bool) -> Iterator[Break]:
        """One that has begun stays when it was. The others can only be taken from now on."""
        begun = [(start, length) for start, length in self._facts.rests.get(worker.id, ()) if start < self._now]
        for rest in sorted(worker.breaks, key=lambda rest: rest.latest):
            opens, closes = rest.earliest - TOLERANCE, rest.latest + TOLERANCE
            taken = next((one for one in begun if one[1] == rest.duration and opens <= one[0] <= closes), None)
            if taken:
                begun.remove(taken)
                yield replace(rest, earliest=taken[0], latest=taken[0])
            elif free <= closes:
                yield replace(rest, earliest=min(max(rest.earliest, self._now), rest.latest))
            elif has_worked and break_windows(worker, rest):
                self._note_missed(worker, rest)

    def rested(self, day: Instance, worker: Worker, done: Sequence[Stop]) -> Worker:
        """Less the breaks that their past leaves no room for, so that the rule stays hard for everyone."""
        if not (done and worker.breaks) or day.weights.missed_breaks != HARD:
            return worker
        times = zip(worker.breaks, break_times(day, Route(worker.id, tuple(done))), strict=True)
        lost = [rest for rest, start in times if start is None and break_windows(worker, rest)]
        for rest in lost:
            if rest.latest > rest.earliest or rest.earliest >= self._now:  # Or else it has been taken.
                self._note_missed(worker, rest)
        return replace(worker, breaks=tuple(rest for rest in worker.breaks if rest not in lost))

    def _note_missed(self, worker: Worker, rest: Break) -> None:
        self.notes.append(
            f"{worker.id} has missed the break that had to start by {clock_of(self.instance)(rest.latest)}."
        )

    def link(self, link: Link) -> Link | None:
        made = [self._facts.started[name] for name in (link.first, link.second) if name in self._facts.started]
        if len(made) == 2:
            return None
        workers = [self.instance.worker_by_id[name] for attendance in made for name in attendance.workers]
        if link.same_worker and workers and all(map(_has_left, workers)):
            self.notes.append(f"{link.first!r} and {link.second!r} need the same worker, who has left; another may go.")
            return replace(link, same_worker=False)
        return link


def _has_left(worker: Worker) -> bool:
    return worker.is_off or worker.max_minutes == 0


def with_kept_terms(instance: Instance, notes: list[str]) -> Instance:
    """A hard term that the past has broken can never be 0 again, so it gets a price instead."""
    if not set(instance.weights.hard) & set(instance.term_names):
        return instance
    return priced(instance, rules, notes) if (rules := _broken_by_the_past(instance)) else instance


@reusable(2)
def _broken_by_the_past(instance: Instance) -> set[str]:
    past = {broken.rule for broken in score(instance, past_plan(instance)).violations} & set(instance.weights.hard)
    return past and past - {broken.rule for broken in score(instance, Plan()).violations}


def priced(instance: Instance, rules: Collection[str], notes: list[str]) -> Instance:
    """With a weight for each hard term among these rules, which the rest of the day cannot keep."""
    broken = sorted(
        name for name in instance.weights.hard if name in rules and name in (*instance.term_names, "skipped")
    )
    weight = instance.weights.unassigned
    notes += [f"What has happened already breaks the hard term {name!r}, so it weighs {weight:g}." for name in broken]
    return replace(instance, weights=instance.weights.updated(dict.fromkeys(broken, weight)))


def _with_ways_home(instance: Instance, last_visits: Mapping[str, str]) -> Instance:
    """A worker who has got to a visit gets home from it, even if the travel table has no route.

    They end the day at a copy of their home, which has that one route more. Nobody else gains it.
    """
    workers = list(instance.workers)
    for number, worker in enumerate(instance.workers):
        if worker.id in last_visits and instance.journeys(worker, [last_visits[worker.id]])[-1].minutes == math.inf:
            origin, home = instance.visit_by_id[last_visits[worker.id]].location, worker.end
            assert isinstance(origin, int) and isinstance(home, int) and instance.travel.minutes is not None
            workers[number] = replace(worker, end=len(instance.travel.minutes))
            instance = replace(
                instance,
                travel=_with_copy(instance.travel, home, origin),
                modes={name: _with_copy(mode, home, origin) for name, mode in instance.modes.items()},
                coordinates=instance.coordinates and (*instance.coordinates, instance.coordinates[home]),
            )
    return replace(instance, workers=tuple(workers))


def _with_copy(travel: Travel, home: int, origin: int) -> Travel:
    """The new route is the quickest by way of one other location, or else takes no time."""
    assert travel.minutes is not None
    ways = {
        location: travel.journey(origin, location).minutes + travel.journey(location, home).minutes
        for location in range(len(travel.minutes))
    }
    via = min(ways, key=ways.__getitem__)

    def extended(matrix: Matrix) -> Matrix:
        way = matrix[origin][via] + matrix[via][home] if ways[via] < math.inf else 0.0
        rows = [(*row, way if number == origin else row[home]) for number, row in enumerate(matrix)]
        return (*rows, rows[home])

    return replace(travel, minutes=extended(travel.minutes), km=travel.km and extended(travel.km))
