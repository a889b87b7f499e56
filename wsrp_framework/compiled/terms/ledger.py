"""The terms' values for a plan under construction, kept up to date one route at a time.

A search writes a route's stops with `write_stop` and has them measured with `rebook` or `quote`. Measures are called
through their addresses, so one kernel on disk serves every term. A day that needs no ledger has None in its place,
and numba then compiles all of this away.

A term has a *cell* for each of its parts, which are routes or groups. `grouping` measures the groups. It is called by
address too, so that a day without any does not compile it.
"""

import math
from typing import Any, NamedTuple

from wsrp_framework.compiled.data.costs import distance, journey
from wsrp_framework.compiled.data.day import NOBODY, NOWHERE, TABLE, Day, Floats, Integers, Records, record_type
from wsrp_framework.compiled.terms.advice import Advice
from wsrp_framework.jit.decorators import claim, inline, subroutine, truth, unsigned, wide
from wsrp_framework.jit.pointers import (
    KM,
    MINUTES,
    MONEY,
    SHARES,
    STARTS,
    WITH_JOURNEYS,
    WITH_KM,
    call_combine,
    call_measure,
    call_own,
)
from wsrp_framework.jit.references import by_reference
from wsrp_framework.model.instance import TOLERANCE

SUM, MAX, CUSTOM, WAY_HOME = range(4)  # WAY_HOME has no measure: it is 1 for a route that cannot get home.
_STEP = 2.0**-20  # Severities are multiples of this, so that their sums are exact and return to 0.
STRANDED = 100.0  # The severity of having no way home. No term may be traded against it.

# A term's cells run from `first` to `end`. It `is_need` if its advice is among the `needs`, and a later start can lower
# it. One that `is_grouped` `is_timed` if it reads starts, and `is_asked` for good ones unless it is soft and has
# advice. `starts_kept` says that the empty plan does not break it.
TERM = record_type(
    "weight total kept_total",
    "kind hard first end is_need is_grouped is_timed is_asked starts_kept",
    "measure combine data",
)
ENTRY = record_type("value total", "term cell")
# `relief` is the most that adding one stop has been seen to save. While `asleep`, a timetable only notes routes.
# `has_peaks` says that some soft term is a maximum, and `is_rough` that the advice may differ from the measures.
# The day's times are multiples of `tick`, in minutes, unless it is the finest.
STATE = record_type(
    "cost severity relief tick swings",
    "entries changed pending reads metric asleep has_risen has_advice has_needs is_rough has_peaks "
    "has_groups has_timed_groups has_spreads",
    "swing_count moves",
)
MARK = record_type("", "is_changed changed is_pending pending")


@by_reference
class Groups(NamedTuple):
    """The groups of all terms. `group_tables` says what the records hold."""

    state: Records
    groups: Records
    terms: Integers
    members: Integers
    first: Integers  # Bounds the `memberships` of each visit, then of each worker.
    memberships: Records
    visits: Records
    stops: Integers  # [0 for visits or 1 for people, entry] of the group that is being measured,
    figures: Floats  # and [STARTS, entry].
    times: Floats
    first_seat: int  # Where the cells of `seats` begin, and then each worker's first.
    first_head: int


@by_reference
class Ledger(NamedTuple):
    terms: Records
    state: Records
    values: Floats  # [0 for now or 1 for the accepted plan, cell]
    marks: Records  # Each as flags and as a list: the cells changed since accepted, and the workers still to book.
    entries: Records  # What `retract` takes back.
    stops: Integers  # [0 for positions in the instance or 1 for locations, stop]
    figures: Floats  # [STARTS to SHARES, stop]
    advice: Advice
    needs: Advice  # Only that of hard terms, and of breaks that are not work.
    groups: Groups
    km: Floats  # A matrix day's distances.
    fault: Floats  # Shared by all threads: the term, the part, its length, then each visit, person and start.
    faults: Integers  # How many there have been. Only the first is recorded.


