"""Random numbers inside kernels: SplitMix64 on a one-element array, one stream per work item."""

import math

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.jit.decorators import inline

Dice = NDArray[np.uint64]


def new_dice(rng: np.random.Generator) -> Dice:
    # Sixteen words, of which one is used, keep two threads' streams off each other's cache line.
    return np.full(16, rng.integers(2**63), np.uint64)


@inline
def bits(dice: Dice) -> np.uint64:
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed: np.uint64 = dice[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def share(dice: Dice) -> float:
    """From 0 up to, but never, 1."""
    return float(np.int64(bits(dice) >> np.uint64(11))) * 2.0**-53


@inline
def below(dice: Dice, limit: int) -> int:
    return int((np.int64(bits(dice) >> np.uint64(33)) * limit) >> 31)


@inline
def allowance(dice: Dice, temperature: float) -> float:
    """How much worse a move may be and still pass the Metropolis test."""
    return -temperature * math.log(1.0 - share(dice))
