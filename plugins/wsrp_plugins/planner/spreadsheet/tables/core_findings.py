"""The core's faults and doubts, put at their cells. A doubt with another reading is asked; the rest are notes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wsrp_framework import Instance, Travel
from wsrp_framework.toolkit import Assumption, faults, with_slips
from wsrp_plugins.planner.spreadsheet.cells import units
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import Settled
from wsrp_plugins.planner.spreadsheet.layout.modes import Modes
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.journeys import TravelTable
from wsrp_plugins.planner.spreadsheet.tables.locations import Locations
from wsrp_plugins.planner.spreadsheet.tables.settings import NOW, SHOWN, Settings
from wsrp_plugins.planner.spreadsheet.tables.terms import Terms

_COLUMN_OF_FIELD = {"preferred_start": "usual_time", "group": "all_or_none", "mode": "transport", "firm": "never_late"}


class CoreFindings:
    def __init__(
        self, visits: Table, workers: Table, locations: Locations, settings: Settings, modes: Mapping[str, TravelTable]
    ) -> None:
        self._visits, self._workers, self._locations = visits, workers, locations
        self._settings, self._modes = settings, modes
        self._answered: set[str] = set()

    def add_faults(self, instance: Instance, links: Table | None, modes: Modes, terms: Terms) -> None:
        tables = {"visits": self._visits, "workers": self._workers, "links": links}
        for fault in faults(instance):
            table = tables.get(fault.section)
            if table is None or fault.position is None or fault.position >= len(table.rows):
                self._add_to_setting(fault.section, fault.field, fault.message, modes, terms)
                continue
            row, column = table.rows[fault.position], _COLUMN_OF_FIELD.get(fault.field, fault.field)
            if fault.field in ("location", "start", "end"):
                if not row.failed and not (row.client and row.client.failed):
                    row.add_fault(self._locations.column(fault.field), fault.message)
            elif (self._visits.is_usable and self._workers.is_usable) or not fault.message.startswith("unknown"):
                row.holder(column).add_fault(column, fault.message)

    def _add_to_setting(self, section: str, field: str, message: str, modes: Modes, terms: Terms) -> None:
        (mode, _, column), errors = field.rpartition("."), self._visits.findings.errors
        name = "client_gap" if section == "links" else {"shown": SHOWN, "now": NOW}.get(field, field)
        if section == "modes" and mode in modes.rows and modes.rows[mode].has(column):
            modes.rows[mode].add_fault(column, message)
        elif section == "weights" and field in terms.rows:
            terms.rows[field].add_fault("weight", message)
        elif name in self._settings.rows:
            self._settings.rows[name].add_fault("value", f"{name}{':' * (section == 'links')} {message}")
        elif section != "modes" or not errors:  # A mode takes over what is wrong with the settings.
            errors.append(f"{section}: {field} {message}")

    def noted(self, instance: Instance) -> Instance:
        """What the user is asked about is, on a day that is read, something that they have confirmed."""
        notes = with_slips(instance, self._address).notes
        if instance.travel.minutes is not None and self._locations.points:
            notes = with_slips(replace(self._on_a_map(instance), notes=notes), self._address).notes
        marked = (Assumption(note) if any(text in note for text in self._answered) else note for note in notes)
        return replace(instance, notes=tuple(marked))

    def _on_a_map(self, instance: Instance) -> Instance:
        """With a travel table the instance keeps no coordinates, though they may have filled its gaps."""
        metric, points = self._locations.metric or "euclidean", self._locations.points
        return replace(
            instance,
            travel=Travel(metric=metric),
            modes={name: Travel(metric=metric, speed_kmh=mode.speed_kmh) for name, mode in instance.modes.items()},
            coordinates=None,
            weights=replace(instance.weights, cost=0.0),  # Its money is not the day's.
            visits=tuple(
                replace(visit, location=points.get((row.number, "location"), visit.location))
                for visit, row in zip(instance.visits, self._visits.rows, strict=True)
            ),
            workers=tuple(
                replace(worker, start=points.get((row.number, "start")), end=points.get((row.number, "end")))
                for worker, row in zip(instance.workers, self._workers.rows, strict=True)
            ),
        )

    def _address(self, doubt: Any) -> str:
        rows, locations, suspect = self._settings.rows, self._locations, getattr(doubt, "suspect", "")
        if self._visits.findings.asks and (suspect or doubt.field in ("duration", "max_minutes")):
            self._answered.add(doubt.message.removesuffix("."))
        if doubt.section == "weights":
            return rows[doubt.field].address("value") if doubt.field in rows else "The settings"
        if doubt.position is None:
            if suspect:
                self._ask_about_units(doubt.field, doubt.message, suspect)
            return locations.table_label if doubt.field == "minutes" else self._visits.sheet.label
        row: Row = (self._visits if doubt.section == "visits" else self._workers).rows[doubt.position]
        if doubt.field in ("location", "start", "end"):
            holder, axes = locations.holder(row, doubt.field), locations.axes(doubt.field)
            _ask_about_location(holder, axes, doubt.message, suspect == "swapped")
            return holder.address(axes[0])
        column = _COLUMN_OF_FIELD.get(doubt.field, doubt.field)
        return row.holder(column).address(column)

    def _ask_about_units(self, field: str, question: str, suspect: str) -> None:
        if field == "metric":
            self._ask_about_axes(question, suspect)
            return
        mode = field.rpartition(".")[0]
        table, unit = (
            self._modes.get(mode) if mode else self._locations.table,
            "km" if suspect == "metres" else "minutes",
        )
        if table and unit in table.sources:
            doubt, entry = table.sources[unit]
            readings = tuple(Reading(f"they are {meant}", entry(unit=meant)) for meant in (suspect, unit))
            self._visits.findings.ask(replace(doubt, question=question, readings=readings))

    def _ask_about_axes(self, question: str, suspect: str) -> None:
        tables = {own.table for row in (*self._visits.rows, *self._workers.rows) for own in (row, row.client) if own}
        axes = [
            (table, name)
            for table in sorted(tables, key=lambda table: table.sheet.label)
            for name in table.positions
            if table.columns[name].quantity is units.DISTANCE
        ]
        if any(table.header.answer(table.positions[name]).unit for table, name in axes):
            return

        def reading(unit: str) -> Reading:
            def answer(name: str) -> dict[str, str]:
                as_angle = name[:-1] + ("lon" if name[-1] == "x" else "lat")
                return {"unit": unit} if unit in ("km", "metres") else {"field": as_angle}

            entries = (table.entry(table.positions[name], **answer(name)) for table, name in axes)
            return Reading(f"they are {unit}", merged(entries))

        sheet = self._visits.sheet
        self._visits.findings.ask(Doubt(sheet.title, sheet.label, question, (reading(suspect), reading("km"))))


def _ask_about_location(row: Row, axes: tuple[str, ...], question: str, is_swapped: bool) -> None:
    table, cells = row.table, [row.cell(axis) for axis in axes]
    if any(isinstance(cell, Settled) for cell in cells):
        return
    orders = ({"they are swapped": cells[::-1]} if is_swapped else {}) | {"it is really there": cells}
    positions = [table.positions[axis] for axis in axes]
    readings = (Reading(meaning, row.retyped(positions, order)) for meaning, order in orders.items())
    table.ask(positions[0], question, *readings, rows=[row.number])
