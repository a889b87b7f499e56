"""The XML of a large table of numbers, a row at a time.

A travel table has millions of cells but few different values. The workbook libraries make an object of each cell,
which takes minutes and gigabytes, so here each different value is worked out once.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element, fromstring

from wsrp_plugins.planner.spreadsheet.cells.numbers import written
from wsrp_plugins.planner.spreadsheet.cells.sheet import MOST_CELLS, NO_ROUTE, Cell, Grid, Memo
from wsrp_plugins.planner.spreadsheet.files.workbook_cells import NAMESPACE

_CHUNK = 1 << 22
_MOSTLY_EMPTY = 20  # Empty cells for each filled one. The ordinary way trims them.
_ROW = re.compile(rb'<row r="(\d+)"[^>]*(?<!/)>(?=<c[ >])')
_ADDRESS = re.compile(rb' r="([A-Z]+)\d+"')
_FRACTION = re.compile(rb"><v>(\d+\.\d*[1-9])</v></c>")
_DIGITS_AS_TEXT = re.compile(rb' t="inlineStr"><is><t>([\d.]+)</t></is></c>')
_UNUSUAL = re.compile(rb"<f[ >/]|<mergeCell |<\w+:c[ >]|<!")


class _Unusual(Exception):
    """The sheet has formulas or merged cells, or is not laid out as spreadsheet programs do it."""


def grid_rows(grid: Grid) -> Iterator[bytes]:
    """The rows under the header. A cell with no address follows the one before it."""
    cells = Memo(_cell_xml)
    for location, row in enumerate(grid.matrix):
        yield f'<row r="{location + 2}">{cells[location]}{"".join(map(cells.__getitem__, row))}</row>'.encode()


def _cell_xml(value: float) -> str:
    text = NO_ROUTE if value == math.inf else written(value)
    if value < math.inf and float(f"{value:.15g}") == value:  # Excel keeps 15 digits of a number, and all of a text.
        return f"<c><v>{text}</v></c>"
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>'


def quick_rows(source: IO[bytes], read: Callable[[Element], Cell]) -> dict[int, list[Cell]] | None:
    """The filled rows of a sheet, or None if it must be read in the ordinary way."""
    cells = Memo(partial(_decoded, read=read))
    rows, size = {}, 0
    try:
        with source:
            for number, xml in _row_texts(source):
                row = _spread(xml, cells)
                if (size := size + len(row)) > MOST_CELLS:
                    raise _Unusual
                while row and row[-1] == "":
                    row.pop()
                if row:
                    rows[number] = row
    except (_Unusual, SyntaxError):  # A cell that uses a namespace of the sheet's cannot be parsed alone.
        return None
    return rows or None


def _row_texts(source: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    rest = b""
    while chunk := source.read(_CHUNK):
        if (
            _UNUSUAL.search(text := rest + chunk)
            or text.count(b"/>") > _MOSTLY_EMPTY * text.count(b"</c>") + _CHUNK / 50
        ):
            raise _Unusual
        *whole, rest = text.split(b"</row>")
        for xml in whole:
            if start := _ROW.search(xml):
                yield int(start[1]), xml[start.end() :]
            elif b"</c>" in xml:
                raise _Unusual


def _spread(xml: bytes, cells: Memo[bytes, Cell]) -> list[Cell]:
    from openpyxl.utils import column_index_from_string

    letters = _ADDRESS.findall(xml)
    row = list(map(cells.__getitem__, (_ADDRESS.sub(b"", xml) if letters else xml).split(b"<c")[1:]))
    if letters and len(letters) != len(row):
        raise _Unusual
    if not letters or column_index_from_string(letters[-1].decode()) == len(row):
        return row
    filled = {column_index_from_string(column.decode()): cell for column, cell in zip(letters, row, strict=True)}
    row = [""] * max(filled)
    for column, cell in filled.items():
        row[column - 1] = cell
    return row


def _decoded(xml: bytes, read: Callable[[Element], Cell]) -> Cell:
    """From a cell's XML, less its address and the opening `<c`. The two commonest forms need no parser."""
    if found := _FRACTION.fullmatch(xml):
        return float(found[1])
    if found := _DIGITS_AS_TEXT.fullmatch(xml):
        return found[1].decode()
    return read(fromstring(f'<c xmlns="{NAMESPACE}"'.encode() + xml))
