"""Finding the cheapest place for a slot in a timetable.

One scan gives every position a lower bound from travel, flat cost and the lateness that it causes along its own
route. Unless a push reaches a team, a link or a worker's hours, that bound is exact but for the terms. Only
positions whose bound beats the best exact cost are then tried in full, cheapest first. Terms that one more stop can
lower make the bounds loose, so a caller may have the trying stop once the terms are unlikely to make up the rest.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled.data.costs import assess, can_be_available, first_arrival, journey
from wsrp_framework.compiled.data.day import BARRED, NEVER_WAIT, NOBODY, WAIT_IF_USEFUL, Day, Integers, Records
from wsrp_framework.compiled.data.ranking import Ranking, ranked
from wsrp_framework.compiled.dice import Dice, bits
from wsrp_framework.compiled.solution.booking import is_awake_to_starts, quote_stop
from wsrp_framework.compiled.solution.editing import Insertion, insert, may_take
from wsrp_framework.compiled.solution.idling import waiting_rise
from wsrp_framework.compiled.solution.strays import may_be_made
from wsrp_framework.compiled.solution.timetable import END, Timetable, head_of
from wsrp_framework.compiled.solution.timing import (
    NOISE,
    SLACK,
    in_window,
    is_available,
    lateness_cost,
    ready_time,
    useful_release,
)
from wsrp_framework.compiled.terms.ledger import note_swing, quote_groups, relief, urgency
from wsrp_framework.jit.decorators import inline, subroutine, unsigned, wide

_BLINK_BITS = 6  # Each position is overlooked once in 2**6 times, so that greed does not always repeat itself.
_SPREAD = 4  # A position whose bound is this many times the patience above another's is not even listed.
_COIN_FACTOR = np.uint64(6364136223846793005)  # Knuth's, for a linear congruential generator.


class Candidates(NamedTuple):
    """Where to look."""

    stops: Integers  # Just before and just after each of these slots, which must be filled.
    shortlist: Records  # The whole route of each `worker`, in order of `flat` cost.
    everyone: bool  # The whole route of every eligible worker.
    patience: float  # How much kinder the terms may be to an untried position than to any tried one.


@inline
def place(day: Day, ranking: Ranking, table: Timetable, dice: Dice, slot: int, worker: int, budget: float) -> bool:
    """Insert a slot where it costs least, if that is under the budget. With NOBODY, any worker will do."""
    chosen = table.chosen
    if worker != NOBODY:
        chosen[0].flat, chosen[0].worker = assess(day, day.visits[day.slot_visit[slot]], worker).flat, worker
    candidates = Candidates(table.trail[:0], chosen[: int(worker != NOBODY)], worker == NOBODY, math.inf)
    return place_among(day, ranking, table, dice, slot, candidates, budget)


@subroutine
def place_among(
    day: Day, ranking: Ranking, table: Timetable, dice: Dice, slot: int, candidates: Candidates, budget: float
) -> bool:
    positions, visit = table.positions, day.visits[day.slot_visit[slot]]
    if not may_be_made(day, table, day.slot_visit[slot]):
        return False
    count, best, chosen = _scan(day, ranking, table, dice, day.slot_visit[slot], candidates, budget)
    least, expected = math.inf, 0.0  # Over their bounds: the least that a position has cost, and that one is likely to.
    while True:
        lowest, next_bound = _two_lowest(positions, count)
        is_last = lowest == END or positions[lowest].bound + expected >= best
        if is_last and chosen == END:
            return False
        position = positions[chosen if is_last else lowest]
        bound, position.bound = position.bound, math.inf
        choice = assess(day, visit, table.nodes[position.after].worker)
        # An insertion that no other could beat is made at once, which saves trying it twice.
        limit, unbeatable = (math.inf, math.inf) if is_last else (best, next_bound + expected + NOISE)
        cost = insert(day, table, Insertion(slot, wide(position.after), wide(position.wait), choice), limit, unbeatable)
        if is_last or cost < min(limit, unbeatable):
            return cost < math.inf
        if cost < best:
            best, chosen = cost, lowest
        note_swing(day, table.ledger, cost - bound - least)
        if cost - bound < least:
            least, expected = cost - bound, max(cost - bound - candidates.patience, 0.0)


@inline
def put(day: Day, table: Timetable, slot: int, worker: int, after: int, wait: int, budget: float) -> bool:
    """Insert a slot just after another of the worker's, or first for END, if the rules and the budget allow."""
    number = day.slot_visit[slot]
    choice = assess(day, day.visits[number], worker)
    if choice.marks & BARRED or not (may_take(day, table, number, worker) and may_be_made(day, table, number)):
        return False
    insertion = Insertion(slot, head_of(day, worker) if after == END else after, wait, choice)
    return insert(day, table, insertion, budget, math.inf) < budget


@inline
def _two_lowest(positions: Records, count: int) -> tuple[int, float]:
    """The position with the lowest bound, or END, and the next lowest bound."""
    lowest, first, second = wide(END), math.inf, math.inf
    for number in range(count):
        bound = positions[number].bound
        second = min(second, max(first, bound))
        if bound < first:
            lowest, first = number, bound
    return lowest, second


