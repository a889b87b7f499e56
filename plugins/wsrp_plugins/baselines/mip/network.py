"""Everything that could be part of a route: the assignments, and the journeys between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsrp_framework import Instance, Travel
from wsrp_framework.toolkit import TOLERANCE, Place
from wsrp_plugins.baselines.mip.program import Floats, Indices, Mask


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

    @cached_property
    def worker(self) -> Indices:
        """Of each node."""
        return np.nonzero(self.allowed)[0]

    @cached_property
    def visit(self) -> Indices:
        """Of each node."""
        return np.nonzero(self.allowed)[1]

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
        if self.instance.weights.lateness is None:
            return np.array([visit.latest for visit in self.instance.visits], dtype=float)
        # Some optimal plan starts everything as early as it can, at the end of a chain of waits in which
        # no visit or link appears twice.
        spans = [span for worker in self.instance.workers for span in worker.spans or ()]
        opening = max([*self.earliest, *self.arrival, *(opens for opens, _ in spans)], default=0.0)
        pushes = sum(max(0.0, link.min_gap, -(link.max_gap or 0.0)) for link in self.instance.links)
        return np.full(len(self.earliest), opening + self.lag.max(axis=1, initial=0.0).sum() + pushes)

    @cached_property
    def between(self) -> Journeys:
        """From each visit to each other."""
        visits = self.instance.visits
        places = {place: row for row, place in enumerate(dict.fromkeys(visit.location for visit in visits))}
        table = _journeys(self.instance.travel, [(one, other) for one in places for other in places])
        rows = np.array([places[visit.location] for visit in visits], dtype=np.intp)
        cells = rows[:, None] * len(places) + rows
        return Journeys(table.minutes[cells], table.money[cells], table.has_route[cells])

    @cached_property
    def lag(self) -> Floats:
        """The least time from the start of one visit to the start of the next."""
        return self.duration[:, None] + self.between.minutes

    @cached_property
    def outward(self) -> Journeys:
        """From the worker's start to each node."""
        workers, visits = self.instance.workers, self.instance.visits
        legs = [(workers[worker].start, visits[visit].location) for worker, visit in self.nodes]
        return _journeys(self.instance.travel, legs)

    @cached_property
    def homeward(self) -> Journeys:
        workers, visits = self.instance.workers, self.instance.visits
        legs = [(visits[visit].location, workers[worker].end) for worker, visit in self.nodes]
        return _journeys(self.instance.travel, legs)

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
        in_time = self.between.has_route & (self.earliest[:, None] + self.lag <= self.latest + TOLERANCE)
        np.fill_diagonal(in_time, False)
        pairs = [np.empty((0, 2), dtype=np.intp)]
        for worker in np.unique(self.worker):
            visits = np.flatnonzero(self.allowed[worker])
            minutes = self.duration[visits]
            possible = in_time[np.ix_(visits, visits)]
            possible &= minutes[:, None] + minutes <= self.limit[worker] + TOLERANCE
            pairs.append(np.argwhere(possible) + np.searchsorted(self.worker, worker))
        tails, heads = np.concatenate(pairs).T
        return tails, heads

    def size(self) -> int:
        """About how many variables the model has; quick, because it takes all journeys to be instant."""
        soft = self.instance.weights.lateness is not None
        latest = np.full(len(self.earliest), np.inf) if soft else self.latest
        ends = self.earliest + self.duration
        arcs = sum(np.searchsorted(np.sort(ends[row]), latest[row], "right").sum() for row in self.allowed)
        return int(arcs + 3 * self.allowed.sum() + len(ends))


def _journeys(travel: Travel, legs: Sequence[tuple[Place | None, Place | None]]) -> Journeys:
    table = np.array([travel.journey(*leg)[1:] for leg in legs], dtype=float).reshape(-1, 2)
    has_route = np.isfinite(table[:, 0])
    return Journeys(np.where(has_route, table[:, 0], 0.0), table[:, 1], has_route)
