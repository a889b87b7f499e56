"""A crossover that cuts the day into blocks and swaps some of them."""

import numpy as np

from wsrp_framework import Context, Genes, Operator, hookimpl


def blocks(
    first: Genes, second: Genes, context: Context, rng: np.random.Generator, *, count: int = 4
) -> tuple[Genes, Genes]:
    pairs, length = first.shape
    swapped = (rng.random((pairs, count)) < 0.5)[:, np.arange(length) * count // length]
    return np.where(swapped, second, first), np.where(swapped, first, second)


@hookimpl
def wsrp_crossover() -> list[Operator]:
    return [Operator("blocks", blocks, encodings=("rank",), summary="swap blocks of the day")]
