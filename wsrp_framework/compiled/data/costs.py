"""The model's arithmetic, compiled. Property tests hold it to the reference scorer."""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled.data.day import (
    BARRED,
    CHANGED,
    DISLIKED,
    EUCLIDEAN,
    NOWHERE,
    OUTSIDE_AREA,
    OUTSIDE_HOURS,
    PINNED,
    TABLE,
    Day,
)
from wsrp_framework.jit.decorators import inline, unsigned, wide
from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.travel import EARTH_RADIUS_KM


class Choice(NamedTuple):
    """One worker at one visit. `flat` is its weighted cost, travel aside; a pin makes it very negative."""

    flat: float
    preference: float
    worker: int
    marks: int


@inline
def journey(day: Day, mode: int, origin: int, destination: int) -> tuple[float, float]:
    """Minutes and money. Where there is no route, the minutes are infinite."""
    if origin == NOWHERE or destination == NOWHERE:
        return 0.0, 0.0
    if day.rules.metric == TABLE:
        leg = day.journeys[unsigned(mode), unsigned(origin), unsigned(destination)]
        return leg[0], leg[1]
    travel = day.modes[unsigned(mode)]
    km = distance(day, day.rules.metric, origin, destination) * travel.detour
    minutes = np.ceil(km / travel.speed_kmh * 60 - 1e-9)
    minutes += travel.setup_minutes if minutes > 0 else 0.0
    return minutes, km * travel.cost_per_km + minutes * travel.cost_per_minute


@inline
def distance(day: Day, metric: int, origin: int, destination: int) -> float:
    """In km as the crow flies, between two places that have coordinates."""
    first, second = day.points[unsigned(origin)], day.points[unsigned(destination)]
    across, along = second.x - first.x, second.y - first.y
    if metric == EUCLIDEAN:
        return np.sqrt(across * across + along * along)  # type: ignore[no-any-return]
    north, east = math.sin(across / 2), math.sin(along / 2)
    chord = north * north + first.cosine * second.cosine * east * east
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, np.sqrt(chord)))


@inline
def is_behind(day: Day, number: int) -> bool:
    """Whether this timing is a worker's departure or a past visit, which nothing can move."""
    return number >= len(day.visits) or day.visits[number].is_past != 0


@inline
def first_arrival(day: Day, number: int, before: Any, minutes: float) -> float:
    """On a day that is under way, the journey from the node `before` cannot begin in the past unless it really did."""
    visit, staff = day.visits[number], day.workers[before.worker]
    now: float = visit.now
    if visit.is_past:
        return -math.inf
    if staff.sets_out > -math.inf and is_behind(day, before.visit):
        if staff.position != NOWHERE:
            minutes = journey(day, staff.mode, staff.position, visit.place)[0]
        return max(now, staff.sets_out + minutes)
    return now + (0.0 if staff.heading_to == number else minutes)


@inline
def can_be_available(day: Day, worker: Any, earliest: float, latest: float, duration: float) -> bool:
    """Whether some start in this range puts the whole visit inside one of the worker's spans."""
    for position in range(worker.first_span, worker.end_span):
        span = day.spans[position]
        if (
            span.opens - TOLERANCE <= latest
            and max(earliest, span.opens - TOLERANCE) + duration <= span.closes + TOLERANCE
        ):
            return True
    return False


@inline
def assess(day: Day, visit: Any, number: int) -> Choice:
    """The choice of this worker for this visit. If a hard rule forbids it, it is BARRED and costs infinity."""
    is_over = visit.latest + visit.most_late < visit.now - TOLERANCE and not visit.is_past
    if is_over or visit.day != day.workers[number].day:
        return Choice(math.inf, 0.0, wide(number), BARRED)
    for position in range(visit.first_skill, visit.first_wish):
        if not day.holds[number, day.skills[position]]:
            return Choice(math.inf, 0.0, wide(number), BARRED)
    rules, worker = day.rules, day.workers[number]
    satisfaction, marks = visit.stranger_liking, CHANGED * visit.has_previous
    found = _find(day, visit.first_relation, visit.end_relation, number)
    if found >= 0:
        satisfaction = day.relations[found].liking
        marks ^= day.relations[found].marks
        if marks & BARRED:
            return Choice(math.inf, 0.0, wide(number), BARRED)

    if visit.area == NOWHERE or worker.goes_anywhere:
        satisfaction += 1.0
    else:
        found = _find(day, worker.first_area, worker.end_area, visit.area)
        if found >= 0:
            satisfaction += day.relations[found].liking
        else:
            marks |= OUTSIDE_AREA

    held = 0
    for position in range(visit.first_wish, visit.end_wish):
        held += day.holds[number, day.skills[position]]
    satisfaction += held / (visit.end_wish - visit.first_wish) if visit.end_wish > visit.first_wish else 1.0

    if not can_be_available(day, worker, visit.earliest, visit.latest + visit.most_late, visit.duration):
        marks |= OUTSIDE_HOURS
    if (marks | DISLIKED * (3 - satisfaction > TOLERANCE)) & rules.forbidden:
        return Choice(math.inf, 0.0, wide(number), BARRED)
    flat = (
        rules.cost * worker.hourly_rate * visit.duration / 60
        + rules.preference * (3 - satisfaction)
        + rules.availability * (has(marks, OUTSIDE_AREA) + has(marks, OUTSIDE_HOURS))
        + rules.change * has(marks, CHANGED)
        - rules.pin * has(marks, PINNED)
    )
    return Choice(flat, 3 - satisfaction, wide(number), wide(marks))


@inline
def has(marks: int, mark: int) -> int:
    return 1 if marks & mark else 0


@inline
def _find(day: Day, first: int, end: int, key: int) -> int:
    while first < end:
        middle = (first + end) >> 1
        if day.relations[middle].key == key:
            return middle
        if day.relations[middle].key < key:
            first = middle + 1
        else:
            end = middle
    return -1
