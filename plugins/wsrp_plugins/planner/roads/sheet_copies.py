"""Copying a workbook or a folder of CSV files with a few sheets changed, and all the others byte for byte.

A workbook library would save the planner's file anew, which loses her charts and the results of her formulas.
"""

import csv
import io
import posixpath
import re
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple
from xml.dom.minidom import Document, Element, parseString
from xml.sax.saxutils import escape

from wsrp_plugins.planner.roads.tables import Numbers, spelt_rows
from wsrp_plugins.planner.spreadsheet.api import NO_ROUTE, SUFFIXES

_BOOK, _LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LAST_ROW = 1_048_576


class CannotCopy(Exception):
    """The message says why, to follow the word "because"."""


class NewSheet(NamedTuple):
    """Rows of text, and under them a row of numbers for each label."""

    head: Sequence[Sequence[str]]
    labels: Sequence[str] = ()
    numbers: Numbers | None = None

    def rows(self, no_route: str, spell: Callable[[str], str] = str) -> Iterable[tuple[str, list[str]]]:
        return () if self.numbers is None else zip(self.labels, spelt_rows(self.numbers, no_route, spell), strict=True)


def copy_folder(source: Path, target: Path, sheets: Mapping[str, NewSheet]) -> None:
    target.mkdir()
    for file in source.iterdir():
        if file.suffix.lower() in SUFFIXES and file.is_file() and file.stem not in sheets:
            shutil.copyfile(file, target / file.name)
    for title, sheet in sheets.items():
        with (target / f"{title}.csv").open("w", encoding="utf-8-sig", newline="") as table:
            csv.writer(table).writerows(sheet.head)
            table.writelines(f"{csv_line([label])},{','.join(row)}\r\n" for label, row in sheet.rows(NO_ROUTE))


def csv_line(cells: Sequence[str], delimiter: str = ",") -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def copy_workbook(
    source: Path, target: Path, sheets: Mapping[str, NewSheet], added_rows: Mapping[str, Sequence[str]]
) -> None:
    """A sheet whose title is there already keeps its place, since others are known by their position."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        index = _Index(old)
        dropped = index.forget_calculation_order() if sheets.keys() & index.parts else set()
        changed: dict[str, Iterable[bytes]] = {}
        for title, sheet in sheets.items():
            part = index.parts.get(title) or index.add(title)
            changed[part] = map(str.encode, _sheet_xml(sheet, index.namespace))
            dropped.add(posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels"))
        for title, cells in added_rows.items():
            changed[index.parts[title]] = [_with_row(old.read(index.parts[title]), cells, title)]
        changed |= {name: [document.toxml("UTF-8", standalone=True)] for name, document in index.documents.items()}
        for name in dict.fromkeys([*old.namelist(), *changed]):
            if name not in dropped:
                with new.open(name, "w") as content:
                    content.writelines(changed[name] if name in changed else [old.read(name)])


class _Index:
    """The three parts that list a workbook's sheets. minidom keeps their prefixes, which Excel depends on."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._names = {name.lower() for name in archive.namelist()}
        self.documents: dict[str, Document] = {
            name: parseString(archive.read(name)) for name in (_BOOK, _LINKS, _TYPES)
        }
        self._sheets = self._all(_BOOK, "sheet")
        self._links = {link.getAttribute("Id"): link for link in self._all(_LINKS, "Relationship")}
        self.namespace = self._sheets[0].namespaceURI or ""
        self.parts = {sheet.getAttribute("name"): _part(self._link(sheet)) for sheet in self._sheets}

    def add(self, title: str) -> str:
        if len(title) > 31:
            raise CannotCopy(f"{title!r} is too long a name for a sheet")
        number = max(int(sheet.getAttribute("sheetId")) for sheet in self._all(_BOOK, "sheet")) + 1
        part = next(name for n in count(number) if (name := f"xl/worksheets/sheet{n}.xml") not in self._names)
        key = next(name for n in count(number) if (name := f"rId{n}") not in self._links)
        model = next(sheet for sheet in self._sheets if self._link(sheet).getAttribute("Type").endswith("/worksheet"))
        _add_like(model, {"name": title, "sheetId": str(number), "state": "visible", _link_name(model): key})
        self._links[key] = _add_like(self._link(model), {"Id": key, "Target": part.removeprefix("xl/")})
        _add_like(self._all(_TYPES, "Override")[0], {"PartName": f"/{part}", "ContentType": _SHEET_TYPE})
        self._names.add(part)
        return part

    def forget_calculation_order(self) -> set[str]:
        """It may list a formula of a sheet that is replaced, which Excel takes for damage. Returns its part."""
        links = [link for link in self._links.values() if link.getAttribute("Type").endswith("/calcChain")]
        parts = set(map(_part, links))
        types = [entry for entry in self._all(_TYPES, "Override") if entry.getAttribute("PartName")[1:] in parts]
        for element in (*links, *types):
            assert element.parentNode
            element.parentNode.removeChild(element)
        return parts

    def _all(self, part: str, tag: str) -> list[Element]:
        return list(self.documents[part].getElementsByTagNameNS("*", tag))

    def _link(self, sheet: Element) -> Element:
        return self._links[sheet.getAttribute(_link_name(sheet))]


