"""The groups of a term that has `per`."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.term import GroupView

Entry = tuple[
    float, int, int
]  # A start from the first midnight, a visit and a person, which is also how entries are ordered.
_MOST_NAMED = 4


class Groups:
    """`members` are each group's positions: in `instance.workers` if `is_of_workers`, else in `instance.visits`."""

    def __init__(self, instance: Instance, per: str | Sequence[Sequence[int]]) -> None:
        self._instance, self._per, self.is_of_workers = instance, per, per == "person"
        self.members: Sequence[Sequence[int]]
        if per == "person":
            self.members = instance.shifts
        elif isinstance(per, str):
            self.members = list(instance.positions_by_client.values())
        else:
            self.members = per
        self.memberships: list[list[int]] = [[] for _ in (instance.workers if self.is_of_workers else instance.visits)]
        for index, members in enumerate(self.members):
            for member in members:
                self.memberships[member].append(index)

    def name(self, index: int) -> str:
        members, visits = self.members[index], self._instance.visits
        if self.is_of_workers:
            return self._instance.people[index]
        if self._per == "client":
            return f"client {visits[members[0]].client}"
        if members and (series := visits[members[0]].series) and all(visits[one].series == series for one in members):
            return series
        named = [visits[member].id for member in members[:_MOST_NAMED]] + ["..."] * (len(members) > _MOST_NAMED)
        return f"group {index} ({', '.join(named)})"

    def view(
        self, index: int, routes: Mapping[int, Sequence[Entry]], teams: Mapping[int, Sequence[Entry]]
    ) -> GroupView:
        """From a plan's entries, by worker and by visit."""
        entries = routes if self.is_of_workers else teams
        return group_view(index, (entry for member in self.members[index] for entry in entries.get(member, ())))


def group_view(index: int, entries: Iterable[Entry]) -> GroupView:
    table = np.array(sorted(entries), np.float64).reshape(-1, 3)
    arrays = table[:, 1].astype(np.int64), table[:, 2].astype(np.int64), table[:, 0].copy()
    for array in arrays:
        array.flags.writeable = False
    return GroupView(index, *arrays)
