"""Turning a file's bytes into text."""

from typing import NamedTuple

from wsrp_framework.base.errors import InputError

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
# Those in which Excel saves CSV. A few names are too little to choose among more.
_CODE_PAGES = (*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gb18030", "cp949", "big5")


class Text(NamedTuple):
    text: str
    code_page: str | None  # None for Unicode. Anything else is a guess, of which the user should be told.


def decoded(content: bytes, name: object) -> Text:
    """`name` is the file's, for an error."""
    import chardet

    known = (*_UNICODE, *_CODE_PAGES)
    found = chardet.detect(content, max_bytes=len(content) + 1, include_encodings=known, compat_names=False)
    encoding = found["encoding"] or "utf-8"
    try:
        return Text(content.decode(encoding), None if encoding in _UNICODE else encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line}: a character is damaged; retype it, and save as UTF-8") from error
