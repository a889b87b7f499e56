"""Ways of getting about: the words for them, their usual speeds, and the `modes` sheet that overrules those."""

import re
from collections.abc import Mapping
from dataclasses import replace

from wsrp_framework import Travel
from wsrp_framework.toolkit import did_you_mean
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Findings, heading_key, misspelt
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table

CAR = "car"  # The day's own travel, unless the modes sheet has a row for it.
TRAVEL_FIELDS = ("speed_kmh", "detour", "cost_per_km", "cost_per_minute", "setup_minutes")
# Speed in km/h, and the minutes that each journey takes besides: for a bus, the walk to the stop and the wait.
USUAL = {"foot": (4.5, 0.0), "bike": (14.0, 0.0), "bus": (18.0, 10.0)}
_WORDS = {
    CAR: "car cars drive drives driver driving cardriver van vehicle poolcar companycar auto",
    "foot": "foot walk walks walker walking pedestrian nondriver",
    "bike": "bike bikes biking bicycle cycle cycles cyclist cycling pushbike ebike",
    "bus": "bus buses publictransport publictransit transit tram",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}


def kind_of(word: Cell) -> str | None:
    """The same for `walks`, `Walker` and `on foot`."""
    return _KINDS.get(heading_key(re.sub(r"^(?:by|on|own|has)[ _](?:a )?", "", numbers.simplified(word))))


def titles_of(mode: str) -> list[str]:
    return [mode, *_WORDS.get(kind_of(mode) or "", "").split()]


def cost_of_a_minute(travel: Travel) -> float:
    has_km = travel.minutes is None or bool(travel.km)
    return travel.cost_per_minute + has_km * travel.cost_per_km * travel.speed_kmh / 60


def usual_travel(kind: str, main: Travel) -> Travel:
    """A minute costs what it does by car. If it were free, plans would send walkers the longest way round."""
    (speed, setup), price = USUAL[kind], round(cost_of_a_minute(main), 6)
    return replace(main, speed_kmh=speed, setup_minutes=setup, cost_per_km=0.0, cost_per_minute=price)


class Modes:
    """The modes that the sheet describes, and those that workers name."""

    def __init__(self, table: Table | None, speeds: Mapping[str, float], findings: Findings) -> None:
        """`speeds` are those of the settings, by kind."""
        self._speeds, self._findings = speeds, findings
        self.rows: dict[str, Row] = {}
        for row in table.rows if table else ():
            if (name := row.get("mode", names.name)) is not None and self.rows.setdefault(str(name), row) is not row:
                row.add_fault("mode", f"{name!r} is already in row {self.rows[name].number}; keep one")
        self._described = Vocabulary(self.rows)
        self.names = list(self.rows)
        self._typed: dict[str, str] = {}

    def named(self, cell: Cell) -> str | None:
        """The mode that a worker's cell means. None is the day's own travel."""
        text = names.name(cell)
        if (name := self._described.meant(text)) in self.rows:
            return name
        if (kind := kind_of(text)) is None:
            meant = misspelt(text, [*self.rows, *_KINDS])
            raise BadCell(
                "is not a way to travel; write one of car, walks, bike and bus, or give it a row and a speed_kmh "
                "in a sheet 'modes'." + did_you_mean(meant),
                {f"it is {kind}": kind for kind in sorted(_WORDS, key=lambda kind: kind != kind_of(meant or CAR))},
            )
        name = next((name for name in self.rows if kind_of(name) == kind), kind)
        if name not in self.names and name != CAR:
            self.names.append(name)
        self._typed.setdefault(name, text)
        return name if name in self.names else None

    def titles(self, name: str) -> list[str]:
        """What may follow `travel_` in the name of this mode's table."""
        if name in self.rows and (title := self.rows[name].text("table")):
            return [title]
        return titles_of(name) if sum(kind_of(other) == kind_of(name) for other in self.names) == 1 else [name]

    def travel(self, name: str, main: Travel) -> Travel:
        """The mode's speed and prices. It still has the locations of the main travel."""
        kind = kind_of(name) or ""
        usual = usual_travel(kind, main) if kind in USUAL else main
        if kind in self._speeds:
            usual = replace(usual, speed_kmh=self._speeds[kind])
        row = self.rows.get(name)
        read = {
            field: row.minutes_in(field) if field == "setup_minutes" else row.amount_in(field)
            for field in TRAVEL_FIELDS
            if row
        }
        given = {field: value for field, value in read.items() if value is not None}
        if row and not kind and row.cell("speed_kmh") == "":
            row.note("speed_kmh", f"{name!r} has no speed, so it goes at the day's {main.speed_kmh:g} km/h.")
        return replace(usual, **given)  # type: ignore[arg-type]

    def note_usual_speeds(self, travels: dict[str, Travel], timed: set[str]) -> None:
        """`timed` are the modes with a table of their own."""
        told = [
            f"{self._typed.get(name, name)!r} is {travel.speed_kmh:g} km/h"
            + (f" plus {travel.setup_minutes:g} minutes a journey" if travel.setup_minutes else "")
            for name, travel in travels.items()
            if kind_of(name) in USUAL.keys() - self._speeds.keys()
            and name not in timed
            and not (name in self.rows and self.rows[name].has("speed_kmh"))
        ]
        if told:
            self._findings.assume(f"Transport: {', '.join(told)}. To change one, add a setting such as walking_speed.")
