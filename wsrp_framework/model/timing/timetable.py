"""The limits on the starts of given routes, as a simple temporal network: bounds on times, and lags between them."""

import math
from collections import ChainMap, defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping, MutableMapping, Sequence
from typing import Any, NamedTuple

from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit
from wsrp_framework.model.plan import Plan

# A visit's id, which its whole team shares, or a tuple. In a route, a tuple is one slot that has a start of its own,
# and begins with the visit's id.
Node = str | tuple[Any, ...]


class Lag(NamedTuple):
    """The least time from one start to another. It may be negative."""

    earlier: Node
    later: Node
    minutes: float
    source: str | int | None = None  # The worker whose route it is part of, or the position of its link.


def visit_id(node: Node) -> str:
    return node if isinstance(node, str) else str(node[0])


def link_lags(links: Sequence[Link], made: Container[str] | None = None) -> Iterator[Lag]:
    """Of every link, or of those whose two visits are `made`."""
    for position, link in enumerate(links):
        if made is None or (link.first in made and link.second in made):
            yield Lag(link.first, link.second, link.min_gap, position)
            if link.max_gap is not None:
                yield Lag(link.second, link.first, -link.max_gap, position)


class Lags:
    """Lags alone, with no bounds."""

    def __init__(self, lags: Iterable[Lag] = ()) -> None:
        self.lags: list[Lag] = []
        self._leaving: defaultdict[Node, list[Lag]] = defaultdict(list)
        self._entering: defaultdict[Node, list[Lag]] = defaultdict(list)
        for lag in lags:
            self.add(*lag)

    def add(self, earlier: Node, later: Node, minutes: float, source: str | int | None = None) -> None:
        lag = Lag(earlier, later, minutes, source)
        self.lags.append(lag)
        self._leaving[earlier].append(lag)
        self._entering[later].append(lag)

    def cycle(self) -> list[Lag]:
        """Lags by which a visit must start after itself, the last first; or [] if some times keep them all."""
        return self._push(defaultdict(float), list(self._leaving), 1)

    def moved(self, starts: MutableMapping[Any, float], wanted: Mapping[Any, float]) -> dict[Any, float] | None:
        """The wanted starts, and those of the visits that must make way. None if the wanted ones cannot all be had."""
        moved = dict(wanted)
        if any(self._push(ChainMap(moved, starts), list(moved), side) for side in (1, -1)):
            return None
        return moved if wanted.items() <= moved.items() else None

    def _push(
        self,
        starts: MutableMapping[Node, float],
        movers: list[Node],
        side: int,
        limits: Mapping[Node, float] | None = None,
    ) -> list[Lag]:
        """Move what the movers' lags ask to later (side 1) or earlier (side -1), but never past its limit.

        It is Bellman-Ford, which only fails to settle if the causes come to form a cycle. That is then returned.
        """
        queue, waiting, causes, moves = deque(movers), set(movers), dict[Node, tuple[Node, Lag]](), 0
        while queue:
            node = queue.popleft()
            waiting.remove(node)
            for lag in (self._leaving if side > 0 else self._entering).get(node, ()):
                other, time = lag.later if side > 0 else lag.earlier, side * starts[node] + lag.minutes
                time = time if limits is None else min(time, side * limits[other])
                if time > side * starts[other] + TOLERANCE / 10:
                    starts[other], causes[other], moves = side * time, (node, lag), moves + 1
                    if moves % len(self.lags) == 0 and (cycle := _cycle(causes)):
                        return cycle
                    if other not in waiting:
                        waiting.add(other)
                        queue.append(other)
        return []


class Timetable(Lags):
    """The routes' windows and journeys; `linked` adds the links. `orders` has each worker's visits.

    If no times fit them all, those that it gives break a rule, which scoring then names.
    """

    def __init__(self, instance: Instance, orders: Mapping[str, Sequence[Node]]) -> None:
        super().__init__()
        self.instance, self.orders = instance, {name: order for name, order in orders.items() if order}
        self.lowest: dict[Node, float] = {}
        self.highest: dict[Node, float] = {}
        # By worker: the minutes to each visit, then home. Where there is no route they are 0, so times stay finite.
        self.journeys: dict[str, list[float]] = {}
        for name, order in self.orders.items():
            worker, visits = instance.worker_by_id[name], list(map(self.visit, order))
            legs = instance.journeys(worker, [visit.id for visit in visits])
            journeys = self.journeys[name] = [leg.minutes if leg.minutes < math.inf else 0.0 for leg in legs]
            for position, (node, visit, minutes) in enumerate(zip(order, visits, journeys, strict=False)):
                previous = visits[position - 1] if position else None
                self.narrow(node, visit.earliest, visit.latest + instance.most_late(visit))
                if instance.is_past(visit):
                    continue
                if (arrival := instance.first_arrival(worker, visit, minutes, previous)) < math.inf:
                    self.narrow(node, low=arrival)
                if previous:
                    self.add(order[position - 1], node, previous.duration + minutes, name)
                elif worker.earliest_departure is not None:
                    self.narrow(node, low=worker.earliest_departure + minutes)

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Timetable":
        """Of a plan's orders, with the links."""
        return cls(instance, {route.worker: [stop.visit for stop in route.stops] for route in plan.routes}).linked()

    def linked(self) -> "Timetable":
        """Add the links among its visits."""
        nodes = {visit_id(node): node for node in self.lowest}
        for first, second, minutes, position in link_lags(self.instance.links, nodes):
            self.add(nodes[visit_id(first)], nodes[visit_id(second)], minutes, position)
        return self

    def visit(self, node: Node) -> Visit:
        return self.instance.visit_by_id[visit_id(node)]

    def narrow(self, node: Node, low: float = -math.inf, high: float = math.inf) -> None:
        """This also adds a node that is in no route, such as a break."""
        self.lowest[node] = max(self.lowest.get(node, low), low)
        self.highest[node] = min(self.highest.get(node, high), high)

    def earliest(self, wanted: Mapping[Any, float] | None = None) -> dict[Node, float]:
        """The earliest starts; or those that are `wanted`, moved only as far as the rules need."""
        last, wanted = self.latest() if wanted else self.highest, wanted or {}
        starts = {
            node: min(max(low, min(wanted.get(node, low), last[node])), self.highest[node])
            for node, low in self.lowest.items()
        }
        self._push(starts, list(starts), 1, self.highest)
        return starts

    def latest(self) -> dict[Node, float]:
        starts = {node: max(high, self.lowest[node]) for node, high in self.highest.items()}
        self._push(starts, list(reversed(starts)), -1, self.lowest)
        return starts


def _cycle(causes: Mapping[Node, tuple[Node, Lag]]) -> list[Lag]:
    walk_of: dict[Node, Node] = {}
    for origin in causes:
        node, path = origin, []
        while node in causes and node not in walk_of:
            walk_of[node] = origin
            path.append(node)
            node = causes[node][0]
        if node in path:
            return [causes[member][1] for member in path[path.index(node) :]]
    return []
