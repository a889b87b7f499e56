"""Between plans and arrays with one worker and one start per slot."""

from collections.abc import Callable

import numpy as np

from wsrp_framework.base.arrays import Genes
from wsrp_framework.compiled.data.build import build_day, ordered_visits
from wsrp_framework.compiled.data.day import NOBODY, Floats, Integers
from wsrp_framework.compiled.host import Host
from wsrp_framework.model.plan import Plan, Route, Stop


def to_plan(context: Host, workers: Integers, starts: Floats) -> Plan:
    """`starts` is per visit."""
    visits, slot_visit = context.shared(ordered_visits), context.shared(build_day).slot_visit
    stops: dict[int, list[Stop]] = {}
    for slot in np.lexsort((starts[slot_visit], workers)):
        if workers[slot] != NOBODY:
            visit = slot_visit[slot]
            stops.setdefault(int(workers[slot]), []).append(Stop(visits[visit].id, float(starts[visit])))
    return Plan(tuple(Route(context.instance.workers[worker].id, tuple(stops[worker])) for worker in stops))


def from_plan(context: Host, plan: Plan) -> tuple[Integers, Floats]:
    day, teams = context.shared(build_day), plan.teams()
    numbers = {worker.id: number for number, worker in enumerate(context.instance.workers)}
    workers, starts = np.full(len(day.slot_visit), NOBODY, np.int32), day.visits["earliest"].copy()
    for number, visit in enumerate(context.shared(ordered_visits)):
        team = list(teams.get(visit.id, {}).items())[: visit.workers]
        for slot, (worker, start) in enumerate(team, day.visits["first_slot"][number]):
            workers[slot], starts[number] = numbers[worker], start
    return workers, starts


def schedule_of(context: Host, individual: Genes) -> tuple[Integers, Floats]:
    """An individual's workers and starts. An encoding can speed this up with a method `schedule(individual)`."""
    encoding = context.encoding
    quick: Callable[[Genes], tuple[Integers, Floats]] | None = getattr(encoding, "schedule", None)
    return quick(individual) if quick else from_plan(context, encoding.plan(individual))


def individual_of(context: Host, workers: Integers, starts: Floats) -> Genes:
    """The reverse. An encoding can speed it up with a method `individual(workers, starts)`."""
    encoding = context.encoding
    quick: Callable[[Integers, Floats], Genes] | None = getattr(encoding, "individual", None)
    return quick(workers, starts) if quick else encoding.encode(to_plan(context, workers, starts))
