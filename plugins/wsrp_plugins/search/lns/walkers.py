"""The plans that are being annealed, one for each thread."""

from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    NOBODY,
    Decoder,
    Dice,
    Floats,
    Integers,
    Timetable,
    adjacent_visits,
    build_day,
    build_ranking,
    confine,
    nearest_visits,
    new_dice,
)
from wsrp_plugins.search.lns.annealing import Best
from wsrp_plugins.search.lns.regions import NO_REGION, Regions, cut
from wsrp_plugins.search.lns.walking import Course, Walk
from wsrp_plugins.search.partition import Schedule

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

    def advance(self, course: Course, rng: np.random.Generator) -> tuple[bool, list[Schedule]]:
        """Returns whether any walker beat its best of the episode, and the plans that the course asks for."""
        before, greedily = (
            self._memory[self._key + "best_costs"].copy(),
            self._memory.pop(self._key + "greedily", False),
        )
        dice = [new_dice(rng) for _ in range(self.count)]
        orders = [self._greedy_order(rng) if greedily else np.zeros(0, np.int64) for _ in dice]
        if self._regions == 1:
            walks = self._side_by_side(course, dice, orders)
        else:
            walks = self._by_region(
                course, dice, orders, cut(self._day, self._kept("workers")[0][0], self._regions, rng)
            )
        if walks:
            rise = float(np.mean([walk.swing for walk in walks])) - self.swing
            self._memory[self._key + "swing"] = self.swing + rise * (_SWING_GAIN if self.swing else 1)
        gained = bool((self._memory[self._key + "best_costs"] < before).any())
        return gained, [plan for walk in walks for plan in walk.seen]

    def _side_by_side(self, course: Course, dice: list[Dice], orders: list[Integers]) -> list[Walk]:
        workers, starts, surcharges = self._kept("workers", "starts", "surcharges")
        best_costs, best_workers, best_starts = self._kept("best_costs", "best_workers", "best_starts")
        everything = self._flags(np.ones(len(self._day.visits), np.bool_), np.ones(len(self._day.workers), np.bool_))

        tunes = course.closing and self._decoder.can_hold and not self._decoder.is_slow

        def advance(number: int) -> Walk:
            table = self._timetable(workers[number], starts[number])
            best = Best(best_costs[number : number + 1].copy(), best_workers[number], best_starts[number])
            walk = Walk(self._context, table, dice[number], everything, surcharges[number], best)
            walk.follow(course, orders[number])
            if tunes and best.cost[0] < np.inf:
                table = self._timetable(best.workers, best.starts)
                Walk(self._context, table, dice[number], everything, surcharges[number], best).tune(course)
            (workers[number], starts[number]), best_costs[number] = walk.plan, best.cost[0]
            return walk

        return self._context.map(advance, range(len(dice)))

    def _by_region(self, course: Course, dice: list[Dice], orders: list[Integers], regions: Regions) -> list[Walk]:
        day, (workers, starts, surcharges) = self._day, self._kept("workers", "starts", "surcharges")
        best_costs, best_workers, best_starts = self._kept("best_costs", "best_workers", "best_starts")
        # The plan is so large that its cost hardly wavers, so the end of a generation is as good as its best moment.
        plan, unrecorded = Schedule(workers[0], starts[0]), Best(np.full(1, -np.inf), workers[0], starts[0])

        def advance(number: int) -> Walk:
            table, is_ours = self._timetable(*plan), regions.visits == number
            confine(day, table, regions.workers == number, np.where(regions.visits == NO_REGION, plan.starts, np.nan))
            flags = self._flags(is_ours, regions.workers == number)
            walk = Walk(self._context, table, dice[number], flags, own[number], unrecorded)
            walk.follow(course, orders[number])
            return walk

        own, numbers = np.tile(surcharges, (len(dice), 1)), np.setdiff1d(regions.visits, [NO_REGION]).tolist()
        walks = self._context.map(advance, numbers)
        workers[0], starts[0] = regions.joined(
            day, plan, {n: walk.plan for n, walk in zip(numbers, walks, strict=True)}
        )
        surcharges[0] = own[regions.visits, np.arange(len(day.visits))]
        if costs := [walk.costs for walk in walks if walk.costs]:
            cost = costs[0][0] + sum(each[-1] - each[0] for each in costs)
            if cost < best_costs[0]:
                best_costs[0], best_workers[0], best_starts[0] = cost, workers[0], starts[0]
        return walks

    def _flags(self, visits: Integers, workers: Integers) -> Integers:
        """What a walk may use. The decoder puts the past in, and moving it is wasted, unless there is nothing else."""
        ahead = visits & (self._day.visits["is_past"] == 0)
        return np.concatenate([(ahead if ahead.any() else visits)[self._day.slot_visit], workers]).astype(np.uint8)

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
