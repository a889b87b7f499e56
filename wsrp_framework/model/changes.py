"""What differs between an earlier plan and a new one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, clock
from wsrp_framework.model.week import on_day, parted


@dataclass(frozen=True)
class Change:
    """One visit whose team, start, length or details differ. No workers means that the visit is not made."""

    visit: str
    workers_before: tuple[str, ...]
    workers_after: tuple[str, ...]
    start_before: float | None
    start_after: float | None
    kind: Literal["changed", "cancelled", "missed"] = "changed"
    client: str | None = None
    duration_before: float | None = None  # These two only if they differ.
    duration_after: float | None = None
    has_new_details: bool = False  # Its location, or text that sheets show, such as a note.

    def __str__(self) -> str:
        return self.told(clock)

    def on_day(self, day: int) -> "Change":
        """With a week's ids."""
        return self._renamed(lambda name: on_day(name, day))

    def plain(self) -> "Change":
        """The reverse."""
        return self._renamed(lambda name: parted(name)[0])

    def _renamed(self, new: Callable[[str], str]) -> "Change":
        before, after = (tuple(map(new, team)) for team in (self.workers_before, self.workers_after))
        return replace(self, visit=new(self.visit), workers_before=before, workers_after=after)

    def told(self, time: Callable[[float], str]) -> str:
        """In words, with each time as `time` writes it."""

        def side(workers: tuple[str, ...], start: float | None, duration: float | None) -> str:
            length = "" if duration is None else f" for {duration:g} minutes"
            return "nobody" if start is None else f"{', '.join(workers)} at {time(start)}{length}"

        before = side(self.workers_before, self.start_before, self.duration_before)
        if self.kind == "changed":
            after = side(self.workers_after, self.start_after, self.duration_after)
            return f"{self.visit}: was {before}, now {after}" + ", with new details" * self.has_new_details
        name = f"{self.visit} ({self.client})" if self.client and self.client not in self.visit else self.visit
        return f"{name}: {self.kind}" + f" (was {before})" * bool(self.workers_before)


class Before(NamedTuple):
    """A visit as it stood."""

    team: Mapping[str, float]  # Each worker's start.
    duration: float | None = None
    client: str | None = None
    is_outdated: bool = False  # Its details have changed since.


class Comparison:
    """A plan, ready to be compared with what stood before.

    For one day of a week, `given` also has the visits that were not chosen for it. They are not cancelled.
    """

    def __init__(self, instance: Instance, plan: Plan, given: Instance | None = None) -> None:
        self._instance, self._teams, self._given = instance, plan.teams(), given or instance
        unmade = (visit for visit in instance.visits if visit.id not in self._teams and not visit.optional)
        self._missed = {visit.id: None for visit in unmade if instance.is_missed(visit)}

    def of_day(self, before: Mapping[str, Before]) -> tuple[Change, ...]:
        return self.of({visit: before.get(visit, Before({})) for visit in {**before, **self._teams, **self._missed}})

    def of(self, before: Mapping[str, Before]) -> tuple[Change, ...]:
        """Among these visits alone."""
        return tuple(change for visit, old in before.items() if (change := self._change(visit, old)))

    def _change(self, name: str, before: Before) -> Change | None:
        old, new, visit = before.team, self._teams.get(name, {}), self._instance.visit_by_id.get(name)
        starts = min(old.values(), default=None), min(new.values(), default=None)
        client = self._instance.clients.get(name) or before.client
        change = Change(name, tuple(sorted(old)), tuple(sorted(new)), *starts, client=client)
        if visit is None and (elsewhere := self._given.visit_by_id.get(name)):
            return replace(change, kind="missed") if self._instance.is_missed(elsewhere) else change
        if visit is None:
            return replace(change, kind="cancelled")
        if name in self._missed:
            return replace(change, kind="missed")
        if new and before.is_outdated and not self._instance.is_past(visit):
            change = replace(change, has_new_details=True)
        if new and before.duration and abs(before.duration - visit.duration) > TOLERANCE:
            return replace(change, duration_before=before.duration, duration_after=visit.duration)
        if old.keys() != new.keys() or any(abs(old[worker] - new[worker]) > TOLERANCE for worker in old):
            return change
        return change if change.has_new_details else None


def changes(instance: Instance, before: Plan, after: Plan, given: Instance | None = None) -> tuple[Change, ...]:
    return Comparison(instance, after, given).of_day({name: Before(team) for name, team in before.teams().items()})
