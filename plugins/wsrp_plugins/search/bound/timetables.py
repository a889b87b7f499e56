"""The cheapest route through stops whose cost depends on when they start, with waiting and breaks.

A *node* is a stop, with the breaks that are behind it and what it remembers. It has a cell for each tick of its window:
the cheapest way to have started by then. There are two strips of those, one plain and one less the price of waiting
since tick 0. Either falls as time goes on, so an arc is a strip that is shifted and raised. Time advances in blocks
that are shorter than any visit, and so cannot depend on themselves.
"""

import math
from typing import Any, NamedTuple

from wsrp_framework.compiled import (
    Day,
    Floats,
    Integers,
    Records,
    by_reference,
    inline,
    journey,
    record_type,
    subroutine,
    unsigned,
)
from wsrp_plugins.search.bound.shapes import NEVER, down
from wsrp_plugins.search.bound.subproblem import SLACK

NONE, HOME = -1, 0
_CELLS_PER_STEP = 8  # Of an arc, that take as long as one step of work.

# Its strips begin at `cells`: the plain one, the one with waiting, and its own costs. Until their block comes, the
# first two hold arrivals, of which `plain` and `rising` are the cheapest so far. Waiting counts within one `span`.
# `memory` has a bit for each of the first so many `recalls` in its `row` that it has made.
NODE = record_type(
    "duration least gain leaves plain rising",
    "opens closes breaks memory location span site candidate row recalls cells first_arc end_arc",
)
# It has yet to carry cells to the ticks from `tick` to `last`. A tick's are at these offsets from it.
ARC = record_type("fare", "tick last shift", "source target")
# `best` is the cheapest way that was asked for, from this `cell` of this `node`.
TALLY = record_type("best", "nodes arcs cell node", "work")


@by_reference
class Desk(NamedTuple):
    """The day's tables, and from `nodes` on one thread's scratch."""

    sites: Records
    pieces: Records
    spans: Records
    rests: Records
    staff: Records
    tick: float  # In minutes.
    block: int
    waiting: float  # The price of an idle tick.
    is_backward: bool
    passes: int  # The most times that a route is sought, while it makes a visit twice.
    recalls: Integers  # [worker and folded visit, n]: visits that a route came back to by way of this one; then NONE.
    starts: Floats  # For each candidate that is taken: minutes after its opening.
    samples: Floats  # [candidate, n]: the cheapest way there at some times in its window.
    nodes: Records
    cells: Floats
    arcs: Records
    route: Integers  # [n, 0] is a node and [n, 1] its start, from the last stop to the first.
    tally: Records


floor = inline(down)  # The tables and the kernel must round alike, or the bound would not hold.


@subroutine
def best_route(day: Day, desk: Desk, staff: Any, mode: int) -> tuple[float, int]:
    """Its cost and its length, which is NONE if there is no room to find it."""
    tally, nodes, now, last = desk.tally[0], desk.nodes[: desk.tally[0].nodes], NEVER, -NEVER
    for node in nodes[1:]:
        now, last = min(now, node.opens), max(last, node.closes)
    tally.arcs = 0
    while now <= last:
        for number in range(1, len(nodes)):
            node = nodes[unsigned(number)]
            if node.opens < now + desk.block and node.closes >= now:
                if node.opens >= now:
                    _open(desk, node)
                    _join(day, desk, staff, mode, number, now, False)
                _advance(desk, node, now)
        if tally.arcs == len(desk.arcs):
            return 0.0, NONE
        now += desk.block
        tally.work += len(nodes) // _CELLS_PER_STEP
    tally.best, tally.node, length = 0.0, HOME, 0  # An idle worker costs nothing.
    for number in range(1, len(nodes)):
        _go_home(day, desk, staff, mode, number)
    cost = tally.best
    while tally.node != HOME:
        node, cell = nodes[tally.node], tally.cell
        while (cell - node.cells) % _width(node) and desk.cells[cell - 1] <= desk.cells[cell]:
            cell -= 1
        if length == len(desk.route):
            return 0.0, NONE
        start = node.opens + (cell - node.cells) % _width(node)
        desk.route[length, 0], desk.route[length, 1], tally.best = tally.node, start, math.inf
        _join(day, desk, staff, mode, tally.node, start, True)
        length += 1
    return cost, length


