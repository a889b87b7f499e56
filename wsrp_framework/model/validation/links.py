"""Finding links that no start times can satisfy together."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import product

from wsrp_framework.model.instance import TOLERANCE, Instance, Link
from wsrp_framework.model.periods import allowed_starts, common


def contradiction(links: Sequence[Link]) -> list[int]:
    """The positions of links that form a cycle in which a visit must start after itself, or []."""
    pushes: defaultdict[str, list[tuple[str, float, int]]] = defaultdict(list)
    for position, link in enumerate(links):
        pushes[link.first].append((link.second, link.min_gap, position))
        if link.max_gap is not None:
            pushes[link.second].append((link.first, -link.max_gap, position))
    start: defaultdict[str, float] = defaultdict(float)
    cause: dict[str, tuple[str, int]] = {}
    queue, waiting, moves = deque(pushes), set(pushes), 0
    while queue:  # Bellman-Ford; it only fails to settle if the causes come to form a cycle.
        visit = queue.popleft()
        waiting.remove(visit)
        for other, gap, position in pushes.get(visit, ()):
            if start[visit] + gap > start[other] + TOLERANCE / 10:
                start[other], cause[other] = start[visit] + gap, (visit, position)
                moves += 1
                if moves % len(links) == 0 and (cycle := _cycle(cause)):
                    return cycle
                if other not in waiting:
                    waiting.add(other)
                    queue.append(other)
    return []


def _cycle(cause: dict[str, tuple[str, int]]) -> list[int]:
    walk_of: dict[str, str] = {}
    for origin in cause:
        visit, path = origin, []
        while visit in cause and visit not in walk_of:
            walk_of[visit] = origin
            path.append(visit)
            visit = cause[visit][0]
        if visit in path:
            return sorted(cause[member][1] for member in path[path.index(visit) :])
    return []


def fits_windows(instance: Instance, link: Link) -> bool:
    """Whether the two visits' windows leave any way to keep this link's gap, in turn if one worker makes both."""
    first, second = instance.visit_by_id[link.first], instance.visit_by_id[link.second]
    gaps = [(link.min_gap, math.inf if link.max_gap is None else link.max_gap)]
    if link.same_worker:
        gaps = common(gaps, [(-math.inf, -second.duration), (first.duration, math.inf)])
    pairs = product(allowed_starts(instance, first), allowed_starts(instance, second))
    return bool(common(gaps, [(opens - ends, closes - begins) for (begins, ends), (opens, closes) in pairs]))
