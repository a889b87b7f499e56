"""The groups of a run's terms, as arrays."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.day import Day, record_type
from wsrp_framework.compiled.terms.ledger import Groups
from wsrp_framework.compiled.terms.seats import CELLS, SEATS
from wsrp_framework.model.scoring import groups as model

CALLS = ("seat_route", "measure_groups", "quote_groups", "aim_groups", "first_blamed", "better_start", "list_familiar")
_MOST_TIMES = 16  # Later starts that are tried for one visit.

_STATE = record_type("", "dirty", " ".join([*CALLS, "bookings"]))  # `dirty` counts the groups still to measure.
# Terms with the same `per` share their groups. `change` is what has happened to one since it was measured.
_GROUP = record_type("", "first_term end_term index first_member end_member is_of_workers has_untimed change dirty")
# What a new start for the member does to the group: nothing, new starts, or perhaps a new order too.
_MEMBERSHIP = record_type("", "group retiming")
UNCHANGED, RETIMED, REORDERED = range(3)
_VISIT = record_type("", "number", "booking")  # By position in the instance.


class Partition(NamedTuple):
    groups: model.Groups
    terms: list[int]
    timed: list[bool]  # Whether each reads starts.


def build_groups(day: Day, partitions: Sequence[Partition], days_overlap: bool, first_cell: int) -> tuple[Groups, int]:
    """Also returns where the cells end."""
    visits = np.zeros(len(day.visits) * bool(partitions), _VISIT)
    visits["number"] = np.argsort(day.visits["position"])[: len(visits)]
    members: list[int] = []
    terms: list[int] = []
    rows: list[tuple[int, ...]] = []
    owners, memberships = [], []
    for groups, numbers, timed in partitions:
        is_of_workers, terms = groups.is_of_workers, terms + numbers
        for index, listed in enumerate(groups.members):
            own = list(listed) if is_of_workers else sorted(visits["number"][list(listed)].tolist())
            passing = [days_overlap] * len(own) if is_of_workers else _may_pass(day, own)
            memberships += [(len(rows), REORDERED if passes else RETIMED * any(timed)) for passes in passing]
            spans = len(terms) - len(numbers), len(terms), index, len(members), len(members) + len(own)
            rows.append((*spans, is_of_workers, not all(timed), REORDERED, len(rows)))
            members += own
            owners += [member + len(day.visits) * is_of_workers for member in own]
    order, seats = np.argsort(owners, kind="stable"), SEATS * len(day.slot_visit) * bool(partitions)
    state = np.zeros(2, _STATE)
    state["dirty"] = len(rows)
    tables = Groups(
        state=state,
        groups=np.array(rows, _GROUP),
        terms=np.array(terms, np.int32),
        members=np.array(members, np.int32),
        first=np.searchsorted(np.array(owners)[order], range(len(day.visits) + len(day.workers) + 1)).astype(np.int32),
        memberships=np.array(memberships, _MEMBERSHIP)[order],
        visits=visits,
        stops=np.zeros((2, seats + 1), np.int64),
        figures=np.zeros((1, seats + 1)),
        times=np.zeros(_MOST_TIMES),
        first_seat=first_cell,
        first_head=first_cell + CELLS * seats,
    )
    return tables, tables.first_head + len(day.workers) * bool(partitions)


def own_groups(groups: Groups) -> Groups:
    """For another thread."""
    scratch = ("state", "groups", "visits", "stops", "figures", "times")
    return groups._replace(**{name: getattr(groups, name).copy() for name in scratch})


def _may_pass(day: Day, numbers: list[int]) -> Iterator[bool]:
    """For each of these visits, whether its window meets another's."""
    visits = day.visits[numbers]
    opens, closes = visits["midnight"] + visits["earliest"], visits["midnight"] + visits["latest"] + visits["most_late"]
    meeting = np.searchsorted(np.sort(opens), closes + 1e-3) - np.searchsorted(np.sort(closes), opens - 1e-3)
    return map(bool, meeting > 1)
