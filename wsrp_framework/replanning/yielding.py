"""What gives way when no plan keeps everything. The past never fails a run, and neither does a move by hand."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from wsrp_framework.base.wording import condensed
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.replanning.past import past_plan, priced


def yielded(instance: Instance, plans: Iterable[Plan], yielding: Collection[str]) -> tuple[Instance, Plan] | None:
    """The first of these plans that is valid once the day lets go of the pins and hard terms that it misses."""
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
