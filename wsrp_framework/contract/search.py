"""The bookkeeping of one run, whichever method does the searching."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from wsrp_framework.contract.clock import Clock
from wsrp_framework.contract.limits import Limits, Spent
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import proof
from wsrp_framework.model.scoring.standing import Standing

_FULL_TRACE_ROWS = 10_000
_THINNING = 1.001


@dataclass
class Tally:
    """The counts that a checkpoint must keep."""

    generations: int = 0
    evaluations: int = 0
    improved_at: int = 0
    seconds_to_best: float = 0.0
    best_cost: float = math.inf  # Of a valid plan, by the run's evaluation.
    lower_bound: float | None = None
    operators: dict[str, dict[str, list[int]]] = field(default_factory=dict)  # The counts of `Outcomes`.


@dataclass
class Search:
    limits: Limits
    weights: Mapping[str, float]
    wants_bound: bool = True
    may_converge: bool = False  # Whether the user gave no limit.
    observers: Sequence[Callable[[Snapshot], None]] = ()
    on_poll: Callable[[], None] = lambda: None  # Called when a plugin asks whether to stop.
    clock: Clock = field(default_factory=Clock)
    tally: Tally = field(default_factory=Tally)
    trace: list[Snapshot] = field(default_factory=list)
    latest: Snapshot | None = None
    best: Standing | None = None  # Until a plan is valid, the nearest miss.
    best_plan: Callable[[], Plan] | None = None  # Built on demand: most bests are soon beaten.
    tolerance: float = 0.0
    least_unassigned: float = 0.0
    interrupted: bool = False
    converged: bool = False

    @property
    def spent(self) -> Spent:
        tally = self.tally
        stagnation = tally.generations - tally.improved_at
        return Spent(self.clock.seconds, tally.generations, tally.evaluations, stagnation)

    def stop_reason(self) -> str | None:
        if self.interrupted:
            return "interrupted"
        bound = self.tally.lower_bound
        if bound is not None and self.tally.best_cost - bound <= self.tolerance:
            return "optimal"
        return "converged" if self.converged else self.limits.reached(self.spent)

    @property
    def best_terms(self) -> Mapping[str, float] | None:
        """None until a plan is valid."""
        return None if self.best is None or self.best.breach else self.best.terms

    def consider(self, standing: Standing, plan: Callable[[], Plan]) -> bool:
        """Keep a plan if it is the best yet, and say whether it is."""
        if self.best is not None and not self.best.is_beaten_by(standing.breach, standing.cost):
            return False
        self.keep(standing, plan)
        self.tally.improved_at = self.tally.generations
        self.tally.seconds_to_best = self.clock.seconds
        return True

    def keep(self, standing: Standing, plan: Callable[[], Plan]) -> None:
        self.best, self.best_plan = standing, plan
        self.tally.best_cost = math.inf if standing.breach else standing.cost
        self.tolerance = 0.0 if standing.breach else proof.tolerance(self.weights, standing.terms)

    def record(self, snapshot: Snapshot) -> None:
        """Keep every early row. Later, keep each new best and a thinning sample, so long runs stay small."""
        self.latest = snapshot
        if (
            len(self.trace) < _FULL_TRACE_ROWS
            or snapshot.best < self.trace[-1].best
            or snapshot.generation >= self.trace[-1].generation * _THINNING
        ):
            self.trace.append(snapshot)
        for observer in self.observers:
            observer(snapshot)

    def snapshot(self) -> Snapshot:
        tally = self.tally
        return Snapshot(tally.generations, self.clock.seconds, tally.evaluations, tally.best_cost)
