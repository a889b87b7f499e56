"""A week's series and shifts as arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.data.day import NOBODY, NOWHERE, Integers
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.week import MOST_DAYS
from wsrp_framework.model.weeks.choices import choices, mask_of


def series_fields(instance: Instance, visits: Sequence[Visit]) -> tuple[list[dict[str, Any]], NDArray[np.bool_]]:
    """For each of the visits, those fields of its record; and `Day.choices`."""
    numbers = {visit.id: number for number, visit in enumerate(visits)}
    rows = [{"sibling": number, "choice": NOWHERE} for number in range(len(visits))]
    for own in instance.occurrences.values():
        ring = sorted(numbers[visit.id] for visit in own)
        for number, sibling in zip(ring, [*ring[1:], ring[0]], strict=True):
            rows[number]["sibling"] = sibling
    tables: dict[tuple[bool, ...], int] = {}
    for choice in choices(instance):
        pinned = mask_of(visit.day for visit in choice.visits if visit.pinned_workers)  # They must keep their room.
        row = tables.setdefault(tuple(mask | pinned in choice.allowed for mask in range(2**MOST_DAYS)), len(tables))
        for visit in choice.visits:
            rows[numbers[visit.id]]["choice"] = row
    return rows, np.array(list(tables), np.bool_).reshape(-1, 2**MOST_DAYS)


def spare_priority(instance: Instance, optional: bool) -> float:
    """Kernels charge for every unassigned slot. Those beyond a series' `times` add the same to any plan."""
    spare = (visit for choice in choices(instance) for visit in choice.visits[choice.due :])
    return float(
        sum(visit.priority * (1 if optional else visit.workers) for visit in spare if visit.optional == optional)
    )


def shift_table(instance: Instance) -> Integers:
    table = np.full((len(instance.people), len(instance.midnights)), NOBODY, np.int32)
    table[instance.person_of, [worker.day for worker in instance.workers]] = range(len(instance.workers))
    return table
