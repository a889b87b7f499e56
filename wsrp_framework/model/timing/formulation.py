"""The best starts of routes whose orders are given, as a mixed-integer program.

Terms enter by their `Timing`, which is exact for the working rules. The journeys are never broken to keep another rule.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from wsrp_framework.model.breaks import break_windows
from wsrp_framework.model.instance import Worker
from wsrp_framework.model.periods import Period
from wsrp_framework.model.term import HARD, Break, Timing, Weight
from wsrp_framework.model.timing.program import Price, Program, Row
from wsrp_framework.model.timing.timetable import Lag, Node, Timetable

# A gap that only touches a worker's time off is still idle. A second more is the least that a roster can show.
_MARGIN = 1 / 60
# When not all can be kept, what a minute of each counts for: a team and a client's times go before a worker's.
_APART, _UNLINKED, _OUTSIDE_WINDOW, _OTHER_RULE = 100.0, 3.0, 2.0, 1.0


class _Moment(NamedTuple):
    time: int | None  # A variable, if any.
    offset: float = 0.0


def price_of(weight: Weight, minutes: float = 1.0) -> Price:
    """Of one unit of a term, which counts as so many minutes if it is hard."""
    return Price(breach=_OTHER_RULE * minutes) if isinstance(weight, str) else Price(weight)


class Formulation:
    """For the routes of `workers`, and the `lags` that touch them. `bounds` has every node's range.

    `worst` is the lateness that the plan has in any case.
    """

    def __init__(
        self,
        timetable: Timetable,
        workers: Sequence[str],
        lags: Iterable[Lag],
        bounds: Mapping[Node, Period],
        wanted: Mapping[Node, float],
        worst: float,
        is_strict: bool,
    ) -> None:
        instance = self._instance = timetable.instance
        self._timetable, self._bounds, self._wanted = timetable, bounds, wanted
        self._weights = instance.weights.stated()
        self.program, self.times = Program(is_strict), dict[Node, int]()
        self._worst = self.program.amount(self._price("max_lateness"), worst)
        self._aimed: set[tuple[str, Node]] = set()
        for node in dict.fromkeys(node for name in workers for node in timetable.orders[name]):
            self._add_windows(node)
        for lag in lags:
            self._add_lag(lag)
        advice = {name: term.timing for name, term in instance.built_terms.items() if term.timing}
        for name in workers:
            self._add_route(instance.worker_by_id[name], {t: one for t, one in advice.items() if self._weights[t]})

    def _time(self, node: Node) -> int:
        if node not in self.times:
            self.times[node] = self.program.time(*self._bounds[node], self._wanted.get(node))
        return self.times[node]

    def _price(self, term: str, minutes: float = 1.0) -> Price:
        return price_of(self._weights.get(term, 0.0), minutes)

    def _add_lag(self, lag: Lag) -> None:
        factors, minutes = {self._time(lag.later): 1.0, self._time(lag.earlier): -1.0}, lag.minutes
        if isinstance(lag.source, str):  # A start that must stay may leave less than the journey.
            minutes = min(minutes, self._bounds[lag.later][1] - self._bounds[lag.earlier][0])
        else:
            factors[self.program.amount(Price(breach=_APART if lag.source is None else _UNLINKED))] = 1
        self.program.require(Row(factors, minutes))

    def _add_windows(self, node: Node) -> None:
        """A start is judged by a window that has opened. The last such is the kindest, so the solver picks that."""
        program, visit, time = self.program, self._timetable.visit(node), self._time(node)
        late = program.amount(self._price("lateness") if self._instance.may_be_late(visit) else Price())
        if self._instance.may_be_late(visit):
            program.require(Row({self._worst: 1, late: -1}, 0))
        # The bounds keep the last window as well as it can be kept.
        limit, options = self._instance.most_late(visit), []
        for opens, closes in visit.windows or [(visit.earliest, visit.latest)]:
            rows = [Row({time: 1}, opens)] if opens > visit.earliest else []
            rows.append(Row({late: 1, time: -1}, -closes))
            if closes < visit.latest and limit < math.inf:
                rows.append(Row({program.amount(Price(breach=_OUTSIDE_WINDOW)): 1, time: -1}, -closes - limit))
            options.append((Price(), rows))
        program.either(options)

    def _add_route(self, worker: Worker, advice: Mapping[str, Timing]) -> None:
        instance, program, order = self._instance, self.program, self._timetable.orders[worker.id]
        number, journeys = instance.worker_positions[worker.id], self._timetable.journeys[worker.id]
        for node in order:
            self._add_hours(worker, node)
        working: defaultdict[int, dict[int, float]] = defaultdict(dict)  # By gap: the breaks that are not idle time.
        for name, timing in advice.items():
            if timing.breaks and timing.breaks[number]:
                taken = self._add_breaks(worker, timing.breaks[number], name)
                working.update(taken if timing.breaks_are_work else {})
        for name, timing in advice.items():
            if timing.home_by and (home_by := timing.home_by[number]) is not None:
                leaves = home_by - journeys[-1] - self._timetable.visit(order[-1]).duration
                program.require(Row({program.amount(self._price(name)): 1, self._time(order[-1]): -1}, -leaves))
            for position in range(1, len(order)) if timing.waiting else ():
                self._add_waiting(worker, position, working[position], self._price(name))
            for node in order if timing.aims else ():
                self._add_aim(node, name, timing.aims or ())

    def _add_aim(self, node: Node, term: str, aims: Sequence[float | None]) -> None:
        aim, time = aims[self._instance.visit_positions[self._timetable.visit(node).id]], self._time(node)
        if aim is not None and (term, node) not in self._aimed:  # A team pays once between them.
            self._aimed.add((term, node))
            away = self.program.amount(self._price(term))
            self.program.require(Row({away: 1, time: -1}, -aim), Row({away: 1, time: 1}, aim))

    def _add_hours(self, worker: Worker, node: Node) -> None:
        program, time, duration = self.program, self._time(node), self._timetable.visit(node).duration
        spans = [[Row({time: 1}, opens), Row({time: -1}, duration - closes)] for opens, closes in worker.spans or ()]
        if not spans or not self._weights["availability"] or any(map(program.is_kept, spans)):
            return
        if self._weights["availability"] == HARD:  # By the minute, so that a visit that cannot be inside is near.
            outside = program.amount(self._price("availability"))
            program.either((Price(), [Row(row.factors | {outside: 1}, row.least) for row in rows]) for rows in spans)
        else:
            program.either([(self._price("availability"), []), *((Price(), rows) for rows in spans)])

    def _add_waiting(self, worker: Worker, position: int, breaks: dict[int, float], price: Price) -> None:
        """The gap before this stop is idle, unless it takes in some of the worker's time off."""
        earlier, later = self._timetable.orders[worker.id][position - 1 : position + 1]
        before, after, duration = self._time(earlier), self._time(later), self._timetable.visit(earlier).duration
        busy = duration + self._timetable.journeys[worker.id][position]
        options = [[Row({self.program.amount(price): 1, after: -1, before: 1} | breaks, -busy)]]
        if worker.spans is not None:
            for (_, closes), (opens, _) in pairwise([(0.0, -math.inf), *worker.spans, (math.inf, 0.0)]):
                options.append([Row({before: -1}, duration + _MARGIN - opens), Row({after: 1}, closes + _MARGIN)])
        if not any(map(self.program.is_kept, options)):
            self.program.either((Price(), rows) for rows in options)

    def _add_breaks(self, worker: Worker, breaks: Sequence[Break], term: str) -> dict[int, dict[int, float]]:
        """Each lies in one gap, or is missed. Gives, by gap, each option that puts one there and its length."""
        program, gaps = self.program, range(len(self._timetable.orders[worker.id]) + 1)
        taken: dict[int, dict[int, float]] = {gap: {} for gap in gaps}
        delays: dict[int, dict[int, float]] = {gap: {} for gap in gaps}  # What puts off the arrival at its end.
        timed = []
        for rest in breaks:
            if not (windows := break_windows(worker, rest)):
                continue
            time = program.time(windows[0][0], max(windows[0][0], windows[-1][1]))
            ways = [(gap, *way) for gap in gaps for way in self._ways(worker, gap, time, rest.duration)]
            spots = [
                (gap, [*rows, Row({time: 1}, opens), Row({time: -1}, -closes)], delay)
                for gap, rows, delay in ways
                for opens, closes in windows
            ]
            missed, *chosen = program.either(
                [(self._price(term, rest.duration), []), *((Price(), rows) for _, rows, _ in spots)]
            )
            for option, (gap, _, delay) in zip(chosen, spots, strict=True):
                if option is not None:
                    taken[gap][option] = rest.duration
                    delays[gap] |= {option: -rest.duration} if delay is None else {delay: -1}
            timed.append((time, rest.duration, [] if missed is None else [[Row({missed: 1}, 1)]]))
        for gap in gaps:
            for option in taken[gap]:
                program.require(*self._room(worker, gap, delays[gap]), when=option)
        for (one, length, lost), (other, other_length, other_lost) in combinations(timed, 2):
            in_turn = [[Row({other: 1, one: -1}, length)], [Row({one: 1, other: -1}, other_length)]]
            if not any(map(program.is_kept, in_turn)):
                program.either((Price(), rows) for rows in [*in_turn, *lost, *other_lost])
        return taken

    def _gap(self, worker: Worker, gap: int) -> tuple[_Moment, _Moment]:
        """When the gap before this stop opens, and when it closes."""
        order = self._timetable.orders[worker.id]
        opens = _Moment(None, -math.inf if worker.earliest_departure is None else worker.earliest_departure)
        if gap:
            opens = _Moment(self._time(order[gap - 1]), self._timetable.visit(order[gap - 1]).duration)
        if gap < len(order):
            return opens, _Moment(self._time(order[gap]))
        return opens, _Moment(None, math.inf if worker.latest_return is None else worker.latest_return)

    def _resumption(self, worker: Worker, gap: int) -> tuple[float, float] | None:
        """If the day is under way and this is the worker's next journey: from when it is made, and when it can end."""
        instance, timetable, order = self._instance, self._timetable, self._timetable.orders[worker.id]
        previous = timetable.visit(order[gap - 1]) if gap else None
        if instance.now is None or gap == len(order) or instance.is_past(visit := timetable.visit(order[gap])):
            return None
        if previous and not instance.is_past(previous):
            return None
        opens = previous.earliest + previous.duration if previous else self._gap(worker, 0)[0].offset
        arrival = instance.first_arrival(worker, visit, timetable.journeys[worker.id][gap], previous)
        return max(opens, instance.now_on(visit.day), opens if worker.sets_out is None else worker.sets_out), arrival

    def _ways(self, worker: Worker, gap: int, time: int, duration: float) -> list[tuple[list[Row], int | None]]:
        """For a break to lie in this gap: the rows, and what it delays the journey by if that is not its length."""
        opens, closes = self._gap(worker, gap)
        inside = [_ahead(_Moment(time), opens, 0.0), _ahead(closes, _Moment(time), duration)]
        if (resumption := self._resumption(worker, gap)) is None:
            return [(inside, None)]
        delay = self.program.time(0.0, duration)  # What is over before they can set out delays nothing.
        return [(inside, None), ([*inside, Row({delay: 1, time: -1}, duration - resumption[0])], delay)]

    def _room(self, worker: Worker, gap: int, delays: dict[int, float]) -> list[Row]:
        """A gap holds its journey and all its breaks."""
        opens, closes = self._gap(worker, gap)
        rows = [_ahead(closes, opens, self._timetable.journeys[worker.id][gap])]
        if (resumption := self._resumption(worker, gap)) and resumption[1] < math.inf:
            rows.append(_ahead(closes, _Moment(None, resumption[1]), 0.0))
        return [Row(row.factors | delays, row.least) for row in rows]


def _ahead(later: _Moment, earlier: _Moment, minutes: float) -> Row:
    """One moment is at least so long after another."""
    factors = {time: side for time, side in ((later.time, 1.0), (earlier.time, -1.0)) if time is not None}
    return Row(factors, minutes + earlier.offset - later.offset)
