"""The day as plain arrays, for plugins. Only ranks, flat costs and decoding need numba."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wsrp_framework.base.arrays import Costs, frozen
from wsrp_framework.base.errors import ConfigError, InputError
from wsrp_framework.contract.journeys import journey_tables
from wsrp_framework.model.periods import time_order
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.travel import Place, Travel

if TYPE_CHECKING:
    from wsrp_framework.compiled.decoding.translation import Translation
    from wsrp_framework.compiled.host import Host

Positions = NDArray[np.int64]
Figures = NDArray[np.float64]

NO_GENES = "a term has no genes or operators: it must hold for every method"
_MOST_BYTES = 2**30  # For one table.


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """Visits and workers are positions in the instance's. Each array is read-only, and made when first asked for."""

    _context: "Host"
    _can_decode: bool  # Decoding measures the terms, so a term's builder cannot ask for it.

    @cached_property
    def earliest(self) -> Figures:
        return self._by_visit("earliest", np.float64)

    @cached_property
    def latest(self) -> Figures:
        return self._by_visit("latest", np.float64)

    @cached_property
    def durations(self) -> Figures:
        return self._by_visit("duration", np.float64)

    @cached_property
    def windows(self) -> Figures:
        """[visit, window]: when each opens and closes. A visit with fewer than the most repeats its last."""
        own = [visit.windows or ((visit.earliest, visit.latest),) for visit in self._context.instance.visits]
        most = max(map(len, own), default=1)
        rows = [(*windows, *[windows[-1]] * (most - len(windows))) for windows in own]
        return frozen(np.array(rows, np.float64).reshape(-1, most, 2))

    @cached_property
    def priorities(self) -> Figures:
        return self._by_visit("priority", np.float64)

    @cached_property
    def gene_visits(self) -> Positions:
        """The visit of each rank gene: in time order, once for each worker that it needs."""
        return frozen(np.repeat(self._time_order, self._by_visit("workers", np.int64)[self._time_order]))

    @cached_property
    def eligible_counts(self) -> Positions:
        """For each visit, how many workers its skills, requirements and bars allow."""
        from wsrp_framework.compiled.data.ranking import build_ranking

        return frozen(self._context.shared(build_ranking).counts[self._numbers].astype(np.int64))

    @cached_property
    def eligible(self) -> NDArray[np.int16]:
        """[visit, rank]: those workers, the pinned first and then by flat cost. From the count on it holds -1."""
        from wsrp_framework.compiled.data.ranking import build_ranking

        visits, workers = self._shape
        self._afford("eligible", 2 * visits * workers)
        table = np.full((visits, workers + 1), -1, np.int16)
        for visit, ranked in zip(self._time_order, self._context.shared(build_ranking).workers, strict=True):
            table[visit, : self.eligible_counts[visit]] = ranked[: self.eligible_counts[visit]]
        return frozen(table)

    @cached_property
    def flat_costs(self) -> Figures:
        """[visit, worker]: the weighted cost, travel and plugins' terms aside. Infinite unless they are eligible."""
        from wsrp_framework.compiled.data.flat_costs import flat_cost_table

        self._afford("flat_costs", 8 * self._shape[0] * self._shape[1])
        return frozen(flat_cost_table(self._context, self._numbers))

    @cached_property
    def visit_locations(self) -> Positions:
        """Each visit's row and column in the tables of journeys."""
        return self._located([visit.location for visit in self._context.instance.visits])

    @cached_property
    def start_locations(self) -> Positions:
        """The same for each worker. One with no home has a location from which every journey is 0."""
        return self._located([worker.start for worker in self._context.instance.workers])

    @cached_property
    def end_locations(self) -> Positions:
        return self._located([worker.end for worker in self._context.instance.workers])

    @property
    def journey_km(self) -> Figures:
        """[from, to]. In all three tables, infinity means that there is no route."""
        return self._only_mode(self.mode_km)

    @property
    def journey_minutes(self) -> Figures:
        return self._only_mode(self.mode_minutes)

    @property
    def journey_costs(self) -> Figures:
        """Money, before `weights.cost`."""
        return self._only_mode(self.mode_costs)

    @cached_property
    def worker_modes(self) -> Positions:
        """Each worker's first index in the next three, which serve a day on which they travel in different ways."""
        numbers = {mode: number for number, mode in enumerate(self._modes)}
        return frozen(np.array([numbers[worker.mode] for worker in self._context.instance.workers], np.int64))

    @property
    def mode_km(self) -> Figures:
        """[mode, from, to]"""
        return self._journeys[0]

    @property
    def mode_minutes(self) -> Figures:
        return self._journeys[1]

    @property
    def mode_costs(self) -> Figures:
        return self._journeys[2]

    def decode(self, orders: ArrayLike, workers: ArrayLike) -> dict[str, Costs]:
        """A batch's terms, as `Encoding.decode` returns them.

        A row of `orders` holds every visit once; a single row serves the whole batch. A row of `workers` has the
        worker wanted for each of `gene_visits`, or -1 for nobody. If a rule forbids one, the next by rank goes.
        """
        return self._translation.decode(orders, workers)

    def plan(self, order: ArrayLike, workers: ArrayLike) -> Plan:
        """The plan of one row."""
        return self._translation.plan(order, workers)

    def encode(self, plan: Plan) -> tuple[Positions, Positions]:
        """A plan's order and workers."""
        return self._translation.encode(plan)

    @cached_property
    def _translation(self) -> "Translation":
        from wsrp_framework.compiled.decoding.translation import Translation

        if not self._can_decode:
            raise ConfigError(NO_GENES)
        return Translation(self._context, self._time_order, self.gene_visits, self.eligible, self.eligible_counts)

    @cached_property
    def _journeys(self) -> tuple[Figures, ...]:
        self._afford("each table of journeys", 8 * len(self._modes) * len(self._locations) ** 2)
        return tuple(frozen(journey_tables(list(self._modes.values()), list(self._locations))))

    @cached_property
    def _modes(self) -> dict[str | None, Travel]:
        instance = self._context.instance
        return {worker.mode: instance.travel_of(worker) for worker in instance.workers} or {None: instance.travel}

    def _only_mode(self, tables: Figures) -> Figures:
        if len(tables) > 1:
            raise ValueError(
                "this day's workers travel in different ways, so no one table of journeys holds for all; index "
                "problem.mode_km, mode_minutes or mode_costs with problem.worker_modes[worker]"
            )
        table: Figures = tables[0]
        return table

    @cached_property
    def _locations(self) -> dict[Place, int]:
        instance = self._context.instance
        homes = [place for worker in instance.workers for place in (worker.start, worker.end) if place is not None]
        places = dict.fromkeys([*(visit.location for visit in instance.visits), *homes])
        return {place: number for number, place in enumerate(places)}

    def _located(self, places: list[Place | None]) -> Positions:
        nowhere = len(self._locations)
        return frozen(np.array([nowhere if place is None else self._locations[place] for place in places], np.int64))

    @cached_property
    def _time_order(self) -> Positions:
        """The visits as kernels number them."""
        return np.array(time_order(self._context.instance), np.int64)

    @cached_property
    def _numbers(self) -> Positions:
        """The reverse: each visit's number in kernels."""
        return np.argsort(self._time_order)

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self._context.instance.visits), len(self._context.instance.workers)

    def _by_visit(self, field: str, kind: type) -> NDArray[Any]:
        return frozen(np.array([getattr(visit, field) for visit in self._context.instance.visits], kind))

    def _afford(self, table: str, size: int) -> None:
        if size > _MOST_BYTES:
            raise InputError(
                f"the day is too large for context.problem: {table} would take {size / 2**30:.1f} GiB, and the limit "
                f"is {_MOST_BYTES / 2**30:g}. Split the day, or work out only the entries needed from context.instance"
            )
