"""A day's, or a week's, workers, visits and rules. docs/formats.md gives the meaning of each field."""

import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal
from zoneinfo import ZoneInfo

from wsrp_framework.base.errors import PluginError
from wsrp_framework.model.term import HARD, Break, Term, Weight
from wsrp_framework.model.travel import Journey, Place, Travel
from wsrp_framework.model.week import DAY, WEEK_LIMITS, WEEK_TERMS, Week, parted

TOLERANCE = 1e-6

Extra = Mapping[str, str | float]
Attributes = Mapping[str, tuple[str, ...]]  # Such as {"language": ("Polish", "English")}.
# It has started or is over; its worker did not make it; nobody has it, which a plan is meant to change.
Status = Literal["made", "missed", "uncovered"]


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
    mode: str | None = None
    latest_return: float | None = None
    breaks: tuple[Break, ...] = ()
    min_minutes: float = 0.0
    heading_to: str | None = None  # The visit that they are on their way to at `Instance.now`.
    # On a day under way, the journey to their next visit begins no earlier than `sets_out`, and from `position` if
    # that is given. `heading_to` then allows nothing more.
    sets_out: float | None = None
    position: Place | None = None
    attributes: Attributes = field(default_factory=dict, hash=False)
    extra: Extra = field(default_factory=dict, hash=False)
    day: int = 0  # In a week, this is one `person`'s shift.
    person: str | None = None

    def __post_init__(self) -> None:
        if self.end is None:
            object.__setattr__(self, "end", self.start)

    def covers(self, area: str | None) -> bool:
        return area is None or self.areas is None or area in self.areas

    @cached_property
    def spans(self) -> tuple[tuple[float, float], ...] | None:
        """`available` in time order, with the spans that touch or overlap joined."""
        if self.available is None:
            return None
        joined: list[tuple[float, float]] = []
        for opens, closes in sorted(self.available):
            if joined and opens <= joined[-1][1] + TOLERANCE:
                joined[-1] = joined[-1][0], max(joined[-1][1], closes)
            else:
                joined.append((opens, closes))
        return tuple(joined)

    @property
    def is_off(self) -> bool:
        """Whether they have no hours at all today. No method uses such a worker."""
        return self.available is not None and all(opens >= closes for opens, closes in self.available)

    def is_available(self, start: float, end: float) -> bool:
        """Whether one of the worker's spans holds the whole of this time."""
        return self.spans is None or any(
            opens - TOLERANCE <= start and end <= closes + TOLERANCE for opens, closes in self.spans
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
    priority: float = 1.0
    whole_team: bool = False
    preferred_start: float | None = None
    windows: tuple[tuple[float, float], ...] = ()  # If there are several: in order, from `earliest` to `latest`.
    group: str | None = None  # Every slot of a group's visits is filled, or none is.
    optional: bool = False
    firm: bool = False  # It may not be late even on a day that allows lateness.
    requires: Attributes = field(default_factory=dict, hash=False)  # Each worker has one of each name's values.
    extra: Extra = field(default_factory=dict, hash=False)
    day: int = 0  # In a week, this is one day's visit of a `series`.
    series: str | None = None
    # These three change no plan's score by themselves, so the fingerprint leaves them out.
    never_late: bool = field(default=False, compare=False)  # A planner's word for `firm`, which it sets.
    status: Status | None = None  # What the day's file says has become of it.
    id_stem: str | None = field(default=None, compare=False)  # If a reader made the id up: its part before the time.

    def __post_init__(self) -> None:
        if self.never_late:
            object.__setattr__(self, "firm", True)
        if len(self.windows) == 1 and tuple(self.windows[0]) == (self.earliest, self.latest):
            object.__setattr__(self, "windows", ())

    @property
    def is_all_or_none(self) -> bool:
        """Whether a solver must fill all of its slots or none."""
        return self.whole_team or self.optional or self.group is not None

    def window_at(self, start: float) -> tuple[float, float]:
        """The window that a start is judged by: the last that has opened, or else the first."""
        windows = self.windows or ((self.earliest, self.latest),)
        return next((window for window in reversed(windows) if window[0] <= start + TOLERANCE), windows[0])

    def lateness(self, start: float) -> float:
        return max(0.0, start - self.window_at(start)[1])

    def admits(self, worker: Worker) -> bool:
        """Whether the day, skills, attributes and bars let this worker make the visit."""
        is_skilled = worker.day == self.day and all(skill in worker.skills for skill in self.skills)
        return is_skilled and worker.id not in self.barred_workers and not self.unmet_by(worker)

    def unmet_by(self, worker: Worker) -> list[str]:
        """The names in `requires` for which the worker has none of the values."""
        held = worker.attributes
        return [name for name, values in self.requires.items() if set(values).isdisjoint(held.get(name, ()))]


@dataclass(frozen=True, kw_only=True)
class Cancellation:
    """A visit of the day's file that is not to be planned. A replan needs it to say who must be told, and of whom."""

    id: str
    client: str | None = None
    is_client_away: bool = False  # Only its client is away. If it has started by then, it was made.
    visit: Visit | None = None  # As it would have been planned, if that is known.


@dataclass(frozen=True, kw_only=True)
class Link:
    first: str
    second: str
    min_gap: float = 0.0
    max_gap: float | None = None
    different_workers: bool = False
    same_worker: bool = False


@dataclass(frozen=True, kw_only=True)
class Weights:
    cost: float = 1.0
    preference: Weight = 5.0
    availability: Weight = 200.0
    unassigned: float = 10_000.0
    conflict: Weight = 100_000.0
    lateness: Weight | None = None
    max_lateness: Weight | None = None
    change: Weight | None = None
    skipped: Weight | None = None
    overtime: Weight | None = None  # These two are hard on a day that has data for them and no weight.
    missed_breaks: Weight | None = None
    waiting: Weight | None = None
    shortfall: Weight | None = None
    imbalance: Weight | None = None
    continuity: Weight | None = None
    deviation: Weight | None = None
    terms: Mapping[str, Weight] = field(default_factory=dict, hash=False)  # Those of `Instance.terms`, and a week's.

    def stated(self) -> dict[str, Weight]:
        """The weights of the terms that count, by name: each a number or "hard"."""
        weights = {name: getattr(self, name) for name in WEIGHT_NAMES} | dict(sorted(self.terms.items()))
        return {
            name: weight if isinstance(weight, str) else float(weight)  # type: ignore[misc]
            for name, weight in weights.items()
            if weight is not None
        }

    def present(self) -> dict[str, float]:
        """The same as numbers. A hard term adds nothing to the objective, so it weighs 0."""
        return {name: 0.0 if isinstance(weight, str) else weight for name, weight in self.stated().items()}

    @property
    def hard(self) -> tuple[str, ...]:
        """The terms that must be 0."""
        return tuple(name for name, weight in self.stated().items() if weight == HARD)

    @property
    def allows_lateness(self) -> bool:
        """Whether a visit may start after its window."""
        return self.lateness not in (None, HARD) and self.max_lateness != HARD

    def updated(self, weights: Mapping[str, Any]) -> "Weights":
        """With these weights replaced, whether built in or a term's."""
        terms = {name: weight for name, weight in weights.items() if name not in WEIGHT_NAMES}
        return replace(self, **{name: weights[name] for name in weights.keys() - terms}, terms={**self.terms, **terms})


WEIGHT_NAMES = tuple(item.name for item in fields(Weights) if item.name != "terms")
# A weight alone switches one of these on. Their measures come through the `term` hook, like anybody's.
RULE_TERMS = ("overtime", "missed_breaks", "waiting", "shortfall", "imbalance", "continuity", "deviation")
HARD_BY_DEFAULT = ("overtime", "missed_breaks")
_HARD_IN_A_WEEK = ("short_rest", "extra_days", "extra_workers")


@dataclass(frozen=True, kw_only=True)
class Instance:
    name: str
    travel: Travel
    workers: tuple[Worker, ...]
    visits: tuple[Visit, ...]
    links: tuple[Link, ...] = ()
    weights: Weights = Weights()
    modes: Mapping[str, Travel] = field(default_factory=dict)
    # The day is under way: only the visits that `is_past` names, and their journeys, are earlier.
    now: float | None = None
    late_limit: float | None = None  # If lateness is allowed: the most minutes by which any visit may be late.
    terms: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # Plugins' terms: each name's options.
    week: Week | None = None  # With one, `now` counts from its first midnight.
    # These six change no plan's score, so the fingerprint leaves them out.
    credits: tuple[str, ...] = ()  # Lines that every output must show, such as a map's copyright.
    coordinates: tuple[tuple[float, float], ...] | None = None  # A matrix's locations, as latitude and longitude.
    date: str | None = None  # As 2026-03-09.
    timezone: str | None = None  # As Europe/London.
    shown: tuple[str, ...] | None = None  # The names in `extra` that workers' sheets carry, if not the usual ones.
    cancelled: tuple[Cancellation, ...] = field(default=(), compare=False)
    # What the reader wants the user to know, and the reader's name. Neither is part of the content.
    notes: tuple[str, ...] = field(default=(), compare=False)
    origin: str = field(default="", compare=False)
    # The penalties that the day's file left out, as they were settled. A run that changes a weight settles them again.
    open_weights: Mapping[str, Weight] = field(default_factory=dict, compare=False, repr=False)
    # Reads the day's file as the first release did, if that differs. It is for that release's checkpoints.
    first_reading: Callable[[], "Instance | None"] | None = field(default=None, compare=False, repr=False)
    # Filled in from the plugins when the day is loaded, solved or scored.
    term_builders: Mapping[str, Callable[["Instance"], Term]] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", self._settled_weights())

    def _settled_weights(self) -> Weights:
        """With the default of "hard" filled in, so that equal days compare and hash as equal."""
        unweighted = (name for name in HARD_BY_DEFAULT if getattr(self.weights, name) in (None, HARD))
        defaults: dict[str, Any] = {name: HARD if self.has_data_for(name) else None for name in unweighted}
        if self.week is not None:
            given = {name: weight for name, weight in self.weights.terms.items() if name not in WEEK_LIMITS}
            rules = [name for name in (*_HARD_IN_A_WEEK, *WEEK_LIMITS) if given.get(name, HARD) == HARD]
            defaults["terms"] = {
                name: weight for name, weight in given.items() if name not in rules or name in self.terms
            }
            defaults["terms"] |= {name: HARD for name in rules if self.has_data_for(name)}
        return replace(self.weights, **defaults)

    def has_data_for(self, term: str) -> bool:
        """False for a term of the model that is 0 in every plan, since no worker or visit has the field it reads."""
        found = {
            "overtime": (worker.latest_return is not None for worker in self.workers),
            "missed_breaks": (bool(worker.breaks) for worker in self.workers),
            "shortfall": (worker.min_minutes > 0 for worker in self.workers),
            "continuity": (visit.client is not None for visit in self.visits),
            "deviation": (visit.preferred_start is not None for visit in self.visits),
            "skipped": (visit.optional for visit in self.visits),
        }
        if (week := self.week) is not None:
            found |= {
                "shortfall": (person.min_minutes > 0 for person in week.people),
                "new_faces": (client.known_workers is not None for client in week.clients),
                "short_rest": (person.min_rest > 0 for person in week.people),
                "extra_days": (person.max_days is not None for person in week.people),
                "extra_workers": (client.max_workers is not None for client in week.clients),
                "extra_minutes": (person.max_minutes is not None for person in week.people),
                "extra_spread": (one.max_spread is not None and one.id in self.occurrences for one in week.series),
                "overlap": (self._may_overlap() for _ in self.visits[:1]),
            }
        return any(found.get(term, [True]))

    def _may_overlap(self) -> bool:
        """Whether a visit could begin before one of the day before has ended. The clocks may take an hour away."""
        late = (math.inf if self.late_limit is None else self.late_limit) if self.weights.allows_lateness else 0.0
        ends = [max(visit.latest + visit.duration + (0.0 if visit.firm else late) for visit in self.visits) - DAY + 60]
        ends += [person.last_end for person in (self.week.people if self.week else ()) if person.last_end is not None]
        return max(ends) > min(visit.earliest for visit in self.visits)

    def __repr__(self) -> str:
        sizes = f"workers: {len(self.workers):,}, visits: {len(self.visits):,}, links: {len(self.links):,}"
        sizes = f"days: {self.week.days}, {sizes.replace('workers', 'shifts')}" if self.week else sizes
        return f"<Instance {self.name!r}; {sizes}{f', terms: {list(self.terms)}' if self.terms else ''}>"

    def __getstate__(self) -> dict[str, Any]:
        # Measures are closures, which cannot be pickled. They are built again when next needed.
        return {name: value for name, value in vars(self).items() if name != "built_terms"}

    @cached_property
    def term_names(self) -> tuple[str, ...]:
        """Those that have a measure: the model's own that have a weight, then the plugins'."""
        rules = (name for name in self.rule_names if name in self.weights.stated())
        return (*rules, *self.terms)

    @property
    def rule_names(self) -> tuple[str, ...]:
        """The model's own terms that are measured as a plugin's are."""
        return (*RULE_TERMS, *WEEK_TERMS, *WEEK_LIMITS) if self.week else RULE_TERMS

    @property
    def weight_names(self) -> tuple[str, ...]:
        """Those that can be given."""
        return (*WEIGHT_NAMES, *(WEEK_TERMS if self.week else ()), *self.terms)

    @cached_property
    def people(self) -> tuple[str, ...]:
        """Their ids. On a day each is a worker."""
        return tuple(one.id for one in (self.week.people if self.week else self.workers))

    @cached_property
    def person_of(self) -> Sequence[int]:
        """For each worker, a position in `people`."""
        positions = {name: position for position, name in enumerate(self.people)}
        return [positions[worker.id if worker.person is None else worker.person] for worker in self.workers]

    @cached_property
    def shifts(self) -> Sequence[Sequence[int]]:
        """For each person, positions in `workers`."""
        shifts: list[list[int]] = [[] for _ in self.people]
        for position, person in enumerate(self.person_of):
            shifts[person].append(position)
        return shifts

    @cached_property
    def positions_by_client(self) -> Mapping[str, Sequence[int]]:
        """In `visits`. The clients come in order of first appearance, as the groups of `per="client"` do."""
        positions: dict[str, list[int]] = {}
        for position, visit in enumerate(self.visits):
            if visit.client is not None:
                positions.setdefault(visit.client, []).append(position)
        return positions

    @cached_property
    def occurrences(self) -> Mapping[str, Sequence[Visit]]:
        """The visits of each of a week's series that has any."""
        found: dict[str, list[Visit]] = {}
        for visit in self.visits if self.week else ():
            found.setdefault(str(visit.series), []).append(visit)
        return found

    @cached_property
    def days_off(self) -> Mapping[str, Sequence[int]]:
        """The days on which each of a week's series is cancelled."""
        found: dict[str, list[int]] = {}
        for name, day in (parted(one.id) for one in self.cancelled if self.week):
            found.setdefault(name, []).append(day or 0)
        return found

    @cached_property
    def midnights(self) -> tuple[float, ...]:
        """Minute 0 of each day, from the first day's. A change of the clocks puts an hour more or less between two."""
        days = range(self.week.days if self.week else 1)
        if self.week is None or self.date is None or self.timezone is None:
            return tuple(DAY * day for day in days)
        noon = dt.datetime.fromisoformat(self.date).replace(hour=12, tzinfo=ZoneInfo(self.timezone))
        return tuple(((noon + dt.timedelta(days=day)).timestamp() - noon.timestamp()) / 60 for day in days)

    def now_on(self, day: int) -> float:
        """`now` in the minutes of one day; minus infinity if nothing is under way."""
        return -math.inf if self.now is None else self.now - self.midnights[day]

    @cached_property
    def built_terms(self) -> Mapping[str, Term]:
        if missing := [name for name in self.term_names if name not in self.term_builders]:
            raise PluginError(f"the term {missing[0]!r} is not loaded; use a day from load_instance, or a result's")
        return {name: self.term_builders[name](self) for name in self.term_names}

    @cached_property
    def groups(self) -> Mapping[str, Sequence[Visit]]:
        groups: dict[str, list[Visit]] = {}
        for visit in self.visits:
            if visit.group is not None:
                groups.setdefault(visit.group, []).append(visit)
        return groups

    @cached_property
    def visit_positions(self) -> Mapping[str, int]:
        return {visit.id: position for position, visit in enumerate(self.visits)}

    @cached_property
    def worker_positions(self) -> Mapping[str, int]:
        return {worker.id: position for position, worker in enumerate(self.workers)}

    @cached_property
    def links_of(self) -> Mapping[str, Sequence[tuple[Link, str]]]:
        """By visit: each of its links, and the visit at the other end."""
        found: dict[str, list[tuple[Link, str]]] = {visit.id: [] for visit in self.visits}
        for link in self.links:
            found[link.first].append((link, link.second))
            found[link.second].append((link, link.first))
        return found

    @cached_property
    def worker_by_id(self) -> Mapping[str, Worker]:
        return {worker.id: worker for worker in self.workers}

    @cached_property
    def visit_by_id(self) -> Mapping[str, Visit]:
        return {visit.id: visit for visit in self.visits}

    @cached_property
    def clients(self) -> Mapping[str, str | None]:
        """By the id of each visit in the day's file, the cancelled ones too."""
        return {one.id: one.client for one in self.cancelled} | {one.id: one.client for one in self.visits}

    @cached_property
    def is_fixed_time(self) -> bool:
        """Whether every visit has exactly one allowed start."""
        return not self.weights.allows_lateness and all(visit.earliest == visit.latest for visit in self.visits)

    def may_be_late(self, visit: Visit) -> bool:
        return self.weights.allows_lateness and not visit.firm

    def most_late(self, visit: Visit) -> float:
        """By how many minutes it may start after its window."""
        if not self.may_be_late(visit):
            return 0.0
        return math.inf if self.late_limit is None else self.late_limit

    def is_past(self, visit: Visit) -> bool:
        """Whether it has started already. The journey to it is then a fact, which no rule judges."""
        return visit.firm and bool(visit.pinned_workers) and visit.latest < self.now_on(visit.day)

    def is_missed(self, visit: Visit) -> bool:
        """Whether its last window has closed before it started. It can only be made if it may be late."""
        return visit.latest < self.now_on(visit.day) - TOLERANCE and not self.is_past(visit)

    def first_arrival(self, worker: Worker, visit: Visit, minutes: float, previous: Visit | None = None) -> float:
        """After a journey this long, from the `previous` stop, that cannot begin in the past unless it really did."""
        if self.now is None or self.is_past(visit):
            return -math.inf
        if worker.sets_out is not None and (previous is None or self.is_past(previous)):
            if worker.position is not None:
                minutes = self.travel_of(worker).journey(worker.position, visit.location).minutes
            return max(self.now_on(visit.day), worker.sets_out + minutes)
        return self.now_on(visit.day) + (0.0 if worker.heading_to == visit.id else minutes)

    def travel_of(self, worker: Worker) -> Travel:
        return self.travel if worker.mode is None else self.modes[worker.mode]

    def journeys(self, worker: Worker, visits: Sequence[str]) -> list[Journey]:
        """The journey to each of these visits, then the one home. An idle worker makes none."""
        locations = [self.visit_by_id[visit].location for visit in visits]
        journey = self.travel_of(worker).journey
        return list(map(journey, [worker.start, *locations], [*locations, worker.end])) if locations else []


class Assumption(str):
    """A note that is the same every day and asks for nothing, such as a default that was used.

    It is text like any other in `Instance.notes`. Outputs fold these away, so that the notes that matter stand out.
    """

    __slots__ = ()
