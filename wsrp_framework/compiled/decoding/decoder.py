"""From an order of the visits and a rank for each slot's worker to plans, their terms and timetables."""

from functools import cached_property

import numpy as np

from wsrp_framework.base.arrays import Costs, Genes, frozen
from wsrp_framework.compiled.data.build import build_day
from wsrp_framework.compiled.data.day import (
    FIRST_SPAN,
    FRACTION_BASE,
    NEVER_WAIT,
    NOBODY,
    WAIT_IF_USEFUL,
    Floats,
    Integers,
)
from wsrp_framework.compiled.data.ranking import build_ranking, to_ranks
from wsrp_framework.compiled.decoding.general import TERMS, Rows, decode_rows, read_starts
from wsrp_framework.compiled.decoding.plans import from_plan, to_plan
from wsrp_framework.compiled.decoding.whole_plans import cost_routes, measure_rows
from wsrp_framework.compiled.host import Host
from wsrp_framework.compiled.solution.timetable import Timetable, new_timetable
from wsrp_framework.compiled.terms.ledger import Ledger
from wsrp_framework.compiled.terms.measures import Measures
from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.plan import Plan

GENE = np.int16  # The size limit keeps every rank and visit number inside it.
_GENES_PER_THREAD = 8000  # Waking a thread for less than this costs more than it saves.
_LATEST_HOLD = 1440  # Minutes after a soft window.


