"""The paper's indirect encoding: one gene per place, a rank among that visit's eligible workers."""

from typing import Any

import numpy as np

from wsrp_framework import Context, Genes
from wsrp_framework.compiled import decoder, timetable
from wsrp_framework.compiled.day import Floats, Integers
from wsrp_framework.engine.types import frozen
from wsrp_plugins.genetic.encoding import sweep
from wsrp_plugins.genetic.encoding.base import GENE, ArrayEncoding


class RankEncoding(ArrayEncoding):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.limits = self.eligible + GENE(1)
        # One sweep through the day is exact if nothing ties a visit to a later one. Otherwise the general
        # decoder does the work, with the visits in time order.
        self._plain = context.instance.is_fixed_time and not (len(self.day.links) or self.day.visits["pins"].any())
        self._order = frozen(np.arange(len(self.day.visits), dtype=GENE)[np.newaxis])
        self._waits = frozen(np.full((1, len(self.limits)), timetable.WAIT_IF_USEFUL, GENE))

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        return self.random_ranks(count, rng)

    def new_scratch(self) -> Any:
        return sweep.new_sweep(self.day) if self._plain else timetable.new_timetable(self.day)

    def decode_rows(self, scratch: Any, genes: Genes, cursor: Integers, terms: Floats) -> None:
        if self._plain:
            sweep.decode_rows(self.day, self.ranking, scratch, genes, cursor, terms)
        else:
            decoder.decode_rows(self.day, self.ranking, scratch, (self._order, genes, self._waits), cursor, terms)

    def decoded(self, scratch: Any) -> tuple[Integers, Floats]:
        if self._plain:
            return scratch.chosen.copy(), self.day.visits["earliest"].copy()
        return timetable.schedule(self.day, scratch)

    def individual(self, workers: Integers, starts: Floats | None = None) -> Genes:
        ranks = self.ranks(workers)
        return ranks[self.team_order(ranks)]
