"""The loop of a large neighbourhood search on a timetable: destroy, repair, and accept or undo."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    LISTED,
    NOBODY,
    Day,
    Floats,
    Integers,
    Move,
    Timetable,
    begin_move,
    begin_trial,
    below,
    book_terms,
    conclude,
    cost_if_left,
    draw_slot,
    draw_unassigned,
    effort,
    filled_cost,
    first_stray,
    grant_wishes,
    inline,
    is_dormant,
    is_trying,
    kernel,
    list_unassigned,
    may_be_made,
    removed,
    retime,
    share,
    shed_holds,
    strike_assigned,
    subroutine,
    take_out,
    total_cost,
    tune_holds,
    wide,
    worker_of,
    write_starts,
)
from wsrp_plugins.search.lns.delaying import hold_in_advance, let_go
from wsrp_plugins.search.lns.destroy import remove_fellows, remove_partners
from wsrp_plugins.search.operators import (
    DESTROY,
    REPAIR,
    Operators,
    allowance_for,
    draw_operator,
    note_outcome,
    run_operator,
)
from wsrp_plugins.search.walkers import Stage

_RETIMINGS_PER_INSERTION = 24  # These take about as long, so that a stage on long routes still ends soon.
_GAIN = 1e-7
_BESIDE = 16  # Neighbours.
_LEAP = 0.15  # The share of moves that begin anywhere, and not near the last.
_LET_GO = 0.3  # The share of moves that drop the holds in the routes they ruin.


class Rescue(NamedTuple):
    """The moves that try to fill an unassigned slot. Making room is worth far more than an ordinary move's gain."""

    share: float
    beside: float  # The share of them that begin at one of its neighbours.
    heat: float  # Their least temperature, as a share of its penalty.
    stamina: float  # A slot with this surcharge gets half its turns, so that a hopeless one takes little time.


class Task(NamedTuple):
    """What a kernel does beside its moves."""

    rescue: Rescue
    can_hold: bool
    tunes: bool  # Whether it begins by tuning every hold,
    fills: Integers  # and the slots that it then tries once each, greedily.


class Best(NamedTuple):
    cost: Floats
    workers: Integers
    starts: Floats


@kernel
def anneal(
    day: Day, table: Timetable, move: Move, operators: Operators, best: Best, stage: Stage, task: Task
) -> tuple[float, float]:
    """Make moves until the work is done, recording any new best plan. Returns the cost before and after."""
    before, cost = total_cost(day, table), _prepare(day, table, move, task.tunes)
    work, recorded, tried, idle, seed = 0, 0, 0, effort(table), draw_slot(move)
    while tried < len(task.fills) or work + (effort(table) - idle) // _RETIMINGS_PER_INSERTION < stage.work:
        is_fill = tried < len(task.fills)
        wanted = task.fills[tried] if is_fill else _draw_wanted(day, table, move, stage, task.rescue)
        tried += is_fill
        if is_fill and (worker_of(table, wanted) != NOBODY or not may_be_made(day, table, day.slot_visit[wanted])):
            continue
        heat = 0.0 if wanted == END else task.rescue.heat * day.visits[day.slot_visit[wanted]].penalty
        temperature = max(stage.temperature, heat)
        allowance = 0.0 if is_fill else allowance_for(operators, move.dice, cost, temperature, stage.progress)
        begin_move(day, table, move, allowance)
        repair = draw_operator(operators, move.dice, REPAIR, wanted != END and not is_fill)
        makes_room = operators.rows[repair].makes_room != 0
        destroy = END if is_fill or makes_room else draw_operator(operators, move.dice, DESTROY, wanted != END)
        seed = _roam(day, table, move, seed) if wanted == END else seed
        if destroy != END:
            slot = seed if wanted == END else _at_or_beside(day, move, wanted, task.rescue)
            if move.ranking.counts[day.slot_visit[slot]] and move.is_ours[slot]:
                run_operator(operators.rows[destroy], (day, table, move, slot))
        else:
            take_out(day, table, move, seed if wanted == END else wanted)
        rise = math.inf
        if is_trying(table) or len(removed(move)):
            _widen(day, table, move, wanted, destroy != END, task.can_hold and not makes_room)
            if retime(day, table) and run_operator(operators.rows[repair], (day, table, move)):
                rise = _judge(day, table, move)
            if math.isnan(rise):
                operators.rows[repair].is_running = operators.rows[repair if destroy == END else destroy].is_running = 1
                raise ValueError("it filled or emptied a slot without take_out")
            if not is_fill:
                note_outcome(operators, repair, rise)
        if not is_fill:
            note_outcome(operators, len(operators.rows) - 1, rise)
        if destroy != END:
            note_outcome(operators, destroy, rise)
        work += 1 + len(removed(move)) * (1 + makes_room)  # Choosing whom to eject takes as long again.
        conclude(table, rise < math.inf)
        if rise < math.inf:
            cost += rise
            for entry in removed(move):
                if worker_of(table, entry.slot) == NOBODY:
                    list_unassigned(move.unassigned, entry.slot)
            # On a large day a copy takes longer than a move, and new bests come in runs.
            if work >= recorded + len(day.slot_visit) // 50 and _record(day, table, best):
                recorded = work
    _record(day, table, best)
    return before, total_cost(day, table)


