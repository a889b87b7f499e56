"""When to pack a day, and a generation of doing so."""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    NOBODY,
    TOLERANCE,
    Decoder,
    Floats,
    Integers,
    Records,
    build_day,
    nearest_visits,
    new_dice,
)
from wsrp_plugins.search.candidates import ranked_alone
from wsrp_plugins.search.cycles import Cycles
from wsrp_plugins.search.lns.regions import cut
from wsrp_plugins.search.packing.annealing import anneal
from wsrp_plugins.search.packing.routes import REST, ROUTE, SHIFT, STATE, STOP, WINDOW, Sketch
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course

PACKING_AFTER = 3  # Cycles, which fill the slots that are easy to fill.
_SHARE, _SHORT = 0.75, 0.015  # Of the run, if at least this share of the slots is unassigned. Mending is quick.
_MOVES, _MOVES_IF_FEW = 200_000, 100  # For each slot at most; and for each pair of slots.
_MOVES_PER_INSERTION = 16  # These take about as long.
_LEAST_STAKES = 100  # An unassigned slot must cost so many typical choices, or ordinary moves weigh it well enough.
_HEAT_IN_CHOICES, _STAKE_IN_HEAT, _COOLING = 16, 33, 2 / 3
_FIRST_WARP, _HARDENING = 1 / 6, 60  # The warp that one temperature buys, in durations; and how much dearer it gets.
_TIME_PRICE = 1e-3  # Of a minute's journey, in penalties, when choosing the likely workers.
_PIN = 1e30  # A route that stays late would soon outweigh the usual price of a pin.
_TICKS, _LIKELY, _NEAREST, _MOST_SHIFTS = 800, 60, 50, 16


class Draft(NamedTuple):
    """What lasts from one generation to the next."""

    workers: Integers
    order: Floats  # Of each slot in its route.
    low: Floats
    high: Floats
    weights: Floats


