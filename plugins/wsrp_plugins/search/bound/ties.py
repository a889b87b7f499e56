"""The rules that a route's labels do not see. Each is priced, and the bound holds at any prices within their limits.

A *row* is a sum over the plan that costs so much for each unit above its limit, or below it. It is a worker's or a
person's total of something, such as minutes, or a link's gap. Its price is a rent, which the ascent finds with the
slots' prices. The charge for a face is instead shared among the visits that could incur it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Day, Floats, Integers, Records, build_day, record_type
from wsrp_plugins.search.bound.problem import folded
from wsrp_plugins.search.bound.router import Tariff
from wsrp_plugins.search.bound.shapes import Promise
from wsrp_plugins.search.bound.subproblem import SLACK
from wsrp_plugins.search.bound.timed_routes import TimedRoutes

NO_ROW = -1
_VISITS_IN_A_UNIT = 3  # Of a total, so that a rent's slope is about as steep as a price's.
_WIDEST = 1440  # Of a window whose links are priced.
_SHARING_PACE, _HIGHEST_SCORE = 1.5, 600.0
_ROW = record_type("limit floor ceiling")  # The last two are its rent's.
# What a row has `each` worker at the visit, and for each `minute` from its opening at which they start.
_END = record_type("each minute", "row visit")


class Faces(NamedTuple):
    lists: Integers  # For each visit, folded. Those in none have the last, which is free.
    charges: Floats  # [list, person]


class Ties:
    def __init__(
        self, context: Context, memory: dict[str, Any], promises: list[Promise], top: float, timed: TimedRoutes
    ) -> None:
        """A hard rule is priced at up to `top` a visit."""
        self._day, self._memory, self.timed = context.shared(build_day), memory, timed
        day, positions = self._day, self._day.visits["position"]
        self._rows: list[tuple[float, float, float]] = []
        self.totals: list[tuple[Floats, Integers]] = []  # Each visit's amount, and each worker's row.
        workers = np.arange(len(day.workers))
        self._unit = self._add_total(day.visits["duration"], workers, day.workers["max_minutes"], (0.0, math.inf), top)
        for weight, shape, _, is_personal in promises:
            if shape.amounts is not None:
                amounts, owners = np.array(shape.amounts)[positions], day.workers["person"] if is_personal else workers
                sides = [(shape.at_least, (-weight, 0.0)), (shape.at_most, (0.0, weight))]
                for limits, rents in [(shape.at_most, (-weight, weight))] if shape.at_least == shape.at_most else sides:
                    self._add_total(amounts, owners, np.array(limits or (), float), rents, top)
        # Each link from both its ends: a visit, the other, and the least minutes until that starts, in whole ticks.
        owners = np.repeat(np.arange(len(day.visits)), day.visits["end_link"] - day.visits["first_link"])
        least = timed.tick * np.floor(day.links["least"] / timed.tick + SLACK)
        self.gaps = list(zip(owners.tolist(), day.links["other"].tolist(), least.tolist(), strict=True))
        self.ends = self._link_ends(top)
        self.rows = np.array(self._rows, _ROW)
        self.faces = _faces(context, promises, top)
        self._width = folded(len(day.visits), len(day.shifts))
        for number in range(len(self.faces)):
            memory.setdefault(f"pricing.scores.{number}", np.zeros((self._width, len(day.shifts)), np.float32))

    def _add_total(
        self, amounts: Floats, owners: Integers, limits: Floats, rents: tuple[float, float], top: float
    ) -> float:
        """Returns its unit. A limit that cannot bind gets no row, and a hard one has what the rules forgive."""
        sizes = abs(amounts[amounts != 0]) if amounts.any() else np.ones(1)
        unit, most = _VISITS_IN_A_UNIT * float(sizes.mean()), top / sizes.min()
        binds = np.isfinite(limits) & ((rents[1] > 0) | (limits > amounts.clip(max=0).sum()))
        if rents == (-math.inf, math.inf):
            self._add_total(amounts, owners, limits, (-math.inf, 0.0), top)
            return self._add_total(amounts, owners, limits, (0.0, math.inf), top)
        if len(limits):
            self.totals.append((amounts / unit, np.where(binds, len(self._rows) + binds.cumsum() - 1, NO_ROW)[owners]))
        forgiven = SLACK * ((rents[1] == math.inf) - (rents[0] == -math.inf))
        floor, ceiling = (unit * (math.copysign(most, rent) if math.isinf(rent) else rent) for rent in rents)
        self._rows += [((limit + forgiven) / unit, floor, ceiling) for limit in limits[binds]]
        return unit

    def _link_ends(self, top: float) -> Records:
        """The windows could make a gap `short` by so much. The first visit uses that up by starting late and the
        second by starting early, and they have it once between them. Either alone uses no more, so it may be left out.
        """
        day, (opens, closes), ends = self._day, self.timed.windows, []
        for first, second, gap in self.gaps:
            widths, short = (closes - opens)[[first, second]], closes[first] + gap - opens[second]
            if short > 0 and 0 <= widths.min() <= widths.max() < _WIDEST:
                one, other = 1 / day.visits["team"][[first, second]]
                ends.append((one * (1 - widths[0] / short), one / short, len(self._rows), first))
                ends.append((other, -other / short, len(self._rows), second))
                self._rows.append((1.0, 0.0, top))
        return np.array(ends, _END)

    def extended(self, prices: Floats, rents: Floats | float = 0.0) -> Floats:
        """With these rents for a minute of each worker's hours, and no others."""
        more = np.zeros(len(self.rows) + 1)
        more[self.totals[0][1]] = rents * self._unit
        return np.append(prices, more[:-1])

    def hourly(self, rents: Floats) -> Floats:
        """What `extended` was given for the hours."""
        own: Floats = np.append(rents, 0.0)[self.totals[0][1]] / self._unit
        return own

    def tariff(self, rents: Floats) -> Tariff:
        least, padded = self._by_visit(rents, "each"), np.append(rents, 0.0)
        for amounts, rows in self.totals:
            least = least + np.minimum(amounts * padded[rows].min(), amounts * padded[rows].max())
        return Tariff(lambda candidates: self._charge(candidates, rents), -least, self._by_visit(rents, "minute"))

    def _by_visit(self, rents: Floats, field: str) -> Floats:
        sums = np.bincount(self.ends["visit"], self.ends[field] * rents[self.ends["row"]], len(self._day.visits))
        return sums.astype(np.float64)

    def _charge(self, candidates: Records, rents: Floats) -> None:
        visits, workers = candidates["visit"].astype(np.intp), candidates["worker"].astype(np.intp)
        charges, rents = self._by_visit(rents, "each")[visits], np.append(rents, 0.0)
        for amounts, rows in self.totals:
            charges = charges + amounts[visits] * rents[rows][workers]
        people = self._day.workers["person"][workers]
        for number, faces in enumerate(self.faces):
            pairs = faces.lists[visits] * len(self._day.shifts) + people
            parts = np.exp(self._memory[f"pricing.scores.{number}"][visits % self._width, people], dtype=np.float64)
            charges += faces.charges.ravel()[pairs] * parts / np.bincount(pairs, parts)[pairs]
        candidates["flat"] += charges

    def settle(self, candidates: Records, rents: Floats) -> tuple[Floats, Floats]:
        """Once routes are chosen: what each row adds to the bound, and its excess as far as its rent can follow."""
        own, rows = np.flatnonzero(candidates["taken"]), self.rows
        excess = self._excess(candidates[own], self.timed.starts[own])
        excess[np.where(excess < 0, rents <= rows["floor"], rents >= rows["ceiling"])] = 0
        self._reshare(candidates[own], self._memory["pricing.answers"])
        return -rents * rows["limit"], excess

    def _excess(self, taken: Records, starts: Floats) -> Floats:
        visits, ends, count = taken["visit"], self.ends, len(self._day.visits)
        sums = ends["each"] * np.bincount(visits, taken["taken"], count)[ends["visit"]]
        sums = sums + ends["minute"] * np.bincount(visits, starts, count)[ends["visit"]]
        excess: Floats = np.bincount(ends["row"], sums, len(self.rows)) - self.rows["limit"]
        for amounts, rows in self.totals:
            excess += np.bincount(rows[taken["worker"]] + 1, amounts[visits] * taken["taken"], len(excess) + 1)[1:]
        return excess

    def _reshare(self, taken: Records, steps: int) -> None:
        """A step of exponentiated ascent: a charge moves towards the visits that its person takes."""
        pairs = taken["visit"] % self._width, self._day.workers["person"][taken["worker"]]
        for number in range(len(self.faces)):
            scores = self._memory[f"pricing.scores.{number}"]
            scores[pairs] = np.minimum(scores[pairs] + _SHARING_PACE / math.sqrt(steps), _HIGHEST_SCORE)


def _faces(context: Context, promises: list[Promise], top: float) -> list[Faces]:
    """Terms that have the same lists are added up."""
    day: Day = context.shared(build_day)
    found: dict[Any, Faces] = {}
    for weight, shape, *_ in promises:
        if shape.faces:
            width = folded(len(shape.faces), len(day.shifts))
            lists = np.full(len(day.visits), width)
            charges = np.full((width + 1, len(day.shifts)), top if weight == math.inf else weight)
            for number, positions in enumerate(shape.faces):
                lists[list(positions)] = number % width
                charges[number % width, list(shape.known[number] if shape.known else ())] = 0.0
            charges[-1] = 0.0
            before = found[shape.faces].charges if shape.faces in found else 0.0
            found[shape.faces] = Faces(lists[day.visits["position"]], charges + before)
    return list(found.values())