@inline
def _prepare(day: Day, table: Timetable, move: Move, tunes: bool) -> float:
    """Returns the plan's cost as the search sees it, with unassigned slots at their prices."""
    conclude(table, True)
    shed_holds(day, table)
    if tunes:
        tune_holds(day, table)
    conclude(table, True)
    cost = filled_cost(day, table)
    for slot in range(len(day.slot_visit)):
        if worker_of(table, slot) == NOBODY:
            cost += cost_if_left(day, move, slot)
            if move.is_ours[slot] and may_be_made(day, table, day.slot_visit[slot]):
                list_unassigned(move.unassigned, slot)
    return cost


@inline
def _draw_wanted(day: Day, table: Timetable, move: Move, stage: Stage, rescue: Rescue) -> int:
    """An unassigned slot to rescue, or END."""
    slot = draw_unassigned(move.unassigned, move.dice)
    if slot != END and share(move.dice) < rescue.share:
        if worker_of(table, slot) != NOBODY or not may_be_made(day, table, day.slot_visit[slot]):
            strike_assigned(move.unassigned, slot)
        elif share(move.dice) * (1 + move.unassigned.surcharges[day.slot_visit[slot]] / rescue.stamina) < 1:
            move.unassigned.surcharges[day.slot_visit[slot]] += stage.impatience
            return slot
    return wide(END)


@inline
def _roam(day: Day, table: Timetable, move: Move, last: int) -> int:
    """Without prices, most often a slot near the last, since what is near that is still in the processor's cache."""
    slot = END
    if move.state[0].scope != LISTED and share(move.dice) >= _LEAP:
        slot = _neighbour(day, move, last, (move.nearest.shape[1] + 1) // 2)
    for _ in range(4):  # Not a day that its series has no use for.
        if slot == END or not (move.is_ours[slot] and may_be_made(day, table, day.slot_visit[slot])):
            slot = draw_slot(move)
    return slot


@inline
def _at_or_beside(day: Day, move: Move, slot: int, rescue: Rescue) -> int:
    return (
        _neighbour(day, move, slot, min(_BESIDE, move.nearest.shape[1])) if share(move.dice) < rescue.beside else slot
    )


@inline
def _neighbour(day: Day, move: Move, slot: int, among: int) -> int:
    visit = day.visits[move.nearest[day.slot_visit[slot], below(move.dice, among)]]
    return wide(visit.first_slot + below(move.dice, visit.team))


@subroutine
def _widen(day: Day, table: Timetable, move: Move, wanted: int, is_destroyed: bool, can_hold: bool) -> None:
    """Add what every operator would otherwise have to think of: the slot to rescue, those tied to others, and holds."""
    is_exact = False  # Then the operator has said just where its slots go.
    for entry in removed(move):
        is_exact |= entry.after != ANYWHERE
    if wanted != END and worker_of(table, wanted) == NOBODY:
        take_out(day, table, move, wanted)
    if is_destroyed and not is_exact and share(move.dice) < 0.5:
        remove_partners(day, table, move)
    if day.rules.has_bundles:
        remove_fellows(day, table, move)
    if can_hold:
        if share(move.dice) < _LET_GO:
            let_go(day, table, move, 0)
        hold_in_advance(day, table, move)


@subroutine
def _judge(day: Day, table: Timetable, move: Move) -> float:
    """What the move has added to the cost: infinity if that is too much, and NaN if the bank does not explain it."""
    if day.rules.has_bundles and not _drop_strays(day, table, move):
        return math.inf
    state, left = move.state[0], 0.0
    unexplained = total_cost(day, table) - filled_cost(day, table) - (state.total - state.filled)
    for entry in removed(move):
        change = 0 if entry.is_again else int(worker_of(table, entry.slot) == NOBODY) - int(entry.holder == NOBODY)
        if change:
            left += change * cost_if_left(day, move, entry.slot)
            unexplained -= change * day.visits[day.slot_visit[entry.slot]].penalty
    if abs(unexplained) > 1e-3 + 1e-9 * (abs(state.total) + abs(state.filled) + abs(filled_cost(day, table))):
        return math.nan
    ceiling = state.filled + state.allowance - left
    if filled_cost(day, table) < ceiling + (0.0 if is_dormant(table.ledger) else state.patience):
        book_terms(day, table, table.ledger)
        grant_wishes(day, table, table.ledger, move.dice)
    return filled_cost(day, table) + left - state.filled if filled_cost(day, table) < ceiling else math.inf


@inline
def _drop_strays(day: Day, table: Timetable, move: Move) -> bool:
    """Empty what is left of the bundles that could not be filled. False if that cannot be done."""
    count = len(removed(move))
    begin_trial(table)
    for entry in removed(move):
        while first_stray(day, table, day.slot_visit[entry.slot]) != END:
            if not take_out(day, table, move, first_stray(day, table, day.slot_visit[entry.slot])):
                return False
    return count == len(removed(move)) or retime(day, table)


@subroutine
def _record(day: Day, table: Timetable, best: Best) -> bool:
    if total_cost(day, table) >= best.cost[0] - _GAIN:
        return False
    best.cost[0] = total_cost(day, table)
    for slot in range(len(best.workers)):
        best.workers[slot] = worker_of(table, slot)
    write_starts(day, table, best.starts)
    return True
