"""What is found in a week: the notes of its days told once, and the core's faults and doubts at their cells."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from wsrp_framework import Instance
from wsrp_framework.toolkit import faults
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings
from wsrp_plugins.planner.spreadsheet.layout.table import Row
from wsrp_plugins.planner.spreadsheet.tables.core_findings import CoreFindings
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays

_COLUMNS = {  # Those that may hold each field, the likeliest first.
    "max_minutes": ("max_per_week",),
    "min_minutes": ("min_per_week", "min_minutes"),
    "times": ("times_a_week", "frequency", "days", "date"),
    "patterns": ("patterns", "days"),
    "group": ("all_or_none",),
    "id": ("client", "client_id", "id"),
}
_PINNED = "a pin needs the visit's days to be fixed; name them, or put the worker under preferred_workers"


class DailyNotes:
    """A note that holds for some days only is told with those days in front."""

    def __init__(self, findings: Findings, days: WeekDays) -> None:
        self._findings, self._days = findings, days
        self._notes: dict[str, dict[int, None]] = {}

    @contextmanager
    def on(self, number: int) -> Iterator[None]:
        notes = self._findings.notes
        known = len(notes)
        yield
        for note in notes[known:] if number in self._days.numbers else ():
            self._notes.setdefault(note, {})[number] = None
        del notes[known:]

    def tell(self) -> None:
        for note, numbers in self._notes.items():
            is_general = len(numbers) == len(self._days.numbers) or ", row " in note
            self._findings.notes.append(
                note if is_general else type(note)(f"{self._days.listed(sorted(numbers))}: {note}")
            )


class WeekFindings(CoreFindings):
    rules: Mapping[str, Sequence[Row | None]] = {}  # The row of each of the week's people, series and clients.
    links_label = "links"

    def add_week_faults(self, week: Instance) -> None:
        """Those that no single day has."""
        for fault in faults(week):
            if (found := self._cell(fault)) is not None:
                found[0].add_fault(found[1], _PINNED if fault.field == "pinned_workers" else fault.message)
            elif fault.section == "weights" and fault.field in self._settings.rows:
                self._settings.rows[fault.field].add_fault("value", f"{fault.field} {fault.message}")

    def _cell(self, fault: Any) -> tuple[Row, str] | None:
        row = self.rules[fault.section][fault.position] if fault.section in self.rules else None
        if row is None:
            return None
        columns = _COLUMNS.get(fault.field, (fault.field,))
        return row, next(filter(row.has, columns), columns[0])

    def _address(self, doubt: Any) -> str:
        if (found := self._cell(doubt)) is not None:
            return found[0].address(found[1])
        return self.links_label if doubt.field == "links" else super()._address(doubt)
