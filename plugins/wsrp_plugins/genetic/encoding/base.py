"""What the two encodings share: ranks as genes, and decoding a batch on all threads."""

from abc import abstractmethod
from typing import Any

import numpy as np

from wsrp_framework import Context, Costs, Encoding, Genes, Plan
from wsrp_framework.compiled.build import build_day
from wsrp_framework.compiled.costs import TERMS
from wsrp_framework.compiled.day import Floats, Integers
from wsrp_framework.compiled.plans import from_plan, to_plan
from wsrp_framework.compiled.ranking import build_ranking, to_ranks
from wsrp_framework.engine.types import frozen

GENE = np.int16  # The size limit keeps every rank and visit number inside it.
_GENES_PER_THREAD = 8000  # Waking a thread for less than this costs more than it saves.


def lanes(context: Context, genes: Genes) -> range:
    """One number for each thread that this batch can keep busy."""
    return range(max(1, min(context.threads, len(genes), genes.size // _GENES_PER_THREAD)))


class ArrayEncoding(Encoding):
    def __init__(self, context: Context) -> None:
        self.context = context
        self.day = context.shared(build_day)
        self.ranking = context.shared(build_ranking)
        # Eligible workers per slot. That count, as a gene, means "leave this place unfilled".
        self.eligible = self.ranking.counts[self.day.slot_visit].astype(GENE)
        self._scratch: list[Any] = []

    @abstractmethod
    def new_scratch(self) -> Any:
        """One thread's working arrays."""

    @abstractmethod
    def decode_rows(self, scratch: Any, genes: Genes, cursor: Integers, terms: Floats) -> None:
        """Decode rows, claiming each from the cursor that all threads share."""

    @abstractmethod
    def decoded(self, scratch: Any) -> tuple[Integers, Floats]:
        """The worker per slot and start per visit of the row last decoded."""

    @abstractmethod
    def individual(self, workers: Integers, starts: Floats) -> Genes:
        """The genes that decode to this schedule."""

    def decode(self, genes: Genes) -> dict[str, Costs]:
        genes = frozen(np.ascontiguousarray(genes, GENE))
        threads = lanes(self.context, genes)
        self._scratch += [self.new_scratch() for _ in threads[len(self._scratch) :]]
        cursor, terms = np.zeros(1, np.int64), np.zeros((len(genes), len(TERMS)))
        self.context.map(lambda lane: self.decode_rows(self._scratch[lane], genes, cursor, terms), threads)
        return dict(zip(TERMS, terms.T, strict=True))

    def schedule(self, individual: Genes) -> tuple[Integers, Floats]:
        self.decode(individual[np.newaxis])
        return self.decoded(self._scratch[0])

    def plan(self, individual: Genes) -> Plan:
        return to_plan(self.context, *self.schedule(individual))

    def encode(self, plan: Plan) -> Genes:
        return self.individual(*from_plan(self.context, plan))

    def random_ranks(self, count: int, rng: np.random.Generator) -> Genes:
        # Row by row from one stream, so a smaller population is the start of a larger one.
        shares = rng.random((count, len(self.eligible)), np.float32)
        return np.minimum((shares * self.eligible).astype(GENE), np.maximum(self.eligible - 1, 0))

    def ranks(self, workers: Integers) -> Genes:
        ranks = np.empty(len(workers), GENE)
        to_ranks(self.day, self.ranking, np.ascontiguousarray(workers, np.int32), ranks)
        return ranks

    def team_order(self, ranks: Genes) -> Integers:
        """The slots with each team sorted by rank: equal plans get equal genes, and pinned workers lead."""
        return np.lexsort((ranks, self.day.slot_visit))
