"""Reading the sheets of an .xlsx file as the user sees them."""

import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from wsrp_framework import InputError
from wsrp_framework.toolkit import MAX_FILE_BYTES, read_bytes
from wsrp_plugins.planner.spreadsheet.cells.sheet import MOST_CELLS, Cell, Limit, Sheet, Unrecognised, column_letters
from wsrp_plugins.planner.spreadsheet.files.workbook_cells import TAG, CellReader
from wsrp_plugins.planner.spreadsheet.files.workbook_grids import quick_rows
from wsrp_plugins.planner.spreadsheet.files.workbook_package import Package, too_many_empty_cells

_OTHER_KINDS = (".xls", ".xlsb", ".ods", ".numbers")
_WIDEST_TABLE = 1_024
_MOST_EMPTY = 1_000_000  # Of those that trimming leaves.


def is_workbook(path: Path) -> bool:
    """Whether this is an .xlsx file under any name. One that only claims to be is an error."""
    if not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" in archive.namelist():
                if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                    raise InputError("unpacks to more than the limit of 1 GiB; remove what is not needed")
                return True
    except (zipfile.BadZipFile, OSError):
        pass
    if path.suffix.lower() in _OTHER_KINDS:
        raise Unrecognised("this kind of spreadsheet cannot be read; save it as an Excel workbook (.xlsx)")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        raise InputError("is damaged, has a password or is not a workbook; open it and save it again as .xlsx")
    return False


def sheet_titles(path: Path) -> dict[str, bool]:
    """Each with whether it is hidden."""
    with _reading(path) as package:
        return {title: title in package.hidden for title in package.parts}


def read_workbook(path: Path, wanted: Mapping[str, Limit | None], most_rows: int | None = None) -> dict[str, Sheet]:
    """The sheets with these titles; or only their tops, with `most_rows`."""
    with _reading(path) as package:
        for title, limit in wanted.items():
            if limit:
                package.check(title, limit)
        read, sheets = CellReader(package), {}
        for title, limit in wanted.items():
            read.struck = 0
            if limit and limit.across and (rows := quick_rows(package.source(title), read)):
                sheets[title] = Sheet(f"sheet {title!r}", rows, title=title, has_struck=bool(read.struck))
            else:
                sheets[title] = _SheetReader(title, limit, read).sheet(package, most_rows)
        return sheets


@contextmanager
def _reading(path: Path) -> Iterator[Package]:
    content = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on features that it would drop when saving.
            yield Package(content)
    except InputError:
        raise
    except MemoryError:
        raise InputError("is too large for this machine's memory; remove what is not needed") from None
    except Exception as error:  # A damaged file surfaces as almost any error of zipfile, XML or openpyxl.
        raise InputError(
            f"the workbook is damaged or of an unusual kind ({error}); "
            "open it and save it again as an ordinary Excel workbook (.xlsx)"
        ) from error


class _SheetReader:
    def __init__(self, title: str, limit: Limit | None, read: CellReader) -> None:
        self._title, self._label, self._limit, self._read = title, f"sheet {title!r}", limit, read
        self._rows: dict[int, list[Cell]] = {}
        self._cells = self._empty = 0

    def sheet(self, package: Package, most_rows: int | None) -> Sheet:
        number, hidden_rows, hidden_columns = 0, set(), set[int]()
        for _, element in iterparse(package.source(self._title) if most_rows else package.trimmed(self._title)):
            if element.tag == f"{TAG}row":
                number = int(float(element.get("r") or number + 1))
                self._take_row(number, element)
                if _is_hidden(element, "ht") and number in self._rows:
                    hidden_rows.add(number)
                element.clear()
                if most_rows and number >= most_rows:
                    break
            elif element.tag == f"{TAG}col" and _is_hidden(element, "width"):
                hidden_columns.update(range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))[:_WIDEST_TABLE])
            elif element.tag == f"{TAG}mergeCell":
                self._fill_merged(element.attrib["ref"])
        rows = dict(sorted(self._rows.items()))
        hidden = frozenset(hidden_rows), frozenset(hidden_columns)
        return Sheet(self._label, rows, None, self._title, *hidden, has_struck=bool(self._read.struck))

    def _take_row(self, number: int, row: Element) -> None:
        from openpyxl.utils import column_index_from_string

        column = 0
        for cell in row:
            address = cell.get("r")
            column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
            if len(cell) and (value := self._read(cell)) != "":
                self._put(number, column, value)
            else:
                self._empty += 1
        if self._empty > _MOST_EMPTY + self._cells:
            raise too_many_empty_cells(self._title)
        if self._limit:
            self._limit.check(self._label, len(self._rows), 0)

    def _put(self, number: int, column: int, value: Cell) -> None:
        row = self._rows.setdefault(number, [])
        self._cells += max(0, column - len(row))
        if self._cells > MOST_CELLS or (column > _WIDEST_TABLE and not (self._limit and self._limit.across)):
            raise InputError(
                f"{self._label}, row {number}, column {column_letters(column - 1)}: holds a value far beyond the "
                "table; delete that column"
            )
        row.extend([""] * (column - len(row)))
        row[column - 1] = value

    def _fill_merged(self, reference: str) -> None:
        """A cell merged down several rows belongs to each of them."""
        from openpyxl.worksheet.cell_range import CellRange

        cells = CellRange(reference)
        top, below = self._rows.get(cells.min_row, []), range(cells.min_row + 1, cells.max_row + 1)
        if len(top) >= cells.min_col and top[cells.min_col - 1] != "":
            for number in filter(self._rows.__contains__, below):
                self._put(number, cells.min_col, top[cells.min_col - 1])


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size) or 1) == 0
