"""Generated weeks of any size: the generated days' carers and calls, with rotas and the weekly rules."""

from dataclasses import replace
from random import Random

from tests.benchmarks.agency_days import agency_day
from wsrp_framework import Client, Person, Series, Week, week_of

_DAYS_OF_A_CALL = 5.8  # On average, counting those that are only a choice.


def agency_week(seed=1, *, visits=3000, people=110):
    """With about so many visits. Everyone has five or six shifts, and may work five."""
    day, dice = agency_day(seed, visits=round(visits / _DAYS_OF_A_CALL), workers=people), Random(seed)
    rotas = {}
    for worker in day.workers:
        off = dice.randrange(7)
        rotas[worker.id] = set(range(7)) - {off, (off + dice.choice([0, 1, 1])) % 7}
    kinds = [(range(7), {})] * 5 + [(range(5), {}), ((0, 2, 4), {}), ((5, 6), {})]
    kinds += [(range(7), {"times": 3, "min_days_apart": 2}), (range(7), {"max_spread": 30})]
    calls = {visit.id: dice.choice(kinds) for visit in day.visits}
    days = []
    for number in range(7):
        due = {name for name, (own, _) in calls.items() if number in own}
        days.append(
            replace(
                day,
                workers=tuple(replace(one, min_minutes=0) for one in day.workers if number in rotas[one.id]),
                visits=tuple(visit for visit in day.visits if visit.id in due),
                links=tuple(link for link in day.links if {link.first, link.second} <= due),
            )
        )
    hours = {name: dice.choice([1200, 1500, 1800, 2250]) for name in rotas}
    rules = Week(
        people=tuple(
            Person(id=name, max_minutes=most, min_minutes=most // 3, max_days=5, min_rest=660)
            for name, most in hours.items()
        ),
        series=tuple(Series(id=name, **own) for name, (_, own) in calls.items()),
        clients=tuple(
            Client(id=name, max_workers=dice.choice([6, 8, None, None, None]))
            for name in dict.fromkeys(visit.client for visit in day.visits)
        ),
    )
    weights = day.weights.updated({"continuity": 10, "spread": 0.1})
    return week_of(replace(day, name=f"week-{visits}x{people}-{seed}", weights=weights), days, rules)
