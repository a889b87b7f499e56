"""Replacing the run in a folder.

A new run is written out of sight. Then all of the old run's files leave before any of the new one's arrive, so the
folder never shows a mixture. A journal lets whoever comes next finish a swap that was cut short.
"""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import (
    PRIVATE_FILE,
    PRIVATE_FOLDER,
    make_folder,
    move,
    read_json,
    sync,
    write_json,
    writing,
)
from wsrp_framework.io.folders.manifest import (
    CHECKPOINT,
    MANIFEST,
    RESULT,
    edited_files,
    is_inside,
    names_in,
    read_manifest,
    write_manifest,
)
from wsrp_framework.model.formats import expect

EARLIER, UNSAVED = "earlier", "unsaved"
_LOCK, _WORK = ".lock", ".saving"
_JOURNAL_FORMAT = "wsrp-journal-1"
_DRAFT, _READY, _OLD, _JOURNAL = (f"{_WORK}/{name}" for name in ("draft", "ready", "old", "journal.json"))


class Swap(NamedTuple):
    gone: list[Path]  # Where the files that left stood.
    edited: list[Path]  # Those of them that are known to have been edited.
    kept_in: Path | None

    @property
    def notes(self) -> list[str]:
        if self.kept_in is None:
            return []
        edits = ", ".join(path.name for path in self.edited)
        return [f"What the folder held before is kept in {self.kept_in}{edits and f', with the edited {edits}'}."]


@contextmanager
def claimed(folder: Path, *, waits: bool = False) -> Iterator[None]:
    """No other run uses the folder during this block. The same thread may claim it again."""
    from filelock import FileLock, Timeout

    with writing(folder):
        make_folder(folder)
        if _is_new_to_us(folder):
            with suppress(OSError):  # It may be somebody else's to change.
                folder.chmod(_mode(folder) & ~0o077)
        lock = FileLock(folder.resolve() / _LOCK, mode=PRIVATE_FILE, is_singleton=True)
        try:
            lock.acquire(timeout=-1 if waits else 0)
        except Timeout:
            raise InputError(f"{folder}: another run is using this folder; wait for it, or choose another") from None
    try:
        if lock.lock_counter == 1:
            with writing(folder):
                _finish(folder)
        yield
    finally:
        lock.release()


def settle(folder: Path) -> None:
    """Before reading a run: if its swap is under way or was cut short, see it through."""
    if (folder / _JOURNAL).is_file():
        with claimed(folder, waits=True):
            pass


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """An empty folder for the next run's files."""
    with claimed(folder):
        try:
            with writing(folder):
                make_folder(folder / _DRAFT)
            yield folder / _DRAFT
        finally:
            if not (folder / _JOURNAL).exists():
                shutil.rmtree(folder / _WORK, ignore_errors=True)


def commit(folder: Path, subject: str, inputs: Iterable[Path] = ()) -> Swap:
    """Put the draft in the old run's place. If that fails, both are as they were.

    The old run is deleted only if it had this subject, nobody edited it, and none of `inputs` is among its files.
    """
    draft, old = folder / _DRAFT, read_manifest(folder)
    with writing(folder):
        if names_in(draft):
            write_manifest(draft, subject)
        in_the_way = {found for name in names_in(draft) for found in _in_the_way(folder, name)} - {MANIFEST}
        leaving = _result_first({*old.hashes, *in_the_way, *[MANIFEST] * (folder / MANIFEST).exists()})
        edited = [] if old.subject is None else edited_files(folder)
        is_input = not {path.resolve() for path in inputs}.isdisjoint((folder / name).resolve() for name in leaving)
        is_spare = old.subject == subject and in_the_way <= old.hashes.keys() and not (edited or is_input)
        store = _OLD if is_spare or set(leaving) <= {MANIFEST} else _unused(folder, EARLIER)
        sync(draft, *filter(Path.exists, draft.rglob("*")))  # A plugin may have written its files in any way.
        _set_modes(draft, None if old.subject is None else folder)
        write_json(folder / _JOURNAL, {"format": _JOURNAL_FORMAT, "store": store, "leaving": leaving})
        try:
            _finish(folder)
        except OSError:
            if not (folder / _READY).exists():
                _move([name for name in leaving if os.path.lexists(folder / store / name)], folder / store, folder)
                (folder / _JOURNAL).unlink()
                if not names_in(folder / store):
                    shutil.rmtree(folder / store, ignore_errors=True)
                with suppress(OSError):
                    (folder / EARLIER).rmdir()
            raise
    return Swap([folder / name for name in leaving], edited, None if store == _OLD else folder / store)