def _link_name(sheet: Element) -> str:
    return next(name for name, _ in sheet.attributes.items() if name.endswith(":id"))


def _part(link: Element) -> str:
    return posixpath.normpath(posixpath.join("/xl", link.getAttribute("Target")))[1:]


def _add_like(model: Element, attributes: Mapping[str, str]) -> Element:
    element = model.cloneNode(deep=False)
    assert element and model.parentNode
    for name, value in attributes.items():
        element.setAttribute(name, value)
    model.parentNode.appendChild(element)
    return element


def _sheet_xml(sheet: NewSheet, namespace: str) -> Iterator[str]:
    from xlsxwriter.utility import xl_rowcol_to_cell

    width = len(sheet.head[-1])
    yield f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<worksheet xmlns="{namespace}">'
    # If it is not told the size, openpyxl parses the whole sheet each time that it opens the workbook.
    yield f'<dimension ref="A1:{xl_rowcol_to_cell(len(sheet.head) + len(sheet.labels) - 1, width - 1)}"/>'
    yield f'<cols><col min="1" max="{width}" width="24" customWidth="1"/></cols><sheetData>'
    for number, texts in enumerate(sheet.head, 1):
        yield f'<row r="{number}">{"".join(map(_text, texts))}</row>'
    for number, (label, cells) in enumerate(
        sheet.rows(_text(NO_ROUTE), "<c><v>{}</v></c>".format), len(sheet.head) + 1
    ):
        yield f'<row r="{number}">{_text(label)}{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _text(text: str) -> str:
    return f'<c t="inlineStr"><is><t>{escape(text)}</t></is></c>' if text else "<c/>"


def _with_row(xml: bytes, cells: Sequence[str], title: str) -> bytes:
    """The sheet with one more row, under its last."""
    document = parseString(xml)
    [table] = document.getElementsByTagNameNS("*", "sheetData")
    number = 0
    for row in table.getElementsByTagNameNS("*", "row"):
        number = int(row.getAttribute("r") or number + 1)
    if number >= _LAST_ROW:
        raise CannotCopy(f"the sheet {title!r} has no row left for the map's credit")
    added = f'<row xmlns="{table.namespaceURI}" r="{number + 1}">{"".join(map(_text, cells))}</row>'
    table.appendChild(document.importNode(parseString(added).getElementsByTagName("row")[0], deep=True))
    for size in document.getElementsByTagNameNS("*", "dimension"):
        size.setAttribute("ref", re.sub(r"(?<=:)([A-Z]+)\d+$", rf"\g<1>{number + 1}", size.getAttribute("ref")))
    return document.toxml("UTF-8", standalone=True)
