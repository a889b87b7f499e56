"""Cutting a plan into regions that can be improved side by side.

A region is some people's routes, and the unassigned slots near them. A visit whose team, links or group reach into two
regions belongs to neither and keeps its start, so whatever the regions become, they fit together again.

Visits that a hard term or a choice of days joins are a *clan*. Only one region may change who makes any of them.
A soft term's group may be changed from both sides, which at worst costs a little more than either side thought.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Context, Instance
from wsrp_framework.compiled import (
    NOBODY,
    OWN_TRAVEL,
    Day,
    Decoder,
    Floats,
    Integers,
    build_day,
    journey,
    kernel,
    nearest_visits,
)
from wsrp_plugins.search.partition import Schedule

NO_REGION = -1
# The fewest slots in a region, and the least share of the nearest visits that it must keep together.
_IF_WEEK, _IF_SLOW, _OTHERWISE = (2500, 0.3), (150, 0.5), (250, 0.75)
_NEAR, _TRIALS = 13, 6
_FAR = 1e6  # Minutes, in place of a missing route.


class Regions(NamedTuple):
    workers: Integers  # Each one's region.
    visits: Integers
    is_locked: NDArray[np.bool_]  # Whether a visit must keep its workers, since its clan is another region's.

    def joined(self, day: Day, plan: Schedule, parts: dict[int, Schedule]) -> Schedule:
        """The plan, with these regions taken from plans of their own."""
        workers, starts = plan
        for number, part in parts.items():
            workers = np.where(self.visits[day.slot_visit] == number, part.workers, workers)
            starts = np.where(self.visits == number, part.starts, starts)
        return Schedule(workers, starts)


def worthwhile_regions(context: Context, plan: Integers, walkers: int, rng: np.random.Generator) -> int:
    """How many regions would gain more than as many separate walkers; 1 if none would.

    A visit's choices end at its region's border, so that must leave it most of its neighbours. Where terms time every
    route, moves are so slow that sharing the work pays for a ragged border too. A week's carers roam far to keep their
    clients, so its regions must be large.
    """
    is_slow = context.shared(Decoder).can_hold
    smallest, least_kept = _IF_WEEK if context.instance.week else _IF_SLOW if is_slow else _OTHERWISE
    near, count = context.shared(nearest_visits)[:, 1:_NEAR], min(walkers, len(plan) // smallest)
    while count > 1:
        cuts = [cut(context, plan, count, rng).visits for _ in range(_TRIALS)]
        if np.mean([(own[near] == own[:, np.newaxis]) & (own[near] != NO_REGION) for own in cuts]) >= least_kept:
            return count
        count //= 2
    return 1


def cut(context: Context, plan: Integers, count: int, rng: np.random.Generator) -> Regions:
    """At random, into regions with about as many slots each. `plan` has each slot's worker."""
    day = context.shared(build_day)
    people = day.workers["person"]
    staff, plan = len(day.shifts), np.append(people, NOBODY)[plan]
    # People, then the visits that nobody makes, are the pieces. An unassigned slot goes with the rest of the team.
    leaders = np.maximum.reduceat(plan, day.visits["first_slot"])
    own_pieces = np.where(leaders == NOBODY, staff + np.arange(len(leaders)), leaders)
    pieces = np.where(plan == NOBODY, own_pieces[day.slot_visit], plan)
    sizes = np.bincount(pieces, minlength=staff + len(leaders))
    owners, spans = np.zeros(len(sizes), np.int32), [(0, count)]
    while spans:
        first, end = spans.pop()
        if end - first > 1:
            middle, inside = (first + end) // 2, owners == first
            owners[inside & _far_side(day, pieces, sizes * inside, (middle - first) / (end - first), rng)] = middle
            spans += [(first, middle), (middle, end)]
    by_slot, (clans, is_timed) = owners[pieces], context.shared(_clans)
    is_locked = np.zeros(len(clans), np.bool_)
    if clans.max() + 1 < len(clans):
        own, shares = clans[day.slot_visit], np.zeros((len(clans), count))
        np.add.at(shares, (own, by_slot), np.where(plan == NOBODY, 1e-6, 1.0))
        heads = (shares / rng.exponential(size=shares.shape)).argmax(axis=1)[own]  # Each by its share.
        by_slot = np.where((leaders == NOBODY)[day.slot_visit], heads, by_slot)
        is_locked[day.slot_visit[by_slot != heads]] = True
        by_slot[(is_locked & is_timed)[day.slot_visit]] = NO_REGION
    return Regions(owners[people], _untied(day, by_slot), is_locked)


