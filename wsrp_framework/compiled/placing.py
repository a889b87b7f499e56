"""Finding the cheapest place for a slot in a timetable.

One scan gives every position a lower bound from travel, flat cost and the lateness of the visit and its
successor. Where there is slack, so that nobody is pushed, that bound is exact but for the terms. Only positions whose
bound beats the best exact cost are then tried in full, cheapest first.
"""

import math
from typing import Any

import numpy as np

from wsrp_framework.compiled.booking import quote_stop
from wsrp_framework.compiled.costs import Choice, has, journey
from wsrp_framework.compiled.day import NOBODY, OUTSIDE_HOURS, Day
from wsrp_framework.compiled.dice import Dice, bits
from wsrp_framework.compiled.editing import Insertion, insert, may_take, release_time, useful_wait
from wsrp_framework.compiled.jit import inline, subroutine, truth, unsigned, wide
from wsrp_framework.compiled.ledger import relief
from wsrp_framework.compiled.ranking import Ranking, rank_of, ranked
from wsrp_framework.compiled.timetable import END, NEVER_WAIT, Timetable, head_of
from wsrp_framework.compiled.timing import NOISE, SLACK, is_available, lateness_cost, ready_time

_BLINK_BITS = 6  # Each position is overlooked once in 2**6 times, so that greed does not always repeat itself.


@subroutine
def place(day: Day, ranking: Ranking, table: Timetable, dice: Dice, slot: int, worker: int, budget: float) -> bool:
    """Insert a slot where it costs least, if that is under the budget. With NOBODY, any worker will do."""
    positions = table.positions
    number = day.slot_visit[slot]
    first = 0 if worker == NOBODY else rank_of(ranking, number, worker)
    end = ranking.counts[number] if worker == NOBODY else min(first + 1, ranking.counts[number])
    count, best, chosen = _scan(day, ranking, table, dice, number, range(first, end), budget)
    for _ in range(count):
        lowest = 0
        for other in range(1, count):
            lowest = other if positions[other].bound < positions[lowest].bound else lowest
        if positions[lowest].bound >= best:
            break
        positions[lowest].bound = math.inf
        cost = insert(day, table, _insertion(day, ranking, slot, positions[lowest]), best, truth(False))
        if cost < best:
            best, chosen = cost, lowest
    if chosen == END:
        return False
    return insert(day, table, _insertion(day, ranking, slot, positions[chosen]), math.inf, truth(True)) < math.inf


@inline
def _insertion(day: Day, ranking: Ranking, slot: int, position: Any) -> Insertion:
    choice = ranked(day, ranking, day.slot_visit[slot], position.rank)
    return Insertion(slot, wide(position.after), wide(position.wait), choice)


@inline
def _scan(
    day: Day, ranking: Ranking, table: Timetable, dice: Dice, number: int, ranks: range, best: float
) -> tuple[int, float, int]:
    """List the promising positions. Returns their count, and the best exact cost with its position."""
    positions, hope = table.positions, relief(table.ledger)
    rules, visit, nodes, timings = day.rules, day.visits[number], table.nodes, table.timings
    ready, calm = ready_time(day, table, number), _calm_until(day, table, number)
    already = timings[number].penalty if timings[number].made else 0.0
    count, chosen = 0, END
    for rank in ranks:
        choice = ranked(day, ranking, number, rank)
        if choice.flat - hope >= best or count + 2 * len(day.slot_visit) > len(positions):
            break
        if not may_take(day, table, number, choice.worker):
            continue
        worker, base = day.workers[choice.worker], choice.flat - already - hope
        has_hours = day.spans[worker.first_span].closes < math.inf if worker.end_span > worker.first_span else False
        coins, following = bits(dice), wide(head_of(day, choice.worker))
        while following != END:
            after, before = following, nodes[unsigned(following)]
            following = before.next
            successor = timings[unsigned(nodes[unsigned(following)].visit if following != END else number)]
            # Skip ahead while even an instant journey would make the successor too late to be worth it.
            if following != END and base + _push_cost(day, successor, ready + visit.duration) >= best:
                continue
            minutes, money = journey(day, before.place, visit.place)
            timing = timings[unsigned(before.visit)]
            free = timing.start + timing.duration
            if base + lateness_cost(day, visit.latest, free) >= best:
                break
            coins = (coins >> np.uint64(_BLINK_BITS)) | (coins << np.uint64(64 - _BLINK_BITS))
            if coins & np.uint64(2**_BLINK_BITS - 1) == 0:
                continue
            target = nodes[unsigned(following)].place if following != END else worker.end
            onward_minutes, onward_money = journey(day, visit.place, target)
            fixed = base + rules.cost * (money + onward_money - before.money)
            if fixed >= best:
                continue
            arrival = max(ready, free + minutes)
            wait = useful_wait(day, number, choice.worker, arrival) if has_hours else NEVER_WAIT
            for option in range(2):  # Waiting for the worker's hours, then going in at once despite the penalty.
                start = max(arrival, release_time(day, choice.worker, wait)) if has_hours else arrival
                bound, pushes = _timing_bound(day, table, visit, choice, start, (following, onward_minutes))
                bound += fixed
                if bound < best:
                    position = positions[count]
                    position.bound, position.rank, position.after, position.wait = bound, rank, after, wait
                    if not pushes and start <= calm:
                        position.bound = bound = (
                            bound + hope + quote_stop(day, table, table.ledger, after, number, start)
                        )
                        if bound < best:
                            best, chosen = bound, count
                    count += 1
                if option or start == arrival:
                    break
                wait = NEVER_WAIT
    return count, best, chosen


@inline
def _timing_bound(
    day: Day, table: Timetable, visit: Any, choice: Choice, start: float, onward: tuple[int, float]
) -> tuple[float, bool]:
    """The least that this start adds in penalties, and whether it pushes the node that would follow."""
    following, minutes = onward
    bound, worst, pushes = lateness_cost(day, visit.latest, start), start - visit.latest, False
    if not (has(choice.marks, OUTSIDE_HOURS) or is_available(day, choice.worker, start, visit.duration)):
        bound += day.rules.availability  # A worker who can never be available has it in the flat cost.
    if following != END:
        successor, reached = table.timings[table.nodes[following].visit], start + visit.duration + minutes
        if reached > successor.start + NOISE:
            bound, pushes = bound + _push_cost(day, successor, reached), True
            worst = max(worst, reached - successor.latest)
    return bound + day.rules.max_lateness * max(worst - table.totals[0].max_lateness, 0.0), pushes


@inline
def _calm_until(day: Day, table: Timetable, number: int) -> float:
    """The latest start at which the visit pushes none of the visits linked to it, nor its own team."""
    visit, calm = day.visits[number], math.inf
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        if table.timings[link.other].made:
            calm = min(calm, table.timings[link.other].start - link.least + NOISE)
    return -math.inf if table.timings[number].made else calm


@inline
def _push_cost(day: Day, timing: Any, start: float) -> float:
    """The added lateness of a visit if it cannot begin before this time."""
    late = start - max(timing.latest, timing.start)
    if late <= SLACK:
        return 0.0
    return day.rules.lateness * late if day.rules.soft_windows else math.inf