@inline
def _width(node: Any) -> int:
    return node.closes - node.opens + 1  # type: ignore[no-any-return]


@inline
def _open(desk: Desk, node: Any) -> None:
    site, width = desk.sites[node.site], _width(node)
    desk.cells[node.cells : node.cells + 3 * width] = math.inf
    for piece in desk.pieces[site.first_piece : site.end_piece]:
        cost, slope = (
            node.gain + piece.cost - piece.slope * piece.opens - site.slope * site.origin,
            piece.slope + site.slope,
        )
        for tick in range(max(node.opens, int(piece.opens)), min(node.closes, int(piece.closes)) + 1):
            cell = unsigned(node.cells + 2 * width + tick - node.opens)
            desk.cells[cell] = min(desk.cells[cell], cost + slope * tick)
    node.first_arc = node.end_arc = desk.tally[0].arcs
    node.plain = node.rising = math.inf
    desk.tally[0].work += width


@subroutine
def _join(day: Day, desk: Desk, staff: Any, mode: int, target: int, now: int, is_tracing: bool) -> None:
    """Make a node's arcs as it opens. Or, once all is done, find the one that is cheapest for starting `now`."""
    node, cells, tally = desk.nodes[target], desk.cells, desk.tally[0]
    width, ready = _width(node), NEVER if is_tracing else now
    tally.work += tally.nodes // 4
    for origin in range(tally.nodes - 1, -1, -1):
        earlier = desk.nodes[unsigned(origin)]
        if earlier.opens + earlier.duration >= node.closes + 1 or earlier.breaks & ~node.breaks:
            continue
        is_done = earlier.closes < ready or origin == HOME
        bar = (
            tally.best if is_tracing else min(cells[node.cells], cells[node.cells + width] + desk.waiting * node.closes)
        )
        if (is_done and earlier.least - desk.waiting >= bar) or not _may_follow(desk, earlier, node):
            continue
        tally.work += 2
        minutes, fare = _leg(day, desk, mode, earlier.location, node.location)
        rest = desk.rests[unsigned(staff.first_rest + (node.breaks ^ earlier.breaks))]
        if minutes == math.inf:
            continue
        shift, latest = floor(earlier.duration + minutes + rest.pause), earlier.closes
        first = max(node.opens, earlier.opens + shift, floor(node.leaves + minutes))
        if node.breaks != earlier.breaks:
            first, latest = max(first, floor(rest.soonest)), min(latest, -floor(earlier.duration - rest.latest))
        if first > (now if is_tracing else node.closes) or latest < earlier.opens:
            continue
        waits = desk.waiting > 0 and earlier.span == node.span
        fare -= waits * desk.waiting * (earlier.duration + minutes)
        source = earlier.cells + waits * _width(earlier) - earlier.opens
        if is_tracing:
            cell = source + min(now - shift, latest)
            if cells[cell] + fare + waits * desk.waiting * now < tally.best:
                tally.best, tally.node, tally.cell = cells[cell] + fare + waits * desk.waiting * now, origin, cell
        elif tally.arcs < len(desk.arcs):
            arc, shift = desk.arcs[tally.arcs], max(shift, first - latest)
            arc.fare, arc.tick, arc.last, arc.shift = fare, first, min(node.closes, latest + shift), shift
            arc.source, arc.target = source - shift, node.cells + waits * width - node.opens
            if not _carry(desk, arc, arc.last if is_done else now + shift - 1):
                node.end_arc = tally.arcs = tally.arcs + 1


@inline
def _leg(day: Day, desk: Desk, mode: int, origin: int, target: int) -> tuple[float, float]:
    minutes, money = journey(day, mode, target if desk.is_backward else origin, origin if desk.is_backward else target)
    return minutes / desk.tick, day.rules.cost * money