class Packer:
    """Its draft lives in `context.memory`, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str, cycles: Cycles, difference: float) -> None:
        self._context, self._key, self._cycles, self._day = context, key, cycles, context.shared(build_day)
        self._heat = min(_HEAT_IN_CHOICES * difference, self._day.rules.unassigned / 2 / _STAKE_IN_HEAT)
        self.is_possible = self._day.rules.unassigned > _LEAST_STAKES * difference > 0 and _can_be_sketched(context)

    def begin(self, plan: Schedule, unfilled: float, work: int) -> None:
        """`unfilled` is the share of slots to be filled, and `work` the insertions that a generation has time for."""
        day, starts, slots = self._day, plan.starts.copy(), len(plan.workers)
        generations = min(_MOVES, _MOVES_IF_FEW * slots) * slots / (_MOVES_PER_INSERTION * work)
        self._cycles.begin_interlude(max(1.0, generations), _SHARE * min(1.0, unfilled / _SHORT))
        is_made = np.minimum.reduceat(plan.workers, day.visits["first_slot"]) != NOBODY
        starts[~is_made] = (day.visits["earliest"] + (day.visits["latest"] - day.visits["earliest"]) // 2)[~is_made]
        workers = np.where(is_made[day.slot_visit], plan.workers, NOBODY).astype(np.int32)
        draft = Draft(workers, starts[day.slot_visit], starts, starts.copy(), np.ones(len(day.workers)))
        self._context.memory.update({self._key + name: value for name, value in draft._asdict().items()})

    def fuller(self, best: Schedule, packed: Schedule) -> Schedule:
        """Its other costs do not count against the packed plan, since they are soon mended."""
        decoder, penalties = self._context.shared(Decoder), self._day.visits["penalty"][self._day.slot_visit]
        decoded = Schedule(*decoder.schedule(*decoder.genes(*packed)))
        return min(best, decoded, key=lambda plan: penalties @ (plan.workers == NOBODY))

    def advance(self, course: Course, count: int, rng: np.random.Generator) -> Schedule:
        """A generation, in so many regions. The plan leaves out the visits that are late."""
        day, draft = self._day, Draft(*(self._context.memory[self._key + name] for name in Draft._fields))
        part, moves = course.part, _MOVES_PER_INSERTION * sum(stage.work for stage in course.stages)
        workers, visits, _ = cut(self._context, draft.workers, count, rng)
        done = np.linspace(*part, max(1, round(_TICKS * (part[1] - part[0]))) + 1)[1:]
        temperatures = self._heat * _COOLING**done
        prices = self._heat / (_FIRST_WARP * day.visits["duration"].mean()) * _HARDENING ** (done**3)
        regions = np.unique(visits[visits >= 0]).tolist()
        sketches = [self._sketch(draft, visits == region, workers == region, prices[0]) for region in regions]
        pinning = day._replace(rules=day.rules._replace(pin=_PIN))
        self._context.map(
            lambda given: anneal(pinning, *given, -(-moves // len(done)), temperatures, prices),
            [(sketch, new_dice(rng)) for sketch in sketches],
        )
        starts, is_late = draft.low.copy(), np.zeros(len(day.visits), np.bool_)
        for region, sketch in zip(regions, sketches, strict=True):
            is_ours, routes = visits == region, workers == region
            draft.workers[is_ours[day.slot_visit]] = sketch.workers[is_ours[day.slot_visit]]
            draft.low[is_ours], draft.high[is_ours] = sketch.windows["low"][is_ours], sketch.windows["high"][is_ours]
            draft.weights[routes] = sketch.routes["weight"][routes]
            is_stop = np.arange(sketch.stops.shape[1]) < (sketch.routes["count"] * routes)[:, np.newaxis]
            stops = sketch.stops[is_stop]
            draft.order[stops["slot"]] = np.arange(len(stops))
            starts[stops["visit"]] = stops["end"] - day.visits["duration"][stops["visit"]]
            is_late[stops["visit"][np.diff(sketch.stops["warp"], prepend=0)[is_stop] > TOLERANCE]] = True
        return Schedule(np.where(is_late[day.slot_visit], NOBODY, draft.workers), starts.clip(draft.low, draft.high))

    def _sketch(self, draft: Draft, visits: Integers, workers: Integers, price: float) -> Sketch:
        day, context = self._day, self._context
        slots = np.lexsort((draft.order, draft.workers))[np.count_nonzero(draft.workers == NOBODY) :]
        routes, rests = context.shared(_shifts)
        routes, staff = routes.copy(), draft.workers[slots]
        routes["count"], routes["weight"], routes["is_ours"] = (
            np.bincount(staff, minlength=len(routes)),
            draft.weights,
            workers,
        )
        routes["minutes"] = np.bincount(staff, day.visits["duration"][day.slot_visit[slots]], len(routes))
        stops = np.zeros((len(routes), 2 * routes["count"].max() + 4), STOP)
        positions = np.arange(len(slots)) - np.searchsorted(staff, staff)
        stops["slot"][staff, positions], stops["visit"][staff, positions] = slots, day.slot_visit[slots]
        routes["is_ours"] &= day.workers["first_span"] < day.workers["end_span"]
        windows, state = np.zeros(len(visits), WINDOW), np.zeros(4, STATE)
        windows["low"], windows["high"], windows["is_ours"] = draft.low, draft.high, visits
        windows["duration"], windows["place"] = day.visits["duration"], day.visits["place"]
        windows["has_who"][day.links["other"][(day.links["same"] | day.links["different"]) != 0]] = 1
        state["price"], state["duration"] = price, day.visits["duration"].mean()
        state["stake"] = _STAKE_IN_HEAT * self._heat / day.rules.unassigned
        room = 2 * stops.shape[1] + int(day.visits["team"].max()) + 64  # The last keeps threads off its cache line.
        return Sketch(
            *(state, stops, routes, rests, windows, draft.workers.copy(), np.zeros(len(draft.workers))),
            *(np.zeros(len(routes), np.int32), np.zeros(_MOST_SHIFTS, SHIFT), np.zeros((2, room), np.int32)),
            *(np.zeros(room), np.flatnonzero(visits), *context.shared(_neighbours)),
        )


def _can_be_sketched(context: Context) -> bool:
    """Whether a sketch knows all that keeps a visit out of a route."""
    day, instance = context.shared(build_day), context.instance
    visits, timings = day.visits, [instance.built_terms[name].timing for name in _hard_terms(context)]
    has_dear_hours = day.rules.outside_hours >= day.rules.unassigned or np.isinf(day.spans["closes"]).all()
    return bool(
        instance.week is None
        and instance.now is None
        and has_dear_hours
        and not (day.rules.soft_windows or context.has_own_evaluation)
        and not ((visits["bundle"] > visits["team"]) | (visits["first_window"] < visits["end_window"])).any()
        and all(timing and (timing.breaks or timing.home_by or timing.aims) for timing in timings)
        and visits["duration"].any()
    )


def _hard_terms(context: Context) -> list[str]:
    return [name for name in context.instance.term_names if name in context.instance.weights.hard]


def _shifts(context: Context) -> tuple[Records, Records]:
    """The workers' empty routes and their breaks, by the terms' advice."""
    instance, hard = context.instance, _hard_terms(context)
    routes, weights = np.zeros(len(instance.workers), ROUTE), instance.weights.present()
    routes["home_by"] = math.inf
    breaks: list[list[Any]] = [[] for _ in routes]
    for name in instance.term_names:
        timing = instance.built_terms[name].timing
        for own, due in zip(breaks, timing.breaks or () if timing and name in hard else (), strict=False):
            own += [(rest.earliest, rest.latest, rest.duration) for rest in due]
        if timing and timing.home_by:
            routes["home_by"] = np.fmin(routes["home_by"], np.array(timing.home_by, np.float64))
            routes["overtime"] += math.inf if name in hard else weights[name]
    routes["end_rest"] = np.cumsum([len(own) for own in breaks])
    routes["first_rest"][1:] = routes["end_rest"][:-1]
    return routes, np.array([rest for own in breaks for rest in sorted(own, key=lambda rest: rest[1])], REST)


def _neighbours(context: Context) -> tuple[Integers, Integers]:
    """A visit with few eligible workers repeats them."""
    likely = ranked_alone(context, _LIKELY, _TIME_PRICE * context.shared(build_day).rules.unassigned)
    counts = np.isfinite(likely["regret"]).sum(axis=1, keepdims=True).clip(1)
    workers = np.take_along_axis(likely["worker"], np.arange(_LIKELY) % counts, axis=1)
    return context.shared(nearest_visits)[:, :_NEAREST].copy(), workers
