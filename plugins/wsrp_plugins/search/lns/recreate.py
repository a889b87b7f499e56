"""Putting the loose slots back, each where it costs least."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Candidates,
    Day,
    Ranking,
    Records,
    Timetable,
    assess,
    begin_trial,
    below,
    book_terms,
    filled_cost,
    first_stop,
    first_stray,
    grant_wishes,
    inline,
    is_dormant,
    ledger_cost,
    most_relief,
    place_among,
    put,
    retime,
    share,
    subroutine,
    truth,
    wide,
    worker_of,
)
from wsrp_plugins.search.guide import Guide
from wsrp_plugins.search.holes import hole_cost
from wsrp_plugins.search.lns.bench import AFTER_THE_LAST, ANYWHERE, Bench, loosen

EVERYONE, NEARBY, SHORTLIST = range(3)


class Reach(NamedTuple):
    """How a slot looks for its place."""

    scope: int  # Every route; beside the nearest visits; or the routes of the guide's shortlist.
    neighbours: int
    has_long_routes: bool
    cliff: float  # A cost this far above the least flat cost is a penalty, so everyone is asked first.
    premium: float  # Of a hole. If it is infinite, a hole costs the whole penalty.
    patience: float  # How far the terms' cost typically swings between choices. If it is infinite, all are tried.


@subroutine
def recreate(
    day: Day, ranking: Ranking, guide: Guide, table: Timetable, bench: Bench, reach: Reach, ceiling: float, terms: float
) -> bool:
    """Gives up, returning False, once the cost with any new holes cannot stay under the ceiling.

    `terms` is what they cost before the move.
    """
    loose, floor, last = bench.loose[: bench.size[0]], 0.0, wide(END)
    _arrange(day, ranking, bench)
    for entry in loose:
        hole = hole_cost(day, guide.prices, bench.holes, entry.slot, reach.premium)
        floor += min(guide.floors[day.slot_visit[entry.slot]], hole)
        ceiling += hole if entry.holder == NOBODY else 0.0
    for position in range(len(loose)):
        entry = loose[position]
        slot, hole = wide(entry.slot), hole_cost(day, guide.prices, bench.holes, entry.slot, reach.premium)
        floor -= min(guide.floors[day.slot_visit[slot]], hole)
        # A route may have to pass through a breach of a term, such as a least number of visits, on the way.
        later = most_relief(table.ledger) * (len(loose) - 1 - position)
        if entry.target == NOBODY:  # The rest will hardly bring the terms far below where they were.
            later = min(later, max(ledger_cost(table.ledger) - terms, 0.0) + reach.patience / 4)
        room = ceiling - filled_cost(day, table) - floor + later
        # One place of a bundle may be worth more than its own share of the penalty.
        bundle = day.visits[day.slot_visit[slot]].bundle
        worth = hole * (1 + share(bench.dice) * (bundle - 1)) if bundle else hole
        if entry.after != ANYWHERE:
            after = last if entry.after == AFTER_THE_LAST else wide(entry.after)
            if not put(day, table, slot, wide(entry.target), after, wide(entry.wait), room):
                return False
            last = slot
        elif not insert_somewhere(day, ranking, guide, table, bench, reach, slot, wide(entry.target), room, worth):
            if hole >= room:
                return False
            ceiling -= hole
    if day.rules.has_bundles:
        ceiling -= _drop_strays(day, guide, table, bench, reach)
    if filled_cost(day, table) < ceiling + (0.0 if is_dormant(table.ledger) else reach.patience):
        book_terms(day, table, table.ledger)
        grant_wishes(day, table, table.ledger, bench.dice)
    return filled_cost(day, table) < ceiling


@subroutine
def _drop_strays(day: Day, guide: Guide, table: Timetable, bench: Bench, reach: Reach) -> float:
    """Empty what is left of the bundles that could not be filled. Returns the cost of those holes, or infinity."""
    cost, count = 0.0, bench.size[0]
    begin_trial(table)
    for entry in bench.loose[:count]:
        stray = first_stray(day, table, wide(day.slot_visit[entry.slot]))
        while stray != END:
            if not loosen(day, table, bench, stray, wide(NOBODY)):
                return math.inf
            cost += hole_cost(day, guide.prices, bench.holes, stray, reach.premium)
            stray = first_stray(day, table, wide(day.slot_visit[entry.slot]))
    return cost if count == bench.size[0] or retime(day, table) else math.inf


@subroutine
def insert_somewhere(
    day: Day,
    ranking: Ranking,
    guide: Guide,
    table: Timetable,
    bench: Bench,
    reach: Reach,
    slot: int,
    target: int,
    room: float,
    hole: float,
) -> bool:
    """Try the target, if there is one; then the likely places; then, if much is at stake, everyone."""
    number, budget = day.slot_visit[slot], min(room, hole)
    no_stops, shortlist = bench.stops[:0], guide.by_cost[guide.first[number] : guide.first[number + 1]]
    stakes = guide.prices[number] + guide.margin if reach.scope == SHORTLIST else guide.floors[number] + reach.cliff
    for attempt in range(int(target == NOBODY), 3):
        if attempt == 0:
            bench.idle[0].flat, bench.idle[0].worker = assess(day, day.visits[number], target).flat, target
            candidates, limit = Candidates(no_stops, bench.idle[:1], truth(False), reach.patience), room
        elif attempt == 1 and reach.scope == SHORTLIST:
            candidates, limit = Candidates(no_stops, shortlist, truth(False), reach.patience), budget
        elif attempt == 1 and reach.scope == NEARBY:
            candidates, limit = _nearby(day, table, bench, number, shortlist, reach), min(budget, stakes)
        elif attempt == 1 or (reach.scope != EVERYONE and budget > stakes):
            candidates, limit = Candidates(no_stops, shortlist, truth(True), reach.patience), budget
        else:
            break
        if place_among(day, ranking, table, bench.dice, slot, candidates, limit):
            return True
    return False


@inline
def _nearby(day: Day, table: Timetable, bench: Bench, number: int, shortlist: Records, reach: Reach) -> Candidates:
    """Beside the nearest visits, and with the shortlist's workers. Where routes are long, only with idle ones."""
    stops = idle = 0
    for other in bench.adjacent[number, 1 : 1 + reach.neighbours]:
        visit = day.visits[other]
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            bench.stops[stops] = slot
            stops += (worker_of(table, slot) != NOBODY) & (bench.is_ours[slot] != 0)
    if not reach.has_long_routes:
        return Candidates(bench.stops[:stops], shortlist, truth(False), reach.patience)
    for candidate in shortlist:
        is_ours = bench.is_ours[len(day.slot_visit) + candidate.worker]
        if idle < len(bench.idle) and is_ours and first_stop(day, table, wide(candidate.worker)) == END:
            bench.idle[idle] = candidate
            idle += 1
    return Candidates(bench.stops[:stops], bench.idle[:idle], truth(False), reach.patience)


@subroutine
def _arrange(day: Day, ranking: Ranking, bench: Bench) -> None:
    """Slots meant for a worker go first, in their old order. The rest follow one of several rules."""
    dice, loose, rule = bench.dice, bench.loose, below(bench.dice, 8)
    spare = len(loose) - 1
    for position in range(bench.size[0]):
        entry = loose[position]
        number = day.slot_visit[entry.slot]
        visit, entry.key = day.visits[number], share(dice)
        if entry.target != NOBODY:
            entry.key = position - 1e12
        elif rule == 0:
            entry.key += visit.earliest
        elif rule == 1:
            entry.key -= visit.earliest
        elif rule == 2:
            entry.key += ranking.counts[number] + visit.latest - visit.earliest
        elif rule <= 4:  # Those tied to others first, since they have the least freedom.
            entry.key -= visit.team + visit.end_link - visit.first_link
        loose[spare] = entry
        while position > 0 and loose[position - 1].key > loose[spare].key:
            loose[position] = loose[position - 1]
            position -= 1
        loose[position] = loose[spare]
