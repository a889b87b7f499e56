"""A guess at what one more stop does to a route's waiting, for ranking positions before any is tried."""

from wsrp_framework.compiled.data.day import Day
from wsrp_framework.compiled.solution.timetable import END, Timetable
from wsrp_framework.compiled.terms.ledger import Ledger
from wsrp_framework.compiled.terms.seats import booked_start
from wsrp_framework.jit.decorators import inline, subroutine, unsigned, wide

_GIVE = 0.5  # Of the rest of its window: how far a neighbouring stop is likely to move, to close a gap.


@inline
def waiting_rise(
    day: Day, table: Timetable, ledger: Ledger | None, number: int, after: int, inward: float, onward: float
) -> float:
    """If the visit followed this node, with journeys of so many minutes. It is 0 unless the ledger has groups.

    Those make trials dear, and keep the planned starts that the guess goes by.
    """
    if ledger is None:
        return 0.0
    if not (ledger.state[0].has_groups and ledger.advice.waiting):
        return 0.0
    return ledger.advice.waiting * _idle_rise(day, table, ledger, number, after, inward, onward)


@subroutine
def _idle_rise(
    day: Day, table: Timetable, ledger: Ledger, number: int, after: int, inward: float, onward: float
) -> float:
    visit, node = day.visits[unsigned(number)], table.nodes[unsigned(after)]
    worker, opens, closes = day.workers[unsigned(node.worker)], -1e18, 1e18
    for span in day.spans[worker.first_span : worker.end_span]:  # Time between two spans is not waiting.
        if span.opens <= visit.latest and visit.earliest < span.closes:
            opens, closes = span.opens, span.closes
    begun = due = early = late = 0.0
    has_before, has_next = after < len(day.slot_visit), node.next != END
    if has_before:
        before = day.visits[unsigned(node.visit)]
        begun = booked_start(ledger, before, table.timings[unsigned(node.visit)].start)
        has_before = begun >= opens
        early = visit.earliest - inward - before.duration - begun - _GIVE * (before.latest - begun)
    if has_next:
        following = wide(table.nodes[unsigned(node.next)].visit)
        soonest = table.timings[following].start
        due = booked_start(ledger, day.visits[following], soonest)
        has_next = due < closes
        late = due - _GIVE * (due - soonest) - onward - visit.duration - visit.latest
    if has_before and has_next:
        added = table.timings[unsigned(node.visit)].duration + inward + visit.duration + onward - node.step
        return -max(0.0, min(due - begun - node.step, added))
    return max(0.0, early if has_before else late if has_next else 0.0)
