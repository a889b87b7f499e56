"""A worker's best route on a day whose terms have shapes. Hours are left to a rent, in `ties`.

A route may make a visit twice, which errs downwards. Once the best one has, the stops between remember that visit.
"""

import math
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import OUTSIDE_HOURS, Day, Floats, Records, build_ranking, inline, subroutine
from wsrp_plugins.search.bound.labels import MOST_VISITS
from wsrp_plugins.search.bound.problem import LAST, PricingProblem, folded
from wsrp_plugins.search.bound.router import MOST_WORK_PER_SLOT, Router, Tariff
from wsrp_plugins.search.bound.shapes import NEVER, Promise, build_tables, longest_journey, mirrored
from wsrp_plugins.search.bound.subproblem import SLACK, TOO_HARD, route_chooser
from wsrp_plugins.search.bound.timetables import ARC, HOME, NODE, NONE, TALLY, Desk, best_route, floor

_MOST_NODES, _MOST_CELLS, _MOST_ARCS = 4096, 2**21, 2**19
_RECALLS = 3
_MOST_ARCS_IF_WAITING = 3_000_000  # Waiting makes nearly every visit a candidate, so on a larger day it is ignored.
_FREE_WORK, _WORK_PER_CALL = 10_000_000, 1_000_000
_SAMPLES = 7
_LONGEST_BLOCK = 30


class TimedRoutes(Router):
    """Outside it, times are minutes. `starts` is about the candidates that it was last prepared for."""

    most_candidates = 2_000_000  # With more, no run could afford the rounds that an ascent takes.

    def __init__(
        self, context: Context, memory: dict[str, Any], day: Day, promises: list[Promise], waiting: float
    ) -> None:
        durations, longest = day.visits["duration"], context.shared(longest_journey)
        margins = waiting * (durations + 2 * longest)  # The most waiting that a visit can take the place of.
        if waiting and _arcs_within(context, margins) > _MOST_ARCS_IF_WAITING:
            waiting, margins = 0.0, 0 * margins
        self._context, self._day, self._waiting, self.passes = context, day, waiting, 1
        self.tick = 2.0 ** min(0, math.floor(math.log2(durations.min())))  # Every visit must take one.
        self._block = int(min(durations.min() / self.tick, _LONGEST_BLOCK))
        self._tables = tables = build_tables(context.instance, day, promises, self.tick)
        rows = len(day.workers) * folded(len(day.visits), len(day.workers))
        self._recalls = memory.setdefault("pricing.recalls", np.full((rows, _RECALLS), NONE, np.int16))
        self.windows = self.tick * np.array([tables.sites["opens"], tables.sites["closes"]])
        # The journeys to these two kinds of visit are under way or over, so a route may need them to be on time.
        self.is_needed = (day.visits["is_past"] > 0) | np.isin(np.arange(len(durations)), day.workers["heading_to"])
        self._margins = np.where(self.is_needed, math.inf, margins)
        # After the last moment at which being later can gain anything, no route need last longer than this.
        aims = tables.pieces["closes"][tables.pieces["slope"] < 0]
        moments = [aims, tables.pieces["opens"], tables.spans["opens"], tables.rests["soonest"]]
        moments += [tables.staff["departure"], tables.staff["leaves"]]
        if waiting and day.rules.outside_hours < math.inf:  # A gap that outlasts the worker's hours is not waiting.
            moments.append(tables.spans["closes"][np.isfinite(tables.spans["closes"])])
        self._last_moment = self.tick * np.concatenate(moments).max()
        self._longest = (durations + longest + 1).sum() + longest + self.tick * tables.rests["pause"].max()
        self.starts, self._flats, self._samples = np.zeros(0), np.zeros(0), np.zeros((2, 0, _SAMPLES))
        reach = max(-self.windows.min(), self._last_moment + self._longest) / self.tick
        self.choose, self.is_too_large = _choose_routes, len(durations) > MOST_VISITS or reach > NEVER / 2

    def most_work(self, candidates: int) -> float:
        return _FREE_WORK + MOST_WORK_PER_SLOT * len(self._day.slot_visit)

    def most_gained(self, tariff: Tariff) -> Floats:
        return tariff.discounts + self._gained_by_time(tariff.slopes)

    def _gained_by_time(self, slopes: Floats) -> Floats:
        """A visit takes the place of waiting, and may be paid for when it starts."""
        gains: Floats = self._margins - (slopes * (self.windows - self.windows[0])).min(axis=0)
        return gains

    def prepare(
        self, problem: PricingProblem, count: int, tariff: Tariff, rate: bool
    ) -> tuple[PricingProblem, list[list[Any]]]:
        """Rating takes a pass in each direction of time."""
        visits, candidates, sites, tick = self._day.visits, problem.candidates[:count], self._tables.sites, self.tick
        self._flats, slopes = candidates["flat"][: count * rate].copy(), tariff.slopes
        tariff.charge(candidates)
        margins = problem.margins + self._gained_by_time(slopes)
        opens, closes = self.windows if tariff.windows is None else tariff.windows
        closes = closes.clip(max=max(self._last_moment, opens.max(), closes[slopes < 0].max(initial=0)) + self._longest)
        if self._day.rules.lateness:  # A window closes once the visit would pay nobody.
            profits, own = np.zeros(len(visits)), candidates["visit"]
            np.maximum.at(profits, own, (problem.prices + margins)[own] - candidates["flat"])
            closes = closes.clip(max=visits["latest"] + profits * visits["team"] / self._day.rules.lateness)
        sites["opens"], sites["closes"] = np.floor(opens / tick + SLACK), np.ceil(closes / tick - SLACK)
        sites["slope"] = slopes * tick
        self.starts, self._samples = np.zeros(count), np.full((2, count * rate, _SAMPLES), math.inf)
        return problem._replace(margins=margins), [
            [
                Desk(
                    *tables,
                    *(tick, self._block, self._waiting * tick, way == 1, 1 if rate else self.passes),
                    *(self._recalls, self.starts, self._samples[way], *scratch),
                )
                for scratch in self._context.shared(_scratches)
            ]
            for way, tables in enumerate([self._tables, mirrored(self._tables)] if rate else [self._tables])
        ]

    def finish_rating(self, candidates: Records, values: Floats) -> None:
        through = (self._samples[0] + self._samples[1, :, ::-1]).min(axis=1)  # About the best route through each.
        candidates["regret"], candidates["flat"] = (through - values[candidates["worker"]]).clip(0), self._flats

    def forget(self) -> None:
        self._recalls[:] = NONE


