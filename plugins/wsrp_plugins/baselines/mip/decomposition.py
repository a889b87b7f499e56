"""`variant=decomposition`: a MIP for each area on its own, then repair of the conflicts between areas."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from wsrp_framework import ConfigError, Context, Instance, Obstacle, Plan, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.baselines.mip.diaries import Diaries
from wsrp_plugins.baselines.mip.exact import highs_options, offer_insertion, running_highs
from wsrp_plugins.baselines.mip.highs import Highs
from wsrp_plugins.baselines.mip.network import Network
from wsrp_plugins.baselines.mip.search import Search
from wsrp_plugins.baselines.mip.staff import Staff, admitted

Cluster = list[Visit]

_PERIODS = 4  # Care calls gather at breakfast, lunch, tea and bedtime.
_GAP = 1e-4  # A part is not worth a proof.
_FAR = 1e6  # Minutes. It stands for no route, since infinities cannot be subtracted.


def decompose(
    context: Context, *, cluster_size: int = 40, candidates: int = 10, passes: int = 3, max_nodes: int = 100
) -> None:
    instance = context.instance
    options = {"cluster_size": cluster_size, "candidates": candidates, "passes": passes, "max_nodes": max_nodes}
    for name, value in options.items():
        if value < 1:
            raise ConfigError(f"the option {name!r} is {value} but must be 1 or more")
    if not instance.is_fixed_time:
        raise ConfigError(f"needs fixed start times, but {instance.name} has windows; use another variant")
    _refuse_rules_across_parts(instance)
    staff = Staff(instance)
    before = context.seconds_left
    offer_insertion(context, staff)
    # Half of the time is kept for the repair, and at least enough to finish the plan by insertion.
    after = context.seconds_left
    reserve = 0.0 if math.isinf(before) else max(after / 2, 1.5 * (before - after))
    if context.should_stop():
        return
    with running_highs(context) as highs:
        solver = _ClusterSolver(context, highs, candidates, max_nodes)
        areas = clusters(instance, cluster_size)
        merged, unsettled = _solve_apart(context, solver, staff, areas, reserve)
        _repair(context, solver, merged, unsettled)
        periods = clusters_in_time(instance, cluster_size)
        for _ in range(passes):
            if not _repair(context, solver, merged, periods + areas):
                break


def _refuse_rules_across_parts(instance: Instance) -> None:
    """A group may span clusters, and no single cluster can keep a hard term that asks for work to be done."""
    rules = [f"the group {name!r}" for name in islice(instance.groups, 1)]
    hard = (name for name in ("shortfall", "skipped") if name in instance.weights.hard and instance.has_data_for(name))
    rules += [f"a hard {name!r}" for name in hard]
    if rules:
        raise ConfigError(f"cannot honour {' or '.join(rules)}, which {instance.name} has; use another variant")


def clusters(instance: Instance, size: int) -> list[Cluster]:
    by_area: defaultdict[str | None, Cluster] = defaultdict(list)
    for visit in instance.visits:
        by_area[visit.area].append(visit)
    return [part for visits in by_area.values() for part in _halved(instance, visits, size)]


def clusters_in_time(instance: Instance, size: int) -> list[Cluster]:
    """Neighbours in one part of the day, whatever their areas: they compete for the same workers."""
    visits = sorted(instance.visits, key=lambda visit: visit.earliest)
    length = max(size, math.ceil(len(visits) / _PERIODS))
    periods = (visits[first : first + length] for first in range(0, len(visits), length))
    return [part for period in periods for part in _halved(instance, period, size)]


def _halved(instance: Instance, visits: Cluster, size: int) -> Iterator[Cluster]:
    """Split between two visits that lie far apart. Only journey times are used: a matrix has no map."""
    if len(visits) <= size:
        yield visits
        return

    def minutes_from(pole: Visit) -> list[float]:
        return [min(instance.travel.journey(pole.location, visit.location).minutes, _FAR) for visit in visits]

    from_one = minutes_from(visits[np.argmax(minutes_from(visits[0]))])
    from_other = minutes_from(visits[np.argmax(from_one)])
    order = np.argsort(np.subtract(from_one, from_other), kind="stable")
    for half in np.array_split(order, 2):
        yield from _halved(instance, [visits[number] for number in half], size)


class _ClusterSolver:
    def __init__(self, context: Context, highs: Highs, candidates: int, max_nodes: int) -> None:
        self._highs, self._candidates = highs, candidates
        self._options = highs_options(context) | {"mip_max_nodes": max_nodes}

    def solve(self, diaries: Diaries, cluster: Cluster, seconds: float) -> tuple[tuple[Worker, ...], Plan]:
        """Plan the cluster afresh, around all else in the diaries. Gives the workers and their routes."""
        network = _subproblem(diaries, cluster, self._candidates)
        workers = network.instance.workers
        present = diaries.plan(workers)
        search = Search(self._highs, network, present, self._options | {"time_limit": seconds / 2}, _GAP)
        list(search.steps())
        return workers, search.plan or present


def _subproblem(diaries: Diaries, cluster: Cluster, candidates: int) -> Network:
    """The cluster, each visit's cheapest free workers, and those workers' other visits, pinned."""
    instance = diaries.instance
    inside = {visit.id for visit in cluster}
    pairs = set()
    for visit in cluster:
        if not isinstance(diaries.starts(visit), Obstacle):  # Otherwise a link to a visit already made rules it out.
            free = (worker for worker in diaries.ranked(visit) if _is_free(diaries, worker, visit, inside))
            names = [worker.id for worker in islice(free, candidates + visit.workers - 1)]
            pairs |= {(name, visit.id) for name in [*names, *diaries.teams[visit.id], *visit.pinned_workers]}
    # A same-worker link can only be judged with the whole team of its other visit in view.
    ties = (link for visit in cluster for link, _ in instance.links_of[visit.id] if link.same_worker)
    involved = {name for link in ties for end in (link.first, link.second) for name in diaries.teams[end]}
    involved |= {name for name, _ in pairs}
    workers = tuple(worker for worker in instance.workers if worker.id in involved)
    kept: defaultdict[str, list[str]] = defaultdict(list)
    for worker in workers:
        for stop in diaries.stops[worker.id]:
            if stop.visit not in inside:
                kept[stop.visit].append(worker.id)
                pairs.add((worker.id, stop.visit))
    visits = cluster + [
        replace(instance.visit_by_id[name], workers=len(team), pinned_workers=tuple(team))
        for name, team in kept.items()
    ]
    included = inside.union(kept)
    links = tuple(
        link
        for link in instance.links
        if {link.first, link.second} <= included
        and not (link.same_worker and inside.isdisjoint((link.first, link.second)))
    )
    allowed = np.array([(worker.id, visit.id) in pairs for worker in workers for visit in visits], dtype=bool)
    part = replace(instance, workers=workers, visits=tuple(visits), links=links)
    return Network(part, allowed.reshape(len(workers), len(visits)) & admitted(part))


def _is_free(diaries: Diaries, worker: Worker, visit: Visit, inside: set[str]) -> bool:
    """Whether the worker's visits outside the cluster leave room for this one, journeys aside."""
    others = [diaries.instance.visit_by_id[s.visit] for s in diaries.stops[worker.id] if s.visit not in inside]
    minutes = visit.duration + sum(other.duration for other in others)
    return (worker.max_minutes is None or minutes <= worker.max_minutes + TOLERANCE) and not any(
        -other.duration + TOLERANCE < other.earliest - visit.earliest < visit.duration - TOLERANCE for other in others
    )


