"""Everything that could be part of a route: the assignments, and the journeys between them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsrp_framework import InputError, Instance, Travel, Worker
from wsrp_framework.toolkit import TOLERANCE, Place
from wsrp_plugins.baselines.mip.program import Floats, Indices, Mask
from wsrp_plugins.baselines.mip.rules import TIMELINE_TERMS, charge, due_breaks, windows_of


class Journeys(NamedTuple):
    """One that has no route takes 0 minutes here, so that no infinity can reach the model."""

    minutes: Floats
    money: Floats
    has_route: Mask


@dataclass(frozen=True)
class Network:
    """A node is one worker at one visit. An arc joins two nodes of a worker that can be consecutive."""

    instance: Instance
    allowed: Mask  # By worker and visit.

    def __post_init__(self) -> None:
        if self.instance.late_limit is not None and self.instance.weights.allows_lateness:
            raise InputError("the MIP does not model `late_limit`; use another variant, or take it out")

    @cached_property
    def worker(self) -> Indices:
        """Of each node."""
        return np.nonzero(self.allowed)[0]

    @cached_property
    def visit(self) -> Indices:
        """Of each node."""
        return np.nonzero(self.allowed)[1]

    @cached_property
    def owner(self) -> Indices:
        """Of each node: its worker, or -1 if the visit takes only one, so that all its nodes exclude each other."""
        return np.where(self.team[self.visit] > 1, self.worker, -1)

    @cached_property
    def team(self) -> Indices:
        return np.array([visit.workers for visit in self.instance.visits], dtype=np.intp)

    @cached_property
    def duration(self) -> Floats:
        return np.array([visit.duration for visit in self.instance.visits], dtype=float)

    @cached_property
    def earliest(self) -> Floats:
        return np.array([visit.earliest for visit in self.instance.visits], dtype=float)

    @cached_property
    def latest(self) -> Floats:
        """The last start that need be considered: `latest`, unless lateness is allowed."""
        latest = np.array([visit.latest for visit in self.instance.visits], dtype=float)
        if not self.instance.weights.allows_lateness:
            return latest
        # In some optimal plan each start is at the end of a chain of waits, in which no visit or link appears twice.
        opening = max([*self.arrival, *self._times_worth_waiting_for()], default=0.0)
        rest = max((sum(rest.duration for rest in worker.breaks) for worker in self.instance.workers), default=0.0)
        lags = self.duration + self._between.minutes.max(axis=(0, 2), initial=0.0) + rest
        pushes = sum(max(0.0, link.min_gap, -(link.max_gap or 0.0)) for link in self.instance.links)
        return np.where([visit.firm for visit in self.instance.visits], latest, opening + lags.sum() + pushes)

    def _times_worth_waiting_for(self) -> Iterator[float]:
        for visit in self.instance.visits:
            yield windows_of(visit)[-1][0]
            if visit.preferred_start is not None:
                yield visit.preferred_start
        for worker in self.instance.workers:
            yield from (due.windows[-1][0] + due.duration for due in due_breaks(worker))
            # A gap that runs past the end of a span is not charged as waiting.
            yield from (closes + 1 if self.instance.weights.waiting else opens for opens, closes in worker.spans or ())

    @cached_property
    def _modes(self) -> list[str | None]:
        return list(dict.fromkeys(worker.mode for worker in self.instance.workers))

    @cached_property
    def _mode(self) -> Indices:
        """Of each worker."""
        return np.array([self._modes.index(worker.mode) for worker in self.instance.workers], dtype=np.intp)

    @cached_property
    def _between(self) -> Journeys:
        """By mode, from each visit to each other."""
        instance = self.instance
        locations = {
            location: row for row, location in enumerate(dict.fromkeys(visit.location for visit in instance.visits))
        }
        travels = [instance.travel if mode is None else instance.modes[mode] for mode in self._modes]
        table = _journeys((travel, one, other) for travel in travels for one in locations for other in locations)
        rows = np.array([locations[visit.location] for visit in instance.visits], dtype=np.intp)
        cells = (np.arange(len(travels))[:, None, None] * len(locations) + rows[:, None]) * len(locations) + rows
        return Journeys(table.minutes[cells], table.money[cells], table.has_route[cells])

    @cached_property
    def onward(self) -> Journeys:
        """Along each arc."""
        tails, heads = self.arcs
        cells = self._mode[self.worker[tails]], self.visit[tails], self.visit[heads]
        return Journeys(self._between.minutes[cells], self._between.money[cells], self._between.has_route[cells])

    @cached_property
    def lag(self) -> Floats:
        """Of each arc: the least time from the start of one visit to the start of the next."""
        return self.duration[self.visit[self.arcs[0]]] + self.onward.minutes

    @cached_property
    def outward(self) -> Journeys:
        """From the worker's start to each node."""
        return _journeys((travel, worker.start, location) for travel, worker, location in self._calls())

    @cached_property
    def homeward(self) -> Journeys:
        return _journeys((travel, location, worker.end) for travel, worker, location in self._calls())

    def _calls(self) -> Iterator[tuple[Travel, Worker, Place]]:
        workers, visits = self.instance.workers, self.instance.visits
        for worker, visit in self.nodes:
            yield self.instance.travel_of(workers[worker]), workers[worker], visits[visit].location

    @cached_property
    def arrival(self) -> Floats:
        """The earliest start of each node as the first of its route."""
        leaves = [worker.earliest_departure for worker in self.instance.workers]
        departure = np.array([-np.inf if time is None else time for time in leaves], dtype=float)
        reached: Floats = departure[self.worker] + self.outward.minutes
        return reached.clip(min=self.earliest[self.visit])

    @cached_property
    def nodes(self) -> list[tuple[int, int]]:
        return list(zip(self.worker.tolist(), self.visit.tolist(), strict=True))

    @cached_property
    def limit(self) -> Floats:
        """Each worker's `max_minutes`."""
        limits = [worker.max_minutes for worker in self.instance.workers]
        return np.array([np.inf if limit is None else limit for limit in limits], dtype=float)

    @cached_property
    def arcs(self) -> tuple[Indices, Indices]:
        """The nodes that each arc leaves and enters."""
        arrivals = self.earliest[:, None] + (self.duration[:, None] + self._between.minutes)
        in_time = self._between.has_route & (arrivals <= self.latest + TOLERANCE) & ~np.eye(len(self.team), dtype=bool)
        pairs = [np.empty((0, 2), dtype=np.intp)]
        for worker in np.unique(self.worker):
            visits = np.flatnonzero(self.allowed[worker])
            minutes = self.duration[visits]
            possible = in_time[self._mode[worker]][np.ix_(visits, visits)]
            possible &= minutes[:, None] + minutes <= self.limit[worker] + TOLERANCE
            pairs.append(np.argwhere(possible) + np.searchsorted(self.worker, worker))
        tails, heads = np.concatenate(pairs).T
        return tails, heads

    def arcs_of(self, worker: int) -> Indices:
        first, end = np.searchsorted(self.arcs[0], np.searchsorted(self.worker, [worker, worker + 1]))
        return np.arange(first, end)

    @cached_property
    def needs_timeline(self) -> bool:
        return any(charge(self.instance, term) for term in TIMELINE_TERMS)

    def size(self) -> int:
        """About how many variables the model has; quick, because it takes all journeys to be instant."""
        soft = self.instance.weights.allows_lateness
        latest = np.full(len(self.earliest), np.inf) if soft else self.latest
        ends = self.earliest + self.duration
        arcs = sum(np.searchsorted(np.sort(ends[row]), latest[row], "right").sum() for row in self.allowed)
        copies = 2 if self.needs_timeline and not self.instance.is_fixed_time else 1
        return int(copies * arcs + (10 if self.needs_timeline else 3) * self.allowed.sum() + len(ends))


def grouped(*keys: Indices) -> tuple[Indices, Indices]:
    """The distinct combinations of keys, one key a row, and the combination that each item has."""
    shifted = np.array(keys) + 1
    codes = np.ravel_multi_index(tuple(shifted), tuple(shifted.max(axis=1, initial=0) + 1))
    _, firsts, rows = np.unique(codes, return_index=True, return_inverse=True)
    return shifted[:, firsts] - 1, rows


def _journeys(legs: Iterable[tuple[Travel, Place | None, Place | None]]) -> Journeys:
    table = np.array([travel.journey(*ends)[1:] for travel, *ends in legs], dtype=float).reshape(-1, 2)
    has_route = np.isfinite(table[:, 0])
    return Journeys(np.where(has_route, table[:, 0], 0.0), table[:, 1], has_route)