@inline
def write_stop(day: Day, ledger: Ledger, count: int, number: int, start: float, team: int) -> int:
    """Add a visit, at which there are `team` workers, to the route that is being written. Returns its new length."""
    visit, row = day.visits[unsigned(number)], unsigned(count)
    ledger.stops[0, row], ledger.stops[1, row], ledger.figures[STARTS, row] = visit.position, visit.place, start
    ledger.figures[SHARES, row] = 1 / team
    return count + 1


@inline
def book(day: Day, ledger: Ledger, worker: int, count: int) -> None:
    """Make the stops just written the worker's route, on the open page."""
    book_route(day, ledger, worker, count)
    book_groups(day, ledger)


@inline
def book_route(day: Day, ledger: Ledger, worker: int, count: int) -> None:
    """The same for one of several routes. `book_groups` must follow the last."""
    if ledger.state[0].reads >= WITH_JOURNEYS and count:
        write_journeys(day, ledger, wide(worker), count)
    for number in range(len(ledger.terms)):
        if not ledger.terms[number].is_grouped:
            value = measure_stops(day, ledger, number, worker, count)
            if value != ledger.values[0, unsigned(ledger.terms[number].first + worker)]:
                enter(ledger, number, wide(worker), count, value)
    if ledger.state[0].has_groups:
        call_own(ledger.groups.state[0].seat_route, 0, (day, ledger, wide(worker), wide(count)))


@inline
def book_groups(day: Day, ledger: Ledger) -> None:
    if ledger.state[0].has_groups:
        call_own(ledger.groups.state[0].measure_groups, 0, (day, ledger))


@inline
def quote_groups(day: Day, ledger: Ledger | None, number: int, worker: int) -> float:
    """About what the groups' terms would rise by with this worker at this visit, whatever the time."""
    if ledger is None:
        return 0.0
    if not ledger.state[0].has_groups or ledger.state[0].asleep:
        return 0.0
    return call_own(ledger.groups.state[0].quote_groups, 0, (day, ledger, wide(number), wide(worker)))


@inline
def aim_groups(day: Day, ledger: Ledger, count: int) -> None:
    """Bring the advice for the stops just written up to date with the rest of their groups."""
    if ledger.state[0].has_spreads:
        call_own(ledger.groups.state[0].aim_groups, 0, (day, ledger, wide(count)))


@inline
def spans_routes(ledger: Ledger | None) -> bool:
    """Whether some term is measured on groups. One route's quote then depends on the others' being booked."""
    if ledger is None:
        return False
    return bool(ledger.state[0].has_groups)


@inline
def measure_stops(day: Day, ledger: Ledger, number: int, worker: int, count: int) -> float:
    """One term's value for the stops just written, and their journeys."""
    term = ledger.terms[number]
    if term.kind == WAY_HOME:
        last = ledger.stops[1, count - 1] if count else NOWHERE
        return 1.0 if journey(day, day.workers[worker].mode, last, day.workers[worker].end)[0] == math.inf else 0.0
    return call_measure(term.measure, term.data, worker, count, ledger.stops, ledger.figures)


@subroutine
def appraise(day: Day, ledger: Ledger, worker: int, count: int) -> float:
    """What the stops just written would cost if every term of routes were a sum. Nothing is booked."""
    write_journeys(day, ledger, worker, count)
    cost = 0.0
    for number in range(len(ledger.terms)):
        if not ledger.terms[number].is_grouped:
            cost += charge(ledger.terms[number], measure_stops(day, ledger, number, worker, count))
    return cost


@inline
def charge(term: Any, value: float) -> float:
    """What one part's value costs by itself. A bad one is left for booking to report."""
    return term.weight * (_severity(term, value) if term.hard else value) if 0 < value < math.inf else 0.0


@inline
def rebook(day: Day, ledger: Ledger, worker: int, count: int, is_longer: bool) -> None:
    """Make the stops just written the worker's route, which has become longer or shorter."""
    before, was_dormant = open_page(ledger), is_dormant(ledger)
    book(day, ledger, worker, count)
    if not was_dormant:  # Otherwise bookings may have been put off, and the route changed in both directions.
        note_saving(ledger, before - ledger.state[0].cost if is_longer else ledger.state[0].cost - before)