def _arcs_within(context: Context, margins: Floats) -> int:
    """About how many arcs the workers have in all, if visits are candidates this far above their cheapest flat cost."""
    ranking = context.shared(build_ranking)
    flats, is_ranked = ranking.head["flat"], np.arange(len(ranking.head))[:, np.newaxis] < ranking.counts
    return int((np.bincount(ranking.head["worker"][is_ranked & (flats <= flats[0] + margins)]) ** 2).sum())


def _scratches(context: Context) -> list[tuple[Any, ...]]:
    sizes = _MOST_NODES, _MOST_CELLS, _MOST_ARCS, (_MOST_NODES, 2), 1
    return [tuple(map(np.zeros, sizes, (NODE, float, ARC, np.int64, TALLY))) for _ in range(context.threads)]


@inline
def _solve(day: Day, problem: PricingProblem, desk: Desk, number: int, rate: bool) -> int:
    """Returns its work. To `rate` is to fill the desk's samples."""
    value, length, desk.tally[0].work = 0.0, 0, 0
    for _ in range(desk.passes):
        if not _lay_out(day, problem, desk, number):
            return TOO_HARD
        value, length = best_route(day, desk, desk.staff[number], day.workers[number].mode)
        if length == NONE:
            return TOO_HARD
        if rate or not _has_learnt(desk, length):
            break
    if rate:
        _sample(desk)
    if not desk.is_backward:
        problem.subproblems[number].value = value
        for step in range(length):
            node = desk.nodes[desk.route[step, 0]]
            problem.candidates[node.candidate].taken += 1
            desk.starts[node.candidate] += desk.tick * (desk.route[step, 1] - desk.sites[node.site].origin)
    return desk.tally[0].work  # type: ignore[no-any-return]


