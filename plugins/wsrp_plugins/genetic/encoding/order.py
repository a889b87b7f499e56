"""The encoding for windows and links.

An individual has three parts: an order of the visits, each slot's worker as a rank, and each slot's wait
(see `timetable`). A route is the order restricted to one worker, so routes never deadlock among themselves.
"""

from typing import Any

import numpy as np

from wsrp_framework import Context, Genes
from wsrp_framework.compiled import decoder, timetable
from wsrp_framework.compiled.day import NOBODY, Floats, Integers
from wsrp_framework.engine.types import frozen
from wsrp_framework.model.instance import TOLERANCE
from wsrp_plugins.genetic.encoding.base import GENE, ArrayEncoding


class OrderEncoding(ArrayEncoding):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        visits, slots = len(self.day.visits), len(self.eligible)
        self._cuts = [visits, visits + slots]
        self._most_spans = int((self.day.workers["end_span"] - self.day.workers["first_span"]).max())
        waits = np.full(slots, timetable.FIRST_SPAN + self._most_spans)
        self.limits = np.concatenate([np.full(visits, visits), self.eligible + 1, waits]).astype(GENE)

    def parts(self, genes: Genes) -> list[Genes]:
        """Views of the orders, the ranks and the waits."""
        return np.split(genes, self._cuts, axis=-1)

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        genes = np.full((count, len(self.limits)), timetable.WAIT_IF_USEFUL, GENE)
        earliest, latest = self.day.visits["earliest"], self.day.visits["latest"]
        for order, ranks, _ in map(self.parts, genes):
            order[:] = np.argsort(earliest + (latest - earliest) * rng.random(len(order)), kind="stable")
            ranks[:] = self.random_ranks(1, rng)
        return genes

    def fault(self, genes: Genes) -> str | None:
        orders = self.parts(genes)[0]
        if (np.sort(orders, axis=1) != np.arange(orders.shape[1])).any():
            return f"the first {orders.shape[1]} genes must hold each visit's number exactly once"
        return None

    def new_scratch(self) -> Any:
        return timetable.new_timetable(self.day)

    def decode_rows(self, scratch: Any, genes: Genes, cursor: Integers, terms: Floats) -> None:
        orders, ranks, waits = (frozen(np.ascontiguousarray(part)) for part in self.parts(genes))
        decoder.decode_rows(self.day, self.ranking, scratch, (orders, ranks, waits), cursor, terms)

    def decoded(self, scratch: Any) -> tuple[Integers, Floats]:
        return timetable.schedule(self.day, scratch)

    def individual(self, workers: Integers, starts: Floats) -> Genes:
        ranks = self.ranks(workers)
        in_rank_order = self.team_order(ranks)
        waits = self._waits(workers, starts[self.day.slot_visit])
        order = np.argsort(starts, kind="stable")
        return np.concatenate([order, ranks[in_rank_order], waits[in_rank_order]]).astype(GENE)

    def _waits(self, workers: Integers, starts: Floats) -> Integers:
        """For each slot, the span of its worker that holds it."""
        day, waits = self.day, np.full(len(workers), timetable.NEVER_WAIT)
        ends = starts + day.visits["duration"][day.slot_visit]
        first, end = day.workers["first_span"][workers], day.workers["end_span"][workers]
        for offset in reversed(range(self._most_spans)):
            spans = day.spans[np.minimum(first + offset, len(day.spans) - 1)]
            holds = (spans["opens"] - TOLERANCE <= starts) & (ends <= spans["closes"] + TOLERANCE)
            waits[holds & (first + offset < end)] = timetable.FIRST_SPAN + offset
        waits[workers == NOBODY] = timetable.WAIT_IF_USEFUL
        return waits
