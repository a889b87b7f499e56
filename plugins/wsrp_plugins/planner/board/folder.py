"""A board's folder. It is a run's folder too, so that the command line and the board can go on from each other.

The history in `state/` is what counts, and a step has happened once that is written. The plan, the record and the day
are then copied to where the command line reads them.
"""

import gzip
import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from filelock import FileLock, Timeout

from wsrp_framework import InputError, WeekRecord
from wsrp_framework.toolkit import (
    atomic_path,
    edited_files,
    make_folder,
    naming,
    read_bytes,
    read_json,
    record_from_json,
    record_to_json,
    warn,
    write_json,
)
from wsrp_plugins.planner.board.history import History, history_from_json, history_to_json
from wsrp_plugins.planner.board.state import AnyRecord

OWN = "state"
PLAN, RECORD, DAY = "plan.json", "record.json", f"{OWN}/day.json"
ROSTERS = ("roster.xlsx", "roster.csv")
_HISTORY = "history.json"
_SHARED = (RECORD, PLAN, *ROSTERS)
_PUBLISHED = re.compile(r"report\.html|roster\.(xlsx|csv)|handouts/(clients/)?[^/\\:]+\.(html|ics)")


def is_board_or_run(path: Path) -> bool:
    return (path / OWN / _HISTORY).is_file() or (path / PLAN).is_file()


def key_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def json_bytes(document: object) -> bytes:
    return json.dumps(document, ensure_ascii=False, allow_nan=False).encode()


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)


