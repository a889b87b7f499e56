"""What the two encodings share: ranks as genes, and the core's decoder."""

from abc import abstractmethod

import numpy as np

from wsrp_framework import Context, Encoding, Genes, Plan
from wsrp_framework.compiled import Decoder, Floats, Integers, build_day, build_ranking

GENE = np.int16  # The size limit keeps every rank and visit number inside it.


class ArrayEncoding(Encoding):
    def __init__(self, context: Context) -> None:
        self.context = context
        self.day = context.shared(build_day)
        self.ranking = context.shared(build_ranking)
        self.decoder = context.shared(Decoder)
        # Eligible workers per slot. That count, as a gene, means "leave this place unfilled".
        self.eligible = self.decoder.eligible

    @abstractmethod
    def schedule(self, individual: Genes) -> tuple[Integers, Floats]:
        """The worker of each slot and the start of each visit."""

    @abstractmethod
    def individual(self, workers: Integers, starts: Floats) -> Genes:
        """The genes that decode to this schedule."""

    def plan(self, individual: Genes) -> Plan:
        return self.decoder.to_plan(*self.schedule(individual))

    def encode(self, plan: Plan) -> Genes:
        return self.individual(*self.decoder.from_plan(plan))

    def random_ranks(self, count: int, rng: np.random.Generator) -> Genes:
        # Row by row from one stream, so a smaller population is the start of a larger one.
        shares = rng.random((count, len(self.eligible)), np.float32)
        return np.minimum((shares * self.eligible).astype(GENE), np.maximum(self.eligible - 1, 0))