@inline
def _scan(
    day: Day, ranking: Ranking, table: Timetable, dice: Dice, number: int, candidates: Candidates, best: float
) -> tuple[int, float, int]:
    """List the promising positions. Returns their count, and the best exact cost with its position."""
    positions, hope, is_quotable = table.positions, relief(table.ledger), not is_awake_to_starts(table.ledger)
    rules, visit, nodes, timings = day.rules, day.visits[number], table.nodes, table.timings
    ready, calm = ready_time(day, table, number), _calm_until(day, table, number)
    has_windows = visit.first_window < visit.end_window
    already = timings[number].penalty if timings[number].made else 0.0
    count, chosen, stops, coins = 0, END, len(candidates.stops), bits(dice)
    budget = best
    routes = ranking.counts[number] if candidates.everyone else len(candidates.shortlist)
    for index in range(-stops, routes):  # The stops come first.
        flat, staff, following = _stretch(day, ranking, table, number, candidates, index)
        if count + 2 * len(day.slot_visit) + 2 > len(positions) or flat - hope >= best:
            break
        if index >= 0 and not may_take(day, table, number, staff):
            continue
        # Most positions beside a stop fail by time or distance, so until one passes, the least flat cost stands in.
        lure = hope + (0.0 if is_quotable else urgency(table.ledger, staff))
        worker, base, is_vetted = day.workers[unsigned(staff)], flat - already - lure, index >= 0
        is_quoted = is_quotable
        for _ in range(len(nodes) if is_vetted else 2):
            if following == END:
                break
            after, before = following, nodes[unsigned(following)]
            following = wide(before.next)
            successor = timings[unsigned(nodes[unsigned(following)].visit if following != END else number)]
            # Skip ahead while even an instant journey would make the successor too late to be worth it.
            if following != END and base + _push_cost(day, successor, ready + visit.duration) >= best:
                continue
            timing = timings[unsigned(before.visit)]
            free = timing.start + timing.duration
            if base + lateness_cost(day, visit.latest, free) >= best:
                break
            minutes, money = journey(day, worker.mode, before.place, visit.place)
            target = nodes[unsigned(following)].place if following != END else worker.end
            onward_minutes, onward_money = journey(day, worker.mode, visit.place, target)
            detour, arrival = rules.cost * (money + onward_money - before.money), max(ready, free + minutes)
            if rules.now > -math.inf:
                arrival = max(arrival, first_arrival(day, number, before, minutes))
            if base + detour + lateness_cost(day, visit.latest, arrival) >= best:
                continue
            coins = coins * _COIN_FACTOR + np.uint64(1)
            if coins >> np.uint64(64 - _BLINK_BITS) == 0:
                continue
            if not is_vetted:
                base, is_vetted = assess(day, visit, staff).flat - already - lure, True
                if not (base < best and may_take(day, table, number, staff)):
                    break
            has_hours = day.spans[worker.first_span].closes < math.inf
            release = useful_release(day, number, staff, arrival) if has_hours or has_windows else -math.inf
            for wait in range(NEVER_WAIT + 1):  # Waiting for a window or the worker's hours, then going in at once.
                start, latest = in_window(day, visit, max(arrival, release) if wait == WAIT_IF_USEFUL else arrival)
                bound = base + detour + (_hours_cost(day, visit, staff, start) if has_hours else 0.0)
                reached = start + visit.duration + onward_minutes
                bound, is_exact = _with_lateness(day, table, bound, start, latest, following, reached, best)
                if bound < best and not is_quotable:
                    bound += waiting_rise(day, table, table.ledger, number, after, minutes, onward_minutes)
                if bound < best and not is_quoted:
                    rise, is_quoted = quote_groups(day, table.ledger, number, staff), True
                    base, bound = base + rise, bound + rise
                if bound < best and is_exact and is_quotable and start <= calm:
                    bound += hope + quote_stop(day, table, table.ledger, after, number)
                    if bound < best:
                        best, chosen = bound, count
                if bound < best or chosen == count:
                    position = positions[count]
                    position.bound, position.after, position.wait = bound, after, wait
                    count, best = count + 1, best if is_quotable else min(best, bound + _SPREAD * candidates.patience)
                if release <= arrival or not (has_hours or rules.soft_windows):
                    break
    return count, best if is_quotable else budget, chosen


@inline
def _stretch(
    day: Day, ranking: Ranking, table: Timetable, number: int, candidates: Candidates, index: int
) -> tuple[float, int, int]:
    """A run of positions: the least flat cost, the worker, and the first node to follow."""
    if index < 0:
        node = table.nodes[unsigned(candidates.stops[index + len(candidates.stops)])]
        return ranking.head[0, unsigned(number)].flat, wide(node.worker), wide(node.previous)
    if candidates.everyone:
        choice = ranked(day, ranking, number, index)
        return choice.flat, choice.worker, head_of(day, choice.worker)
    listed = candidates.shortlist[unsigned(index)]
    return listed.flat, wide(listed.worker), head_of(day, listed.worker)


@inline
def _hours_cost(day: Day, visit: Any, worker: int, start: float) -> float:
    if is_available(day, worker, start, visit.duration):
        return 0.0
    latest = visit.latest + visit.most_late
    # A worker who can never be available has it in the flat cost.
    is_news = can_be_available(day, day.workers[worker], visit.earliest, latest, visit.duration)
    return day.rules.outside_hours if is_news else 0.0


@inline
def _with_lateness(
    day: Day, table: Timetable, bound: float, start: float, latest: float, following: int, reached: float, best: float
) -> tuple[float, bool]:
    """Add the lateness of a visit and of those that it pushes along its route. Also say whether that is all it does."""
    bound, worst, is_exact = bound + lateness_cost(day, latest, start), start - latest, True
    while following != END and bound < best:
        node = table.nodes[unsigned(following)]
        timing = table.timings[unsigned(node.visit)]
        if reached <= timing.start + NOISE:
            break
        bound, worst = bound + _push_cost(day, timing, reached), max(worst, reached - timing.latest)
        is_exact &= (timing.is_tied == 0) & (table.totals[0].times_matter == 0)
        following, reached = wide(node.next), reached + node.step
    return bound + day.rules.max_lateness * max(worst - table.totals[0].max_lateness, 0.0), is_exact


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
    return day.rules.lateness * late if start - timing.latest < day.rules.late_limit + SLACK else math.inf
