"""The working rules, as the model, its decoding and the insertion all read them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from wsrp_framework import Instance, Plan, Visit, Worker
from wsrp_framework.toolkit import break_windows
from wsrp_plugins.baselines.mip.program import Indices

TIMELINE_TERMS = ("overtime", "waiting", "missed_breaks")

# Minutes. A gap that only touches the worker's time off is still idle, and a MIP cannot say "more than".
_MARGIN = 1e-4


class Routes(NamedTuple):
    """The variables that the rules build on: by node, by arc and by visit. A fixed-time day has no `start`."""

    assign: Indices
    first: Indices
    last: Indices
    go: Indices
    start: Indices


class Pause(NamedTuple):
    """What something that lies between two visits asks of them."""

    previous_end: float  # At the latest.
    next_start: float  # At the earliest.
    gap: float  # At least, beyond the journey.


class Due(NamedTuple):
    """A break that the worker's spans leave some starts for."""

    number: int  # Among all of the worker's breaks.
    duration: float
    windows: Sequence[tuple[float, float]]

    @property
    def earliest(self) -> float:
        return self.windows[0][0]

    @property
    def latest(self) -> float:
        return max(self.earliest, self.windows[-1][1])

    @property
    def last_end(self) -> float:
        return self.latest + self.duration

    @property
    def pause(self) -> Pause:
        return Pause(self.latest, self.earliest + self.duration, self.duration)

    def may_overlap(self, other: "Due") -> bool:
        return self.earliest < other.last_end and other.earliest < self.last_end


def charge(instance: Instance, term: str) -> dict[str, Any]:
    """The cost and the limit of a variable that holds a part of this term; nothing if the term does not count."""
    weight = getattr(instance.weights, term)
    if not weight:
        return {}
    return {"cost": 0.0, "upper": 0.0} if weight == "hard" else {"cost": weight, "upper": math.inf}


def due_breaks(worker: Worker) -> list[Due]:
    every = (Due(number, rest.duration, break_windows(worker, rest)) for number, rest in enumerate(worker.breaks))
    return [due for due in every if due.windows]


def time_off(instance: Instance, worker: Worker) -> Iterator[tuple[int, Pause]]:
    """Each period before, between and after the worker's spans that a gap could reach into, with its number."""
    if worker.spans is None:
        return
    closings = [-math.inf, *(closes for _, closes in worker.spans)]
    openings = [*(opens for opens, _ in worker.spans), math.inf]
    for number, (closes, opens) in enumerate(zip(closings, openings, strict=True)):
        if instance.weights.availability != "hard" or math.isfinite(opens - closes):
            yield number, Pause(opens - _MARGIN, closes + _MARGIN, 0.0)


def windows_of(visit: Visit) -> Sequence[tuple[float, float]]:
    return visit.windows or ((visit.earliest, visit.latest),)


def wholes(instance: Instance) -> list[Sequence[Visit]]:
    """The sets of visits of which every slot is filled, or none: groups, and lone whole teams and optional visits."""
    alone = (visit for visit in instance.visits if visit.group is None)
    lone = [[visit] for visit in alone if visit.optional or (visit.whole_team and visit.workers > 1)]
    return [*instance.groups.values(), *lone]


def sends_part_of_a_whole(instance: Instance, plan: Plan) -> bool:
    """The scorer allows part of a whole team or of an optional visit's, but no solver may return one."""
    teams = plan.teams()
    return any(0 < len(teams.get(visit.id, ())) < visit.workers for whole in wholes(instance) for visit in whole)
