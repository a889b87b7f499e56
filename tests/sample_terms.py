"""Terms of every temper, as a third party would write them."""

import sys
from dataclasses import replace
from random import Random

import numpy as np

from wsrp_framework import Operator, Term, hookimpl
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms

PLUGIN = sys.modules[__name__]


def durations(context):
    return np.array([visit.duration for visit in context.instance.visits])


def at_most(context, *, most=2):
    return Term(lambda route: max(0, len(route.visits) - most), weight=30)


def never_alone(context):
    """The beginning of a good route is a bad one."""
    return Term(lambda route: len(route.visits) == 1, weight=25)


def short_of(context, *, minutes=40.0):
    """The empty route is the worst."""
    lengths = durations(context)
    return Term(lambda route: max(0.0, minutes - lengths[route.visits].sum()), weight=0.5)


def late_finish(context, *, by=700.0):
    lengths = durations(context)

    def overrun(route):
        if len(route.visits) == 0:
            return 0.0
        return max(0.0, route.starts[-1] + lengths[route.visits[-1]] + route.journey_minutes[-1] - by)

    return Term(overrun, weight=0.3)


def furthest(context):
    return Term(lambda route: route.journey_km.sum() + route.journey_costs.sum(), weight=2, combine="max")


def spread(context):
    return Term(lambda route: len(route.visits), weight=9, combine=lambda counts: counts.max() - counts.min())


def overlap(group, durations):
    total, free = 0.0, -np.inf
    for k in range(len(group.visits)):
        if k == 0 or group.visits[k] != group.visits[k - 1]:
            total += max(0.0, free - group.starts[k])
            free = max(free, group.starts[k] + durations[group.visits[k]])
    return total


def one_at_a_time(context):
    """No two visits at once in one building."""
    visits, buildings = context.instance.visits, {}
    for position, visit in enumerate(visits):
        buildings.setdefault(visit.extra["building"], []).append(position)
    return Term(overlap, per=list(buildings.values()), data=(context.problem.durations,), weight="hard")


def handovers(context):
    """It depends on the order of a group without reading its starts."""

    def changes(group):
        count = 0
        for k in range(1, len(group.people)):
            count += group.people[k] != group.people[k - 1]
        return count

    def explain(group):
        yield f"sees {len(set(group.people))} carers", context.instance.visits[group.visits[-1]].id

    return Term(changes, per="client", weight=12, explain=explain)


def long_day(context):
    def span(group):
        return max(0.0, group.starts[-1] - group.starts[0] - 100 - 10 * group.index) if len(group.starts) else 0.0

    return Term(span, per="person", weight=0.2, combine="max")


def crowded(context):
    """Its groups overlap, and taking one visit out of a full one mends nothing."""
    count = len(context.instance.visits)
    return Term(lambda group: len(group.visits) > 2, per=[range(0, count, 2), range(0, count, 3), []], weight=40)


GROUPED = (one_at_a_time, handovers, long_day, crowded)


@hookimpl
def wsrp_term():
    terms = (at_most, never_alone, short_of, late_finish, furthest, spread, *GROUPED)
    return [Operator(term.__name__, term) for term in terms]


def having(instance, **weights):
    """The day with these terms. A weight of None is the term's own."""
    instance = with_terms(instance, Registry([PLUGIN]), {name: {} for name in weights})
    given = {name: weight for name, weight in weights.items() if weight is not None}
    return replace(instance, weights=instance.weights.updated(given))


def with_random_terms(instance, seed):
    """The empty plan keeps the hard ones."""
    dice = Random(seed)
    names = dice.sample(["at_most", "never_alone", "short_of", "late_finish", "furthest", "spread"], dice.randint(1, 2))
    may_be_hard = ("at_most", "never_alone", "late_finish")
    return having(instance, **{name: "hard" if name in may_be_hard and dice.random() < 0.6 else None for name in names})


def with_random_groups(instance, seed):
    dice = Random(seed)
    visits = tuple(
        replace(visit, client=dice.choice([None, "p", "q", "r"]), extra={"building": dice.randrange(3)})
        for visit in instance.visits
    )
    names = dice.sample([term.__name__ for term in GROUPED] + ["late_finish"], dice.randint(1, 3))
    weights = {name: "hard" if dice.random() < 0.5 else 3.0 if name == "one_at_a_time" else None for name in names}
    return having(replace(instance, visits=visits), **weights)
