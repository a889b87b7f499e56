"""From the XML of a workbook's cell to what a person sees in it."""

import datetime as dt
import re
from functools import cached_property
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from wsrp_plugins.planner.spreadsheet.cells.numbers import written
from wsrp_plugins.planner.spreadsheet.cells.sheet import UNCALCULATED, Amended, Cell, Memo, Padded, Struck, Timed, tidy
from wsrp_plugins.planner.spreadsheet.cells.times import exact_clock
from wsrp_plugins.planner.spreadsheet.files.workbook_package import Package

NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
TAG = f"{{{NAMESPACE}}}"
_DIGIT_GROUPS = re.compile(r'[\\("]*0[-0# \\()"]+')  # Such as 00000 000000.

Runs = tuple[tuple[str, bool | None], ...]  # Texts, each struck through or not. None leaves that to the cell's font.


class CellReader:
    """openpyxl reads the numbers and dates. Its strings have lost which escapes were real, so those are read here."""

    def __init__(self, package: Package) -> None:
        from openpyxl.worksheet._reader import WorkSheetParser

        self._package, book = package, package.book
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        self._parser: Any = WorkSheetParser("", [], data_only=True, epoch=book.epoch, **formats)
        self.struck = 0  # How many cells have had some strike-through.
        self._styles = Memo(self._style)
        # A program that cannot calculate saves 0 for each formula, and asks the next one to work them out.
        self._has_stand_ins = package.asks("fullCalcOnLoad", True)
        self._is_unfinished = package.asks("calcCompleted", False)

    def __call__(self, cell: Element) -> Cell:
        value = self._seen(cell)
        self.struck += isinstance(value, Struck | Amended)
        return value

    def _seen(self, cell: Element) -> Cell:
        kind, saved = cell.get("t"), cell.findtext(f"{TAG}v") or ""
        if cell.find(f"{TAG}f") is not None:
            is_stand_in = saved in ("", "0") if self._has_stand_ins else not saved and kind != "str"
            if is_stand_in or self._is_unfinished:
                return UNCALCULATED
        number_format, is_struck = self._styles[int(cell.get("s") or 0)]
        if kind == "inlineStr":
            return _text(_runs(cell.find(f"{TAG}is")), is_struck)
        if not saved:
            return ""
        if kind in ("s", "str"):
            return _text(self._strings[int(saved)] if kind == "s" else ((saved, None),), is_struck)
        value = _value(self._parser.parse_cell(cell)["value"], number_format, self._package.book.epoch)
        return Struck(written(value) if isinstance(value, float) else value) if is_struck else value

    @cached_property
    def _strings(self) -> list[Runs]:
        strings, source = [], self._package.shared_strings()
        for _, element in iterparse(source) if source else ():
            if element.tag == f"{TAG}si":
                strings.append(_runs(element))
                element.clear()
        return strings

    def _style(self, number: int) -> tuple[str, bool]:
        from openpyxl.cell.read_only import ReadOnlyCell

        sheet: Any = SimpleNamespace(parent=self._package.book)
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        return cell.number_format or "", bool(cell.font.strike)


def _runs(string: Element | None) -> Runs:
    def is_struck(run: Element) -> bool | None:
        if (font := run.find(f"{TAG}rPr")) is None:
            return None
        return any(strike.get("val") not in ("0", "false") for strike in font.iter(f"{TAG}strike"))

    parts = [] if string is None else [string, *string.findall(f"{TAG}r")]
    return tuple((text, is_struck(run)) for run in parts if (text := run.findtext(f"{TAG}t")))


def _text(runs: Runs, is_struck: bool) -> str:
    marked = [(text, is_struck if own is None else own) for text, own in runs]
    kept = _unescaped("".join(text for text, gone in marked if not gone))
    struck = _unescaped("".join(text for text, gone in marked if gone))
    if not struck:
        return kept
    return Amended(kept) if re.search(r"\w", kept) else Struck(struck)


def _unescaped(text: str) -> str:
    if "_x" in text:
        from openpyxl.utils.escape import unescape

        # A character beyond U+FFFF is escaped in two halves.
        text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return tidy(text)


def _value(value: Any, shown: str, epoch: dt.datetime) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if isinstance(value, float) and not value.is_integer():
            return value
        text = str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)  # 7 shown as 007.
        return _padded(text, text.zfill(len(re.findall("[0#]", shown)))) if _DIGIT_GROUPS.fullmatch(shown) else text
    text = _moment(value, epoch, has_half="AM/PM" in shown.upper())
    return _padded(text, text.removesuffix(" 00:00:00"))


def _padded(text: str, shown: str) -> str:
    if shown == text:
        return text
    cell = Padded(text)
    cell.shown = shown
    return cell


def _moment(value: dt.date | dt.time | dt.timedelta, epoch: dt.datetime, has_half: bool) -> str:
    from openpyxl.utils.datetime import to_excel

    if isinstance(value, dt.date) and value.year > 1904:  # Earlier "dates" are times past 24:00.
        if isinstance(value, dt.datetime):
            value = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        return str(value)
    days: float = to_excel(value, epoch)  # type: ignore[no-untyped-call]
    text = exact_clock(round(days * 86_400) / 60)
    return text if has_half else Timed(text)
