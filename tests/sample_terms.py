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


@hookimpl
def wsrp_term():
    return [Operator(term.__name__, term) for term in (at_most, never_alone, short_of, late_finish, furthest, spread)]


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
