"""What a plugin can see of a run, and do to it."""

import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeVar

from wsrp_framework.engine.limits import Limits
from wsrp_framework.engine.search import Search
from wsrp_framework.engine.threads import Pool
from wsrp_framework.errors import ConfigError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import score

if TYPE_CHECKING:
    from wsrp_framework.engine.operators import Operators
    from wsrp_framework.engine.types import Costs, Encoding, Genes

Item = TypeVar("Item")
Value = TypeVar("Value")


class Context:
    """Made by the engine, once per run."""

    def __init__(self, instance: Instance, search: Search, pool: Pool, seed: int, threads: int) -> None:
        self.instance = instance
        self.seed = seed
        self.threads = threads
        self.memory: dict[str, Any] = {}  # Arrays and JSON values that a checkpoint keeps.
        self._search = search
        self._pool = pool
        self._shared: dict[object, Any] = {}
        self._operators: Operators | None = None

    @property
    def encoding(self) -> "Encoding":
        return self._genetic().encoding

    def evaluate(self, genes: "Genes") -> "Costs":
        """Decode and cost a batch. It counts towards the evaluation limit."""
        return self._genetic().evaluate(genes)

    def check_crossover(self, name: str) -> None:
        """Raise ConfigError unless this crossover exists and fits the run's encoding."""
        self._genetic().crossover(name)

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
        return self._search.stop_reason() is not None

    @property
    def best_cost(self) -> float:
        return self._search.tally.best_cost

    @property
    def best_plan(self) -> Plan | None:
        return self._search.best_plan() if self._search.best_plan else None

    def offer(self, plan: Plan) -> None:
        """For whole solvers: score a plan, and keep it if it is the best yet."""
        scored = score(self.instance, plan)
        if broken := [violation for violation in scored.violations if violation.rule != "pin"]:
            raise ValueError(f"it offered a plan that breaks a hard rule: {broken[0].message}")
        if scored.is_valid and scored.objective < self.best_cost:
            self._search.improve(scored.objective, lambda: plan)
            self._search.record(self._search.snapshot())

    def advance(self, evaluations: int = 0) -> None:
        """For whole solvers: count one iteration as a generation."""
        self._search.tally.generations += 1
        self._search.tally.evaluations += evaluations

    def prove(self, bound: float) -> None:
        """Report that no valid plan costs less. The run stops once a plan meets the bound."""
        tally = self._search.tally
        if self._search.wants_bound and math.isfinite(bound):
            tally.lower_bound = max(float(bound), tally.lower_bound or 0.0)

    def _genetic(self) -> "Operators":
        if self._operators is None:
            raise ConfigError("genes are only available to the genetic algorithm's operators")
        return self._operators


def idle_context(instance: Instance) -> Context:
    """A context with no run behind it, for building a term."""
    return Context(instance, Search(Limits()), Pool(1), seed=0, threads=1)
