"""Real road times: a list of journeys, or a square grid with the places along both edges."""

from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise

from wsrp_plugins.planner.spreadsheet import names, numbers, times
from wsrp_plugins.planner.spreadsheet.columns import TRAVEL
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet, heading_key
from wsrp_plugins.planner.spreadsheet.table import Table, cell_place, parsed

Pairs = dict[tuple[int, int], float]


@dataclass
class TravelTable:
    label: str
    places: dict[str, int] = field(default_factory=dict)  # By loose name, numbered as they first appear.
    labels: list[str] = field(default_factory=list)
    minutes: Pairs = field(default_factory=dict)
    km: Pairs = field(default_factory=dict)

    def place(self, label: str) -> int:
        """The number of a place, which is added if it is new."""
        number = self.places.setdefault(names.loose(label), len(self.labels))
        if number == len(self.labels):
            self.labels.append(label)
        return number


def read_travel(minutes: Sheet | None, km: Sheet | None, findings: Findings) -> TravelTable | None:
    """None if there is no table, or one with only a header."""
    table = TravelTable(minutes.label if minutes else "")
    if minutes and len(minutes.rows) > 1:
        if _is_list(minutes):
            _read_list(table, Table(minutes, TRAVEL, findings))
        else:
            _read_grid(table, minutes, findings, is_km=False)
    if km and len(km.rows) > 1:
        if not table.minutes:
            findings.errors.append(f"{km.label}: there are no minutes to go with it; add the travel table")
        _read_grid(table, km, findings, is_km=True)
    return table if table.labels else None


def _is_list(sheet: Sheet) -> bool:
    return any({"to", "destination"} & set(map(heading_key, row[:20])) for row in list(sheet.rows.values())[:50])


def _read_list(table: TravelTable, source: Table) -> None:
    source.note_unknown_columns()
    for row in source.rows:
        origin, destination = row.get("from", names.name), row.get("to", names.name)
        values = {"minutes": row.minutes_in("minutes"), "km": row.number_in("km")}
        if origin is None or destination is None:
            continue
        pair = table.place(origin), table.place(destination)
        for (column, value), pairs in zip(values.items(), (table.minutes, table.km), strict=True):
            if value is not None and value < 0:
                row.complain(column, f"is {value:g} but must be 0 or more")
            elif value is not None and pairs.setdefault(pair, value) != value:
                row.complain(column, f"an earlier row gives {pairs[pair]:g} for this journey; keep one")


def _read_grid(table: TravelTable, sheet: Sheet, findings: Findings, *, is_km: bool) -> None:
    if (corner := _corner(sheet)) is None:
        findings.errors.append(
            f"{sheet.label}: is not a travel table; give it the columns from, to, minutes and km, "
            "or make it a grid with the same place names along the top and down the side"
        )
        return
    top, edge = corner
    marks = cache(lambda: numbers.decimal_marks(cell for row in sheet.rows.values() for cell in row))
    parse = cache(partial(_amount, marks=marks, is_km=is_km))  # A large grid holds few different values.
    pairs = table.km if is_km else table.minutes
    columns: dict[int, int] = {}
    for number, cells in sheet.rows.items():
        origin = None
        for position, cell in enumerate(cells):
            if number < top or position < edge + (number == top) or cell == "" or cell in names.BLANKS:
                continue
            try:
                if number == top:
                    columns[position] = table.place(parsed(cell, names.name))
                elif position == edge:
                    origin = table.place(parsed(cell, names.name))
                elif origin is None or position not in columns:
                    raise BadCell("has no place name at its top or side; add the name or empty the cell")
                elif pairs.setdefault((origin, columns[position]), value := parse(cell)) != value:
                    raise BadCell("differs from an earlier cell for this journey; name each place once")
            except BadCell as error:
                findings.errors.append(f"{cell_place(sheet, number, position)}: {error}")


def _corner(sheet: Sheet) -> tuple[int, int] | None:
    """The row of destinations and the column of origins: the first origin is among the destinations."""
    for (number, above), (_, below) in pairwise(sheet.rows.items()):
        edge = next(position for position, cell in enumerate(below) if cell != "")
        if names.loose(str(below[edge])) in {names.loose(str(cell)) for cell in above[edge + 1 :]}:
            return number, edge
    return None


def _amount(cell: Cell, marks: numbers.DecimalMarks, is_km: bool) -> float:
    value = parsed(cell, partial(numbers.number if is_km else times.duration, marks=marks))
    if value < 0:
        raise BadCell(f"is {value:g} but must be 0 or more")
    return value
