"""CSV files in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import math
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path
from statistics import median_low

from wsrp_framework import InputError
from wsrp_framework.toolkit import read_bytes, write_text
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
_DELIMITERS = "\t;,|"
_SAMPLE_ROWS, _SAMPLE_SIZE = 50, 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")
_WIDE_CODE_PAGES = ("cp932", "gbk", "cp949", "cp950")
_CYRILLIC_WORDS = re.compile(r"(?:[\x00-\x7f]*+[\u0401\u0410-\u042f]?[\u0430-\u044f\u0451]++\b)+[\x00-\x7f]*")
_FORMULA = re.compile(r"'*[-=+@\t\r]")  # A spreadsheet would run this, unless an apostrophe goes first.


class _BadQuote(InputError):
    """The text cannot be split into cells."""


def read_texts(paths: Collection[Path], findings: Findings) -> dict[Path, str]:
    """Decode files together, so that a name comes out alike in all of those that need a guess."""
    contents = {path: read_bytes(path) for path in paths}
    texts = {path: _unicode(path, content) for path, content in contents.items()}
    legacy = [path for path, text in texts.items() if text is None]
    if not legacy:
        return {path: text or "" for path, text in texts.items()}
    words = [word for path in legacy for word in re.split(rb'[,;\t\r\n"]', contents[path]) if not word.isascii()]
    page = _code_page(b" ".join(dict.fromkeys(words)))
    files = ", ".join(path.name for path in legacy)
    if page is None:
        raise InputError(f"{findings.path}: the encoding of {files} is unknown; save as CSV UTF-8")
    findings.notes.append(
        f"{files}: not UTF-8, so read as the Windows code page {page}. "
        f"If {words[0].decode(page, 'replace').strip()[:40]!r} looks wrong, save as CSV UTF-8."
    )
    return {path: contents[path].decode(page, "replace") if text is None else text for path, text in texts.items()}


def parse_csv(
    label: str, text: str, headings: Collection[str], limit: Limit | None = None, most_rows: int | None = None
) -> Sheet:
    """Split with the delimiter that brings out most of the expected headings."""
    keys = set(map(heading_key, headings))
    declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda mark: _fit(text, mark, keys))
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
    rows = (f"{place},{','.join(map(texts.__getitem__, row))}" for place, row in enumerate(grid.matrix))
    return "\r\n".join([",".join(grid.heading.header), *rows, ""])


def _unicode(path: Path, content: bytes) -> str | None:
    """The text, or None if it is in a legacy code page."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) > len(content) / 4:
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        salvaged = content.decode("utf-8", "replace")
        damaged = salvaged.count("\ufffd")
        if encoding is None and len(re.findall(r"[^\x00-\x7f]", salvaged)) < 2 * damaged:
            return None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: a character is damaged; retype it and save the file as CSV UTF-8"
        ) from error


def _code_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # A few names are too little to tell the Latin pages apart, so the commonest wins unless it reads badly.
    western = sample.decode("cp1252", "replace")
    if not re.search(r"\ufffd|[^\x00-\x7f]{4}|[^\W\d][£¥³¹¿¾¼]|[£¥³¹¿¾¼][a-z]", western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, *_WIDE_CODE_PAGES], threshold=0.5).best()
    if best and best.encoding in _WIDE_CODE_PAGES and _CYRILLIC_WORDS.fullmatch(sample.decode("cp1251", "replace")):
        return "cp1251"  # Words of even length also pair up into Chinese or Korean, but those have no such capitals.
    return best.encoding if best else None


def _fit(text: str, delimiter: str, keys: set[str]) -> tuple[int, int]:
    lines = islice((line for line in io.StringIO(text[:_SAMPLE_SIZE], newline=None) if line.strip()), _SAMPLE_ROWS)
    rows = [line.split(delimiter) for line in lines] or [[]]
    known = max(len(keys.intersection(map(heading_key, row[:100]))) for row in rows)
    return known if known > 1 else 0, median_low(map(len, rows))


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
