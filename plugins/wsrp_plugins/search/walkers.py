"""The plans that are being annealed, and what each does in a generation."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import NOBODY, CandidateLists, Day, Floats, Integers, build_day
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.operators import Operators
from wsrp_plugins.search.partition import Schedule

RESCUE_SHARE = 0.2  # Of the moves: those that begin at an unassigned slot, while there is one.
# These three are in moves for each slot. Aiming takes about as long as one.
_BETWEEN_AIMS, _CLOSING, _SURCHARGE_LIFE = 20, 10, 750
_CLOSING_PREMIUMS = (3, 15)  # They rise by steps, so that each slot is filled in the cheapest way that is still open.


class Walker(NamedTuple):
    """What lasts from one generation to the next. In `context.memory`, each has a row for every walker."""

    workers: Integers
    starts: Floats
    surcharges: Floats
    memory: Floats
    best_cost: Floats  # Of the cycle, as one element.
    best_workers: Integers
    best_starts: Floats

    def keep_best(self, cost: float, plan: Schedule) -> None:
        self.best_cost[0], self.best_workers[:], self.best_starts[:] = cost, *plan


def new_walkers(day: Day, plans: list[Schedule | None], memory: Floats) -> Walker:
    """None is the empty plan."""
    empty = Schedule(np.full(len(day.slot_visit), NOBODY, np.int32), day.visits["earliest"])
    workers, starts = map(np.array, zip(*(plan or empty for plan in plans), strict=True))
    costs = np.full((len(plans), 1), np.inf)
    return Walker(workers, starts, np.zeros_like(starts), memory, costs, workers.copy(), starts.copy())


class Stage(NamedTuple):
    work: int
    temperature: float
    progress: float  # Through the cycle.
    premium: float  # Of an unassigned slot.
    impatience: float  # The rise in its surcharge at each attempt to fill it.


class Course(NamedTuple):
    """What every walker does in a generation."""

    lists: CandidateLists
    focus: Focus | None
    stages: list[Stage]
    part: tuple[float, float]  # Of the cycle.
    looks: set[int]  # The stages after which its plan is wanted.
    closing: bool  # Whether the cycle ends with it.


class Walk(ABC):
    """One thread's share of a generation."""

    work_per_move: int

    def __init__(self, context: Context, walker: Walker, operators: Operators, course: Course) -> None:
        self.context, self.day = context, context.shared(build_day)
        self.walker, self.operators, self.course = walker, operators, course
        self.seen: list[Schedule] = []

    @property
    @abstractmethod
    def plan(self) -> Schedule: ...

    @abstractmethod
    def aim(self, focus: Focus) -> None:
        """From now on, draw slots by their routes' reduced costs."""

    @abstractmethod
    def run(self, stage: Stage, fills: bool = False) -> None:
        """If it `fills`, each unassigned slot is also given to anyone who can take it as things stand."""

    @property
    def is_closing(self) -> bool:
        return self.course.closing or self.context.should_stop()

    def follow(self) -> None:
        course, sweep, unaimed = self.course, self.work_per_move * len(self.day.slot_visit), math.inf
        for number, stage in enumerate(course.stages):
            if self.context.should_stop():
                break
            if course.focus is not None and unaimed >= _BETWEEN_AIMS * sweep:
                self.aim(course.focus)
                unaimed = 0
            self.run(stage)
            self.walker.surcharges[:] *= math.exp(-stage.work / (_SURCHARGE_LIFE * sweep))
            unaimed += stage.work
            if number in course.looks:
                self.seen.append(self.plan)
        last = course.stages[-1]
        if last.premium < math.inf and self.is_closing:
            last = last._replace(work=min(last.work // 2, _CLOSING * sweep), temperature=last.temperature / 3)
            for factor in _CLOSING_PREMIUMS:
                self.run(last._replace(premium=factor * last.premium))
            self.run(last._replace(premium=math.inf), fills=True)
