"""Who may make each visit, and at what cost, for all workers at once."""

from collections import defaultdict

import numpy as np

from wsrp_framework import Instance, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE, assignment_terms
from wsrp_plugins.baselines.mip.program import Floats, Mask


class Staff:
    """`scoring.assignment_terms` on arrays: a large day has millions of pairs of worker and visit."""

    def __init__(self, instance: Instance) -> None:
        workers, count = instance.workers, len(instance.workers)
        self._weights, self._hard = instance.weights.present(), instance.weights.hard
        self._allows_lateness = instance.weights.allows_lateness
        self._position = instance.worker_positions
        self._rate = np.array([worker.hourly_rate for worker in workers], dtype=float)
        self._limit = np.array([np.inf if item.max_minutes is None else item.max_minutes for item in workers])
        self._on_duty = np.array([not worker.is_off for worker in workers], dtype=bool)
        everywhere = np.array([1.0 if worker.areas is None else np.nan for worker in workers])
        self._liking: defaultdict[str, Floats] = defaultdict(everywhere.copy)  # NaN if not covered.
        # By a skill, or by an attribute's name and value.
        self._holds: defaultdict[str | tuple[str, str], Mask] = defaultdict(lambda: np.zeros(count, dtype=bool))
        spans: list[tuple[int, float, float]] = []
        for position, worker in enumerate(workers):
            for skill in worker.skills:
                self._holds[skill][position] = True
            for name, values in worker.attributes.items():
                for value in values:
                    self._holds[name, value][position] = True
            for area, liking in (worker.areas or {}).items():
                self._liking[area][position] = liking
            available = [(-np.inf, np.inf)] if worker.spans is None else worker.spans
            spans += [(position, opens, closes) for opens, closes in available]
        owner, self._opens, self._closes = np.array(spans, dtype=float).reshape(-1, 3).T
        self._owner = owner.astype(np.intp)

    def admitted(self, visit: Visit) -> Mask:
        allowed: Mask = self._on_duty & (self._limit >= visit.duration - TOLERANCE)
        for skill in visit.skills:
            allowed &= self._holds[skill]
        for name, accepted in visit.requires.items():
            allowed &= np.any([self._holds[name, value] for value in accepted], axis=0)
        allowed &= self._marked(dict.fromkeys(visit.barred_workers, 1.0)) == 0
        if self._hard:
            for name, values in self._terms(visit).items():
                allowed &= (values <= TOLERANCE) | (name not in self._hard)
        return allowed

    def flat_costs(self, visit: Visit) -> Floats:
        """Each worker's weighted cost at the start that suits them best, travel and lateness aside."""
        costs: Floats = self._weights["cost"] * self._rate * visit.duration / 60
        return costs + sum(self._weights.get(name, 0.0) * values for name, values in self._terms(visit).items())

    def _terms(self, visit: Visit) -> dict[str, Floats]:
        liking = np.ones(len(self._rate)) if visit.area is None else self._liking[visit.area]
        uncovered = np.isnan(liking)
        wanted = set(visit.preferred_skills)
        satisfaction = (
            np.where(uncovered, 0.0, liking)
            + (self._marked(dict(visit.preferred_workers)) if visit.preferred_workers else 1.0)
            + (np.mean([self._holds[skill] for skill in wanted], axis=0) if wanted else 1.0)
        )
        latest = np.inf if self._allows_lateness else visit.latest
        room = np.minimum(self._closes - visit.duration, latest) - np.maximum(self._opens, visit.earliest)
        outside_hours = np.ones(len(self._rate))
        outside_hours[self._owner[room >= -TOLERANCE]] = 0
        terms = {"preference": 3 - satisfaction, "availability": uncovered + outside_hours}
        if visit.previous_workers:
            terms["change"] = 1 - self._marked(dict.fromkeys(visit.previous_workers, 1.0))
        return terms

    def _marked(self, values: dict[str, float]) -> Floats:
        marks = np.zeros(len(self._rate))
        for worker, value in values.items():
            if worker in self._position:
                marks[self._position[worker]] = value
        return marks


def assignment_cost(weights: dict[str, float], visit: Visit, worker: Worker, start: float) -> float:
    terms = assignment_terms(visit, worker, start)
    return sum(weights.get(name, 0.0) * value for name, value in terms.items())


def numbered_spans(worker: Worker) -> list[tuple[int, float, float]]:
    """Each joined span, after the position in `available` of the one that opens it. Variables are named by that."""
    openings = [opens for opens, _ in worker.available or ()]
    return [(openings.index(opens), opens, closes) for opens, closes in worker.spans or ()]


def admitted(instance: Instance) -> Mask:
    """By worker and visit: whether the worker is on duty, the visit `admits` them, and their limits allow it."""
    staff = Staff(instance)
    columns = np.array([staff.admitted(visit) for visit in instance.visits], dtype=bool)
    return columns.reshape(len(instance.visits), len(instance.workers)).T
