"""What an unfilled place costs, and which places are filled all together or not at all."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from wsrp_framework.compiled.data.day import NOWHERE
from wsrp_framework.compiled.data.pins import pin_weight
from wsrp_framework.model.instance import Instance, Visit


def bundle_fields(instance: Instance, visits: Sequence[Visit]) -> list[dict[str, Any]]:
    """For each of the visits, those fields of its record."""
    weights = instance.weights.present()
    skipped = pin_weight(instance) if "skipped" in instance.weights.hard else weights.get("skipped", 0.0)
    rings: defaultdict[str | int, list[int]] = defaultdict(list)
    for number, visit in enumerate(visits):
        rings[number if visit.group is None else visit.group].append(number)
    rows: list[dict[str, Any]] = [{} for _ in visits]
    for ring in rings.values():
        places = sum(visits[number].workers for number in ring)
        for number, fellow in zip(ring, [*ring[1:], ring[0]], strict=True):
            visit = visits[number]
            is_bundled = places > 1 and (visit.whole_team or visit.optional or visit.group is not None)
            priority = visit.priority / places if visit.optional else visit.priority
            rows[number] = {
                "priority": priority,
                "penalty": priority * (skipped if visit.optional else weights["unassigned"]),
                "bundle": places if is_bundled else 0,
                "fellow": fellow if is_bundled else NOWHERE,
                "is_optional": visit.optional,
            }
    return rows
