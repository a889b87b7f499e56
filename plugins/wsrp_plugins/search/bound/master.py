"""The relaxation of a small day as a linear program over the routes found so far, which HiGHS solves.

It only proposes prices. The bound is worked out here, from each worker's best route at those prices and from limits
that every plan's variables keep, so it holds however far out they are.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import PINNED, Floats, Integers, Records, build_day
from wsrp_plugins.search.bound.relaxation import ROUNDING, Relaxation, series_choices
from wsrp_plugins.search.bound.shortage import Need
from wsrp_plugins.search.bound.ties import NO_ROW, Ties
from wsrp_plugins.search.set_partitioning import run_alone

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # Primal after new routes, and dual after new limits.
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 20_000,
}
_GAIN = 1e-6  # A route that gains less is not added.
_MOST_ROUTES = 600  # Beyond these, the half that has been idle longest is dropped.
_WORK_PER_SOLVE, _WORK_PER_PIVOT = 60_000, 2500

Entries = tuple[Any, Any, Any]  # Rows, variables and coefficients, each an array or one for all.


class Scope(NamedTuple):
    penalties: Floats  # For each visit.
    is_open: Any  # Whether it may be made.
    unfilled: int  # The fewest slots that are.
    needs: list[Need]
    is_whole: bool = False  # Whether whole penalties are the only costs.


class Answer(NamedTuple):
    cost: float  # Infinite if nothing fits the limits.
    duals: Floats
    values: Floats
    shares: Floats  # Of the routes in use,
    starts: Floats  # and their starts, by [route, visit]; NaN where they have none.


class _Program:
    def __init__(self) -> None:
        self.variables, self.rows, self.entries = np.zeros((5, 0)), np.zeros((2, 0)), np.zeros((3, 0))

    def add(self, count: int, cost: Any, low: Any, high: Any, limits: tuple[Any, Any] | None = None) -> Integers:
        """Every plan has them from `low` to `high`. The program may have other `limits`, where those would be idle."""
        more = np.broadcast_arrays(cost, low, high, *(limits or (low, high)), np.zeros(count))[:-1]
        self.variables = np.hstack([self.variables, more])
        return np.arange(count) + self.variables.shape[1] - count

    def require(self, count: int, low: Any, high: Any, *entries: Entries) -> Integers:
        """An entry's rows count from the first of these. None stands for one in each."""
        first, each = self.rows.shape[1], np.arange(count)
        more = [np.broadcast_arrays(first + (each if rows is None else rows), *rest) for rows, *rest in entries]
        self.rows = np.hstack([self.rows, np.broadcast_arrays(low, high, each)[:-1]])
        self.entries = np.hstack([self.entries, *(np.reshape(one, (3, -1)) for one in more)])
        return first + each


