"""One thread's move on a timetable: its request bank of removed slots, and all that it may go by."""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.build import build_day
from wsrp_framework.compiled.data.day import (
    CANDIDATE,
    NOBODY,
    WAIT_IF_USEFUL,
    Day,
    Floats,
    Integers,
    Records,
    record_type,
)
from wsrp_framework.compiled.data.neighbours import adjacent_visits, nearest_visits
from wsrp_framework.compiled.data.ranking import Ranking, build_ranking
from wsrp_framework.compiled.dice import Dice, below
from wsrp_framework.compiled.host import Host
from wsrp_framework.compiled.moves.candidate_lists import CandidateLists
from wsrp_framework.compiled.moves.unassigned import Unassigned, new_unassigned, unassigned_cost
from wsrp_framework.compiled.solution.booking import postpone_terms
from wsrp_framework.compiled.solution.editing import remove
from wsrp_framework.compiled.solution.strays import may_be_made
from wsrp_framework.compiled.solution.timetable import Timetable, filled_cost, total_cost, worker_of
from wsrp_framework.compiled.solution.timing import begin_trial
from wsrp_framework.compiled.terms.ledger import ledger_cost
from wsrp_framework.jit.decorators import inline, subroutine, wide
from wsrp_framework.jit.references import by_reference

# Where a removed slot must go in its target's route, other than after a given slot or first (END).
ANYWHERE, AFTER_THE_LAST, LEFT_OUT = -2, -3, -4
EVERYONE, NEARBY, LISTED = range(3)  # A slot tries every route; beside the nearest visits; or its candidates' routes.
_IDLE_CANDIDATES, _MOST_FAMILIAR = 3, 24

# Each has its former `holder`, and the worker whom it is meant for, if any. One that `is_again` was put back between.
_REMOVED = record_type("key", "slot target after wait holder is_again")
# The move may cost `allowance` more than the plan's `total`, `filled` and `terms` costs before it. It should touch up
# to so many `routes`, in strings of up to this `length`. A cost of `cliff` above the least flat cost is a penalty, so
# everyone is asked first. With an infinite `premium`, an unassigned slot costs its whole penalty.
# `novelty` is what the terms across routes typically charge for a worker who is new to a visit's groups.
_STATE = record_type(
    "allowance total filled terms cliff premium patience novelty",
    "size routes length scope neighbours has_long_routes",
    "number",
)


@by_reference
class Move(NamedTuple):
    dice: Dice
    ranking: Ranking
    lists: CandidateLists
    unassigned: Unassigned
    state: Records
    bank: Records
    stamps: Integers  # For each slot, the number of the last move that removed it.
    failures: Floats  # For each visit, how often a repair has noted that it fitted nowhere.
    slots: Integers  # Those that may be moved, each as often as it is to be drawn,
    is_ours: Integers  # and the same as a flag for each slot, and then for each worker.
    nearest: Integers  # Whom to take out with a visit,
    adjacent: Integers  # and whom to put it beside.
    stops: Integers  # The slots near the one that is being put back,
    idle: Records  # some workers who could begin a route with it,
    familiar: Records  # and those who have other visits in its groups, with its listed ones.


def new_move(context: Host, lists: CandidateLists, dice: Dice, surcharges: Floats, is_ours: Integers) -> Move:
    day, nearest = context.shared(build_day), context.shared(nearest_visits)
    slots = len(day.slot_visit)
    return Move(
        dice=dice,
        ranking=context.shared(build_ranking),
        lists=lists,
        unassigned=new_unassigned(day, surcharges),
        state=np.zeros(2, _STATE),  # The second keeps other threads off its cache line.
        bank=np.zeros(2 * slots + 2, _REMOVED),
        stamps=np.zeros(slots, np.int64),
        failures=np.zeros(len(day.visits)),
        slots=np.flatnonzero(is_ours[:slots]),
        is_ours=is_ours.astype(np.uint8),
        nearest=nearest,
        adjacent=context.shared(adjacent_visits),
        stops=np.zeros(nearest.shape[1] * int(day.visits["team"].max()), np.int32),
        idle=np.zeros(_IDLE_CANDIDATES, CANDIDATE),
        familiar=np.zeros(_MOST_FAMILIAR + np.diff(lists.first).max(initial=_IDLE_CANDIDATES), CANDIDATE),
    )


@inline
def begin_move(day: Day, table: Timetable, move: Move, allowance: float) -> None:
    state = move.state[0]
    state.number, state.size, state.allowance = state.number + 1, 0, allowance
    state.total, state.filled, state.terms = total_cost(day, table), filled_cost(day, table), ledger_cost(table.ledger)
    postpone_terms(table.ledger)
    begin_trial(table)


@inline
def draw_slot(move: Move) -> int:
    return wide(move.slots[below(move.dice, len(move.slots))])


@inline
def removed(move: Move) -> Records:
    return move.bank[: move.state[0].size]


@inline
def is_removed(move: Move, slot: int) -> bool:
    return bool(move.stamps[slot] == move.state[0].number)


@inline
def cost_if_left(day: Day, move: Move, slot: int) -> float:
    return unassigned_cost(day, move.lists.prices, move.unassigned, slot, move.state[0].premium)


@inline
def take_out(day: Day, table: Timetable, move: Move, slot: int) -> bool:
    """Put a slot in the bank, filled or not. False if it is there already, or is not this move's to take or fill."""
    return hand_over(day, table, move, slot, NOBODY, ANYWHERE)


@subroutine
def hand_over(day: Day, table: Timetable, move: Move, slot: int, worker: int, after: int) -> bool:
    """The same, and mean it for a position in this worker's route."""
    state = move.state[0]
    if not 0 <= slot < len(day.slot_visit):
        raise IndexError("it took out a slot that does not exist")
    if worker_of(table, slot) == NOBODY and (
        is_removed(move, slot) or not may_be_made(day, table, day.slot_visit[slot])
    ):
        return False
    if not move.is_ours[slot] or state.size + 1 == len(move.bank):  # Sorting needs the last row.
        return False
    entry = move.bank[state.size]
    entry.slot, entry.target, entry.after, entry.wait = slot, worker, after, WAIT_IF_USEFUL
    entry.holder, entry.is_again = worker_of(table, slot), is_removed(move, slot)
    state.size, move.stamps[slot] = state.size + 1, state.number
    if entry.holder != NOBODY:
        remove(day, table, slot)
    return True


@subroutine
def sort_removed(move: Move) -> None:
    """By `key`, but for those that are meant for a worker, which go first as they came."""
    bank, spare = move.bank, len(move.bank) - 1
    for position in range(move.state[0].size):
        if bank[position].target != NOBODY:
            bank[position].key = -np.inf
        bank[spare] = bank[position]
        while position > 0 and bank[position - 1].key > bank[spare].key:
            bank[position] = bank[position - 1]
            position -= 1
        bank[position] = bank[spare]
