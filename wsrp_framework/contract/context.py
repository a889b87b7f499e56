"""What a plugin can see of a run, and do to it."""

import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.base.errors import ConfigError
from wsrp_framework.base.threads import Pool
from wsrp_framework.contract.heuristics import Heuristic, Outcomes
from wsrp_framework.contract.limits import Limits
from wsrp_framework.contract.problem import NO_GENES, Problem
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.types import Encoding
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import proof
from wsrp_framework.model.scoring.standing import standing_of, vetted

Item = TypeVar("Item")
Value = TypeVar("Value")


class Context:
    """Made by the engine, once per run. Its subclass there adds the genes, which a term's builder goes without."""

    has_own_evaluation = False  # If so, costs are not objectives.
    _has_genes = False

    def __init__(self, instance: Instance, search: Search, pool: Pool, seed: int, threads: int) -> None:
        self.instance = instance
        self.seed = seed
        self.threads = threads
        self.problem = Problem(self, self._has_genes)
        self.memory: dict[str, Any] = {}  # Arrays and JSON values that a checkpoint keeps.
        self._search = search
        self._pool = pool
        self._shared: dict[object, Any] = {}

    @property
    def encoding(self) -> Encoding:
        raise ConfigError(NO_GENES)

    def evaluate(self, genes: Genes) -> Costs:
        """Decode and cost a batch. It counts towards the evaluation limit."""
        raise ConfigError(NO_GENES)

    def check_crossover(self, name: str) -> None:
        """Raise ConfigError unless this crossover exists and fits the run's encoding."""
        raise ConfigError(NO_GENES)

    def heuristics(self, role: str) -> dict[str, Heuristic]:
        """The run's operators of the role `destroy`, `repair` or `acceptance`, built, by name."""
        return {}

    def count(self, outcomes: Outcomes) -> None:
        """Add to an operator's counts in the result."""
        counts = self._search.tally.operators.setdefault(outcomes.role, {}).setdefault(outcomes.name, [0, 0, 0])
        counts[:] = (before + int(more) for before, more in zip(counts, outcomes[2:], strict=True))

    def shared(self, build: Callable[["Context"], Value]) -> Value:
        """The result of `build(context)`, computed once per run."""
        if build not in self._shared:
            self._shared[build] = build(self)
        value: Value = self._shared[build]
        return value

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """Apply a function on the run's threads. The results keep the items' order."""
        return self._pool.map(function, items)

    def paused(self) -> AbstractContextManager[None]:
        """Leave a block, such as an import, out of the search time."""
        return self._search.clock.paused()

    @property
    def progress(self) -> float | None:
        """How much of the run is spent, from 0 to 1; None if only stagnation can end it."""
        return self._search.limits.progress(self._search.spent)

    @property
    def seconds_left(self) -> float:
        limit = self._search.limits.seconds
        return math.inf if limit is None else max(0.0, limit - self._search.clock.seconds)

    @property
    def is_timed(self) -> bool:
        """Whether time is the only limit. If not, the plan must not depend on the clock or on `threads`."""
        limits = self._search.limits
        return limits == Limits(seconds=limits.seconds)

    def should_stop(self) -> bool:
        """True after a limit, an interrupt, or a proof of optimality."""
        self._search.on_poll()
        return self._search.stop_reason() is not None

    @property
    def best_cost(self) -> float:
        """The objective of `best_plan`, whatever the evaluation; infinity before there is one."""
        search, terms = self._search, self._search.best_terms
        if terms is None or not self.has_own_evaluation:
            return search.tally.best_cost
        return sum(search.weights[name] * value for name, value in terms.items())

    @property
    def best_plan(self) -> Plan | None:
        """The best valid plan so far."""
        search = self._search
        return search.best_plan() if search.best_plan and search.best_terms is not None else None

    @property
    def tolerance(self) -> float:
        """How far above a bound `best_plan` may be and count as optimal; 0 before there is one."""
        return self._search.tolerance

    @property
    def penalties(self) -> float:
        """The part of `best_cost` that is not ordinary costs; 0 before there is a plan."""
        return float(sum(proof.penalties(self._search.weights, self._search.best_terms or {}).values()))

    def offer(self, plan: Plan) -> None:
        """For whole solvers: score a plan, and keep it if it is valid and the best yet."""
        plan, scored = vetted(self.instance, plan)
        if self._search.consider(standing_of(self.instance, scored), lambda: plan):
            self._announce()

    def advance(self, evaluations: int = 0) -> None:
        """For whole solvers: count one iteration as a generation."""
        self._search.tally.generations += 1
        self._search.tally.evaluations += evaluations

    def converge(self) -> None:
        """Report that more search would plainly gain nothing. This ends a run that was given no limit."""
        self._search.converged = self._search.may_converge

    @property
    def wants_bound(self) -> bool:
        """False if `prove` would be ignored."""
        return self._search.wants_bound

    def prove(self, bound: float, *, unassigned: float = 0.0) -> None:
        """Report that no valid plan costs less, or has less of that term. The run stops once a plan meets the bound."""
        tally = self._search.tally
        self._search.least_unassigned = max(self._search.least_unassigned, float(unassigned) * self.wants_bound)
        if self._search.wants_bound and math.isfinite(bound):
            tally.lower_bound = max(float(bound), tally.lower_bound or 0.0)

    def _announce(self) -> None:
        if self._search.best_terms is not None:
            self._search.record(self._search.snapshot())

    def _unannounced(self) -> AbstractContextManager[None]:
        return self._search.clock.unannounced()


def idle_context(instance: Instance) -> Context:
    """A context with no run behind it, for building a term."""
    return Context(instance, Search(Limits(), instance.weights.present()), Pool(1), seed=0, threads=1)
