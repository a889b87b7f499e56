"""The plans that are being annealed, one for each thread."""

from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    NOBODY,
    Decoder,
    Floats,
    Integers,
    Timetable,
    adjacent_visits,
    build_day,
    build_ranking,
    confine,
    nearest_visits,
    new_dice,
    typical_swing,
)
from wsrp_plugins.search.guide import Guide
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.windows.annealing import Best, Stage
from wsrp_plugins.search.windows.regions import NO_REGION, cut
from wsrp_plugins.search.windows.walking import Walk, walk

_SWING_GAIN = 0.2


class Walkers:
    """Their state lives in `context.memory` under the key, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str) -> None:
        self._context, self._memory, self._key = context, context.memory, key
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._decoder = context.shared(Decoder)
        context.shared(adjacent_visits)
        context.shared(nearest_visits)  # Before any thread asks.

    @property
    def are_placed(self) -> bool:
        return self._key + "surcharges" in self._memory

    @property
    def count(self) -> int:
        return max(len(self._memory[self._key + "workers"]), self._regions)

    @property
    def _regions(self) -> int:
        return int(self._memory.get(self._key + "regions", 1))

    def place(self, plans: list[Schedule | None], greedily: bool, regions: int = 1) -> None:
        """None is the empty plan. If `greedily`, the holes are filled one by one before the annealing begins.

        With several `regions` there is one plan, of which each thread improves a part.
        """
        day = self._day
        empty = Schedule(np.full(len(day.slot_visit), NOBODY, np.int32), day.visits["earliest"])
        for name, rows in zip(Schedule._fields, zip(*(plan or empty for plan in plans), strict=True), strict=True):
            self._memory[self._key + name], self._memory[f"{self._key}best_{name}"] = np.array(rows), np.array(rows)
        self._memory[self._key + "best_costs"] = np.full(len(plans), np.inf)
        self._memory[self._key + "surcharges"] = np.zeros((len(plans), len(day.visits)))
        self._memory[self._key + "greedily"], self._memory[self._key + "regions"] = greedily, regions

    @property
    def swing(self) -> float:
        """How much the terms have lately differed between one place's positions; 0 if that is not known."""
        return float(self._memory.get(self._key + "swing", 0.0))

    @property
    def unfilled_share(self) -> float:
        """Of the places that are not optional, and that enough workers are eligible for."""
        visits = self._day.visits
        is_wanted = (visits["is_optional"] == 0) & (self._ranking.counts >= visits["team"])
        return float(np.mean((self._memory[self._key + "workers"] == NOBODY) & is_wanted[self._day.slot_visit]))

    def bests(self) -> list[Schedule]:
        """Each walker's best plan of the episode."""
        return list(map(Schedule, *self._kept("best_workers", "best_starts")))

    def best(self) -> Schedule:
        return self.bests()[int(self._memory[self._key + "best_costs"].argmin())]

    def advance(self, guide: Guide, stages: list[Stage], rng: np.random.Generator, closing: bool) -> bool:
        """Run every walker through the stages. Returns whether any beat its best of the episode."""
        before = self._memory[self._key + "best_costs"].copy()
        greedily, no_holes = self._memory.pop(self._key + "greedily", False), np.zeros(0, np.int64)
        dice = [new_dice(rng) for _ in range(self.count)]
        walks = [Walk(guide, stages, closing, one, self._greedy_order(rng) if greedily else no_holes) for one in dice]
        swing = float(np.mean(self._side_by_side(walks) if self._regions == 1 else self._by_region(walks, rng)))
        self._memory[self._key + "swing"] = self.swing + (swing - self.swing) * (_SWING_GAIN if self.swing else 1)
        return bool((self._memory[self._key + "best_costs"] < before).any())

    def _side_by_side(self, walks: list[Walk]) -> list[float]:
        """Returns the terms' swing in each walk."""
        workers, starts, surcharges = self._kept("workers", "starts", "surcharges")
        best_costs, best_workers, best_starts = self._kept("best_costs", "best_workers", "best_starts")
        everything = np.ones(len(self._day.slot_visit) + len(self._day.workers), np.uint8)

        def advance(number: int) -> float:
            table = self._timetable(workers[number], starts[number])
            best = Best(best_costs[number : number + 1].copy(), best_workers[number], best_starts[number])
            walk(self._context, walks[number], table, everything, surcharges[number], best)
            (workers[number], starts[number]), best_costs[number] = self._decoder.read(table), best.cost[0]
            return typical_swing(table.ledger)

        return self._context.map(advance, range(len(walks)))

    def _by_region(self, walks: list[Walk], rng: np.random.Generator) -> list[float]:
        day, (workers, starts, surcharges) = self._day, self._kept("workers", "starts", "surcharges")
        regions = cut(day, workers[0], len(walks), rng)

        def advance(number: int) -> tuple[Schedule, Floats, float, float, float]:
            is_ours = regions.visits == number
            if not is_ours.any():
                return Schedule(workers[0], starts[0]), surcharges[0] * is_ours, np.inf, 0.0, self.swing
            table = self._timetable(workers[0], starts[0])
            confine(day, table, regions.workers == number, regions.visits == NO_REGION)
            flags = np.concatenate([is_ours[day.slot_visit], regions.workers == number]).astype(np.uint8)
            # The plan is so large that its cost hardly wavers, so its end is as good as its best moment.
            unrecorded = Best(np.full(1, -np.inf), workers[0], starts[0])
            own = surcharges[0] * is_ours
            before, after = walk(self._context, walks[number], table, flags, own, unrecorded)
            return (
                Schedule(*self._decoder.read(table)),
                own,
                before,
                after - before if after != before else 0.0,
                typical_swing(table.ledger),
            )

        plans, raised, costs, changes, swings = zip(*self._context.map(advance, range(len(walks))), strict=True)
        (workers[0], starts[0]), surcharges[0] = regions.joined(day, list(plans)), sum(raised)
        best_costs, best_workers, best_starts = self._kept("best_costs", "best_workers", "best_starts")
        if (cost := min(costs) + sum(changes)) < best_costs[0]:
            best_costs[0], best_workers[0], best_starts[0] = cost, workers[0], starts[0]
        return list(swings)

    def _timetable(self, workers: Integers, starts: Floats) -> Timetable:
        """Decoding afresh sheds rounding drift, and makes a resumed run the same as an unbroken one."""
        return self._decoder.timetable(*self._decoder.genes(workers, starts))

    def _greedy_order(self, rng: np.random.Generator) -> Any:
        """Pinned places first, then teams, then the narrowest windows. Among equals, random order spreads best."""
        visits = self._day.visits[self._day.slot_visit]
        leeway = (visits["latest"] - visits["earliest"] + visits["duration"]) * rng.uniform(1, 2, len(visits))
        return np.lexsort((leeway, -visits["team"], -visits["pins"]))

    def _kept(self, *names: str) -> list[Any]:
        return [self._memory[self._key + name] for name in names]
