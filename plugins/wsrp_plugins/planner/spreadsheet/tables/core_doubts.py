"""The core's doubts, placed at their cells. One that has another reading is put to the user; the rest are notes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wsrp_framework import Instance, Travel
from wsrp_framework.toolkit import Assumption, with_slips
from wsrp_plugins.planner.spreadsheet.cells import units
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import Settled
from wsrp_plugins.planner.spreadsheet.layout.rule_columns import COLUMN_OF_FIELD
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.journeys import TravelTable
from wsrp_plugins.planner.spreadsheet.tables.places import Places
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings


class CoreDoubts:
    def __init__(
        self, visits: Table, workers: Table, places: Places, settings: Settings, modes: Mapping[str, TravelTable]
    ) -> None:
        self._visits, self._workers, self._places, self._settings, self._modes = (
            visits,
            workers,
            places,
            settings,
            modes,
        )
        self._answered: set[str] = set()

    def noted(self, instance: Instance) -> Instance:
        """What the user is asked about is, on a day that is read, something that they have confirmed."""
        notes = self._noted(instance).notes
        return replace(
            instance,
            notes=tuple(Assumption(note) if any(text in note for text in self._answered) else note for note in notes),
        )

    def _noted(self, instance: Instance) -> Instance:
        instance, places = with_slips(instance, self._place), self._places
        if instance.travel.minutes is None or not places.points:
            return instance
        # With a travel table the instance keeps no coordinates, though they may have filled its gaps.
        on_map = replace(
            instance,
            travel=Travel(metric=places.metric or "euclidean"),
            modes={
                name: Travel(metric=places.metric or "euclidean", speed_kmh=mode.speed_kmh)
                for name, mode in instance.modes.items()
            },
            coordinates=None,
            visits=tuple(
                replace(visit, location=places.points.get((row.number, "location"), visit.location))
                for visit, row in zip(instance.visits, self._visits.rows, strict=True)
            ),
            workers=tuple(
                replace(
                    worker, start=places.points.get((row.number, "start")), end=places.points.get((row.number, "end"))
                )
                for worker, row in zip(instance.workers, self._workers.rows, strict=True)
            ),
        )
        unweighted = replace(on_map, weights=replace(instance.weights, cost=0.0))  # Its money is not the day's.
        return replace(instance, notes=with_slips(unweighted, self._place).notes)

    def _place(self, doubt: Any) -> str:
        rows, places, suspect = self._settings.rows, self._places, getattr(doubt, "suspect", "")
        if self._visits.findings.asks and (suspect or doubt.field in ("duration", "max_minutes")):
            self._answered.add(doubt.message.removesuffix("."))
        if doubt.section == "weights":
            return rows[doubt.field].place("value") if doubt.field in rows else "The settings"
        if doubt.position is None:
            if suspect:
                self._ask_about_units(doubt.field, doubt.message, suspect)
            return places.table_label if doubt.field == "minutes" else self._visits.sheet.label
        row: Row = (self._visits if doubt.section == "visits" else self._workers).rows[doubt.position]
        if doubt.field in ("location", "start", "end"):
            holder, axes = places.holder(row, doubt.field), places.axes(doubt.field)
            _ask_about_place(holder, axes, doubt.message, suspect == "swapped")
            return holder.place(axes[0])
        column = COLUMN_OF_FIELD.get(doubt.field, doubt.field)
        return row.holder(column).place(column)

    def _ask_about_units(self, field: str, question: str, suspect: str) -> None:
        if field == "metric":
            self._ask_about_axes(question, suspect)
            return
        mode = field.rpartition(".")[0]
        table, unit = self._modes.get(mode) if mode else self._places.table, "km" if suspect == "metres" else "minutes"
        if table and unit in table.sources:
            place, entry = table.sources[unit]
            readings = Reading(f"they are {suspect}", entry(suspect)), Reading(f"they are {unit}", entry(unit))
            self._visits.findings.ask(replace(place, question=question, readings=readings))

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
        as_km = merged(table.entry(table.positions[name], unit="km") for table, name in axes)
        other = merged(
            table.entry(
                table.positions[name],
                **(
                    {"unit": suspect}
                    if suspect == "metres"
                    else {"field": name[:-1] + ("lon" if name[-1] == "x" else "lat")}
                ),
            )
            for table, name in axes
        )
        sheet = self._visits.sheet
        readings = Reading(f"they are {suspect}", other), Reading("they are km", as_km)
        self._visits.findings.ask(Doubt(sheet.title, sheet.label, question, readings))


def _ask_about_place(row: Row, axes: tuple[str, ...], question: str, is_swapped: bool) -> None:
    table, cells = row.table, [row.cell(axis) for axis in axes]
    if any(isinstance(cell, Settled) for cell in cells):
        return
    orders = {"they are swapped": cells[::-1]} if is_swapped else {}
    readings = (
        Reading(
            meaning,
            merged(
                table.entry(table.positions[axis], values={str(old): str(new)})
                for axis, old, new in zip(axes, cells, order, strict=True)
            ),
        )
        for meaning, order in (orders | {"it is really there": cells}).items()
    )
    table.ask(table.positions[axes[0]], question, *readings, rows=[row.number])