class Master:
    """`whole` has the variables that every plan has whole, in groups, those that matter most first."""

    def __init__(self, context: Context, relaxation: Relaxation, ties: Ties, pairs: Records, scope: Scope) -> None:
        with context.paused():
            import highspy

        self._day, self._relaxation, self._timed = context.shared(build_day), relaxation, ties.timed
        self._is_own, self._is_open = scope.is_open[pairs["visit"]], scope.is_open
        self._pairs = pairs[self._is_own]
        self._highs = cast(Any, highspy).Highs()
        program = self._formulated(context, ties, scope)
        (self._costs, *limits), self._sides = program.variables, program.rows
        self._limits = self._first_limits = np.array(limits)
        entries = program.entries[:, np.argsort(program.entries[1], kind="stable")]
        (self._rows, self._columns), self._entries = entries[:2].astype(np.int32), entries[2].copy()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addRows(len(self._sides[0]), *self._sides, 0, self._rows[:0], self._rows[:0], self._costs[:0])
        firsts = np.searchsorted(self._columns, np.arange(len(self._costs))).astype(np.int32)
        self._highs.addCols(len(firsts), self._costs, *limits[2:], len(self._rows), firsts, self._rows, self._entries)
        self._starts, self._used, self._solves = np.zeros((0, len(self._day.visits))), np.zeros(0), 0
        self.windows = self._timed.windows

    def _formulated(self, context: Context, ties: Ties, scope: Scope) -> _Program:
        day, program, free = self._day, _Program(), (-math.inf, math.inf)
        visit, worker, count = self._pairs["visit"], self._pairs["worker"], len(day.visits)
        teams, penalties = day.visits["team"], scope.penalties
        is_pinned = self._pairs["marks"] & PINNED > 0
        limits = np.where(is_pinned, 1, -math.inf), np.where(teams[visit] > 1, 1, math.inf)
        taken = program.add(len(visit), 0, is_pinned, 1, limits)
        # At a price, a branch may have a worker take a visit on no route. It then has prices, and routes can be found.
        unrouted = program.add(
            len(visit), 2 * min(context.best_cost, teams @ penalties) + penalties.max(), 0, 0, (0, 1)
        )
        self._pair_rows = program.require(len(visit), 0, 0, (None, taken, 1), (None, unrouted, -1))
        self._worker_rows = program.require(len(day.workers), -math.inf, 1)
        self._linked = linked = np.unique(ties.ends["visit"])
        delays = program.add(len(linked), 0, 0, (teams * np.diff(ties.timed.windows, axis=0)[0])[linked], free)
        self._delay_rows = program.require(len(linked), 0, 0, (None, delays, 1))

        # A whole team that is short counts as missing altogether, and a visit on a day that is not chosen is spare.
        sizes, is_chosen = np.where(day.visits["bundle"], teams, 1), day.visits["choice"] >= 0
        made, short = program.add(count, 0, 0, teams, free), program.add(count, sizes * penalties, 0, teams // sizes)
        spare, missing = program.add(count, 0, 0, is_chosen), program.add(1, 0, scope.unfilled, teams.sum())
        program.require(count, 0, 0, (None, made, 1), (visit, taken, -1))
        program.require(count, teams, math.inf, (None, made, 1), (None, spare, teams), (None, short, sizes))
        program.require(count, -math.inf, teams, (None, made, 1), (None, spare, teams))
        own = np.flatnonzero(sizes[visit] > 1)  # Without any one of a whole team, the rest of it is still there.
        at, rest = visit[own], teams[visit[own]] - 1
        others = (None, made[at], 1), (None, taken[own], -1)
        program.require(len(own), rest, math.inf, *others, (None, short[at], rest), (None, spare[at], rest))
        program.require(1, 0, 0, (0, missing, -1), (0, short, sizes))
        for weights, least in scope.needs:
            program.require(1, least, math.inf, (0, short[weights > 0], (sizes * weights)[weights > 0]))
        for numbers, due in context.shared(series_choices):
            left = numbers.shape[1] - due
            program.require(len(numbers), left, left, (np.arange(len(numbers))[:, np.newaxis], spare[numbers], 1))
        choices = [spare, taken]

        rows, ends = ties.rows, ties.ends
        most = abs(rows["limit"]) + sum(abs(amounts) @ teams for amounts, _ in ties.totals)
        over, under = (program.add(len(rows), rent, 0, most) for rent in (rows["ceiling"], -rows["floor"]))
        totals = [(own[worker], amounts[visit]) for amounts, own in ties.totals]
        program.require(
            len(rows),
            np.where(rows["floor"] < 0, rows["limit"], -math.inf),
            np.where(rows["ceiling"] > 0, rows["limit"], math.inf),
            *((None, over, -1), (None, under, 1), (ends["row"], made[ends["visit"]], ends["each"])),
            (ends["row"], delays[np.searchsorted(linked, ends["visit"])], ends["minute"]),
            *((own[own != NO_ROW], taken[own != NO_ROW], amounts[own != NO_ROW]) for own, amounts in totals),
        )
        for faces in ties.faces:
            meetings = faces.lists[visit] * len(day.shifts) + day.workers["person"][worker]
            own = np.flatnonzero(faces.charges.ravel()[meetings])
            meetings, which = np.unique(meetings[own], return_inverse=True)
            met = program.add(len(meetings), faces.charges.ravel()[meetings], 0, 1)
            program.require(len(own), 0, math.inf, (None, met[which], 1), (None, taken[own], -1))
            choices.append(met)
        self.whole = [
            taken[teams[visit] > 1] if scope.is_whole else missing,
            short[penalties > 0],
            np.concatenate(choices),
        ]
        self._staff_links(program, ties, taken, made)
        return program

    def _staff_links(self, program: _Program, ties: Ties, taken: Integers, made: Integers) -> None:
        day, visit, worker = self._day, self._pairs["visit"], self._pairs["worker"]
        for (first, second, _), link in zip(ties.gaps, day.links, strict=True):
            if first < second and (link["same"] or link["different"]):
                ends = np.array([first, second])
                _, one, other = np.intersect1d(*(worker[visit == end] for end in ends), return_indices=True)
                two = taken[visit == first][one], taken[visit == second][other]
                if link["different"]:
                    program.require(len(one), -math.inf, 1, (None, two[0], 1), (None, two[1], 1))
                if link["same"]:
                    both = program.add(len(one), 0, 0, 1)
                    for own in two:
                        program.require(len(one), -math.inf, 0, (None, both, 1), (None, own, -1))
                    program.require(1, -1, math.inf, (0, both, 1), (0, made[ends], -1 / day.visits["team"][ends]))

    def restrict(self, restrictions: list[Any]) -> None:
        """Each is a variable, or the complement of a visit for its start, and the least and the most that it may be."""
        self._limits, self.windows = self._first_limits.copy(), self._timed.windows.copy()
        self.windows[1, ~self._is_open] = self.windows[0, ~self._is_open] - 1
        for what, low, high in restrictions:
            limits = self._limits[:, what] if what >= 0 else self.windows[:, ~what]
            limits[0::2], limits[1::2] = limits[0::2].clip(min=low), limits[1::2].clip(max=high)
        if len(self._used) > _MOST_ROUTES:
            is_idle = self._used < np.median(self._used)
            self._highs.deleteCols(is_idle.sum(), len(self._costs) + np.flatnonzero(is_idle).astype(np.int32))
            self._starts, self._used = self._starts[~is_idle], self._used[~is_idle]
        is_out = ((self._starts < self.windows[0]) | (self._starts > self.windows[1])).any(axis=1)
        lows, highs = np.hstack([self._limits[2:], [0.0 * is_out, np.where(is_out, 0, math.inf)]])
        self._highs.changeColsBounds(len(lows), np.arange(len(lows), dtype=np.int32), lows, highs)

    def solve(self) -> Answer | None:
        """None if HiGHS fails."""
        run_alone(self._highs)
        self._relaxation.count_work(_WORK_PER_SOLVE + _WORK_PER_PIVOT * self._highs.getInfo().simplex_iteration_count)
        status, solution = self._highs.getModelStatus().name, self._highs.getSolution()
        if status not in ("kOptimal", "kInfeasible"):
            return None
        values, shares = np.split(np.array(solution.col_value), [len(self._costs)])
        self._solves, is_used = self._solves + 1, shares > 1e-6
        self._used[is_used] = self._solves
        cost = self._highs.getObjectiveValue() if status == "kOptimal" else math.inf
        return Answer(cost, np.array(solution.row_dual), values, shares[is_used], self._starts[is_used])

    def price(self, duals: Floats, own: Floats) -> tuple[float, int] | None:
        """The bound at some duals, and how many of its routes are added because they gain at the program's `own`."""
        sides, slopes, pairs = np.where(duals > 0, *self._sides), np.zeros(len(self._day.visits)), self._pairs
        duals = np.where(np.isfinite(sides), duals, 0.0)
        duals[self._worker_rows], slopes[self._linked] = 0.0, duals[self._delay_rows]
        flats = np.zeros(len(self._is_own))
        flats[self._is_own] = pairs["flat"] + duals[self._pair_rows]
        if (candidates := self._relaxation.routes(flats, slopes, self.windows)) is None:
            return None
        reduced = self._costs - np.bincount(self._columns, self._entries * duals[self._rows], len(self._costs))
        values = self._relaxation.values
        terms = np.concatenate(
            [duals * np.nan_to_num(sides, posinf=0, neginf=0), (reduced * self._limits[:2]).min(0), values]
        )
        times, starts = candidates["taken"][self._is_own], self._timed.starts[self._is_own]
        taken = np.flatnonzero(times)
        routes = np.zeros((len(values), len(duals)))
        delays, counts = np.zeros((2, len(values), len(slopes)))
        places = pairs["worker"][taken], pairs["visit"][taken]
        counts[places], delays[places] = times[taken], starts[taken]
        routes[places[0], self._pair_rows[taken]], routes[:, self._delay_rows] = (
            -counts[places],
            -delays[:, self._linked],
        )
        costs = values + routes @ duals
        routes[np.arange(len(values)), self._worker_rows] = 1.0
        new = np.flatnonzero(costs - routes @ own < -_GAIN)
        columns, rows = np.nonzero(routes[new])
        firsts, limits = np.searchsorted(columns, np.arange(len(new))).astype(np.int32), np.zeros(len(new))
        entries = rows.astype(np.int32), routes[new][columns, rows]
        self._highs.addCols(len(new), costs[new], limits, limits + math.inf, len(rows), firsts, *entries)
        starts = self._timed.windows[0] + delays[new] / np.where(counts[new], counts[new], np.nan)
        self._starts, self._used = np.vstack([self._starts, starts]), np.append(self._used, limits + self._solves)
        return float(terms.sum() - ROUNDING * (abs(terms).sum() + abs(duals).sum())), len(new)
