"""The reference scorer: the paper's equation (1) in plain Python. Every other cost is tested against it."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.model.scoring.rules import Violation, violations
from wsrp_framework.model.term import HARD
from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.choices import not_due
from wsrp_framework.model.weeks.words import day_name, in_words


@dataclass(frozen=True)
class Score:
    objective: float
    terms: dict[str, float]  # Before weighting.
    violations: tuple[Violation, ...]  # Broken hard rules.
    unfilled: dict[str, int]  # Missing workers, by visit. A whole team that is short counts as missing altogether.

    def __repr__(self) -> str:
        terms = ", ".join(f"{name}: {value:.10g}" for name, value in self.terms.items())
        return f"<Score {self.objective:.12g}; {terms}; violations: {len(self.violations):,}>"

    @property
    def is_valid(self) -> bool:
        return not self.violations


def score(instance: Instance, plan: Plan) -> Score:
    """For an instance whose terms have their builders."""
    plan, broken = on_its_days(instance, plan)
    check_references(instance, plan)
    teams = plan.teams()
    broken += tuple(violations(instance, plan))
    spare = not_due(instance, teams)
    unfilled = {
        visit.id: visit.workers if visit.whole_team else missing
        for visit in instance.visits
        if (missing := visit.workers - len(teams.get(visit.id, ()))) > 0 and visit.id not in spare
    }
    short = [instance.visit_by_id[name] for name in unfilled]
    skipped = list(_skipped(short))
    lateness = (instance.visit_by_id[name].lateness(max(team.values())) for name, team in teams.items())
    delays = [delay for delay in lateness if delay > TOLERANCE]
    values = {
        "cost": sum(_journey_money(instance, route) for route in plan.routes),
        "preference": 0.0,
        "availability": 0.0,
        "change": 0.0,
        "unassigned": sum(visit.priority * unfilled[visit.id] for visit in short if not visit.optional),
        "skipped": sum(visit.priority for visit in skipped),
        "conflict": sum(violation.rule == "conflict" for violation in broken),
        "lateness": sum(delays),
        "max_lateness": max(delays, default=0.0),
    }
    for route in plan.routes:
        for stop in route.stops:
            visit, worker = instance.visit_by_id[stop.visit], instance.worker_by_id[route.worker]
            for name, value in assignment_terms(visit, worker, stop.start).items():
                values[name] += value
    if instance.weights.skipped == HARD:
        broken += tuple(
            Violation("skipped", f"{visit.id} is not fully staffed, and no optional visit may be skipped", visit.id)
            for visit in skipped
            if visit.priority > 0
        )
    measured = TermValues(instance, plan)
    for name in instance.term_names:
        values[name] = measured.total(name)
        if name in instance.weights.hard:
            broken += tuple(measured.violations(name))
    weights = instance.weights.present()
    terms = {name: float(values[name]) for name in weights}
    if instance.week:
        broken = tuple(replace(one, message=in_words(instance, one.message)) for one in broken)
    return Score(sum(weights[name] * terms[name] for name in weights), terms, broken, unfilled)


def on_its_days(instance: Instance, plan: Plan) -> tuple[Plan, tuple[Violation, ...]]:
    """A stop on a wrong day names a shift or a visit that the week lacks. It is a breach, and counts as unmade."""
    if instance.week is None:
        if plan.is_week and any(route.worker not in instance.worker_by_id for route in plan.routes):
            raise InputError(f"the plan is a week's, but {instance.name!r} is one day")
        return plan, ()
    people, broken, routes = set(instance.people), [], []
    for route in plan.routes:
        person, day = parted(route.worker)
        if day is None:
            raise InputError(f"the plan's route of {route.worker!r} has no day, but {instance.name!r} is a week")
        if route.worker not in instance.worker_by_id and person in people:
            text = f"{person} has no shift on {day_name(instance, day)}, but makes"
            broken += [Violation("shifts", f"{text} {parted(s.visit)[0]}", s.visit, route.worker) for s in route.stops]
            continue
        strays = [stop for stop in route.stops if stop.visit not in instance.visit_by_id]
        strays = [stop for stop in strays if parted(stop.visit)[0] in (*instance.occurrences, *instance.days_off)]
        for stop in strays:
            text = f"{person} makes {parted(stop.visit)[0]} on {day_name(instance, day)}, when it is not to be made"
            broken.append(Violation("days", text, stop.visit, route.worker))
        routes.append(replace(route, stops=tuple(s for s in route.stops if s not in strays)) if strays else route)
    return Plan(tuple(routes)), tuple(broken)


def _skipped(short: Collection[Visit]) -> Iterator[Visit]:
    """The optional ones among these visits. The first of a group stands for it."""
    seen = set()
    for visit in short:
        if visit.optional and (visit.group is None or visit.group not in seen):
            seen.add(visit.group)
            yield visit


def _journey_money(instance: Instance, route: Route) -> float:
    legs = instance.journeys(instance.worker_by_id[route.worker], [stop.visit for stop in route.stops])
    return sum(leg.money for leg in legs)


def check_references(instance: Instance, plan: Plan) -> None:
    routes = Counter(route.worker for route in plan.routes)
    for route in plan.routes:
        if route.worker not in instance.worker_by_id:
            raise InputError(f"the plan's worker {route.worker!r} is not in the instance {instance.name!r}")
        if routes[route.worker] > 1:
            raise InputError(f"the plan has two routes for worker {route.worker!r}; join them")
        for stop in route.stops:
            if stop.visit not in instance.visit_by_id:
                raise InputError(
                    f"the plan's visit {stop.visit!r} (worker {route.worker!r}) "
                    f"is not in the instance {instance.name!r}"
                )
