"""The columns that are not read, and what is known of each. `suspicions` tells which of them may matter."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, SHOW, plain
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.opening import signs
from wsrp_plugins.planner.spreadsheet.opening.likelihood import is_flag, mostly
from wsrp_plugins.planner.spreadsheet.tables.extras import is_declared


class UnreadColumns:
    """Make this once the tables hold only the rows that are planned."""

    def __init__(self, needs: Sequence[Table], workers: Table | None) -> None:
        """`needs` are the visits and the clients."""
        self._needs, self._workers = needs, workers
        self._columns: dict[Table, list[Unread]] = {}

    def of(self, table: Table) -> list["Unread"]:
        if table not in self._columns:
            header = table.header
            found = {
                position: heading
                for position, heading in header.unknown().items()
                if header.answer(position).field == AUTO and not is_declared(heading) and position not in table.offered
            }
            if (notes := table.positions.get("notes")) is not None and header.answer(notes).field != SHOW:
                found[notes] = str(header.cells[notes])
            self._columns[table] = [Unread(self, table, *item) for item in sorted(found.items())]
        return self._columns[table]

    def across(self, table: Table) -> Sequence[Table]:
        """The tables whose columns a column of this one could be matched with."""
        if table is self._workers:
            return self._needs
        return [self._workers] if self._workers and table in self._needs else []


class Unread:
    def __init__(self, day: UnreadColumns, table: Table, position: int, heading: str) -> None:
        self.day, self.table, self.position, self.heading = day, table, position, heading
        self.words, self.across = signs.words_of(heading), day.across(table)
        cells = ((row.number, row.at(position)) for row in table.rows)
        self.cells = {number: cell for number, cell in cells if cell != "" and plain(cell) not in names.BLANKS}
        self.values = list(dict.fromkeys(self.cells.values()))
        self.is_of_workers = "available" in table.columns
        self.is_of_visits = "barred_workers" in table.columns  # Or of their clients.
        self.is_text = position in table.positions.values() or self.says(signs.FREE_TEXT)
        self.is_full = len(self.cells) == len(table.rows)
        self.is_constant = self.is_full and len(self.values) == 1
        self.is_own_gender = self.is_of_visits and self.says(signs.OF_A_CARER["gender"])  # Which is no requirement.
        self.may_matter = bool(self.cells) and position not in table.header.misfits and not self.says(signs.HARMLESS)

    @cached_property
    def items(self) -> set[str]:
        return items_in(self.values)

    @cached_property
    def is_flags(self) -> bool:
        return all(map(is_flag, self.values))

    def says(self, pattern: str | re.Pattern[str]) -> bool:
        """Whether the heading has these words."""
        return bool(re.search(pattern, self.words))

    def is_mostly(self, test: Callable[[Cell], object]) -> bool:
        return mostly(test, self.values)

    def rows_with(self, test: Callable[[Cell], object]) -> list[int]:
        found = set(filter(test, self.values))
        return [number for number, cell in self.cells.items() if cell in found]

    def answers_as(self, yes: str, no: str) -> dict[str, str]:
        """A translation for a column of flags."""
        return {str(cell): yes if numbers.flag(cell) else no for cell in self.values}

    def earlier(self) -> list["Unread"]:
        """The unread columns to its left."""
        return [other for other in self.day.of(self.table) if other.position < self.position]

    def named_across(self, *columns: str) -> set[str]:
        """The loose names under these columns of the tables across."""
        return items_in({row.cell(name) for other in self.across for row in other.rows for name in columns})

    def people(self) -> set[str]:
        """The workers or the clients across that it names."""
        return self.items & self.named_across(*(["client", "client_id"] if self.is_of_workers else ["id"]))


def items_in(cells: Iterable[Cell]) -> set[str]:
    """The names that could tie these cells to another table. Numbers and answers tie everything."""
    items = (item.partition(":")[0].strip() for cell in cells for item in re.split(r"[;,\n&/]| and | or ", str(cell)))
    found = {names.loose(item) for item in items if re.search(r"[^\W\d]", item) and not is_flag(item)}
    return found - {*names.EVERYTHING, names.NOTHING}


def drop_lone_guesses(needs: Sequence[Table], workers: Table, has_skills_table: bool) -> None:
    """A guessed column of skills or areas that shares no name with the other sheet's means something else."""

    def listed(tables: Sequence[Table], column: str) -> set[str]:
        cells = (str(row.cell(column)) for table in tables for row in table.rows if row.has(column))
        return {names.loose(item.partition(":")[0]) for cell in cells for item in re.split(r"[;,\n]", cell)}

    for wanted, offered in (("skills", "skills"), ("area", "areas"))[has_skills_table:]:
        sides = [(table, wanted, listed([workers], offered)) for table in needs]
        for table, column, others in (*sides, (workers, offered, listed(needs, wanted))):
            if column in table.header.guessed and listed([table], column).isdisjoint(others):
                del table.positions[column]