@subroutine
def _lay_out(day: Day, problem: PricingProblem, desk: Desk, number: int) -> bool:
    """A stop for each span that can hold a candidate, and one outside them. False if there is no room."""
    worker, staff, home = day.workers[number], desk.staff[number], desk.nodes[HOME]
    home.opens = home.closes = int(staff.departure)
    home.location, home.site, home.span, desk.cells[0] = staff.home, NONE, NONE, 0.0
    count, cells, position = 1, 1, problem.subproblems[number].first_candidate
    width = len(desk.recalls) // len(day.workers)  # No two workers share a row, and so no two threads do.
    while position != LAST:
        candidate = problem.candidates[position]
        site, visit = desk.sites[candidate.visit], day.visits[candidate.visit]
        row, recalls = number * width + candidate.visit % width, 0
        while recalls < desk.recalls.shape[1] and desk.recalls[row, recalls] != NONE:
            recalls += 1
        for own in range(staff.first_span, staff.end_span if visit.duration <= worker.max_minutes + SLACK else 0):
            span, gain = desk.spans[own], candidate.flat - problem.prices[candidate.visit]
            gain += day.rules.availability if span.is_outside and not candidate.marks & OUTSIDE_HOURS else 0.0
            opens, closes = max(site.opens, span.opens), min(site.closes, span.closes - site.duration)
            for state in range(staff.sets << recalls if gain <= problem.margins[candidate.visit] else 0):
                node, breaks = desk.nodes[count], state & (staff.sets - 1)
                left = desk.rests[staff.first_rest + ((staff.sets - 1) ^ breaks)]
                node.opens = floor(max(opens, desk.rests[staff.first_rest + breaks].soonest))
                node.closes = -floor(-min(closes, left.latest - site.duration if left.price == math.inf else NEVER))
                if node.opens <= node.closes:
                    node.duration, node.gain, node.location, node.cells = site.duration, gain, visit.place, cells
                    node.site, node.candidate, node.span = (
                        candidate.visit,
                        position,
                        -2 - count if span.is_outside else own,
                    )
                    node.breaks, node.memory, node.row, node.recalls = breaks, state // staff.sets, row, recalls
                    node.leaves = -math.inf if visit.is_past or worker.heading_to == candidate.visit else staff.leaves
                    count, cells = count + 1, cells + 3 * (node.closes - node.opens + 1)
                    if count == len(desk.nodes) or cells > len(desk.cells):
                        return False
            if opens == site.opens and closes == site.closes:
                break
        position = candidate.next
    desk.tally[0].nodes = count
    return True


@inline
def _has_learnt(desk: Desk, length: int) -> bool:
    """Where the route comes back to a visit, the stops between recall it from now on, and forget their oldest."""
    has_learnt = False
    for step in range(length):
        site, earlier = desk.nodes[desk.route[step, 0]].site, step + 1
        while earlier < length and desk.nodes[desk.route[earlier, 0]].site != site:
            earlier += 1
        for between in range(step + 1, earlier if earlier < length else 0):
            recalls, moved, has_learnt = desk.recalls[desk.nodes[desk.route[between, 0]].row], site, True
            for n in range(len(recalls)):
                recalls[n], moved = moved, recalls[n]
                if moved == site:
                    break
    return has_learnt


@inline
def _sample(desk: Desk) -> None:
    """Each has half of the stop's own cost, so that one from either direction make a whole route."""
    for node in desk.nodes[1 : desk.tally[0].nodes]:
        site, samples, width = desk.sites[node.site], desk.samples[node.candidate], node.closes - node.opens + 1
        for n in range(len(samples)):
            start = int(site.opens + (site.closes - site.opens) * n / (len(samples) - 1))
            tick = min(max(start, node.opens), node.closes)
            cell = node.cells + tick - node.opens
            if abs(start - tick) * len(samples) <= site.closes - site.opens:
                cost = desk.cells[cell + width] + desk.waiting * tick - desk.cells[cell + 2 * width] / 2
                samples[n] = cost if -math.inf < cost < samples[n] else samples[n]


_choose_routes = route_chooser(_solve, _WORK_PER_CALL)