def _clans(context: Context) -> tuple[Integers, NDArray[np.bool_]]:
    """Each visit's, numbered from 0; and whether its start may matter to it."""
    visits = context.shared(build_day).visits
    numbers, clans, is_timed = np.argsort(visits["position"]), np.arange(len(visits)), np.zeros(len(visits), np.bool_)
    groups = [np.array([number, visits["sibling"][number]]) for number in np.flatnonzero(visits["choice"] >= 0)]
    for positions, may_read_starts in _hard_groups(context.instance):
        groups += [numbers[list(positions)]] * bool(len(positions))
        is_timed[numbers[list(positions)]] |= may_read_starts
    members, sizes = np.concatenate([clans[:0], *groups]), np.array([len(group) for group in groups], np.int64)
    while len(members):  # The least number spreads through each clan.
        least = np.repeat(np.minimum.reduceat(clans[members], sizes.cumsum() - sizes), sizes)
        if (least == clans[members]).all():
            break
        np.minimum.at(clans, members, least)
    return np.unique(clans, return_inverse=True)[1], is_timed


def _hard_groups(instance: Instance) -> Iterator[tuple[Sequence[int], bool]]:
    for name, term in instance.built_terms.items():
        if name not in instance.weights.hard or term.per in ("route", "person"):
            continue
        groups = instance.positions_by_client.values() if isinstance(term.per, str) else term.per
        if name == "extra_workers" and instance.week is not None:
            limited = {one.id for one in instance.week.clients if one.max_workers is not None}
            yield from ((own, False) for own in groups if instance.visits[own[0]].client in limited)
        else:
            yield from ((own, True) for own in groups)


def _far_side(day: Day, pieces: Integers, sizes: Integers, near: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """The pieces beyond a line between two random stops, which leaves the share `near` on the other side."""
    locations, staff = day.visits["place"][day.slot_visit], len(day.shifts)
    homes = day.workers["home"][day.shifts.max(axis=1)]
    candidates = locations[sizes[pieces] > 0]
    if len(candidates) == 0:
        return np.zeros(len(sizes), np.bool_)
    leans = np.empty(len(locations) + staff)
    first, second = rng.choice(candidates, 2).tolist()
    _lean(day, np.concatenate([locations, homes]), first, second, leans)
    positions = np.bincount(pieces, leans[: len(locations)], len(sizes)) / sizes.clip(1)
    positions[:staff] = np.where(sizes[:staff] > 0, positions[:staff], leans[len(locations) :])
    order = np.lexsort((rng.random(len(sizes)), positions))
    is_far = np.empty(len(sizes), np.bool_)
    is_far[order] = np.cumsum(sizes[order]) - sizes[order] / 2 > near * sizes.sum()
    # Idle workers who set out from one depot are as useful on either side.
    _, homes, counts = np.unique(homes, return_inverse=True, return_counts=True)
    is_spare = np.flatnonzero((sizes[:staff] == 0) & (counts[homes] > 1))
    is_far[is_spare] = rng.random(len(is_spare)) > near
    return is_far


@kernel
def _lean(day: Day, locations: Integers, first: int, second: int, leans: Floats) -> None:
    """How far along the line from the first location to the second each one lies, in some unit."""
    for position in range(len(locations)):
        to_first = min(journey(day, OWN_TRAVEL, first, locations[position])[0], _FAR)
        to_second = min(journey(day, OWN_TRAVEL, second, locations[position])[0], _FAR)
        leans[position] = to_first**2 - to_second**2


def _untied(day: Day, by_slot: Integers) -> Integers:
    visits, numbers = day.visits, np.arange(len(day.visits))
    lowest, highest = (extreme.reduceat(by_slot, visits["first_slot"]) for extreme in (np.minimum, np.maximum))
    is_torn = lowest != highest
    linked, others = np.repeat(numbers, visits["end_link"] - visits["first_link"]), day.links["other"]
    fellows = np.where(visits["bundle"] > 0, visits["fellow"], numbers)
    is_torn[linked[(lowest[linked] != lowest[others]) | (highest[linked] != highest[others])]] = True
    is_torn |= lowest != lowest[fellows]
    while (is_torn[fellows] & ~is_torn).any():
        is_torn |= is_torn[fellows]
    return np.where(is_torn, NO_REGION, lowest)
