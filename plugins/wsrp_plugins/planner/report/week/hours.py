"""One person's week: their rounds, and what these come to against their contract and limits."""

from dataclasses import dataclass
from functools import cached_property

from wsrp_framework import Person
from wsrp_plugins.planner.report.rounds import Round, excess
from wsrp_plugins.planner.report.wording import length


@dataclass(frozen=True)
class Hours:
    person: Person
    rounds: tuple[Round, ...]  # One for each day, empty or not.
    midnights: tuple[float, ...]

    def total(self, name: str) -> float:
        """Of one of a round's figures."""
        return float(sum(getattr(work, name) for work in self.rounds))

    @cached_property
    def care(self) -> float:
        return self.total("care")

    @property
    def load(self) -> str:
        """`18 h 30 of 20 h`, if they have a contract."""
        return length(self.care) + f" of {length(self.person.min_minutes)}" * bool(self.person.min_minutes)

    @property
    def visits(self) -> list[str]:
        return [call.visit.id for work in self.rounds for call in work.calls]

    @property
    def days(self) -> int:
        return sum(bool(work.calls) for work in self.rounds)

    @property
    def shortfall(self) -> float:
        return excess(self.person.min_minutes - self.care)

    @cached_property
    def shortest_rest(self) -> float | None:
        """Between two working days, or since last week's last visit. It is below 0 where two days overlap."""
        rests, end = [], self.person.last_end
        for work, midnight in zip(self.rounds, self.midnights, strict=True):
            if work.calls:
                if end is not None:
                    rests.append(midnight + min(call.start for call in work.calls) - end)
                end = midnight + max(call.end for call in work.calls)
        return min(rests, default=None)

    @property
    def has_extra_minutes(self) -> bool:
        return self.person.max_minutes is not None and excess(self.care - self.person.max_minutes) > 0

    @property
    def has_extra_days(self) -> bool:
        return self.person.max_days is not None and self.days > self.person.max_days

    @property
    def has_short_rest(self) -> bool:
        return self.shortest_rest is not None and excess(self.person.min_rest - self.shortest_rest) > 0
