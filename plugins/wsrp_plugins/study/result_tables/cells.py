"""The rows and numbers of a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wsrp_framework import InputError
from wsrp_framework.toolkit import csv_dialect, decoded, number_in, read_bytes, warn

_MISSING = {"", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "-", "–", "—"}
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234 each have two readings.


class Row(NamedTuple):
    line: int
    cells: list[str]


def heading(cell: str) -> str:
    return re.sub(r"[\s_-]+", "_", cell.lower())


def read_rows(path: Path, key: str) -> list[Row] | None:
    """The header, which is the first row to have the cell `key`, and the rows below it. None if none has."""
    text, code_page = decoded(read_bytes(path), path)
    if code_page:  # Only names can come out wrong, so this is no reason to stop.
        warn(f"{path}: is not UTF-8, so is read as the Windows code page {code_page}")

    def is_header(cells: list[str]) -> bool:
        words = [heading(_trimmed(cell).strip('"')) for cell in cells]
        return key in words and sum(map(bool, words)) > 1

    delimiter, skipped = csv_dialect(text, is_header)
    if skipped is None:
        return None
    lines = islice(io.StringIO(text, newline=""), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = [Row(skipped + reader.line_num, list(map(_trimmed, cells))) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {skipped + reader.line_num}: {error}; check the quotes") from error
    return [row for row in rows if any(row.cells)] if is_header(rows[0].cells) else None


def _trimmed(cell: str) -> str:
    """Without padding, or the apostrophe that keeps a spreadsheet from seeing a formula."""
    text = unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff")
    return re.sub(r"^'(?=['\s]*[=+\-@])", "", text)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the first number to show one beyond doubt uses."""
    for cell in cells:
        marks = [mark for mark in ".," if _parsed(cell, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def number(cell: str, mark: str | None, where: str) -> float | None:
    if is_missing(cell):
        return None
    if mark != "." and _EITHER_MARK.fullmatch(cell) and ("," in cell) == (mark is None):
        raise InputError(f"{where}: {cell!r} may or may not be in thousands; write it as 1234 or 1.2340")
    value = _parsed(cell, mark or ".")
    if value is None:
        raise InputError(f"{where}: expected a number such as 12{mark or '.'}5, or n/a, but found {cell!r}")
    return value


def _parsed(cell: str, mark: str) -> float | None:
    value = number_in(unicodedata.normalize("NFKC", cell), mark)
    return value if value is not None and abs(value) < 1e100 else None
