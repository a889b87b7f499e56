"""Putting removed slots back, each where it costs least."""

from wsrp_framework.compiled.data.costs import assess
from wsrp_framework.compiled.data.day import NOBODY, Day, Records
from wsrp_framework.compiled.dice import share
from wsrp_framework.compiled.moves.move import (
    AFTER_THE_LAST,
    ANYWHERE,
    EVERYONE,
    LEFT_OUT,
    LISTED,
    NEARBY,
    Move,
    cost_if_left,
    removed,
)
from wsrp_framework.compiled.solution.placing import Candidates, place_among, put
from wsrp_framework.compiled.solution.timetable import END, Timetable, filled_cost, first_stop, worker_of
from wsrp_framework.compiled.terms.ledger import Ledger, ledger_cost, most_relief
from wsrp_framework.jit.decorators import inline, subroutine, truth, wide
from wsrp_framework.jit.pointers import call_own


@subroutine
def reinsert(day: Day, table: Timetable, move: Move) -> bool:
    """In the bank's order. It gives up, returning False, once the move cannot stay within its allowance."""
    bank, state, floors, last = removed(move), move.state[0], move.lists.floors, wide(END)
    floor, ceiling = 0.0, state.filled + state.allowance
    for entry in bank:
        left = cost_if_left(day, move, entry.slot)
        floor += 0.0 if entry.after == LEFT_OUT else min(floors[day.slot_visit[entry.slot]], left)
        ceiling += left * (int(entry.holder == NOBODY) - int(entry.after == LEFT_OUT))
    for position in range(len(bank)):
        entry = bank[position]
        slot, left = wide(entry.slot), cost_if_left(day, move, entry.slot)
        if entry.after == LEFT_OUT:
            continue
        floor -= min(floors[day.slot_visit[slot]], left)
        if worker_of(table, slot) != NOBODY:  # The operator has put it back by itself.
            continue
        # A route may have to pass through a breach of a term, such as a least number of visits, on the way.
        later = most_relief(table.ledger) * (len(bank) - 1 - position)
        if entry.target == NOBODY:  # The rest will hardly bring the terms far below where they were.
            later = min(later, max(ledger_cost(table.ledger) - state.terms, 0.0) + state.patience / 4)
        room = ceiling - filled_cost(day, table) - floor + later
        # One slot of a bundle may be worth more than its own share of the penalty.
        bundle = day.visits[day.slot_visit[slot]].bundle
        worth = left * (1 + share(move.dice) * (bundle - 1)) if bundle else left
        if entry.after != ANYWHERE:
            after = last if entry.after == AFTER_THE_LAST else wide(entry.after)
            is_there = after == END or worker_of(table, after) == entry.target
            if not (is_there and put(day, table, slot, wide(entry.target), after, wide(entry.wait), room)):
                return False
            last = slot
        elif not _insert(day, table, move, slot, entry.target, room, min(room, worth)):
            if left >= room:
                return False
            ceiling -= left
    return True


@inline
def put_back(day: Day, table: Timetable, move: Move, slot: int, budget: float) -> bool:
    """Insert an unassigned slot where it costs least, if that is under the budget."""
    return worker_of(table, slot) == NOBODY and _insert(day, table, move, slot, NOBODY, budget, budget)


@subroutine
def _insert(day: Day, table: Timetable, move: Move, slot: int, target: int, room: float, budget: float) -> bool:
    """Try the target, who may cost all the room; then the likely positions; then, if much is at stake, everyone."""
    number, lists, state = day.slot_visit[slot], move.lists, move.state[0]
    no_stops, listed = move.stops[:0], lists.by_cost[lists.first[number] : lists.first[number + 1]]
    stakes = lists.prices[number] + lists.margin if state.scope == LISTED else lists.floors[number] + state.cliff
    for attempt in range(int(target == NOBODY), 3):
        if attempt == 0:
            move.idle[0].flat, move.idle[0].worker = assess(day, day.visits[number], target).flat, target
            candidates, limit = Candidates(no_stops, move.idle[:1], truth(False), state.patience), room
        elif attempt == 1 and state.scope == LISTED:
            candidates, limit = Candidates(no_stops, listed, truth(False), state.patience), budget
        elif attempt == 1 and state.scope == NEARBY:
            candidates, limit = _nearby(day, table, move, number, listed), min(budget, stakes)
        elif attempt == 1 or (state.scope != EVERYONE and budget > stakes):
            candidates, limit = Candidates(no_stops, listed, truth(True), state.patience), budget
        else:
            break
        if place_among(day, move.ranking, table, move.dice, slot, candidates, limit):
            return True
    return False


@inline
def _nearby(day: Day, table: Timetable, move: Move, number: int, listed: Records) -> Candidates:
    """Beside the nearest visits, and with the listed workers. Where routes are long, only with idle ones."""
    state, stops, idle = move.state[0], 0, 0
    for other in move.adjacent[number, 1 : 1 + state.neighbours]:
        visit = day.visits[other]
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            move.stops[stops] = slot
            stops += (worker_of(table, slot) != NOBODY) & (move.is_ours[slot] != 0)
    if not state.has_long_routes:
        return Candidates(
            move.stops[:stops],
            _with_familiar(day, table, table.ledger, move, number, listed),
            truth(False),
            state.patience,
        )
    for candidate in listed:
        is_ours = move.is_ours[len(day.slot_visit) + candidate.worker]
        if idle < len(move.idle) and is_ours and first_stop(day, table, wide(candidate.worker)) == END:
            move.idle[idle] = candidate
            idle += 1
    shortlist = _with_familiar(day, table, table.ledger, move, number, move.idle[:idle])
    return Candidates(move.stops[:stops], shortlist, truth(False), state.patience)


@inline
def _with_familiar(
    day: Day, table: Timetable, ledger: Ledger | None, move: Move, number: int, listed: Records
) -> Records:
    """A term across routes may favour someone who is in the visit's groups already, however far off they are now."""
    if ledger is None:
        return listed
    if not ledger.state[0].has_groups:
        return listed
    for row in range(len(listed)):
        move.familiar[row] = listed[row]
    arguments = day, ledger, wide(number), move.familiar, len(listed)
    return move.familiar[: wide(call_own(ledger.groups.state[0].list_familiar, 0, arguments))]
