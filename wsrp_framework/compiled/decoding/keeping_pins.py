"""A first individual that keeps every pin, for methods whose usual start does not.

A pinned visit may be reached only by way of others, or need a partner who is otherwise busy. No gradient leads a GA to
that, so this begins with the pins alone, and tries changes around those that are missed.
"""

import numpy as np

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.compiled.data.build import build_day
from wsrp_framework.compiled.data.neighbours import nearest_visits
from wsrp_framework.compiled.data.ranking import build_ranking
from wsrp_framework.compiled.decoding.decoder import GENE, Decoder
from wsrp_framework.compiled.host import Host
from wsrp_framework.model.instance import TOLERANCE

_BATCH, _PATIENCE = 24, 60  # Changes tried together, and batches in a row that may gain nothing.
_MOST_VISITS = 4  # In one change.
_LATEST = 360.0  # Minutes after a soft window, as a place in the order.
_EMPTIED = 0.3  # The share of those that are left unfilled.


def valid_start(context: Host, ranks: Genes, orders: Genes | None = None) -> tuple[Genes, Genes] | None:
    """Ranks and an order that keep every pin and hard term. None if some row of this batch does, or none are found."""
    visits = context.shared(build_day).visits
    if not visits["pins"][visits["is_past"] == 0].any() or _breaches(context, ranks, orders).min() == 0:
        return None
    return context.shared(_search)


def _breaches(context: Host, ranks: Genes, orders: Genes | None) -> Costs:
    terms = context.shared(Decoder).decode(ranks, orders)
    return terms["broken_pins"] + sum(
        terms[name] > TOLERANCE for name in context.instance.weights.hard if name in terms
    )


def _search(context: Host) -> tuple[Genes, Genes] | None:
    decoder, rng = context.shared(Decoder), np.random.default_rng(context.seed)
    ranks, times = decoder.eligible, context.shared(build_day).visits["earliest"]
    breach, waited = _breaches(context, ranks[np.newaxis], None)[0], 0
    while breach and waited < _PATIENCE and not context.should_stop():
        missed = _missed_pins(context, ranks, _order(times))
        changes = [_changed(context, ranks, times, missed[rng.integers(len(missed))], rng) for _ in range(_BATCH)]
        all_ranks, all_times = map(np.array, zip(*changes, strict=True))
        breaches = _breaches(context, all_ranks, _order(all_times))
        best = breaches.argmin()
        waited = 0 if breaches[best] < breach else waited + 1
        if breaches[best] <= breach:
            ranks, times, breach = all_ranks[best], all_times[best], breaches[best]
    return None if breach else (ranks, _order(times))


def _order(times: Costs) -> Genes:
    return np.argsort(times, kind="stable").astype(GENE)


def _missed_pins(context: Host, ranks: Genes, order: Genes) -> list[tuple[int, int]]:
    """Pairs of a visit and a worker. If only a hard term is broken, they are all the pins."""
    visits, ranking = context.shared(build_day).visits, context.shared(build_ranking)
    workers, missed, pins = context.shared(Decoder).schedule(ranks, order)[0], [], []
    for number in np.flatnonzero(visits["pins"]).tolist():
        first, team, count = visits[number][["first_slot", "team", "pins"]]
        for worker in ranking.workers[number, :count].tolist():  # Pinned workers rank first.
            pins.append((number, worker))
            missed += [] if worker in workers[first : first + team] else pins[-1:]
    return missed or pins


def _changed(
    context: Host, ranks: Genes, times: Costs, pin: tuple[int, int], rng: np.random.Generator
) -> tuple[Genes, Costs]:
    """The pinned visit is staffed afresh, and a few near it are emptied, or staffed with its worker among the team."""
    visits, ranking = context.shared(build_day).visits, context.shared(build_ranking)
    (pinned, worker), ranks, times = pin, ranks.copy(), times.copy()
    near = context.shared(nearest_visits)[pinned]
    for number in [*near[(len(near) * rng.random(rng.integers(_MOST_VISITS + 1)) ** 1.5).astype(int)], pinned]:
        visit, count = visits[number], ranking.counts[number]
        team = ranks[visit["first_slot"] : visit["first_slot"] + visit["team"]]
        team[:] = np.where(rng.random(len(team)) < _EMPTIED, count, rng.integers(max(count, 1), size=len(team)))
        own = np.flatnonzero(ranking.workers[number, :count] == worker)
        if number != pinned and rng.random() < _EMPTIED:
            team[:] = count
        elif number != pinned and len(own):
            team[-1] = own[0]
        late = min(visit["most_late"], _LATEST * rng.random())  # The way to it may lead through a later visit.
        times[number] = rng.uniform(visit["earliest"], visit["latest"] + late)
    return ranks, times
