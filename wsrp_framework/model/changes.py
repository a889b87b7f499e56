"""What differs between an earlier plan and a new one."""

from dataclasses import dataclass

from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.plan import Plan, clock


@dataclass(frozen=True)
class Change:
    """One visit whose team or start differs. No workers means that the visit is not made."""

    visit: str
    workers_before: tuple[str, ...]
    workers_after: tuple[str, ...]
    start_before: float | None
    start_after: float | None

    def __str__(self) -> str:
        def told(workers: tuple[str, ...], start: float | None) -> str:
            return "nobody" if start is None else f"{', '.join(workers)} at {clock(start)}"

        before, after = (
            told(self.workers_before, self.start_before),
            told(self.workers_after, self.start_after),
        )
        return f"{self.visit}: was {before}, now {after}"


def changes(before: Plan, after: Plan) -> tuple[Change, ...]:
    old_teams, new_teams = before.teams(), after.teams()
    found = []
    for visit in old_teams | new_teams:
        old, new = old_teams.get(visit, {}), new_teams.get(visit, {})
        if old.keys() != new.keys() or any(abs(old[worker] - new[worker]) > TOLERANCE for worker in old):
            starts = min(old.values(), default=None), min(new.values(), default=None)
            found.append(Change(visit, tuple(sorted(old)), tuple(sorted(new)), *starts))
    return tuple(found)
