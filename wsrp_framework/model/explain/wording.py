"""Obstacles and candidates in a planner's words."""

import math
from collections.abc import Callable, Iterator

from wsrp_framework.model.explain.openings import Candidate, Obstacle, Openings
from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.plan import clock_of
from wsrp_framework.model.scoring.measuring import explained
from wsrp_framework.model.scoring.rules import requirements
from wsrp_framework.model.travel import WALKING
from wsrp_framework.model.weeks.words import in_words

# What the worker is, for the rules that hold in every plan.
EXCLUDED = {
    "day": "on another day's shift",
    "absent": "absent",
    "off": "off today",
    "left": "not working after {time}",
    "skills": "without the skill {skills}",
    "barred": "barred from it",
    "requires": "without the {unmet} that it requires",
    "no_route_there": "without a route to it{going}",
    "no_route_home": "without a route home from it{going}",
    "too_long": "limited by max_minutes to under its {visit.duration:g} minutes",
    "area": "not allowed to work in {visit.area}",
    "preference": "short of its preferences, which are hard",
    "change": "not among its previous workers, and change is hard",
    "now": "too late for it at {time}",
    "hours": "not on duty for the whole of it",
    "earliest_departure": "kept by earliest_departure from arriving{going} {in_time}",
    "latest_return": "unable to be back from it{going} by their latest return",
    "break": "due a break that it leaves no time for",
    "preferred_start": "unable to start it at {time}, and deviation is hard",
}
# What they do, for those that follow from the rest of the plan.
_BLOCKED = {
    "max_minutes": "already works {amount:g} of at most {worker.max_minutes:g} minutes",
    "different_workers": "makes {other}, which is linked and needs a different worker",
    "same_worker": "does not make {other}, which is linked and needs the same worker",
    "link": "cannot keep the link with {other}, which starts at {time}",
    "window": "may not start it then, which is outside its window",
    "common_start": "must start it with its team, at {time}",
    "too_far": "cannot get there from home{going} in time",
    "no_route_from": "has no route to it from {other}{going}",
    "no_route_to": "has no route from it to {other}{going}",
    "busy": "is at {other} {time}",
}
# The rules on a series' days, which stop every worker alike.
WRONG_DAY = {
    "times": "it has all of its {amount:g} days already",
    "patterns": "with its other days, that lies within none of its patterns",
    "min_days_apart": "it must be at least {amount:g} days from {other}",
}
_BLOCKED |= {rule: f"cannot make it that day: {words}" for rule, words in WRONG_DAY.items()}


def told(instance: Instance, visit: Visit, worker: Worker, obstacle: Obstacle) -> str:
    """The words that follow the worker's id; or, for an exclusion, that follow "is"."""
    clock, (rule, other, time, amount), going = clock_of(instance, visit.day), obstacle, _going(worker)
    text = (EXCLUDED.get(rule) or _BLOCKED[rule]).format(
        visit=visit,
        worker=worker,
        other=other or "home",
        time="" if time is None or math.isinf(time) else clock(time),
        amount=amount,
        going=going,
        skills=", ".join(skill for skill in visit.skills if skill not in worker.skills),
        unmet=requirements(visit, visit.unmet_by(worker)),
        in_time=f"by {clock(visit.latest)}" if time is not None and time > visit.latest else "in time",
    )
    if rule == "busy" and other and time is not None:
        blocker = instance.visit_by_id[other]
        text += f"-{clock(time + blocker.duration)}" + (
            f", {amount:g} minute{'s' * (amount != 1)} away{going}" if amount else ""
        )
        if blocker.priority > visit.priority and not blocker.optional:
            text += f"; that is more urgent (priority {blocker.priority:g} against {visit.priority:g})"
    return text


def reason(openings: Openings, visit: Visit, found: Candidate) -> str:
    """One sentence, which begins with the worker's name. In a week, the visit's day is understood."""
    return in_words(openings.instance, _reason(openings, visit, found), visit.day)


def _reason(openings: Openings, visit: Visit, found: Candidate) -> str:
    instance, worker = openings.instance, openings.instance.worker_by_id[found.worker]
    if found.start is None:
        parts = ("is " * (one.rule in EXCLUDED) + told(instance, visit, worker, one) for one in found.obstacles)
        return f"{worker.id} {' and '.join(dict.fromkeys(parts))}"
    clock = clock_of(instance, visit.day)
    text = f"{worker.id} is free at {clock(found.start)}"
    drawbacks = [words for _, words in outside(visit, worker, found.start, clock)]
    if found.obstacles:
        faults = (fault for one in found.obstacles for fault in _faults(openings, visit, found, one.rule, drawbacks))
        return f"{text}, but {' and '.join(faults)}"
    if drawbacks:
        text += f", but {' and '.join(drawbacks)}"
    weights = instance.weights.present()
    penalty, left = ("skipped", "skipping it") if visit.optional else ("unassigned", "an unfilled place")
    worth = weights.get(penalty, 0.0) * visit.priority
    if found.cost >= worth and penalty not in instance.weights.hard:
        weighted = {name: weights[name] * rise for name, rise in found.rises.items()}
        most = max(weighted, key=weighted.__getitem__)
        cure = f"raise the {penalty} weight" if penalty in weights else f"give {penalty} a weight"
        text += (
            f"{', and' if drawbacks else ', but'} it would add {found.cost:,.2f} ({weighted[most]:,.2f} of it {most}) "
            f"while {left} adds only {worth:,g}; {cure}{' or its priority' * (visit.priority != 1)}"
        )
    return text


def outside(visit: Visit, worker: Worker, start: float, clock: Callable[[float], str]) -> Iterator[tuple[str, str]]:
    if not worker.is_available(start, start + visit.duration):
        spans = ", ".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in worker.spans or ())
        yield "hours", f"outside their hours ({spans or 'none today'})"
    if not worker.covers(visit.area):
        yield "area", f"in {visit.area}, outside their areas"


def _faults(openings: Openings, visit: Visit, found: Candidate, term: str, drawbacks: list[str]) -> list[str]:
    if term == "availability":
        return [f"may not work {words}" for words in drawbacks]
    instance, values = openings.instance, openings.values
    touched = {term: values.touched({found.worker: openings.route_with(visit, found)}).get(term, {})}
    for index, view in touched[term].items():
        if values.after(touched)[term][index] > values.values[term][index]:
            subject = values.part_name(term, index)
            known = explained(instance, term, values.view(term, index)) if instance.week else []
            for text, _ in (fault for fault in explained(instance, term, view) if fault not in known):
                is_own = subject in (found.worker, instance.worker_by_id[found.worker].person)
                return [f"then {text}" if is_own else f"then {subject} {text}"]
    return [f"that would break {term}"]


def _going(worker: Worker) -> str:
    """The worker's mode as words to put after a journey, or nothing if they travel in the usual way."""
    if worker.mode is None:
        return ""
    return " on foot" if worker.mode.casefold() in WALKING else f" by {worker.mode}"
