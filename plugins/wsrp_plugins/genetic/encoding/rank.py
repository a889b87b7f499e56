"""The paper's indirect encoding: one gene per place, a rank among that visit's eligible workers."""

from functools import cached_property

import numpy as np

from wsrp_framework import Context, Costs, Genes
from wsrp_framework.compiled import Floats, Integers, lanes, valid_start
from wsrp_plugins.genetic.encoding import sweep
from wsrp_plugins.genetic.encoding.base import GENE, ArrayEncoding

_ALWAYS_ZERO = ("broken_pins", "lateness", "max_lateness", "skipped")


class RankEncoding(ArrayEncoding):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.limits = self.eligible + GENE(1)
        # One sweep through the day is exact if nothing ties a visit to a later one. Otherwise the general
        # decoder does the work, with the visits in time order.
        is_special = any(self.day.visits[field].any() for field in ("pins", "bundle", "is_optional"))
        self._plain = context.instance.is_fixed_time and not (
            len(self.day.links) or is_special or context.instance.now is not None or context.instance.week
        )
        self._has_ledger = self.decoder.new_ledger() is not None
        self._sweeps: list[sweep.Sweep] = []

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        ranks = self.random_ranks(count, rng)
        if count and (start := valid_start(self.context, ranks, self._order)):
            ranks[0] = start[0]
        return ranks

    def decode(self, genes: Genes) -> dict[str, Costs]:
        if not self._plain:
            return self.decoder.decode(genes, self._order)
        if not self._has_ledger:
            return self._sweep(genes, None)
        workers = np.empty(genes.shape, np.int32)
        terms = self._sweep(genes, workers)
        measured, broken = self.decoder.measure(workers)
        terms |= measured
        if len(broken):  # Only the general decoder can mend a route that a term rules out.
            mended = self.decoder.decode(genes[broken])
            for name, values in terms.items():
                values[broken] = mended[name]
        return terms

    def schedule(self, individual: Genes) -> tuple[Integers, Floats]:
        if self._has_ledger or not self._plain:
            return self.decoder.schedule(individual, self._order)
        self._sweep(individual[np.newaxis], None)
        return self._sweeps[0].chosen.copy(), self.day.visits["earliest"].copy()

    def individual(self, workers: Integers, starts: Floats) -> Genes:
        return self.decoder.ranks(workers)

    @cached_property
    def _order(self) -> Genes | None:
        """None for time order. Another is used only if the way found to keep the pins needs it."""
        start = valid_start(self.context, self.eligible[np.newaxis])
        return start[1] if start and valid_start(self.context, start[0][np.newaxis]) else None

    def _sweep(self, genes: Genes, workers: Integers | None) -> dict[str, Costs]:
        genes = np.ascontiguousarray(genes, GENE).view()
        genes.flags.writeable = False  # As the engine passes them, so that one compiled kernel serves all.
        threads = lanes(self.context, genes)
        self._sweeps += [sweep.new_sweep(self.day) for _ in threads[len(self._sweeps) :]]
        cursor, terms = np.zeros(1, np.int64), np.zeros((len(genes), len(sweep.TERMS)))
        self.context.map(
            lambda own: sweep.decode_rows(self.day, self.ranking, own, genes, cursor, terms, workers),
            self._sweeps[: len(threads)],
        )
        return dict(zip(sweep.TERMS, terms.T, strict=True)) | {name: np.zeros(len(genes)) for name in _ALWAYS_ZERO}
