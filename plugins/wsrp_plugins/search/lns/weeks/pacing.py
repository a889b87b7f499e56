"""How annealing differs for a week. Its *novelty* is what a new carer for a client, or a new day, typically costs."""

import numpy as np

from wsrp_framework.compiled import NOBODY, Day
from wsrp_plugins.search.driver import HARDENING, Cooling
from wsrp_plugins.search.lns.walking import TimetableWalk
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course

FULL_CYCLES_FROM, _MEETINGS_FROM = 2000, 400  # Slots.
SLOWER_TO_COOL = 1.2
NEW_DAY = 1.5  # Its novelty, in journeys.
# The rest are multiples of the novelty. Who sees whom is settled between the first two temperatures.
HOT, WARM, COLD = 0.7, 0.2, 0.02
LEAST_PATIENCE = 0.4  # Little patience finds little swing, and would dwindle away.
_SOON_FILLED = 2.5
_MEETINGS = 12  # In a cycle.


def lenient(cooling: Cooling) -> Cooling:
    """A week's hard rules would hold a full plan fast, so slots may stay unassigned while it is hot."""
    return cooling._replace(premium=5.0, impatience=0.3, hardening=50.0)


def most_promising(day: Day, plans: list[Schedule], costs: list[float], novelty: float) -> Schedule:
    """Of the first plans. Their unassigned slots are soon filled, but a week is slow to lose a poor layout."""
    rebates = (day.visits["penalty"] - _SOON_FILLED * novelty).clip(0)[day.slot_visit]
    net = [cost - rebates @ (plan.workers == NOBODY) for cost, plan in zip(costs, plans, strict=False)]
    return plans[int(np.argmin(net))]


def follow_the_leader(walks: list[TimetableWalk], course: Course, cliff: float) -> None:
    """Now and then, all go on from the cheapest. What a week settles early it keeps, for better or worse."""
    before, after = (int(_MEETINGS * done) for done in course.part)
    is_large = len(walks[0].day.slot_visit) >= _MEETINGS_FROM  # A small one gains more from walkers that differ.
    if is_large and before < after < _MEETINGS and all(walk.costs for walk in walks):
        leader = min(walks, key=lambda walk: walk.costs[-1])
        plan, best = leader.walker[:3], min((walk.walker for walk in walks), key=lambda walker: walker.best_cost[0])
        if course.part[1] >= HARDENING[1] and best.best_cost[0] + cliff < leader.costs[-1]:  # It has lost a slot.
            plan = best.best_workers, best.best_starts, best.surcharges
        for walk in walks:
            walk.walker.workers[:], walk.walker.starts[:], walk.walker.surcharges[:] = plan
