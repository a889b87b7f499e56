"""The one driver of both improvement operators: it prices the day, runs annealing cycles, and injects their elites."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import Decoder, Records, build_day, individual_of, schedule_of
from wsrp_plugins.search.cycles import Cycles
from wsrp_plugins.search.operators import Heuristics
from wsrp_plugins.search.partition import Schedule, best_mixture
from wsrp_plugins.search.pool import glances
from wsrp_plugins.search.steering import Steering
from wsrp_plugins.search.walkers import Course, Stage, Walk, Walker, new_walkers

_SHARE_UNDER_OWN_EVALUATION = 0.1
HARDENING, _QUENCHING = (0.3, 0.5), 0.25  # Parts of a cycle.
_PYTHON_SLOWDOWN = 50  # A term that runs as plain Python would make generations too long to stop on time.


@dataclass(frozen=True)
class Options:
    walkers: int | None
    work: int  # For each walker in a generation.
    longest: float
    hot: float
    cold: float


class Profile(NamedTuple):
    """What tells one search's pace from another's."""

    key: str  # Of its state in `context.memory`, which a checkpoint keeps.
    stages: int  # In a generation. The clock is looked at between them.
    pricing_steps: int  # Of the relaxation, that take as long as one unit of work.
    pricing_time: float  # The share of the time left that a round of pricing may take.
    first_candidates: Callable[[Context], Records]
    moves: tuple[str, ...] = ()  # Its own, if it takes no destroy and repair operators.


class Cooling(NamedTuple):
    top: float
    bottom: float
    premium: float  # These two are multiples of the top.
    impatience: float
    quench: float = 1.0  # A factor by which the temperature also falls, over the last of the cycle.
    hardening: float = 1.0  # And one by which the premium also rises, before that.

    def stage(self, work: int, done: float) -> Stage:
        top, quenched = self.top, max(0.0, 1 - (1 - done) / _QUENCHING)
        temperature = top * (self.bottom / top) ** done * self.quench**quenched
        hardened = self.hardening ** float(np.interp(done, HARDENING, (0, 1)))
        return Stage(work, temperature, done, self.premium * top * 2**done * hardened, self.impatience * top)


Chosen = TypeVar("Chosen", bound=Options)
Walking = TypeVar("Walking", bound=Walk)


class Driver(ABC, Generic[Chosen]):
    """Share one per run."""

    profile: ClassVar[Profile]
    options: Chosen

    def __init__(self, context: Context) -> None:
        self.context, self.day, key = context, context.shared(build_day), self.profile.key
        self.state = context.memory.setdefault(key + "state", {})
        self.cycles = Cycles(context, key + "cycles")
        self.steering = Steering(context, key, self.cycles, self.profile.first_candidates)
        self.heuristics = Heuristics(context, self.profile.moves)

    @abstractmethod
    def work(self) -> int:
        """For each walker in the next generation."""

    @abstractmethod
    def begin_cycle(self, best: Schedule, walkers: int, work: int, rng: np.random.Generator) -> None:
        """Begin one of `cycles`, and `place` the walkers."""

    @abstractmethod
    def cooling(self, work: int) -> Cooling: ...

    @abstractmethod
    def walk(self, course: Course, rng: np.random.Generator) -> Sequence[Walk]:
        """Take every walker through a generation, by way of `side_by_side`."""

    @property
    def walkers(self) -> list[Walker]:
        rows = (self.context.memory[self.profile.key + name] for name in Walker._fields)
        return [Walker(*row) for row in zip(*rows, strict=True)]

    @property
    def elites(self) -> list[Schedule]:
        """Each walker's best plan of the cycle."""
        return [Schedule(walker.best_workers, walker.best_starts) for walker in self.walkers]

    def place(self, best: Schedule, walkers: int) -> None:
        plans = [None if is_fresh else best for is_fresh in self.cycles.fresh(walkers)]
        rows = new_walkers(self.day, plans, self.heuristics.new_memory(walkers))
        self.context.memory.update({self.profile.key + name: array for name, array in rows._asdict().items()})

    def side_by_side(self, begin: Callable[[int], Walking], numbers: Iterable[int]) -> list[Walking]:
        def follow(number: int) -> Walking:
            walk = begin(number)
            with self.heuristics.blaming(walk.operators):
                walk.follow()
            return walk

        return self.context.map(follow, numbers)

    def improve(self, genes: Genes, costs: Costs, rng: np.random.Generator, options: Chosen) -> Genes:
        context, cycles, steering, self.options = self.context, self.cycles, self.steering, options
        if self._has_stepped_aside():
            return genes.copy()
        work = -(-self.work() // (_PYTHON_SLOWDOWN if context.shared(Decoder).is_slow else 1))
        cycles.note_progress()
        if cycles.is_over:
            steering.price_if_worthwhile(self.profile.pricing_steps, self.profile.pricing_time)
            self.begin_cycle(Schedule(*schedule_of(context, genes[costs.argmin()])), self._count(), work, rng)
        walkers = self.walkers
        before = [walker.best_cost[0] for walker in walkers]
        for walk in self.walk(self._course(work), rng):
            self.heuristics.count(walk.operators)
            steering.pool.add(walk.seen)
        steering.count_work(len(walkers) * work)
        if cycles.is_over or context.should_stop():
            return _with_worst_replaced(genes, costs, self._injected(genes[costs.argmin()]))
        # While it is hot, a walker's plans would only push better ones out of the population.
        after = [walker.best_cost[0] for walker in walkers]
        newcomers = [individual_of(context, *self.elites[int(np.argmin(after))])] if after != before else []
        better = [newcomer for newcomer in newcomers if context.evaluate(newcomer[np.newaxis])[0] < costs.min()]
        return _with_worst_replaced(genes, costs, better)

    def _course(self, work: int) -> Course:
        cooling, count = self.cooling(work), self.profile.stages
        part = self.cycles.next_slice()
        stages = [cooling.stage(-(-work // count), done) for done in np.linspace(*part, count + 1)[1:].tolist()]
        steering = self.steering
        looks = glances(part, count) if steering.is_pooling else set()
        return Course(
            steering.lists,
            steering.focus if cooling.premium < np.inf else None,
            stages,
            part,
            looks,
            self.cycles.is_over,
        )

    def _injected(self, champion: Genes) -> Genes:
        """The elites' best mixture with the best individual, and then the elites."""
        context, steering, plans = self.context, self.steering, self.elites
        best = Schedule(*schedule_of(context, champion))
        for plan in plans:
            best = best_mixture(context, best, plan)[0]
        before, newcomers = context.best_cost, np.array([individual_of(context, *plan) for plan in (best, *plans)])
        if steering.is_pooling:
            steering.pool.add(plans)
            if (recombined := steering.recombined(best)) is not best:
                # It may be dearer, since routes' costs do not add up under every rule.
                rivals = np.array([newcomers[0], individual_of(context, *recombined)])
                newcomers[0] = rivals[context.evaluate(rivals).argmin()]
        fresh = newcomers[1:][self.cycles.fresh(len(plans))]
        if len(fresh) and not context.has_own_evaluation and not context.should_stop():
            self.cycles.note_repeat(bool(abs(context.evaluate(fresh).min() - before) <= context.tolerance))
        return newcomers

    def _has_stepped_aside(self) -> bool:
        """Walkers cannot see a custom evaluation. They give the GA, which can, some good plans and then the run."""
        context, cycles = self.context, self.cycles
        spent = cycles.count >= 3 if context.progress is None else context.progress > _SHARE_UNDER_OWN_EVALUATION
        return context.has_own_evaluation and cycles.is_over and cycles.count > 0 and spent

    def _count(self) -> int:
        """A walker for each thread would tie the plan to the thread count, which only a time limit may do."""
        walkers = self.options.walkers
        if walkers is not None and not (isinstance(walkers, int) and 1 <= walkers <= 1024):
            raise ConfigError(f"walkers must be a whole number from 1 to 1024, not {walkers!r}")
        return walkers or (self.context.threads if self.context.is_timed else 2)


def _with_worst_replaced(genes: Genes, costs: Costs, newcomers: Iterable[Genes]) -> Genes:
    """The first newcomer takes the worst row, and so on while rows last."""
    replaced = genes.copy()
    for row, individual in zip(costs.argsort(kind="stable")[::-1], newcomers, strict=False):
        replaced[row] = individual
    return replaced
