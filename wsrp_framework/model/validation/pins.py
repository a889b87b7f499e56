"""Refusing pins that no plan can keep, before any time is spent on a search."""

from itertools import combinations

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.explain.exclusions import Exclusions
from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit, Worker
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.weeks.words import in_words


def check_pins(instance: Instance) -> None:
    try:
        _check_pins(instance)
    except InputError as error:
        raise InputError(in_words(instance, str(error))) from None


def _check_pins(instance: Instance) -> None:
    pinned: dict[str, list[Visit]] = {}
    for visit in instance.visits:
        for name in dict.fromkeys(visit.pinned_workers):
            pinned.setdefault(name, []).append(visit)
    exclusions = Exclusions(instance, Plan())
    for name, visits in pinned.items():
        worker = instance.worker_by_id[name]
        _check_diary(instance, worker, visits)
        for visit in (visit for visit in visits if not instance.is_past(visit)):
            if rule := exclusions.told(visit, worker):
                raise InputError(f"{name} is pinned to {visit.id} but is {rule}; unpin it, or relax that rule")
            if reason := exclusions.never_whole(visit):
                raise InputError(f"{name} is pinned to {visit.id}, but {reason}; unpin it, or relax that rule")
    for link in instance.links:
        _check_link(instance, link)


def _check_diary(instance: Instance, worker: Worker, visits: list[Visit]) -> None:
    name, limit = worker.id, worker.max_minutes
    if worker.is_off:
        raise InputError(f"{name} is pinned to {visits[0].id} but is off today; unpin it, or give {name} hours")
    if limit is not None and sum(visit.duration for visit in visits) > limit + TOLERANCE:
        listed = ", ".join(visit.id for visit in visits)
        raise InputError(f"the visits pinned to {name} ({listed}) pass the limit of {limit:g} minutes; unpin one")
    for first, second in () if instance.weights.allows_lateness else combinations(visits, 2):
        if not (_can_follow(instance, worker, first, second) or _can_follow(instance, worker, second, first)):
            raise InputError(f"{name} is pinned to {first.id} and {second.id}, which clash; unpin one")


def _can_follow(instance: Instance, worker: Worker, first: Visit, second: Visit) -> bool:
    if instance.is_past(second):
        return first.earliest <= second.earliest
    # With a matrix, a way round through another visit may be quicker than the direct journey.
    travel = instance.travel_of(worker)
    minutes = travel.journey(first.location, second.location).minutes if travel.metric != "matrix" else 0.0
    return first.earliest + first.duration + minutes <= second.latest + TOLERANCE


def _check_link(instance: Instance, link: Link) -> None:
    visits = instance.visit_by_id[link.first], instance.visit_by_id[link.second]
    first, second = (set(visit.pinned_workers) for visit in visits)
    both = f"{link.first} and {link.second}"
    if link.different_workers and first & second:
        raise InputError(f"{min(first & second)} is pinned to {both}, which need different workers; unpin one")
    if link.same_worker and not first & second and (len(first), len(second)) == tuple(v.workers for v in visits):
        raise InputError(f"{both} need the same worker, but are pinned to different ones; unpin one")
