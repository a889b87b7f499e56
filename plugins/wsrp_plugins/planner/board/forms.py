"""Reading what a page sends. An empty field is one that was left out."""

from collections.abc import Mapping
from typing import Any

from wsrp_framework import InputError, Visit
from wsrp_framework.toolkit import clock, expect, number_in, unknown
from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.spreadsheet.api import BadCell, times


class Form:
    def __init__(self, fields: Mapping[str, Any], state: State) -> None:
        self.fields, self.state = {name: value for name, value in fields.items() if value not in (None, "")}, state

    def text(self, name: str) -> str:
        return expect.text(self.fields.get(name, ""), name)

    def flag(self, name: str) -> bool:
        return expect.flag(self.fields.get(name, False), name)

    def names(self, name: str) -> tuple[str, ...]:
        return expect.list_of(expect.text)(self.fields.get(name, []), name)

    def number(self, name: str, low: float, high: float, default: float | None = None) -> float:
        value = self.fields.get(name, default)
        value = number_in(value.strip(), ".") if isinstance(value, str) else value
        if value is None or not low <= expect.number(value, name) <= high:
            raise InputError(f"Give the {name} as a number from {low:g} to {high:g}.")
        return float(value)

    def day(self, name: str = "day", default: int = 0) -> int:
        return int(self.number(name, 0, len(self.state.day.midnights) - 1, default))

    def time(self, name: str) -> float | None:
        """By the wall clock."""
        try:
            return times.time_of_day(text) if (text := self.text(name).strip()) else None
        except BadCell as error:
            raise InputError(f"{text!r} {error}") from None

    def clock(self, name: str) -> str | None:
        """As events take it. They know which night is meant, and when the clocks change."""
        return None if (time := self.time(name)) is None else clock(time)

    def moment(self, name: str, day: int) -> str | None:
        """In a week, with no time it is the start of that day."""
        return f"day {day + 1} {self.clock(name) or ''}".strip() if self.state.day.week else self.clock(name)

    @property
    def now(self) -> str | None:
        return self.clock("now") and self.moment("now", self.day("nowDay", self.state.today))

    @property
    def today(self) -> int | None:
        """None until the day or the week is under way."""
        if self.now:
            return self.day("nowDay", self.state.today)
        return None if self.state.record.now is None else self.state.today

    def worker(self, name: str = "worker") -> str:
        if (person := self.text(name)) not in (people := self.state.day.people):
            raise InputError(unknown("carer", person, people) if person else "Choose a carer.")
        return person

    def visit(self) -> Visit:
        state, name, day = self.state, self.text("visit"), self.day()
        if (visit := state.result.instance.visit_by_id.get(state.id_of(name, day))) is None:
            raise InputError(f"There is no visit {name!r}{state.on(day)}.")
        return visit
