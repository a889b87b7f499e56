"""One day's workers, visits and rules. docs/formats.md gives the meaning of each field."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property

from wsrp_framework.model.travel import Place, Travel

TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Worker:
    id: str
    skills: tuple[str, ...] = ()
    start: Place | None = None
    end: Place | None = None
    earliest_departure: float | None = None
    available: tuple[tuple[float, float], ...] | None = None
    areas: Mapping[str, float] | None = None
    max_minutes: float | None = None
    hourly_rate: float = 0.0

    def __post_init__(self) -> None:
        if self.end is None:
            object.__setattr__(self, "end", self.start)

    def covers(self, area: str | None) -> bool:
        return area is None or self.areas is None or area in self.areas

    def is_available(self, start: float, end: float) -> bool:
        """Whether one of the worker's spans holds the whole of this time."""
        return self.available is None or any(
            opens - TOLERANCE <= start and end <= closes + TOLERANCE for opens, closes in self.available
        )


@dataclass(frozen=True, kw_only=True)
class Visit:
    id: str
    location: Place
    duration: float
    earliest: float
    latest: float
    client: str | None = None
    area: str | None = None
    workers: int = 1
    skills: tuple[str, ...] = ()
    barred_workers: tuple[str, ...] = ()
    preferred_skills: tuple[str, ...] = ()
    preferred_workers: Mapping[str, float] = field(default_factory=dict)
    pinned_workers: tuple[str, ...] = ()
    previous_workers: tuple[str, ...] = ()

    def admits(self, worker: Worker) -> bool:
        """Whether skills and bars let this worker make the visit."""
        return worker.id not in self.barred_workers and all(skill in worker.skills for skill in self.skills)


@dataclass(frozen=True, kw_only=True)
class Link:
    first: str
    second: str
    min_gap: float = 0.0
    max_gap: float | None = None
    different_workers: bool = False


@dataclass(frozen=True, kw_only=True)
class Weights:
    cost: float = 1.0
    preference: float = 5.0
    availability: float = 200.0
    unassigned: float = 10_000.0
    conflict: float = 100_000.0
    lateness: float | None = None
    max_lateness: float | None = None
    change: float | None = None

    def present(self) -> dict[str, float]:
        """The weights of the terms that count, by name."""
        return {name: float(weight) for name, weight in asdict(self).items() if weight is not None}


@dataclass(frozen=True, kw_only=True)
class Instance:
    name: str
    travel: Travel
    workers: tuple[Worker, ...]
    visits: tuple[Visit, ...]
    links: tuple[Link, ...] = ()
    weights: Weights = Weights()
    # What the reader wants the user to know, and the reader's name. Neither is part of the content.
    notes: tuple[str, ...] = field(default=(), compare=False)
    origin: str = field(default="", compare=False)

    @cached_property
    def worker_by_id(self) -> Mapping[str, Worker]:
        return {worker.id: worker for worker in self.workers}

    @cached_property
    def visit_by_id(self) -> Mapping[str, Visit]:
        return {visit.id: visit for visit in self.visits}

    @cached_property
    def is_fixed_time(self) -> bool:
        """Whether every visit has exactly one allowed start."""
        return self.weights.lateness is None and all(visit.earliest == visit.latest for visit in self.visits)