def lanes(context: Host, genes: Genes) -> range:
    """One number for each thread that this batch can keep busy."""
    return range(max(1, min(context.threads, len(genes), genes.size // _GENES_PER_THREAD)))


class Decoder:
    """Share one per run, with `context.shared(Decoder)`. It does not check its input.

    It takes the visits in order, and gives each slot its ranked worker, or the next whom the hard rules allow. The
    rank `eligible[slot]` leaves a slot unfilled. Without an order it is time order; without waits, a visit waits for
    its worker's hours if that pays.
    """

    def __init__(self, context: Host) -> None:
        self._context, self._measures = context, context.shared(Measures)
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._tables: list[Timetable] = []
        self._ledgers: list[Ledger | None] = []
        day, ledger = self._day, self.new_ledger()
        self.eligible = self._ranking.counts[day.slot_visit].astype(GENE)
        # Whether a start is a decision of its own, beyond waiting for a worker's hours. An evaluation may read any.
        has_windows = (day.visits["first_window"] < day.visits["end_window"]).any()
        self.can_hold = not context.instance.is_fixed_time and bool(
            has_windows or context.has_own_evaluation or (ledger and ledger.state["reads"][0])
        )
        last = day.visits["latest"] + min(day.rules.late_limit, _LATEST_HOLD)
        minutes = last - np.floor(day.visits["earliest"]) + 1
        limits = np.minimum(day.rules.first_minute + self.can_hold * minutes.clip(1), np.iinfo(GENE).max)
        self._has_fractions = bool(ledger and ledger.state["tick"][0] < 1)
        digits = np.repeat(np.arange(len(day.visits)), 2 * self._has_fractions)
        self.wait_visits = np.concatenate([day.slot_visit, digits])
        self.wait_limits = np.concatenate([limits[day.slot_visit], np.full(len(digits), FRACTION_BASE)]).astype(GENE)
        self.is_slow = bool(self._measures.obstacles)  # Some term runs as plain Python.

    def decode(self, ranks: Genes, orders: Genes | None = None, waits: Genes | None = None) -> dict[str, Costs]:
        """The terms of a batch, by name."""
        threads = lanes(self._context, ranks)
        self._tables += [self._new_timetable() for _ in threads[len(self._tables) :]]
        return self._decode(self._tables[: len(threads)], ranks, orders, waits)

    def schedule(self, ranks: Genes, order: Genes | None = None, waits: Genes | None = None) -> tuple[Integers, Floats]:
        """One individual's worker for each slot and start for each visit."""
        self.decode(ranks[np.newaxis], order, waits)
        return self.read(self._tables[0])

    def genes(self, workers: Integers, starts: Floats) -> tuple[Genes, Genes, Genes]:
        """The ranks, the order and the waits that decode to this schedule."""
        ranks = self.ranks(workers)
        workers = self._ranking.workers[self._day.slot_visit, np.minimum(ranks, self._ranking.workers.shape[1] - 1)]
        waits = self._waits(np.where(ranks < self.eligible, workers.astype(np.int32), NOBODY), starts)
        if self._has_fractions:
            fractions = np.rint((starts - np.floor(starts + TOLERANCE / 2)).clip(0) * FRACTION_BASE**2)
            waits = np.concatenate([waits, np.column_stack(np.divmod(fractions, FRACTION_BASE)).ravel().astype(GENE)])
        return ranks, np.argsort(starts, kind="stable").astype(GENE), waits

    def ranks(self, workers: Integers) -> Genes:
        """Each team is sorted by rank: equal plans get equal genes, and pinned workers lead."""
        ranks = np.empty(len(workers), GENE)
        to_ranks(self._day, self._ranking, np.ascontiguousarray(workers, np.int32), ranks)
        return ranks[np.lexsort((ranks, self._day.slot_visit))]

    def timetable(self, ranks: Genes, order: Genes | None = None, waits: Genes | None = None) -> Timetable:
        """A new timetable with this individual's plan, not yet accepted. Any thread may call it."""
        table = self._new_timetable()
        self._decode([table], ranks[np.newaxis], order, waits)
        return table

    def read(self, table: Timetable) -> tuple[Integers, Floats]:
        """A timetable's schedule."""
        self._measures.check()
        day = self._day
        starts = table.timings["start"][: len(day.visits)].copy()
        if self.can_hold:
            read_starts(day, table, starts)
        return table.nodes["worker"][: len(day.slot_visit)].copy(), starts

    def to_plan(self, workers: Integers, starts: Floats) -> Plan:
        return to_plan(self._context, workers, starts)

    def from_plan(self, plan: Plan) -> tuple[Integers, Floats]:
        return from_plan(self._context, plan)

    def new_ledger(self) -> Ledger | None:
        """For the empty plan; None if the day has no terms."""
        return self._measures.new_ledger()

    def measure(self, workers: Integers) -> tuple[dict[str, Costs], Integers]:
        """For fixed-time plans, as rows of each slot's worker: the plugins' terms, and the rows to mend."""
        threads, names = lanes(self._context, workers), self._measures.names
        self._ledgers += [self.new_ledger() for _ in threads[len(self._ledgers) :]]
        cursor, values = np.zeros(1, np.int64), np.zeros((len(workers), len(names) + 1))

        def measure_some(ledger: Ledger | None) -> None:
            if ledger is not None:
                chains = np.empty(len(self._day.workers) + workers.shape[1], np.int32)
                measure_rows(self._day, ledger, workers, chains, cursor, values)

        self._context.map(measure_some, self._ledgers[: len(threads)])
        self._measures.check()
        return dict(zip(names, values.T, strict=False)), np.flatnonzero(values[:, -1])

    def route_costs(self, workers: Integers, starts: Floats) -> Floats:
        """What each worker's route would cost, lateness aside, if it were the only one."""
        order = np.lexsort((starts[self._day.slot_visit], workers))[np.count_nonzero(workers == NOBODY) :]
        costs = np.zeros(len(self._day.workers))
        cost_routes(self._day, self.new_ledger(), workers, np.ascontiguousarray(starts), order, costs)
        return costs

    def _new_timetable(self) -> Timetable:
        return new_timetable(self._day, self.new_ledger())

    def _decode(
        self, tables: list[Timetable], ranks: Genes, orders: Genes | None, waits: Genes | None
    ) -> dict[str, Costs]:
        parts = (self._time_order if orders is None else orders, ranks, self._useful_waits if waits is None else waits)
        rows = Rows(*(frozen(np.ascontiguousarray(np.atleast_2d(part), GENE)) for part in parts))
        names = (*TERMS, *self._measures.names)
        cursor, terms = np.zeros(1, np.int64), np.zeros((len(ranks), len(names)))
        self._context.map(lambda table: decode_rows(self._day, self._ranking, table, rows, cursor, terms), tables)
        self._measures.check()
        return dict(zip(names, terms.T, strict=True))

    @cached_property
    def _time_order(self) -> Genes:
        return np.arange(len(self._day.visits), dtype=GENE)

    @cached_property
    def _useful_waits(self) -> Genes:
        return np.full(len(self.eligible), WAIT_IF_USEFUL, GENE)

    def _waits(self, workers: Integers, starts: Floats) -> Genes:
        """For each slot, the minute that it starts in if starts are decisions, and else the span that it lies in."""
        day, waits = self._day, np.full(len(workers), NEVER_WAIT, GENE)
        starts = starts[day.slot_visit]
        if self.can_hold:
            minutes = np.floor(starts + TOLERANCE / 2) - np.floor(day.visits["earliest"][day.slot_visit])
            waits = np.minimum(day.rules.first_minute + minutes.clip(0), self.wait_limits[: len(waits)] - 1).astype(
                GENE
            )
            return np.where(workers == NOBODY, GENE(WAIT_IF_USEFUL), waits)
        ends = starts + day.visits["duration"][day.slot_visit]
        first, end = day.workers["first_span"][workers], day.workers["end_span"][workers]
        for offset in reversed(range(day.rules.first_minute - FIRST_SPAN)):
            spans = day.spans[np.minimum(first + offset, len(day.spans) - 1)]
            holds = (spans["opens"] - TOLERANCE <= starts) & (ends <= spans["closes"] + TOLERANCE)
            waits[holds & (first + offset < end)] = FIRST_SPAN + offset
        waits[workers == NOBODY] = WAIT_IF_USEFUL
        return waits
