"""What a person sees in a table besides its values: strike-through, hidden rows and columns, and ditto marks."""

from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Amended, Struck
from wsrp_plugins.planner.spreadsheet.layout.columns import forms
from wsrp_plugins.planner.spreadsheet.layout.header import LISTS
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table, cell_address

# Columns that are hidden to be out of the way, and not because they no longer count.
_WORKINGS = forms("id client_id location start end lat lon x y end_lat end_lon end_x end_y")
_ITEMS = (*(name for name in LISTS if name != "areas"), *TEXTS, "status")  # An empty `areas` would mean everywhere.


def read_as_seen(table: Table, is_lookup: bool) -> None:
    _fill_dittos(table)
    if not is_lookup:
        _hidden_rows(table)
    _hidden_columns(table)
    if table.sheet.has_struck:
        _strike(table)


def _fill_dittos(table: Table) -> None:
    # An earlier format's export may hold one of these as a name.
    marks = names.DITTOS if table.findings.asks else {'"'}
    above: Row | None = None
    for row in table.rows:
        for position, cell in enumerate(row.cells) if not marks.isdisjoint(row.cells) else ():
            if cell not in marks or not (table.findings.asks or table.header.field_at(position) not in (None, *TEXTS)):
                continue
            if above is not None and (copied := above.at(position)) != "":
                row.put(position, str(copied) if isinstance(copied, Struck) else copied)
            elif column := table.header.field_at(position):
                row.add_fault(column, f"{cell!r} is a ditto mark with nothing above it; type the value")
        above = row


def _hidden_rows(table: Table) -> None:
    sheet = table.sheet
    hidden = [row.number for row in table.rows if row.number in sheet.hidden_rows]
    if hidden and sheet.answers.hidden_rows == "skip":
        table.rows = [row for row in table.rows if row.number not in sheet.hidden_rows]
        table.findings.notes.append(f"{sheet.label}: hidden rows are left out (row {some(map(str, hidden))}).")
    elif hidden and not sheet.answers.hidden_rows:
        table.ask(
            None,
            "this row is hidden or filtered out. Show it, or delete it",
            Reading("hidden rows count", sheet.entry(hidden_rows="read")),
            Reading("they are left out", sheet.entry(hidden_rows="skip")),
            rows=hidden,
            is_layout=True,
        )


def _hidden_columns(table: Table) -> None:
    header = table.header
    for position in sorted(table.sheet.hidden_columns.intersection(range(len(header.cells)))):
        column, cells = header.field_at(position), header.filled(position)
        is_needed = column in _WORKINGS or (column in table.columns and table.columns[column].required)
        if column and cells and not is_needed and header.answer(position).field == AUTO:
            table.ask(
                position,
                f"this column is hidden, but would be read as {column}. Show it, or delete it",
                Reading("it counts", table.entry(position, field=column)),
                Reading("it does not", table.entry(position, field=IGNORE)),
                is_layout=True,
            )


def _strike(table: Table) -> None:
    struck = [row for row in table.rows if _is_struck(row)]
    numbers = {row.number for row in struck}
    for row in table.rows:
        if row.number in numbers:
            row.cells = [str(cell) if isinstance(cell, Struck) else cell for cell in row.cells]
        else:
            _strike_cells(row)
    if not struck:
        return
    listed = some(str(row.number) for row in struck)
    table.findings.notes.append(f"{table.sheet.label}: rows that are struck through are left out (row {listed}).")
    # A visit, a client or a worker stays known, as one that is out, unless another row has taken its place.
    key = next((name for name in ("id", "client_id", "client") if name in table.positions), "")
    stays = "cancelled" in table.columns
    others = {row.cell(key) for row in table.rows if row.number not in numbers and "earliest" not in table.columns}
    for row in struck:
        row.is_out = True
    table.rows = [row for row in table.rows if not row.is_out or (stays and row.cell(key) not in others)]


def _is_struck(row: Row) -> bool:
    """All of it but a remark; or a cell of it, if the mapping says that this is how rows are struck out."""
    columns = [name for name in row.table.positions if name not in _ITEMS and row.cell(name) != ""]
    visible = [name for name in columns if row.table.positions[name] not in row.table.sheet.hidden_columns]
    marks = [isinstance(row.cell(name), Struck) for name in visible]
    return any(marks) and (all(marks) or row.table.sheet.answers.struck_cells == "row")


def _strike_cells(row: Row) -> None:
    table, answer = row.table, row.table.sheet.answers.struck_cells
    for position, cell in enumerate(row.cells):
        column = table.header.field_at(position)
        is_item = column is None or column in (*_ITEMS, "skill")
        if isinstance(cell, Struck) and (is_item or answer == "cell"):
            row.put(position, "")
        elif isinstance(cell, Struck) and not answer:
            table.ask(
                position,
                "this cell is struck through, but the rest of its row is not. Delete what no longer holds",
                Reading("that cancels the row", table.sheet.entry(struck_cells="row")),
                Reading("the cell counts as empty", table.sheet.entry(struck_cells="cell")),
                Reading("it still holds", table.sheet.entry(struck_cells="read")),
                rows=[row.number],
                is_layout=True,
            )
        if column and (isinstance(cell, Amended) or (isinstance(cell, Struck) and row.at(position) == "")):
            where = cell_address(table.sheet, row.number, position)
            table.findings.notes.append(f"{where}: what is struck through is not read.")
