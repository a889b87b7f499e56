"""Who goes where, and when."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.wall_clock import wall_minutes


@dataclass(frozen=True)
class Stop:
    visit: str
    start: float
    pinned: bool = False  # A run that starts from this plan keeps the worker on this visit.


@dataclass(frozen=True)
class Route:
    worker: str
    stops: tuple[Stop, ...]


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...] = ()
    date: str | None = field(default=None, compare=False)  # If the file that it was read from says, as a roster does.
    is_week: bool = field(default=False, compare=False)  # Its ids then end in their days, and it is saved as a week's.

    def __repr__(self) -> str:
        return f"<Plan; routes: {len(self.routes):,}, stops: {sum(len(route.stops) for route in self.routes):,}>"

    def teams(self) -> dict[str, dict[str, float]]:
        """For each visit made, its workers and the time at which each of them starts."""
        teams: dict[str, dict[str, float]] = {}
        for route in self.routes:
            for stop in route.stops:
                teams.setdefault(stop.visit, {})[route.worker] = stop.start
        return teams

    def starts(self) -> dict[str, float]:
        """Of each visit made; the first, if its team does not start together."""
        return {visit: min(team.values()) for visit, team in self.teams().items()}

    def stops(self) -> dict[str, tuple[Stop, ...]]:
        """By worker."""
        return {route.worker: route.stops for route in self.routes}

    @classmethod
    def of(cls, stops: Mapping[str, Sequence[Stop]]) -> "Plan":
        """From each worker's stops. An idle worker gets no route."""
        return cls(tuple(Route(worker, tuple(own)) for worker, own in stops.items() if own))

    def digest(self) -> str:
        stops = [(route.worker, stop.visit, float(stop.start)) for route in self.routes for stop in route.stops]
        return hashlib.sha256(repr(stops).encode()).hexdigest()[:16]


def clock(minutes: float) -> str:
    """Minutes after midnight as `08:30`, with seconds only if needed. Hours run on past 24."""
    hours, seconds = divmod(abs(round(minutes * 60)), 3600)
    text = f"{'-' if round(minutes * 60) < 0 else ''}{hours:02d}:{seconds // 60:02d}"
    return f"{text}:{seconds % 60:02d}" if seconds % 60 else text


def clock_of(instance: Instance, day: int | None = None) -> Callable[[float], str]:
    """`clock` for this day's minutes, or one `day` of a week's, as they read on the wall when the clocks change."""
    return lambda minutes: clock(wall_minutes(instance, minutes, day))
