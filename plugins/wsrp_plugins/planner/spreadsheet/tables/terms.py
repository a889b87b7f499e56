"""The `terms` sheet: plugins' terms, each with its weight and a row for each option."""

import json
import re
from collections.abc import Iterator
from typing import Any, Literal

from wsrp_framework import Instance
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Record, is_readable
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table


class Terms:
    def __init__(self, table: Table | None) -> None:
        self.options: dict[str, dict[str, Any]] = {}
        self.weights: dict[str, float | Literal["hard"]] = {}
        self.rows: dict[str, Row] = {}
        for row in table.rows if table else ():
            if (name := row.get("term", names.name)) is not None:
                self._take(row, str(name))

    def _take(self, row: Row, name: str) -> None:
        options = self.options.setdefault(name, {})
        if (weight := row.get("weight", lambda cell: _weight(cell, row))) is not None:
            self.rows[name] = row
            if self.weights.setdefault(name, weight) != weight:
                row.add_fault("weight", f"an earlier row gives {name} the weight {self.weights[name]}; keep one")
        option = row.get("option", names.name)
        if option is None and row.has("value"):
            row.add_fault("option", "is empty; name the option that this value is for")
        elif option in options:
            row.add_fault("option", f"{option!r} is already set for {name}; keep one")
        elif option is not None and row.cell("value") != "":
            options[str(option)] = row.get("value", lambda cell: _option(cell, row), literal=True)


def _weight(cell: Cell, row: Row) -> float | Literal["hard"]:
    return "hard" if numbers.simplified(cell) == "hard" else numbers.number(cell, row.table.decimal_marks)


def _option(cell: Cell, row: Row) -> Any:
    if isinstance(cell, float):
        return cell
    try:
        return json.loads(cell.lower() if cell.lower() in ("true", "false") else cell)
    except (ValueError, RecursionError):
        if cell[0] in '[{"':
            raise BadCell('is not JSON; write it like [1, 2] or {"north": 3}') from None
    return numbers.number(cell, row.table.decimal_marks) if is_readable(cell, numbers.number) else cell


def term_records(instance: Instance) -> Iterator[Record]:
    for name, options in instance.terms.items():
        term: Record = {"term": names.protected(name)}
        yield term | {"weight": instance.weights.terms.get(name)}
        for option, value in options.items():
            text = re.sub(names.WORKBOOK_ESCAPE, r"\\u005f", json.dumps(value))
            yield term | {"option": names.protected(option), "value": text}