@inline
def quote(day: Day, ledger: Ledger, worker: int, count: int) -> float:
    """What the cost would rise by if the stops just written, one more than now, were the worker's route."""
    before = open_page(ledger)
    book(day, ledger, worker, count)
    rise: float = ledger.state[0].cost - before
    note_saving(ledger, -rise)
    retract(ledger)
    return rise


@inline
def open_page(ledger: Ledger) -> float:
    """Begin some bookings, at most one for each worker, that `retract` can take back. Returns the cost so far."""
    ledger.state[0].entries = 0
    return ledger.state[0].cost  # type: ignore[no-any-return]


@inline
def retract(ledger: Ledger) -> None:
    state = ledger.state[0]
    if state.entries:
        for position in range(state.entries - 1, -1, -1):
            entry = ledger.entries[position]
            ledger.values[0, entry.cell], ledger.terms[entry.term].total = entry.value, entry.total
        state.entries = 0
        _add_up(ledger)


@inline
def note_saving(ledger: Ledger, saving: float) -> None:
    """Record what having one more stop saved."""
    ledger.state[0].relief = max(ledger.state[0].relief, saving)


@inline
def ledger_cost(ledger: Ledger | None) -> float:
    """The weighted terms. A broken hard term counts as much as a broken pin, or more."""
    if ledger is None:
        return 0.0
    return ledger.state[0].cost  # type: ignore[no-any-return]


@inline
def severity(ledger: Ledger | None) -> float:
    """How badly the hard terms are broken; 0 if they are kept."""
    if ledger is None:
        return 0.0
    return ledger.state[0].severity  # type: ignore[no-any-return]


@inline
def tick_of(ledger: Ledger | None) -> float:
    """The step, in minutes, between the starts that are worth trying. If it is 1, holds are whole minutes."""
    if ledger is None:
        return 1.0
    return ledger.state[0].tick  # type: ignore[no-any-return]


@inline
def is_dormant(ledger: Ledger | None) -> bool:
    """Whether every route so far has measured 0. Until one does not, a search need only book the moves it accepts."""
    if ledger is None:
        return True
    return bool(ledger.state[0].has_risen == 0)


@inline
def is_suspect(day: Day, ledger: Ledger, worker: int) -> bool:
    """Whether a route may be better shorter: it adds to a broken hard term, or a term costs more than a visit."""
    found = first_blamed(day, ledger, worker, False) >= 0
    for term in ledger.terms:
        found |= not term.is_grouped and is_dear(day, term, ledger.values[0, term.first + worker])
    return found


@inline
def is_dear(day: Day, term: Any, value: float) -> bool:
    return bool(value > 0 and term.total > 0 if term.hard else term.weight * value > day.rules.unassigned)


@inline
def first_blamed(day: Day, ledger: Ledger, worker: int, only_hard: bool) -> int:
    """How many of the worker's stops come before the first in a group that is dear, or -1 if none is.

    With `only_hard`, that group must break a hard term which the empty plan keeps.
    """
    if not ledger.state[0].has_groups:
        return wide(-1)
    return wide(call_own(ledger.groups.state[0].first_blamed, 0, (day, ledger, wide(worker), truth(only_hard))))


@inline
def better_start(day: Day, ledger: Ledger, number: int, only_hard: bool) -> float:
    """A later start at which a booked visit's groups would cost less, or minus infinity."""
    if not ledger.state[0].has_timed_groups:
        return -math.inf
    return call_own(ledger.groups.state[0].better_start, 0, (day, ledger, wide(number), truth(only_hard)))


@inline
def relief(ledger: Ledger | None) -> float:
    """The most that one more stop could save now, going by all seen so far. It is 0 for terms that only grow."""
    if ledger is None:
        return 0.0
    return min(ledger.state[0].cost, ledger.state[0].relief)  # type: ignore[no-any-return]


