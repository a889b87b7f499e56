"""What is left of an earlier plan once the day has changed, and what gives way when no plan keeps everything."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from wsrp_framework.base.wording import condensed
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.scoring.measuring import explained, measured, route_view
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.model.scoring.standing import trimmed
from wsrp_framework.replanning.past import past_plan, priced
from wsrp_framework.replanning.record import restaffed, stops_by_visit


def salvage(instance: Instance, plan: Plan) -> Plan:
    """As much of an earlier plan as is still valid, and all of the past. Only its pins and hard terms may be unmet."""
    past = stops_by_visit(past_plan(instance))
    plan = restaffed(plan, past)
    while True:
        kept = _valid_part(instance, plan)
        teams = kept.teams()
        lost = {name for name, team in past.items() if team.keys() != teams.get(name, {}).keys()}
        # The past is never to blame, so whatever follows it or is linked to it gives way.
        workers = {worker for name in lost for worker in past[name]}
        pairs = ((link.first, link.second) for link in instance.links)
        linked = {name for pair in pairs if not lost.isdisjoint(pair) for name in pair}
        ahead = [name for name, team in plan.teams().items() if name in linked or not workers.isdisjoint(team)]
        if not (blamed := [name for name in ahead if name not in past]):
            return kept
        plan = restaffed(plan, {name: {} for name in blamed})


def _valid_part(instance: Instance, plan: Plan) -> Plan:
    def fitted(stop: Stop) -> Stop:
        visit = instance.visit_by_id[stop.visit]
        return Stop(visit.id, visit.earliest if instance.is_fixed_time else stop.start)

    def is_possible(stop: Stop) -> bool:
        if (visit := instance.visit_by_id.get(stop.visit)) is None:
            return False
        return instance.is_past(visit) or fitted(stop).start >= instance.now_on(visit.day) - TOLERANCE

    routes = {
        route.worker: sorted(map(fitted, filter(is_possible, route.stops)), key=lambda stop: stop.start)
        for route in plan.routes
        if route.worker in instance.worker_by_id and not instance.worker_by_id[route.worker].is_off
    }
    for number, staff in enumerate(instance.workers):
        if staff.id in routes:
            routes[staff.id] = _within_hard_terms(instance, number, routes[staff.id])
    return trimmed(instance, Plan.of(routes))


def _within_hard_terms(instance: Instance, worker: int, stops: list[Stop]) -> list[Stop]:
    """A route less the visits that its hard terms blame, or else its last. If that fails, the search must mend it."""
    hard, kept = instance.weights.hard, stops
    terms = instance.built_terms
    names = [
        name for name in terms if name in hard and terms[name].per == "route" and not callable(terms[name].combine)
    ]
    while names:
        route = route_view(instance, worker, kept)
        broken = next((name for name in names if measured(instance, name, route) > TOLERANCE), None)
        if broken is None:
            return kept
        ahead = [number for number, stop in enumerate(kept) if not instance.is_past(instance.visit_by_id[stop.visit])]
        if not ahead:
            break
        blamed = [visit for _, visit in explained(instance, broken, route)]
        position = next((number for number in ahead if kept[number].visit in blamed), ahead[-1])
        kept = kept[:position] + kept[position + 1 :]
    return stops


def yielded(instance: Instance, plans: Iterable[Plan], yielding: Collection[str]) -> tuple[Instance, Plan] | None:
    """The first of these plans that is valid once the day lets go of the pins and hard terms that it misses.

    The past never fails a run, and neither does a move by hand.
    """
    for plan in (*plans, *([] if instance.now is None else [past_plan(instance)])):
        broken, notes = score(instance, plan).violations, list[str]()
        lost = {one.visit for one in broken if one.rule == "pin" and one.visit in yielding}
        freed = {visit.id for visit in instance.visits if visit.id in lost and not instance.is_past(visit)}
        notes += [f"{name!r} was pinned, but no plan was found that keeps that." for name in sorted(freed)]
        visits = (replace(visit, pinned_workers=()) if visit.id in freed else visit for visit in instance.visits)
        day = replace(instance, visits=tuple(visits))
        if day.now is not None:
            day = priced(day, {one.rule for one in broken}, notes)
        if score(day, plan).is_valid:
            return replace(day, notes=(*day.notes, *condensed(notes))), plan
    return None
