"""Small random days that use every feature of the model at once."""

from dataclasses import replace
from itertools import accumulate
from random import Random

from tests import planned_days
from wsrp_framework import Break, Instance, Link, Plan, Route, Stop, Travel, Visit, Weights, Worker, score
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.timing.timetable import Lags, link_lags
from wsrp_framework.model.validation.faults import validate
from wsrp_plugins.baselines.mip.rules import sends_part_of_a_whole


def random_day(seed, *, fixed=False, links=True, gaps=False, rules=False, visits=8, workers=4):
    """Matrices are asymmetric and break the triangle inequality; times may be fractional.

    With `gaps` it is a matrix day on which some journeys have no route. With `rules` it is the same day with
    some of the working rules added, soft and hard; the empty plan keeps all the hard ones.
    """
    dice = Random(seed)
    metric = "matrix" if gaps else dice.choice(["euclidean", "haversine", "matrix"])
    whole = dice.random() < 0.5

    def amount(low, high):
        return float(dice.randint(low, high)) if whole else round(dice.uniform(low, high), 3)

    def place():
        if metric == "matrix":
            return dice.randrange(6)
        if metric == "haversine":
            return 52.9 + dice.random() / 12, -1.2 + dice.random() / 12
        return amount(0, 10), amount(0, 10)

    def matrix(high):
        return tuple(tuple(amount(0, dice.choice([3, high])) for _ in range(6)) for _ in range(6))

    def some(items, share):
        return tuple(item for item in items if dice.random() < share)

    def maybe(value, share=0.5):
        return value if dice.random() < share else None

    def span():
        return (opens := amount(400, 700)), opens + amount(30, 250)

    tables = {"minutes": matrix(90), "km": maybe(matrix(60))} if metric == "matrix" else {"detour": 1.3}
    if gaps:
        tables["minutes"] = tuple(
            tuple(None if origin != target and dice.random() < 0.3 else minutes for target, minutes in enumerate(row))
            for origin, row in enumerate(tables["minutes"])
        )
    travel = Travel(metric=metric, cost_per_km=0.45, cost_per_minute=dice.choice([0, 0.2]), **tables)
    staff = tuple(
        Worker(
            id=f"w{number}",
            skills=some("abc", 0.7),
            start=maybe(place(), 0.8),
            end=maybe(place(), 0.3),
            earliest_departure=maybe(amount(420, 520), 0.4),
            available=maybe(tuple(span() for _ in range(dice.randint(0, 3))), 0.7),
            areas=maybe({area: dice.choice([0, 0.5, 1]) for area in some("xyz", 0.7)}),
            max_minutes=maybe(amount(20, 160), 0.6),
            hourly_rate=amount(0, 20),
        )
        for number in range(dice.randint(1, workers))
    )
    names = [worker.id for worker in staff]
    calls = tuple(
        Visit(
            id=f"v{number}",
            location=place(),
            duration=amount(5, 60),
            earliest=(earliest := amount(450, 750)),
            latest=earliest if fixed or dice.random() < 0.25 else earliest + amount(0, 150),
            area=maybe(dice.choice("xyz"), 0.8),
            workers=dice.choice([1, 1, 1, 2, 2, 3]),
            skills=some("ab", 0.2),
            barred_workers=some(names, 0.1),
            preferred_skills=some("abc", 0.3),
            preferred_workers={name: dice.choice([0.25, 1]) for name in some(names, 0.3)},
            previous_workers=some([*names, "gone"], 0.15),
        )
        for number in range(dice.randint(1, visits))
    )
    ties = []
    for _ in range(dice.randint(0, len(calls) // 2) if links else 0):
        first, second = sorted(dice.sample(calls, 2), key=lambda call: call.earliest + dice.uniform(0, 60))
        gap = dice.choice([0.0, amount(0, 60), -amount(0, 30)])
        most = maybe(gap + dice.choice([0, amount(0, 200)]), 0.6)
        link = Link(first=first.id, second=second.id, min_gap=gap, max_gap=most)
        if not Lags(link_lags([*ties, link])).cycle():
            ties.append(replace(link, different_workers=dice.random() < 0.5))
    weights = Weights(
        cost=dice.choice([1, 0.5]),
        preference=dice.choice([5, 0, 12]),
        availability=dice.choice([200, 15]),
        unassigned=dice.choice([10_000, 10_000, 60]),
        lateness=None if fixed else maybe(dice.choice([0.5, 3])),
        max_lateness=maybe(2.0),
        change=maybe(7.0),
    )
    day = Instance(name=f"day{seed}", travel=travel, workers=staff, visits=calls, links=tuple(ties), weights=weights)
    return joined(validate(_with_rules(day, dice, amount, rules) if rules else day))


RULES = (
    *("modes", "setup_minutes", "priority", "whole_team", "same_worker", "windows", "group", "optional", "extra"),
    *("hard", "overtime", "missed_breaks", "waiting", "shortfall", "imbalance", "continuity", "deviation"),
)


def _with_rules(day, dice, amount, rules):
    """`rules` is True for a random choice of RULES, or the names of those to use."""
    share = dice.choice([0.25, 0.6, 1])
    used = {rule for rule in RULES if dice.random() < share} if rules is True else set(rules)
    assert used <= set(RULES)

    def using(rule, chance=1.0):
        return dice.random() < chance and rule in used

    def equipped(travel):
        return replace(travel, setup_minutes=amount(1, 6)) if using("setup_minutes", 0.8) else travel

    def slowed(minutes):
        return minutes * dice.choice([0.5, 1, 2, 3])

    def mode():
        travel = replace(day.travel, cost_per_km=dice.choice([0, 0.2]), cost_per_minute=dice.choice([0, 0.1]))
        if travel.metric != "matrix":
            return equipped(replace(travel, speed_kmh=dice.choice([4.8, 14, 45]), detour=dice.choice([1, 1.2])))
        minutes = tuple(tuple(map(slowed, row)) for row in travel.minutes)
        return equipped(replace(travel, minutes=minutes, km=dice.choice([None, travel.km and travel.km[::-1]])))

    def rest():
        opens = amount(480, 760)
        return Break(earliest=opens, latest=opens + dice.choice([0, amount(0, 90)]), duration=amount(10, 45))

    def employed(worker):
        return replace(
            worker,
            mode=dice.choice([None, *modes]),
            latest_return=amount(600, 900) if using("overtime", 0.7) else None,
            breaks=tuple(rest() for _ in range(2) if using("missed_breaks", 0.5)),
            min_minutes=amount(10, 120) if using("shortfall", 0.7) else 0.0,
            extra={"phone": "0", "band": amount(1, 5)} if using("extra", 0.5) else {},
        )

    def priority():
        return dice.choice([0.5, 2, 5]) if using("priority", 0.5) else 1.0

    def booked(visit):
        cuts = sorted(dice.uniform(visit.earliest, visit.latest) for _ in range(dice.choice([2, 2, 4])))
        edges = [visit.earliest, *(min(max(round(cut), visit.earliest), visit.latest) for cut in cuts), visit.latest]
        is_split = using("windows", 0.6) and len(set(edges)) == len(edges)
        group = dice.choice("gh") if using("group", 0.4) else None
        optional, urgency = groups[group] if group else (using("optional", 0.3), priority())
        return replace(
            visit,
            client=dice.choice([None, "c0", "c1", "c2"]) if using("continuity") else None,
            priority=urgency,
            whole_team=using("whole_team", 0.6),
            preferred_start=visit.earliest + amount(-10, 100) if using("deviation", 0.7) else None,
            windows=tuple(zip(edges[::2], edges[1::2], strict=True)) if is_split else (),
            group=group,
            optional=optional,
            extra={"demand": amount(1, 9)} if using("extra", 0.5) else {},
        )

    def tied(link):
        return replace(link, same_worker=True, different_workers=False) if using("same_worker", 0.6) else link

    modes = {name: mode() for name in ("foot", "bicycle") if using("modes")}
    groups = {name: (using("optional", 0.5), priority()) for name in "gh"}
    choices = {
        "overtime": [None, 0.5],
        "missed_breaks": [None, 40],
        "waiting": [0.1, 0.1, 2, "hard"],
        "shortfall": [0.15, 2],
        "imbalance": [0.02, 1],
        "continuity": [3, 30],
        "deviation": [0.05, 0.05, 1, "hard"],
    }
    weights = {name: dice.choice(options) for name, options in choices.items() if using(name)}
    if using("optional", 0.8):
        weights["skipped"] = dice.choice([20, 300])
    chances = {"availability": 0.6, "conflict": 0.3, "change": 0.2, "lateness": 0.2, "max_lateness": 0.15}
    weights |= {name: "hard" for name, chance in (chances | {"preference": 0.05}).items() if using("hard", chance)}
    return replace(
        day,
        travel=equipped(day.travel),
        modes=modes,
        workers=tuple(map(employed, day.workers)),
        visits=tuple(map(booked, day.visits)),
        links=tuple(map(tied, day.links)),
        weights=day.weights.updated(weights),
    )


def with_requirements(day, dice):
    def some(share):
        names = (name for name in ("language", "gender") if dice.random() < share)
        return {name: tuple(dice.sample("abc", dice.randint(1, 2))) for name in names}

    workers = tuple(replace(worker, attributes=some(0.9)) for worker in day.workers)
    return replace(day, workers=workers, visits=tuple(replace(visit, requires=some(0.25)) for visit in day.visits))


def on_the_road(day, dice):
    """Under way, with no visit made yet."""
    now, places = dice.randint(450, 600), [None, *(visit.location for visit in day.visits)]
    workers = tuple(
        replace(worker, sets_out=now + dice.randint(-20, 30), position=dice.choice(places))
        if dice.random() < 0.6
        else replace(worker, heading_to=dice.choice([None, *day.visit_by_id]))
        for worker in day.workers
    )
    return replace(day, now=now, late_limit=dice.choice([None, 0, 10, 45]), workers=workers)


def crowded_day(dice):
    """One route and up to four breaks, with every time a multiple of 10."""

    def minutes(low, high):
        return 10 * dice.randint(low, high)

    rests = [Break(earliest=(e := minutes(0, 14)), latest=e + minutes(0, 4), duration=minutes(1, 3)) for _ in range(4)]
    cuts = sorted(minutes(0, 20) for _ in range(4))
    ann = Worker(
        id="ann",
        start=(0, 0),
        breaks=tuple(dice.choices(rests, k=dice.randint(1, 4))),
        available=dice.choice([None, (cuts[:2], cuts[2:])]),
        earliest_departure=dice.choice([None, minutes(0, 2)]),
        latest_return=dice.choice([None, minutes(12, 18)]),
    )
    starts = accumulate(minutes(3, 6) for _ in range(dice.randint(1, 3)))
    calls = [
        planned_days.visit(f"v{n}", start, location=(5 * dice.randint(0, 2), 0), duration=10)
        for n, start in enumerate(starts)
    ]
    return planned_days.day([ann], calls), planned_days.plan_of(ann=[(call.id, call.earliest) for call in calls])


def grown_plan(day, seed):
    """A valid plan that nothing has tidied: random teams at random times, each kept if it breaks no rule."""
    dice, stops = Random(seed), {worker.id: [] for worker in day.workers if not worker.is_off}
    plan, overshoot = Plan(), 60 * day.weights.allows_lateness
    for _ in range(60):
        visit, tried = dice.choice(day.visits), {name: list(route) for name, route in stops.items()}
        for member in day.groups.get(visit.group, [visit]):
            times = [member.earliest, member.latest, dice.uniform(member.earliest, member.latest + overshoot)]
            start = dice.choice([*times, member.preferred_start or member.earliest])
            for name in dice.sample(sorted(tried), min(len(tried), dice.choice([1, member.workers]))):
                tried[name] = sorted([*tried[name], Stop(member.id, start)], key=lambda stop: stop.start)
        grown = Plan(tuple(Route(name, tuple(route)) for name, route in tried.items() if route))
        if score(day, grown).is_valid and not sends_part_of_a_whole(day, grown):
            plan, stops = grown, tried
    return plan
