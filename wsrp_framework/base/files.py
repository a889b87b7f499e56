"""Reading JSON however it was saved, and writing files so that none is ever half there."""

import codecs
import errno
import json
import math
import mmap
import os
import re
import uuid
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain, count, takewhile
from pathlib import Path
from typing import Any

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.numpy_values import is_numpy

MAX_FILE_BYTES = 1 << 30
_BYTES_FOR_A_VALUE = 48  # A float, and a place in a list and in a tuple.
PRIVATE_FILE, PRIVATE_FOLDER = 0o600, 0o700  # Nearly all that is written names clients.


def user_path(name: str | Path) -> Path:
    """With `~` expanded where it names a home folder. Excel's `~$day.xlsx` stays as it is."""
    return Path(os.path.expanduser(name))


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Give a scratch path beside `path`, which replaces `path` once the block has succeeded.

    It is then on disk. A new file is private, and so is any folder made for it. One that is replaced keeps its mode.
    """
    from boltons.fileutils import atomic_save

    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")  # Some writers go by the ending.
    with writing(path):
        make_folder(path.parent)
        with atomic_save(str(path), part_file=scratch.name, file_perms=None if path.exists() else PRIVATE_FILE):
            yield scratch
        sync(path.parent)


def sync(*paths: Path) -> None:
    """Wait until these files, or these folders' lists of names, would outlast a power cut."""
    for path in paths:
        # Windows opens no folder, and a folder may be for writing only. Neither can be helped.
        with suppress(PermissionError):
            descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network disks sync no folder.
                    raise
            finally:
                os.close(descriptor)


def move(source: Path, target: Path) -> None:
    """As `os.replace`, and it is then on disk."""
    os.replace(source, target)
    sync(*{source.parent, target.parent})


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Word the system's refusal to write this file, or something in this folder."""
    try:
        yield
    except OSError as error:
        held = next((name for name in (error.filename2, error.filename) if name and os.path.isfile(name)), None)
        if held and isinstance(error, PermissionError):
            advice = "if another program has it open, close it there"
            raise InputError(f"{held}: cannot be replaced: {error.strerror}; {advice}") from error
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def make_folder(path: Path) -> None:
    """With any that are missing above it. New ones are private."""
    for missing in reversed(list(takewhile(lambda folder: not folder.is_dir(), [path, *path.parents]))):
        missing.mkdir(PRIVATE_FOLDER, exist_ok=True)
        sync(missing.parent)


def unused_path(path: Path) -> Path:
    """This one, or else the first that is free of `NAME-2`, `NAME-3` and so on."""
    paths = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return next(free for free in paths if not os.path.lexists(free))


def refuse_existing(name: str | Path) -> None:
    """For a command that makes a new file or folder. An empty folder holds nothing to lose."""
    path = user_path(name)
    if os.path.lexists(path) and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{name}: already exists, and is not replaced; choose another name, or delete it first")


def discard(path: Path) -> bool:
    """Delete a file that is no longer wanted, if it is there and not locked. Tells whether it is gone."""
    with suppress(OSError):
        path.unlink()
    return not os.path.lexists(path)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Through `atomic_path`, with line ends as they are given."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def storable(value: Any) -> Any:
    """Any option's value as JSON, the same from run to run."""
    if is_numpy(value):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [storable(item) for item in (value if isinstance(value, list | tuple) else sorted(value, key=str))]
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return re.sub(r" at 0x[0-9a-f]+", "", str(value))


def write_json(path: Path, document: object, indent: int | None = 1) -> None:
    """Through `atomic_path`, as UTF-8."""
    write_text(path, json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def read_bytes(path: Path) -> bytes:
    """Raises `InputError`, also for a file over MAX_FILE_BYTES."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of 1 GiB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error


def read_json(path: Path) -> Any:
    """Parse UTF-8, UTF-16 or UTF-32 JSON, refusing repeated keys, which would lose data silently."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key {key!r} appears twice in one object; keep one")
        return fields

    content = read_bytes(path)
    _require_memory(path, _BYTES_FOR_A_VALUE * content.count(b","))
    try:
        return json.loads(content, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early; it may have been cut short" if cut else error.msg
        if not cut and error.doc[error.pos] in "`/#}]'":
            cause += " (JSON allows no comments, code fences, single quotes or trailing commas)"
        raise InputError(f"{path}: line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from error
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line}: the text is not UTF-8; save the file as UTF-8") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error


def _require_memory(path: Path, size: int) -> None:
    """Ask the system now. Finding out by running short takes half a minute."""
    try:
        mmap.mmap(-1, size + 1).close()
    except OSError as error:
        advice = "use a smaller travel table, or a machine with more"
        raise InputError(f"{path}: memory would run out: it needs over {size / 1e9:.1f} GB; {advice}") from error


class Source:
    """A file or folder offered to the readers, parsed at most once however many look at it.

    `columns` is the user's mapping file, if they named one: it says what a table's headings and values mean.
    `week` is the first date of the week that they asked for, if they did, as 2026-03-16.
    """

    def __init__(self, path: Path, columns: Path | None = None, week: str | None = None) -> None:
        self.path, self.columns, self.week = path, columns, week

    @cached_property
    def json(self) -> Any:
        """The parsed content, or None if this is not a JSON file. Broken JSON is an error."""
        if not self.path.is_file():
            return None
        try:
            with self.path.open("rb") as file:
                head = file.read(4096)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error
        padding = codecs.BOM_UTF8 + codecs.BOM_UTF16 + b"\0 \t\r\n"
        if head.lstrip(padding).startswith(b"{") or self.path.suffix.lower() == ".json":
            return read_json(self.path)
        return None