@inline
def urgency(ledger: Ledger | None, worker: int) -> float:
    """What this worker's route has added to the terms that are maxima since the plan was accepted."""
    if ledger is None:
        return 0.0
    added = 0.0
    for number in range(len(ledger.terms) * ledger.state[0].has_peaks):
        term = ledger.terms[number]
        if term.kind == MAX and not (term.hard or term.is_grouped):
            added += term.weight * max(ledger.values[0, term.first + worker] - term.kept_total, 0.0)
    return added


@inline
def note_swing(day: Day, ledger: Ledger | None, difference: float) -> None:
    """Record how much two positions for one slot differed in what no bound foresaw. Penalties are left out."""
    if ledger is None:
        return
    if abs(difference) < day.rules.unassigned / 2:
        ledger.state[0].swings += math.sqrt(abs(difference))
        ledger.state[0].swing_count += 1


def typical_swing(ledger: Ledger | None) -> float:
    """Of those recorded. It is the square of their mean root, which a few large ones do not move."""
    return 0.0 if ledger is None else float(ledger.state["swings"][0] / max(ledger.state["swing_count"][0], 1)) ** 2


@inline
def most_relief(ledger: Ledger | None) -> float:
    """The same for any plan, whatever the terms cost now."""
    if ledger is None:
        return 0.0
    return ledger.state[0].relief  # type: ignore[no-any-return]


@inline
def conclude_ledger(ledger: Ledger | None, accept: bool) -> None:
    """Accept the bookings since the last call, or undo them."""
    if ledger is None:
        return
    state, source = ledger.state[0], 0 if accept else 1
    for mark in ledger.marks[: state.pending]:
        ledger.marks[mark.pending].is_pending = 0
    state.pending, state.moves = 0, state.moves + 1
    if state.changed:
        for number in range(len(ledger.terms)):
            term = ledger.terms[number]
            if accept and term.kind == MAX and not term.hard and term.total > term.kept_total:
                term.total = term_value(ledger, number)
            term.total = term.kept_total = term.total if accept else term.kept_total
        for mark in ledger.marks[: state.changed]:
            ledger.values[1 - source, mark.changed] = ledger.values[source, mark.changed]
            ledger.marks[mark.changed].is_changed = 0
        state.changed = 0
        _add_up(ledger)


@inline
def copy_ledger(source: Ledger | None, target: Ledger | None) -> None:
    """Between moves, when a ledger has nothing to undo."""
    if source is None:
        return
    if target is None:
        return
    for number in range(len(source.terms)):
        target.terms[number] = source.terms[number]
    for cell in range(source.values.shape[1]):
        target.values[0, cell] = target.values[1, cell] = source.values[0, cell]
    _add_up(target)


@subroutine
def term_value(ledger: Ledger, number: int) -> float:
    """One term, unweighted, worked out afresh from its parts' values."""
    term, values, total = ledger.terms[number], _cells(ledger, number), 0.0
    if term.kind == CUSTOM:
        return _checked(ledger, number, wide(NOBODY), wide(0), call_combine(term.combine, values))
    for value in values:
        total = max(total, value) if term.kind == MAX else total + value
    return total


@subroutine
def recount(ledger: Ledger) -> None:
    """For the empty plan: work out the totals from the values, and accept them."""
    for number in range(len(ledger.terms)):
        term = ledger.terms[number]
        term.total = term_value(ledger, number)
        if term.hard and term.kind == CUSTOM:
            term.total = _severity(term, term.total)
        elif term.hard:
            term.total = 0.0
            for value in _cells(ledger, number):
                term.total += _severity(term, value)
        term.kept_total, term.starts_kept = term.total, term.total == 0
        ledger.state[0].has_risen |= term.total != 0
    _add_up(ledger)


@inline
def _cells(ledger: Ledger, number: int) -> Floats:
    return ledger.values[0, ledger.terms[number].first : ledger.terms[number].end]


