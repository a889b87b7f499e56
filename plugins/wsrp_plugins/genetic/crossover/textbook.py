"""1PX, 2PX, UX and HUX, for genes of any type."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wsrp_framework import Context, Genes
from wsrp_framework.compiled import Dice, Integers, below, bits, inline, kernel, new_dice

Children = tuple[Genes, Genes]


def one_point(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    pairs, length = first.shape
    cuts = np.stack([rng.integers(1, max(length, 2), pairs), np.full(pairs, length)], axis=1)
    return with_segments_swapped(first, second, (first.copy(), second.copy()), cuts)


def two_point(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    return with_segments_swapped(first, second, (first.copy(), second.copy()), two_cuts(first, rng))


def uniform(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    children = first.copy(), second.copy()
    son, daughter = (child.view(f"i{child.itemsize}") for child in children)  # Reals are swapped by their bits.
    _swap_at_random(son, daughter, new_dice(rng))
    return children


def half_uniform(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    children = first.copy(), second.copy()
    _swap_half(*children, np.empty(first.shape[1] + 1, np.uint32), new_dice(rng))
    return children


def two_cuts(genes: Genes, rng: Generator) -> NDArray[np.int64]:
    """Two different cut points between genes for each pair; the ends stand in if there are too few genes."""
    pairs, length = genes.shape
    if length < 3:
        return np.tile([1, length], (pairs, 1))
    first, second = rng.integers(1, length, pairs), rng.integers(1, length - 1, pairs)
    second += second >= first
    return np.stack([np.minimum(first, second), np.maximum(first, second)], axis=1)


def with_segments_swapped(first: Genes, second: Genes, children: Children, cuts: Integers) -> Children:
    _swap_segments(first, second, *children, cuts)
    return children


@kernel
def _swap_segments(first: Genes, second: Genes, son: Genes, daughter: Genes, cuts: Integers) -> None:
    for pair in range(len(cuts)):
        for position in range(np.uint64(cuts[pair, 0]), np.uint64(cuts[pair, 1])):
            son[pair, position], daughter[pair, position] = second[pair, position], first[pair, position]


@kernel
def _swap_at_random(first: Genes, second: Genes, dice: Dice) -> None:
    length = first.shape[1]
    for pair in range(len(first)):
        for block in range(0, length, 64):
            coins, ours, theirs = (
                bits(dice),
                first[pair, block : block + 64],
                second[pair, block : block + 64],
            )
            for offset in range(len(ours)):
                # An exchange by masks, since a branch on a coin is mispredicted half of the time.
                change = (ours[offset] ^ theirs[offset]) * np.int16((coins >> np.uint64(offset)) & np.uint64(1))
                ours[offset] ^= change
                theirs[offset] ^= change


@kernel
def _swap_half(first: Genes, second: Genes, differing: Integers, dice: Dice) -> None:
    for pair in range(len(first)):
        ours, theirs = first[pair], second[pair]
        count = _list_differences(ours, theirs, differing)
        for done in range(count // 2):
            drawn = done + below(dice, count - done)
            position = differing[drawn]
            differing[drawn] = differing[done]
            ours[position], theirs[position] = theirs[position], ours[position]


@inline
def _list_differences(ours: Genes, theirs: Genes, differing: Integers) -> int:
    count = 0
    for block in range(0, len(ours), 64):
        these, those, unequal = ours[block : block + 64], theirs[block : block + 64], False
        for offset in range(len(these)):  # Vector code skips the long runs on which parents agree.
            unequal |= these[offset] != those[offset]
        for offset in range(len(these) if unequal else 0):
            differing[count] = block + offset
            count += these[offset] != those[offset]
    return count
