"""A day's addresses, who is at each, and what a planner should be told about them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from wsrp_framework import Instance
from wsrp_plugins.planner.roads.profiles import WAYS, Mode
from wsrp_plugins.planner.roads.routing import DOORSTEP_METRES, Routes
from wsrp_plugins.planner.roads.tables import Point

_HEADINGS = {  # By whether the addresses are reached.
    True: f"Not by a road. The way beyond {DOORSTEP_METRES} m is timed as a walk; check the lat and lon of:",
    False: "NO ROUTE. Check the lat and lon of these, or use a larger map:",
}


@dataclass
class Address:
    point: Point
    clients: dict[str, None] = field(default_factory=dict)  # In order, and each once.
    homes: dict[str, Mode] = field(default_factory=dict)

    def named(self, modes: list[Mode]) -> str | None:
        """Whoever is here, as far as these modes go: nobody else has to reach a worker's home."""
        names = [*self.clients, *(home for home, mode in self.homes.items() if mode in modes)]
        return f"{' and '.join(names)}, at {self.point[0]}, {self.point[1]}" if names else None


def addresses_of(day: Instance) -> list[Address]:
    """One for each position, however many visits and workers share it."""
    found: dict[Point, Address] = {}

    def at(location: object) -> Address:
        assert isinstance(location, tuple)
        return found.setdefault(location, Address(location))

    for visit in day.visits:
        at(visit.location).clients[
            f"client {visit.client}" if visit.client else f"visit {visit.series or visit.id}"
        ] = None
    for worker in day.workers:
        name = worker.person or worker.id
        if worker.start is not None:
            at(worker.start).homes[f"the home of {name}"] = worker.mode
        if worker.end not in (None, worker.start):
            at(worker.end).homes[f"the end of {name}'s day"] = worker.mode
    return list(found.values())


def concerns(
    addresses: list[Address], routes: Mapping[str, Routes], profiles: Mapping[Mode, str | None]
) -> Iterator[str]:
    """Lines on the addresses that are reached by a walk, and then on those that are not reached."""
    ways: dict[tuple[int, bool, str, str], list[str]] = {}
    for profile, found in routes.items():
        modes = [mode for mode, chosen in profiles.items() if chosen == profile]
        for number, is_reached, words in _findings(found):
            if name := addresses[number].named(modes):
                ways.setdefault((number, is_reached, name, words), []).append(WAYS[profile])
    for wanted, heading in _HEADINGS.items():
        lines = [
            f"  {name}, {' or '.join(way)}: {words}"
            for (_, is_reached, name, words), way in sorted(ways.items())
            if is_reached == wanted
        ]
        yield from [heading, *lines] if lines else ()


def _findings(routes: Routes) -> Iterator[tuple[int, bool, str]]:
    is_open = np.isfinite(routes.table.minutes)
    has_road = np.isfinite(routes.walked_metres)
    hub = np.argmax((is_open & is_open.T).sum(axis=1) * has_road)  # An address among most of the others.
    for number, (nearest, walked) in enumerate(zip(routes.nearest_metres, routes.walked_metres, strict=True)):
        there, back = is_open[hub, number], is_open[number, hub]
        if not has_road[number]:
            yield number, False, f"off the map or far from any road; the nearest is {distance(nearest)} away"
        elif not (there and back):
            way = "no way back from it to" if there else "no way to it from" if back else "no road joins it to"
            yield number, False, f"{way} the main group of addresses"
        elif walked > DOORSTEP_METRES:
            reason = ", as a nearer one is cut off from the rest" if walked > nearest + 10 else ""
            yield number, True, f"{distance(walked)} from the road{reason}"


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.{1 if metres < 1e5 else 0}f} km"
