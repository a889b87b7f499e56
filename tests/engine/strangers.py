"""Plugins as a third party would write them, from public names only."""

from types import ModuleType

import numpy as np

from wsrp_framework import Encoding, Operator, Plan, Route, Stop, Term, hookimpl, score


def plugin(**roles):
    """A plugin that supplies one operator, or a list of them, for each of these roles."""
    module = ModuleType("_".join(roles))
    for role, given in roles.items():
        setattr(module, f"wsrp_{role}", hookimpl(lambda *, given=given: given))
    return module


def cap(context, *, most=1):
    return Term(lambda route: max(0, len(route.visits) - most), weight="hard")


CAP = Operator("cap", cap)


class Direct(Encoding):
    """A worker for each visit. It knows only the built-in terms, and needs a day whose visits do not overlap."""

    def __init__(self, context):
        self.instance = context.instance
        self.limits = np.full(len(self.instance.visits), len(self.instance.workers), np.int32)

    def random(self, count, rng):
        return rng.integers(self.limits, size=(count, len(self.limits)))

    def decode(self, genes):
        scores = [score(self.instance, self.plan(row)) for row in genes]
        return {name: np.array([scored.terms[name] for scored in scores]) for name in ("cost", "availability")}

    def plan(self, individual):
        routes = {}
        for visit, worker in zip(self.instance.visits, individual, strict=True):
            routes.setdefault(self.instance.workers[worker].id, []).append(Stop(visit.id, visit.earliest))
        return Plan(tuple(Route(worker, tuple(stops)) for worker, stops in routes.items()))

    def encode(self, plan):
        names, teams = [worker.id for worker in self.instance.workers], plan.teams()
        return np.array([names.index(next(iter(teams.get(visit.id, names)))) for visit in self.instance.visits])


def redraw(genes, context, rng):
    return np.where(rng.random(genes.shape) < 0.3, context.encoding.random(len(genes), rng), genes)


DIRECT = {
    "encoding": Operator("direct", Direct),
    "mutation": Operator("redraw", redraw),
    "crossover": Operator("swap", lambda first, second, context, rng: (second, first)),
}
WITH_DIRECT = {"encoding": "direct", "mutation": "redraw", "crossover": "swap", "population_size": 12}
