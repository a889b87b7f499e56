"""Small random days that use every feature of the model at once."""

from dataclasses import replace
from random import Random

from wsrp_framework import Instance, Link, Travel, Visit, Weights, Worker
from wsrp_framework.model.links import contradiction
from wsrp_framework.model.validation import validate


def random_day(seed, *, fixed=False, links=True, gaps=False, visits=8, workers=4):
    """Matrices are asymmetric and break the triangle inequality; times may be fractional.

    With `gaps` it is a matrix day on which some journeys have no route.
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
        if not contradiction([*ties, link]):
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
    return validate(
        Instance(name=f"day{seed}", travel=travel, workers=staff, visits=calls, links=tuple(ties), weights=weights)
    )