def set_aside(folder: Path) -> Path:
    """Keep a draft that cannot take the old run's place."""
    target = folder / _unused(folder, UNSAVED)
    with writing(folder):
        _set_modes(folder / _DRAFT, None)
        make_folder(target.parent)
        move(folder / _DRAFT, target)
    return target


def _is_new_to_us(folder: Path) -> bool:
    """Whether it is empty, or holds only a run from before folders were private. Nobody has then chosen its mode."""
    if (folder / MANIFEST).exists():
        return False
    own = {_LOCK, CHECKPOINT, ".hydra", *(Path(name).parts[0] for name in read_manifest(folder).hashes)}
    return all(path.name in own for path in folder.iterdir())


def _finish(folder: Path) -> None:
    """Any step may have been made already."""
    if (folder / _JOURNAL).is_file():
        store, leaving = _journal(folder)
        if (folder / _DRAFT).is_dir():
            _move([name for name in leaving if os.path.lexists(folder / name)], folder, folder / store)
            move(folder / _DRAFT, folder / _READY)
        arriving = _result_first(names_in(folder / _READY))[::-1]
        if saved_since := {found for name in arriving for found in _in_the_way(folder, name)}:
            _move(sorted(saved_since), folder, folder / _unused(folder, EARLIER))
        _move(arriving, folder / _READY, folder)
        if (folder / _OLD / MANIFEST).is_file() and edited_files(folder / _OLD):  # It was saved as the swap began.
            make_folder(folder / EARLIER)
            move(folder / _OLD, folder / _unused(folder, EARLIER))
        (folder / _JOURNAL).unlink()
    shutil.rmtree(folder / _WORK, ignore_errors=True)


def _journal(folder: Path) -> tuple[str, tuple[str, ...]]:
    """Where the old files go, and their names."""
    parsers: dict[str, expect.Parser[Any]] = {
        "format": expect.text,
        "store": expect.text,
        "leaving": expect.list_of(expect.text),
    }
    with suppress(InputError):
        found = expect.fields(read_json(folder / _JOURNAL), "", parsers, list(parsers))
        names = (found["store"], *found["leaving"])
        if found["format"] == _JOURNAL_FORMAT and all(is_inside(folder, name) for name in names):
            return found["store"], found["leaving"]
    raise InputError(f"{folder / _JOURNAL}: is damaged; move {folder / _WORK} away, which holds a run's files")


def _result_first(names: Iterable[str]) -> list[str]:
    """result.json marks a finished run, so it is the first to leave and the last to arrive."""
    return sorted(names, key=lambda name: (name != RESULT, name))


def _in_the_way(folder: Path, name: str) -> list[str]:
    """What has this name, or stands where one of its folders must be. A link might lead to another disk."""
    for parent in reversed(Path(name).parents[:-1]):
        if (folder / parent).is_file() or (folder / parent).is_symlink():
            return [parent.as_posix()]
    return [name] if os.path.lexists(folder / name) else []


def _move(names: list[str], source: Path, target: Path) -> None:
    parents = sorted({parent for name in names for parent in Path(name).parents[:-1]})
    if names:
        make_folder(target)
    for parent in parents:
        if not (target / parent).is_dir():
            (target / parent).mkdir(PRIVATE_FOLDER)
            with suppress(OSError):
                shutil.copymode(source / parent, target / parent)
    for name in names:
        os.replace(source / name, target / name)
    sync(*(side / parent for side in (target, source) for parent in (*parents, Path()) if names))
    for parent in reversed(parents):
        with suppress(OSError):  # It holds somebody's own files.
            (source / parent).rmdir()


def _set_modes(draft: Path, earlier: Path | None) -> None:
    """Private, unless somebody has chosen another mode for what is replaced."""
    for path in [draft, *draft.rglob("*")]:
        mode = PRIVATE_FOLDER if path.is_dir() else PRIVATE_FILE
        if earlier and (replaced := earlier / path.relative_to(draft)).exists() and replaced.is_dir() == path.is_dir():
            mode = _mode(replaced)
        with suppress(OSError):  # Some disks, such as a memory stick's, have no modes.
            path.chmod(mode)


def _mode(path: Path) -> int:
    return stat.S_IMODE(path.stat().st_mode)


def _unused(folder: Path, kind: str) -> str:
    taken = [int(path.name) for path in (folder / kind).glob("*") if path.name.isdecimal()]
    return f"{kind}/{max(taken, default=0) + 1}"
