"""Slots that a search leaves unassigned for a while.

Such a slot costs its price from the bound plus a premium, and not the whole penalty. That is what makes long chains of
ejections cheap to find: leaving out a visit of lower price instead pays at once, and not only when the last step closes
the chain.
"""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.day import Day, Floats, Integers
from wsrp_framework.compiled.dice import Dice, below
from wsrp_framework.jit.decorators import inline, unsigned, wide
from wsrp_framework.jit.references import by_reference


@by_reference
class Unassigned(NamedTuple):
    surcharges: Floats  # Added to a visit's price, and raised for as long as it stays unassigned.
    slots: Integers  # Those that have been unassigned lately; some may since have been filled. The last counts them.
    positions: Integers  # Of each slot in that list, from 1.


def new_unassigned(day: Day, surcharges: Floats) -> Unassigned:
    return Unassigned(surcharges, *np.zeros((2, len(day.slot_visit) + 1), np.int32))


@inline
def unassigned_cost(day: Day, prices: Floats, unassigned: Unassigned, slot: int, premium: float) -> float:
    visit = unsigned(day.slot_visit[unsigned(slot)])
    cost: float = min(prices[visit] + premium + unassigned.surcharges[visit], day.visits[visit].penalty)
    return cost


@inline
def draw_unassigned(unassigned: Unassigned, dice: Dice) -> int:
    """One from the list, or -1 if that is empty."""
    return wide(unassigned.slots[below(dice, unassigned.slots[-1])]) if unassigned.slots[-1] else wide(-1)


@inline
def list_unassigned(unassigned: Unassigned, slot: int) -> None:
    if not unassigned.positions[slot]:
        unassigned.slots[unassigned.slots[-1]] = slot
        unassigned.slots[-1] += 1
        unassigned.positions[slot] = unassigned.slots[-1]


@inline
def strike_assigned(unassigned: Unassigned, slot: int) -> None:
    """Take one that has been filled off the list."""
    unassigned.slots[-1] -= 1
    last = unassigned.slots[unassigned.slots[-1]]
    unassigned.slots[unassigned.positions[slot] - 1], unassigned.positions[last] = last, unassigned.positions[slot]
    unassigned.positions[slot] = 0