class Folder:
    def __init__(self, root: Path) -> None:
        self.root, self.own = root, root / OWN
        self._encoded: tuple[AnyRecord, bytes] | None = None
        if self.own.is_dir() and any(self.own.iterdir()) and not (self._has_history or (self.own / "scratch").is_dir()):
            raise InputError(f"{self.own}: is not a board's, and the board needs that name; choose another --folder")
        make_folder(self.own)
        self._lock = FileLock(self.own / ".lock", mode=0o600)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{root}: another board has this folder open; use that one, or another --folder") from None
        shutil.rmtree(self.own / "scratch", ignore_errors=True)
        make_folder(self.own / "scratch")

    def close(self) -> None:
        (self.own / "open.html").unlink(missing_ok=True)
        self._lock.release()

    @property
    def _has_history(self) -> bool:
        return (self.own / _HISTORY).is_file()

    def history(self) -> History:
        with naming(path := self.own / _HISTORY):
            return history_from_json(read_json(path)) if self._has_history else History()

    def commit(self, history: History, copies: Mapping[str, bytes]) -> History:
        """Within a claim on the folder. What somebody has saved there since `looked_at` stays, and stays foreign."""
        present, foreign = self._hashes(), self.foreign(history)
        files = {**history.files, **{name: key_of(content) for name, content in copies.items()}}
        former = {name: present[name] for name in copies if name in present and name not in foreign}
        history = replace(history, files=files, former=former)
        write_json(self.own / _HISTORY, history_to_json(history), indent=None)
        try:
            for name in (name for name in copies if files[name] != present.get(name) and name not in foreign):
                write_bytes(self.root / name, copies[name])
        except InputError as error:  # The step is safe, and the next one tries again.
            warn(f"{error}. The command line will not see the board's latest step.")
        return history

    def looked_at(self, history: History) -> History:
        """Knowing the run's files as they are. Read them only after this, so that no save can fall in between."""
        files = self._hashes()
        for name in (name for name in ROSTERS if name in files):
            files[name] = self.keep(read_bytes(self.root / name), Path(name).suffix)
        return replace(history, files=files, former={})

    def as_published(self, history: History) -> History:
        """The same, but for a file that has been edited already."""
        history, edited = self.looked_at(history), [path.name for path in edited_files(self.root)]
        return replace(history, files={name: key for name, key in history.files.items() if name not in edited})

    def known_roster(self, history: History, name: str) -> Path:
        """Our copy of it, as it was last looked at. There may be none."""
        return self.kept(history.files.get(name, ""), Path(name).suffix)

    def replaced_rosters(self) -> set[Path]:
        """Those that publishing has moved out of its way."""
        return {path for name in ROSTERS for path in self.root.glob(f"earlier/*/{name}")}

    def is_behind(self, history: History) -> bool:
        """Whether a step's copies were cut short."""
        present = self._hashes()
        return any(present.get(name) != history.files.get(name) for name in (RECORD, PLAN, DAY))

    def foreign(self, history: History) -> list[str]:
        """The run's files that something else has written since the board's last step."""
        present, known = self._hashes(), (history.files, history.former)
        return [name for name in _SHARED if name in present and all(present[name] != one.get(name) for one in known)]

    def would_change(self, file: Path) -> bool:
        """Whether the board writes to this file, or into this folder."""
        root, file = self.root.resolve(), file.resolve()
        return file == root or file in (root / name for name in _SHARED)

    def moved_week(self) -> str | None:
        """The date of the run's week, if `week=` took it there from its file's own."""
        with suppress(InputError):
            record = record_from_json(read_json(self.root / RECORD))
            return record.date if isinstance(record, WeekRecord) and record.is_moved else None
        return None

    def set_aside(self) -> Path:
        """Keep a copy of a run that the board cannot go on from, and is about to write over."""
        target = self.own / "found" / key_of(json.dumps(self._hashes()).encode())
        for name in (name for name in _SHARED if (self.root / name).is_file()):
            write_bytes(target / name, read_bytes(self.root / name))
        return target

    def found(self) -> list[Path]:
        """The records of the runs that were set aside, the latest first."""
        return sorted(self.own.glob(f"found/*/{RECORD}"), key=lambda path: -path.stat().st_mtime_ns)

    def keep(self, content: bytes, ending: str) -> str:
        """Under a key that is its hash."""
        if not (path := self.kept(key := key_of(content), ending)).is_file():
            write_bytes(path, gzip.compress(content, 1, mtime=0) if ending.endswith(".gz") else content)
        return key

    def kept(self, key: str, ending: str = "") -> Path:
        return self.own / "kept" / f"{key}{ending}"

    def keep_record(self, record: AnyRecord) -> str:
        return self.keep(self.record_bytes(record), ".json.gz")

    def record_bytes(self, record: AnyRecord) -> bytes:
        """A step needs them twice: to keep, and to copy."""
        if self._encoded is None or self._encoded[0] is not record:
            self._encoded = record, json_bytes(record_to_json(record))
        return self._encoded[1]

    def record(self, key: str) -> AnyRecord:
        with naming(path := self.kept(key, ".json.gz")):
            try:
                return record_from_json(json.loads(gzip.decompress(read_bytes(path))))
            except (OSError, EOFError, ValueError) as error:
                raise InputError(f"is damaged: {error}") from error

    def prune(self, history: History) -> None:
        """Delete what no step needs: refused files, and steps that were undone and replaced. They name clients."""
        sources = [history.sources[step.source] for step in history.steps]
        needed = {*history.handed.values(), *history.files.values(), *(step.record for step in history.steps)}
        needed |= {key for source in sources for key in (source.files, source.day, source.columns) if key}
        for path in (path for path in self.own.glob("kept/*") if path.name.partition(".")[0] not in needed):
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    def content(self, ending: str, write: Callable[[Path], None]) -> bytes:
        """What a function writes to a file."""
        with tempfile.TemporaryDirectory(dir=self.own / "scratch") as scratch:
            write(path := Path(scratch, f"file{ending}"))
            return path.read_bytes()

    def published_file(self, name: str) -> Path | None:
        path = self.root.resolve() / name
        return (
            path
            if _PUBLISHED.fullmatch(name) and "\0" not in name and path.is_file() and path.resolve() == path
            else None
        )

    def _hashes(self) -> dict[str, str]:
        found = {}
        for name in (*_SHARED, DAY):
            with suppress(OSError, InputError):  # A run may be replacing it this moment.
                marks = (self.root / name).stat()
                found[name] = _hash(self.root / name, marks.st_ino, marks.st_size, marks.st_mtime_ns)
        return found


@lru_cache(32)
def _hash(path: Path, *marks: int) -> str:
    return key_of(read_bytes(path))