@inline
def _may_follow(desk: Desk, earlier: Any, node: Any) -> bool:
    """Whether the node's visit is not known to be made, and what is known is just what the node remembers."""
    memory = 0
    for n in range(-1, earlier.recalls if earlier.memory else 0):
        if n < 0 or earlier.memory >> n & 1:
            site = earlier.site if n < 0 else desk.recalls[unsigned(earlier.row), unsigned(n)]
            if site == node.site:
                return False
            for own in range(node.recalls):
                memory |= (desk.recalls[unsigned(node.row), unsigned(own)] == site) << own
    return memory == node.memory  # type: ignore[no-any-return]


@inline
def _carry(desk: Desk, arc: Any, last: int) -> bool:
    """As far as this tick. Returns whether that finishes it."""
    cells, count, fare = desk.cells, min(last, arc.last) + 1 - arc.tick, arc.fare
    source, target = arc.source + arc.tick, arc.target + arc.tick
    if count > 0 and cells[unsigned(source + count - 1)] + fare < cells[unsigned(target)]:
        given, taken = cells[source : source + count], cells[target : target + count]
        for n in range(count):
            cost, known = given[unsigned(n)] + fare, taken[unsigned(n)]
            taken[unsigned(n)] = cost if cost < known else known
        desk.tally[0].work += 1 + count // _CELLS_PER_STEP
    arc.tick += max(count, 0)
    return arc.tick > arc.last  # type: ignore[no-any-return]


@subroutine
def _advance(desk: Desk, node: Any, now: int) -> None:
    """Bring in what is due in this block, and turn its arrivals into starts."""
    cells, width, number = desk.cells, _width(node), node.first_arc
    desk.tally[0].work += (node.end_arc - number) // 4
    while number < node.end_arc:
        arc = desk.arcs[unsigned(number)]
        if arc.tick < now + desk.block and _carry(desk, arc, now + arc.shift - 1):
            node.end_arc -= 1
            desk.arcs[unsigned(number)] = desk.arcs[unsigned(node.end_arc)]
        else:
            number += 1
    first = max(now, node.opens)
    cell, plain, rising = node.cells + first - node.opens, node.plain, node.rising
    least, lowest = (cells[cell - 1], cells[cell + width - 1]) if first > node.opens else (math.inf, math.inf)
    for tick in range(first, min(now + desk.block, node.closes + 1)):
        plain, rising = min(plain, cells[unsigned(cell)]), min(rising, cells[unsigned(cell + width)])
        cost = min(plain, rising + desk.waiting * tick) + cells[unsigned(cell + 2 * width)]
        least, lowest = min(least, cost), min(lowest, cost - desk.waiting * tick)
        cells[unsigned(cell)], cells[unsigned(cell + width)] = least, lowest
        cell += 1
    node.plain, node.rising, node.least = plain, rising, least


@inline
def _go_home(day: Day, desk: Desk, staff: Any, mode: int, number: int) -> None:
    """With each set of the breaks that are left. Those are no overtime."""
    node, tally = desk.nodes[number], desk.tally[0]
    minutes, fare = _leg(day, desk, mode, node.location, staff.end)
    away = node.duration + minutes
    for breaks in range(staff.sets if node.least + fare < tally.best and minutes < math.inf else 0):
        rest, limit = desk.rests[staff.first_rest + breaks], staff.closes - away
        if breaks:
            limit = min(limit, rest.latest - node.duration, staff.back - rest.pause - away)
        if not (breaks & node.breaks or rest.soonest > staff.back + 2 * SLACK):
            unpaid = desk.rests[staff.first_rest + ((staff.sets - 1) ^ breaks ^ node.breaks)].price
            last, due = min(node.closes, -floor(-limit)), -floor(away - staff.due)
            for tick in range(max(node.opens, min(due, last)), last + 1):
                cell = node.cells + tick - node.opens
                cost = desk.cells[cell] + fare + unpaid + staff.overtime * max(tick - due, 0)
                if cost < tally.best:
                    tally.best, tally.node, tally.cell = cost, number, cell
