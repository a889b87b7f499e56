"""CSV files in whatever encoding and dialect they were saved."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path

from wsrp_framework import InputError
from wsrp_framework.toolkit import csv_dialect, decoded, read_bytes, write_text
from wsrp_plugins.planner.spreadsheet.cells.numbers import written
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    NO_ROUTE,
    Clock,
    Findings,
    Grid,
    Limit,
    Memo,
    Output,
    Sheet,
    Value,
    heading_key,
    tidy,
)
from wsrp_plugins.planner.spreadsheet.cells.times import exact_clock

SUFFIXES = (".csv", ".tsv", ".txt")
_FORMULA = re.compile(r"'*[-=+@\t\r]")  # A spreadsheet would run this, unless an apostrophe goes first.


class _BadQuote(InputError):
    """The text cannot be split into cells."""


def read_texts(paths: Collection[Path], findings: Findings) -> dict[Path, str]:
    """Decode files together, so that a name comes out alike in all of those that need a guess."""
    contents = {path: read_bytes(path) for path in paths}
    found = {path: decoded(content, path) for path, content in contents.items()}
    texts = {path: text for path, (text, _) in found.items()}
    legacy = [path for path in paths if found[path].code_page]
    if legacy:
        together = (
            decoded(b"\n".join(map(contents.__getitem__, legacy)), findings.path) if legacy[1:] else found[legacy[0]]
        )
        page = together.code_page or "utf-8"
        texts |= {path: contents[path].decode(page, "replace") for path in legacy}
        sample = next((cell for cell in re.split(r'[,;\t\r\n"]', together.text) if not cell.isascii()), "")
        findings.notes.append(
            f"{', '.join(path.name for path in legacy)}: not UTF-8, so read as the Windows code page {page}. "
            f"If {sample.strip()[:40]!r} looks wrong, save as CSV UTF-8."
        )
    return texts


def parse_csv(
    label: str, text: str, headings: Iterable[str], limit: Limit | None = None, most_rows: int | None = None
) -> Sheet:
    """Two of the `headings` in a line show where the titles end."""
    known = set(map(heading_key, headings))
    declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    delimiter = (
        declared[1] if declared else csv_dialect(text, lambda cells: len(known & set(map(heading_key, cells))) > 1)[0]
    )
    try:
        rows = _rows(label, text, delimiter, limit, most_rows)
    except _BadQuote:  # Perhaps only padding stands after a closing quote.
        rows = _rows(label, re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text), delimiter, limit, most_rows)
    return Sheet(label, rows, delimiter, Path(label).stem)


def write_csv(path: Path, output: Output | Grid) -> None:
    content = _grid_text(output) if isinstance(output, Grid) else _table_text(path, output)
    write_text(path, content, "utf-8" if content.isascii() else "utf-8-sig")  # Excel needs the mark.


def _table_text(path: Path, output: Output) -> str:
    rows = [[_text(value) for value in row] for row in (output.header, *output.rows)]
    for number, row in enumerate(rows, 1):
        if max(map(len, row), default=0) > csv.field_size_limit():
            raise InputError(f"{path}: row {number}: holds more than a cell can; write a .json file instead")
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _grid_text(grid: Grid) -> str:
    texts: Memo[float, str] = Memo(lambda value: NO_ROUTE if value == math.inf else written(value))
    rows = (f"{location},{','.join(map(texts.__getitem__, row))}" for location, row in enumerate(grid.matrix))
    return "\r\n".join([",".join(grid.heading.header), *rows, ""])


def _rows(label: str, text: str, delimiter: str, limit: Limit | None, most_rows: int | None) -> dict[int, list[str]]:
    rows, number, cells = {}, 0, Memo(_cell)
    lines = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, line in enumerate(islice(lines, most_rows), 1):
            if any(line) and any(row := list(map(cells.__getitem__, line))):
                rows[number] = row
                if limit:
                    limit.check(label, len(rows), len(row) - row.count(""))
    except csv.Error as error:
        raise _BadQuote(
            f"{label}, row {number + 1}: a double quote is not closed or is in mid-cell; mend it"
        ) from error
    return rows


def _cell(text: str) -> str:
    text = tidy(text)
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    if text.startswith('="') and text.endswith('"'):  # ="007" is how some programs keep zeros.
        return text[2:-1]
    return text


def _text(value: Value) -> str:
    if isinstance(value, Clock):
        value = exact_clock(value.minutes)
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if value is None else written(value)
