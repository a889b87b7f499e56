"""Between a plugin's orders and workers, as positions in the instance, and the compiled decoder's genes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.compiled.data.day import NOBODY
from wsrp_framework.compiled.decoding.decoder import GENE, Decoder
from wsrp_framework.compiled.host import Host
from wsrp_framework.model.plan import Plan

Positions = NDArray[np.int64]


class Translation:
    """It checks all that it is given, because the decoder checks nothing."""

    def __init__(
        self, context: Host, time_order: Positions, gene_visits: Positions, eligible: NDArray[Any], counts: Positions
    ) -> None:
        """The arrays are those of `Problem`."""
        self._time_order, self._numbers, self._gene_visits = time_order, np.argsort(time_order), gene_visits
        self._visits, self._workers = len(context.instance.visits), len(context.instance.workers)
        self._has_pins = any(visit.pinned_workers for visit in context.instance.visits)
        # [visit, worker]. One who is not eligible stands for the first who is, and the last column is for NOBODY.
        self._ranks = np.zeros(eligible.shape, GENE)
        for visit, count in enumerate(counts):
            self._ranks[visit, eligible[visit, :count]] = np.arange(count)
        self._ranks[:, NOBODY] = counts
        self._decoder = context.shared(Decoder)

    def decode(self, orders: Any, workers: Any) -> dict[str, Costs]:
        return self._decoder.decode(*self._genes(orders, workers))

    def plan(self, order: Any, workers: Any) -> Plan:
        ranks, orders = self._genes([order], [workers])
        return self._decoder.to_plan(*self._decoder.schedule(ranks[0], orders[0]))

    def encode(self, plan: Plan) -> tuple[Positions, Positions]:
        workers, starts = self._decoder.from_plan(plan)
        return self._time_order[np.argsort(starts, kind="stable")], workers.astype(np.int64)

    def _genes(self, orders: Any, workers: Any) -> tuple[Genes, Genes]:
        visits = self._gene_visits
        orders = _batch("orders", orders, self._visits, range(self._visits))
        workers = _batch("workers", workers, len(visits), range(NOBODY, self._workers))
        if len(orders) not in (1, len(workers)):
            raise ValueError(f"there are {len(orders)} orders for {len(workers)} rows of workers")
        is_listed = np.zeros(orders.shape, np.bool_)
        np.put_along_axis(is_listed, orders, True, axis=1)
        if not is_listed.all():
            raise ValueError(f"an order must hold each visit once, but one lacks {np.argwhere(~is_listed)[0, 1]}")
        ranks = self._ranks[visits, workers]
        if self._has_pins:  # The decoder gives a team's first genes to its pinned workers, who rank first.
            teams = self._numbers[visits] * (self._workers + 1)
            ranks = np.sort(ranks + teams, axis=1) - teams
        return ranks, self._numbers[orders]


def _batch(name: str, given: Any, width: int, allowed: range) -> NDArray[np.intp]:
    rows = np.asarray(given)
    if rows.ndim != 2 or rows.shape[1] != width or rows.dtype.kind not in "iu":
        raise ValueError(f"{name} must be rows of {width} integers, not {rows.dtype} of shape {rows.shape}")
    for value in (int(rows.min()), int(rows.max())) if rows.size else ():
        if value not in allowed:
            raise ValueError(f"{name} must be from {allowed.start} to {allowed.stop - 1}, not {value}")
    return rows.astype(np.intp, copy=False)