def _solve_apart(
    context: Context, solver: _ClusterSolver, staff: Staff, areas: list[Cluster], reserve: float
) -> tuple[Diaries, list[Cluster]]:
    """Solve each cluster as if it had all workers to itself, and keep the assignments that fit together.

    Also gives the clusters that lost one, or that there was no time for.
    """
    instance = context.instance
    empty, merged = Diaries(instance, staff), Diaries(instance, staff)
    unsettled, solved = [], 0
    for cluster in areas:
        if context.should_stop() or context.seconds_left <= reserve:
            break
        _, plan = solver.solve(empty, cluster, context.seconds_left - reserve)
        solved += 1
        teams = plan.teams()
        for visit in sorted(cluster, key=lambda visit: visit.earliest):
            merged.fill(visit, [instance.worker_by_id[name] for name in teams.get(visit.id, ())])
        if any(len(merged.teams[visit.id]) < visit.workers for visit in cluster):
            unsettled.append(cluster)
    merged.complete(context.should_stop)
    context.advance(solved)
    context.offer(merged.plan())
    return merged, areas[solved:] + unsettled


def _repair(context: Context, solver: _ClusterSolver, diaries: Diaries, areas: list[Cluster]) -> bool:
    """Solve each cluster again, this time around the others' visits. True if that gained anything."""
    gained = False
    for cluster in areas:
        if context.should_stop():
            return False
        workers, plan = solver.solve(diaries, cluster, context.seconds_left)
        context.advance(1)
        if plan != diaries.plan(workers):
            gained = True
            diaries.adopt({worker.id: () for worker in workers} | plan.stops())
            context.offer(diaries.plan())
    return gained