@inline
def write_cell(ledger: Ledger, number: int, cell: int, value: float) -> None:
    """So that it can be taken back, with the total of this term."""
    state = ledger.state[0]
    entry = ledger.entries[state.entries]
    entry.term, entry.cell, entry.value, entry.total = number, cell, ledger.values[0, cell], ledger.terms[number].total
    state.entries = min(state.entries + 1, len(ledger.entries) - 1)
    if not ledger.marks[cell].is_changed:
        ledger.marks[cell].is_changed, ledger.marks[state.changed].changed = 1, cell
        state.changed += 1
    ledger.values[0, cell] = value


@subroutine
def enter(ledger: Ledger, number: int, part: int, count: int, value: float) -> None:
    """A term's new value for a route or a group of this length."""
    term, values = ledger.terms[number], _cells(ledger, number)
    old, value = values[part], _checked(ledger, number, part, count, value)
    write_cell(ledger, number, term.first + part, value)
    ledger.state[0].has_risen = 1
    if term.kind == CUSTOM:
        term.total = _severity(term, term_value(ledger, number)) if term.hard else term_value(ledger, number)
    elif term.hard:  # A maximum is 0 exactly when the sum is, and the sum tells the search more.
        term.total += _severity(term, value) - _severity(term, old)
    elif term.kind == SUM:
        term.total += value - old
    elif max(value, old) >= min(term.total, term.kept_total):
        term.total = _peak(values, term.kept_total)
    _add_up(ledger)


@inline
def _peak(values: Floats, kept: float) -> float:
    """The maximum, except that until a move is accepted every route above the accepted one adds its excess.

    Otherwise, of two routes that a move has spoilt, mending the lesser would seem to gain nothing.
    """
    peak = excess = 0.0
    for value in values:
        peak, excess = max(peak, value), excess + max(value - kept, 0.0)
    return kept + excess if excess else peak


@inline
def _add_up(ledger: Ledger) -> None:
    state = ledger.state[0]
    state.cost = state.severity = 0.0
    for term in ledger.terms:
        state.cost += term.weight * term.total
        state.severity += term.hard * term.total


@inline
def _severity(term: Any, value: float) -> float:
    """At least 1 for any breach, and slowly more for a worse one, whatever the measure's scale."""
    if value <= TOLERANCE:
        return 0.0
    return STRANDED if term.kind == WAY_HOME else 1 + math.floor(math.log1p(value) / _STEP) * _STEP


@inline
def _checked(ledger: Ledger, number: int, part: int, count: int, value: float) -> float:
    """A bad value is recorded and counts as 0. The kernel goes on, and its caller raises."""
    if 0 <= value < math.inf:
        return value
    if claim(ledger.faults) == 0:
        fault, is_grouped = ledger.fault, ledger.terms[number].is_grouped
        stops = ledger.groups.stops if is_grouped else ledger.stops
        starts = ledger.groups.figures[STARTS] if is_grouped else ledger.figures[STARTS]
        fault[0], fault[1], fault[2] = number, part, count
        for stop in range(count):
            fault[3 + 3 * stop], fault[4 + 3 * stop], fault[5 + 3 * stop] = stops[0, stop], stops[1, stop], starts[stop]
        for other in range(len(_cells(ledger, number)) if part == NOBODY else 0):
            fault[3 + other] = _cells(ledger, number)[other]
    return 0.0


@subroutine
def write_journeys(day: Day, ledger: Ledger, worker: int, count: int) -> None:
    origin, figures, metric = wide(day.workers[worker].home), ledger.figures, ledger.state[0].metric
    mode = day.workers[worker].mode
    for leg in range(count + 1):
        destination = ledger.stops[1, leg] if leg < count else wide(day.workers[worker].end)
        minutes, figures[MONEY, leg] = journey(day, mode, origin, destination)
        figures[MINUTES, leg], figures[KM, leg] = minutes if minutes < math.inf else 0.0, 0.0
        if ledger.state[0].reads == WITH_KM and origin != NOWHERE and destination != NOWHERE and minutes < math.inf:
            if metric != TABLE:
                figures[KM, leg] = distance(day, metric, origin, destination) * day.modes[mode].detour
            elif len(ledger.km):
                figures[KM, leg] = ledger.km[mode, origin, destination]
        origin = destination
