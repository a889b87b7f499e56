"""Sharing out the leeway of teams and linked visits, so that no route's times depend on another's."""

from wsrp_framework.compiled import Day, inline, subroutine, wide
from wsrp_plugins.search.packing.routes import Sketch, is_made


@subroutine
def shift(day: Day, sketch: Sketch, number: int, low: float, high: float) -> bool:
    """Give a visit this window, and push those linked to it aside. If that fails, `unshift` must follow."""
    state, done = sketch.state[0], 0
    state.shifts = 0
    is_possible = _set(day, sketch, number, low, high)
    while is_possible and done < state.shifts:
        visit, window = day.visits[sketch.shifts[done].visit], sketch.windows[sketch.shifts[done].visit]
        done += 1
        for link in day.links[visit.first_link : visit.end_link]:
            other, least, most = sketch.windows[link.other], window.high + link.least, window.low + link.most
            if other.low < least or other.high > most:
                low, high = min(max(other.low, least), most), min(max(other.high, least), most)
                is_possible &= least <= most and _set(day, sketch, wide(link.other), low, high)
    return is_possible


@inline
def _set(day: Day, sketch: Sketch, number: int, low: float, high: float) -> bool:
    state, visit, window = sketch.state[0], day.visits[number], sketch.windows[number]
    if not window.is_ours or low < visit.earliest or high > visit.latest or state.shifts == len(sketch.shifts):
        return False
    old = sketch.shifts[state.shifts]
    old.visit, old.low, old.high, state.shifts = number, window.low, window.high, state.shifts + 1
    window.low, window.high = low, high
    return True


@inline
def unshift(sketch: Sketch) -> None:
    for position in range(sketch.state[0].shifts - 1, -1, -1):
        old = sketch.shifts[position]
        sketch.windows[old.visit].low, sketch.windows[old.visit].high = old.low, old.high


@subroutine
def open_window(day: Day, sketch: Sketch, number: int) -> tuple[float, float]:
    """All that the visit's links leave it."""
    visit = day.visits[number]
    low, high = visit.earliest, visit.latest
    for link in day.links[visit.first_link : visit.end_link]:
        other = sketch.windows[link.other]
        low, high = max(low, other.high - link.most), min(high, other.low - link.least)
    return low, high


@inline
def share_leeway(day: Day, sketch: Sketch) -> None:
    """Make room for each unassigned visit among its links, or else leave it out. Then widen every window."""
    for number in sketch.own:
        visit, window = day.visits[number], sketch.windows[number]
        for attempt in range(3 * (not is_made(day, sketch, number))):
            start = visit.earliest if attempt == 1 else visit.latest
            window.is_ours = 1
            if shift(day, sketch, number, start if attempt else window.low, start if attempt else window.high):
                break
            unshift(sketch)
            window.is_ours = 0
    for number in sketch.own:
        window = sketch.windows[number]
        if day.visits[number].team == 1:
            low, high = open_window(day, sketch, number)
            window.low, window.high = min(low, window.low), max(high, window.high)
