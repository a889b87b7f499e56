"""From a file's bytes to text, and from text to cells and numbers, however a spreadsheet saved it."""

import io
import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from wsrp_framework.base.errors import InputError

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
# Those in which Excel saves CSV. A few names are too little to choose among more.
_CODE_PAGES = (*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gb18030", "cp949", "big5")
_DELIMITERS = ",;\t|"
_SAMPLE_ROWS, _SAMPLE_SIZE = 50, 1 << 16
_LOCALES = {".": ("en", ","), ",": ("de", ".")}  # For each decimal mark: a locale that has it, and its mark for groups.


class Text(NamedTuple):
    text: str
    code_page: str | None  # None for Unicode. Anything else is a guess, of which the user should be told.


class Dialect(NamedTuple):
    delimiter: str
    header: int | None  # Its line, counted from 0, if one was found.


def decoded(content: bytes, name: object) -> Text:
    """Bytes as `text`, with the `code_page` guessed (None for Unicode). `name` is the file's, for an error."""
    import chardet

    known = (*_UNICODE, *_CODE_PAGES)
    found = chardet.detect(content, max_bytes=len(content) + 1, include_encodings=known, compat_names=False)
    encoding = found["encoding"] or "utf-8"
    try:
        return Text(content.decode(encoding), None if encoding in _UNICODE else encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line}: a character is damaged; retype it, and save as UTF-8") from error


def csv_dialect(text: str, is_header: Callable[[list[str]], bool]) -> Dialect:
    """The delimiter, judged from the first line whose cells `is_header` accepts: a title has marks of its own."""
    from clevercsv import Detector

    lines = io.StringIO(text[:_SAMPLE_SIZE].replace("\0", ""), newline=None).readlines()  # It raises at a NUL.
    options = ([mark for mark in _DELIMITERS if is_header(line.strip().split(mark))] for line in lines)
    header, marks = next(((n, marks) for n, marks in enumerate(options) if marks), (None, list(_DELIMITERS)))
    found = Detector().detect("".join([*filter(str.strip, lines[header:])][:_SAMPLE_ROWS]), delimiters=marks)
    return Dialect((found and found.delimiter) or marks[0], header)


def number_in(text: str, mark: str) -> float | None:
    """The finite number that this is, if `mark` is the decimal one. Any groups must be of thousands."""
    from babel.numbers import parse_decimal

    locale, group = _LOCALES[mark]
    if group not in text:  # Spaces and apostrophes make groups in any language.
        text = re.sub(r"[\s'’]", group, text)
    with suppress(ValueError, ArithmeticError):
        value = float(parse_decimal(re.sub(r"^\+(?=\d)", "", text), locale, strict=True))
        return value if math.isfinite(value) and "_" not in text else None
    return None
