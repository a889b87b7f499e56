"""The `clients` sheet, whose row stands in for the empty cells of that client's visits."""

from collections import Counter

from wsrp_framework.toolkit import did_you_mean
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table

_KEYS = ("client_id", "client")
_MOST_SUGGESTIONS = 20  # Each one searches all the names.


class Clients:
    """Visits give a client's name or id. Namesakes need ids."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows: dict[str, list[Row]] = {}
        self._strangers: set[str] = set()
        seen: dict[tuple[str, str], Row] = {}
        for row in table.rows:
            keys = _keys(row)
            if not keys:
                row.get("client", names.name)  # For the fault that it is empty.
            for column, key in list(keys.items())[:1]:
                first = seen.setdefault((column, key if isinstance(key, names.Exact) else names.loose(key)), row)
                if first is not row:
                    row.add_fault(column, f"{key!r} is already in row {first.number}; keep one, or name them apart")
            for key in set(keys.values()):
                self._rows.setdefault(str(key), []).append(row)
        self._vocabulary = Vocabulary(self._rows)
        self._namesakes = Counter(_keys(row).get("client") for row in table.rows)

    def attach(self, visit: Row) -> None:
        """Give the visit's row its client's row."""
        keys = _keys(visit)
        if not keys or not self._table.is_usable:
            return
        column = "client_id" if "client_id" in keys and "client_id" in self._table.positions else list(keys)[-1]
        rows = self._rows.get(self._vocabulary.meant(keys[column]))
        if rows is None:
            self._refuse(visit, column, keys[column])
        elif rows[1:] and not any(row.failed for row in rows):
            numbers = " and ".join(str(row.number) for row in rows)
            visit.add_fault(column, f"{keys[column]!r} is in rows {numbers} of {self._table.sheet.label}; give the id")
        else:
            visit.client = rows[0]
            own, listed = keys.get("client"), _keys(rows[0])
            if own and "client" in listed and names.loose(own) not in map(names.loose, listed.values()):
                told = f"{own!r} is read as {listed['client']!r}, who has this id"
                if self._vocabulary.knows(own):  # It is not another form of the name, but another client's.
                    visit.doubt(
                        "client", f"{told}. Make the name and the id agree", {"the id is right": listed["client"]}
                    )
                else:
                    visit.assume("client", f"{told}.")

    def name(self, client: Row) -> str:
        """One that no other client has, since continuity goes by it."""
        keys = _keys(client)
        name = keys.get("client")
        if name is not None and self._namesakes[name] > 1 and "client_id" in keys:
            return f"{name} ({keys['client_id']})"
        return str(keys["client_id"] if name is None else name)

    def _refuse(self, visit: Row, column: str, key: str) -> None:
        visit.failed.update(("location", "lat", "x"))  # That it has no location follows from this.
        if key in self._strangers and len(self._strangers) > _MOST_SUGGESTIONS:
            visit.failed.add(column)
            return
        self._strangers.add(key)
        meant = names.closest(key, self._rows) if len(self._strangers) <= _MOST_SUGGESTIONS else None
        advice = f"add a row for this client.{did_you_mean(meant)}"
        visit.add_fault(column, f"{key!r} is not in {self._table.sheet.label}; {advice}")


def _keys(row: Row) -> dict[str, str]:
    found = {column: row.get(column, names.name) for column in _KEYS if row.has(column)}
    return {column: key for column, key in found.items() if key is not None}
