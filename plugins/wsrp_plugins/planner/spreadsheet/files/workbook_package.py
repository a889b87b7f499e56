"""Opening an .xlsx file for its cells alone.

openpyxl's `load_workbook` also reads print titles, properties and themes, and gives up on the whole file if one of
them is broken. It makes an object of every empty cell, too, and its read-only mode cannot tell what is hidden. So we
run only those of its steps that the cells need.
"""

import io
import re
import zipfile
from functools import cached_property
from typing import IO, Any

from wsrp_framework import InputError
from wsrp_plugins.planner.spreadsheet.cells.sheet import Limit

_CHUNK = 1 << 20
_ROWS_MEASURED = 50  # A grid's width shows at its top.
_MOST_TRIMMED = 20_000_000  # Enough for twenty columns that are formatted down to the last row.
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_EMPTY_CELLS = re.compile(rb"(?:<c(?: [^>]*)?/>)++(</row>)?")
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^>]*(?:/>|></row>)')
# Strict Open XML holds the same cells under other namespaces.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}


def too_many_empty_cells(title: str) -> InputError:
    return InputError(
        f"sheet {title!r}: has millions of empty cells; delete the rows and columns beyond the table, or copy the "
        "table to a new sheet"
    )


class Package:
    def __init__(self, content: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader

        self._reader: Any = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
        self._index: bytes = self._reader.archive.read("xl/workbook.xml")
        if any(name in self._index for name in _STRICT):
            self._reader.archive = _StrictArchive(io.BytesIO(content))
        self._reader.read_manifest()
        self._reader.read_workbook()
        found = [(sheet, link) for sheet, link in self._reader.parser.find_sheets() if "chartsheet" not in link.Type]
        self.parts: dict[str, str] = {sheet.name: link.target for sheet, link in found}
        self.hidden = {sheet.name for sheet, _ in found if sheet.state in ("hidden", "veryHidden")}

    @cached_property
    def book(self) -> Any:
        """The workbook with its styles, but no sheets."""
        from openpyxl.styles.stylesheet import apply_stylesheet

        apply_stylesheet(self._reader.archive, self._reader.wb)
        return self._reader.wb

    def asks(self, option: str, answer: bool) -> bool:
        """Whether the file states this option for calculating. openpyxl would fill in its own."""
        return bool(re.search(rf"""\b{option}=["'](?:{answer:d}|{str(answer).lower()})["']""".encode(), self._index))

    def shared_strings(self) -> IO[bytes] | None:
        from openpyxl.xml.constants import SHARED_STRINGS

        part = self._reader.package.find(SHARED_STRINGS)
        return None if part is None else self._open(part.PartName[1:])

    def source(self, title: str) -> IO[bytes]:
        return self._open(self.parts[title])

    def check(self, title: str, limit: Limit) -> None:
        """Count the filled rows in the raw XML, which is many times quicker than reading them."""
        rows, rest = 0, b""
        with self.source(title) as part:
            for _ in range(_ROWS_MEASURED):  # Reading, which counts too, sees to whatever lies further on.
                *whole, rest = _ROW_END.split(rest[-_CHUNK:] + part.read(_CHUNK))
                for row in whole:
                    if b"</" in row and _VALUE.search(row):
                        rows += 1
                        limit.check(f"sheet {title!r}", rows, len(_VALUE.findall(row)) if limit.across else 0)
                if limit.across and rows > _ROWS_MEASURED:
                    return

    def trimmed(self, title: str) -> IO[bytes]:
        """The sheet without the empty cells that end its rows, of which formatting whole columns can leave millions."""
        kept, dropped = io.BytesIO(), 0
        with self.source(title) as part:
            while chunk := part.read(_CHUNK):
                rest = _EMPTY_CELLS.sub(lambda run: run[1] or run[0], chunk)
                kept.write(_EMPTY_ROW.sub(b"", rest))
                if (dropped := dropped + chunk.count(b"/>") - rest.count(b"/>")) > _MOST_TRIMMED:
                    raise too_many_empty_cells(title)
        kept.seek(0)
        return kept

    def _open(self, part: str) -> IO[bytes]:
        opened: IO[bytes] = self._reader.archive.open(part)
        return opened


class _StrictArchive(zipfile.ZipFile):
    def open(self, *arguments: Any, **options: Any) -> io.BytesIO:
        with super().open(*arguments, **options) as part:
            content = part.read()
        for strict, usual in _STRICT.items():
            content = content.replace(strict, usual)
        return io.BytesIO(content)
