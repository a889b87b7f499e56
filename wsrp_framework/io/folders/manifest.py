"""The `wsrp-manifest-1` format: which files in a folder are its run's, and how they were when it wrote them."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, write_json
from wsrp_framework.io.migrations import unlisted_files
from wsrp_framework.model.formats import expect

FORMAT = "wsrp-manifest-1"
RESULT_FORMAT = "wsrp-result-1"
MANIFEST, PLAN, RESULT = ".manifest.json", "plan.json", "result.json"
TRACE, ADJUSTED = "trace.csv", "adjusted-instance.json"
CHECKPOINT = "checkpoint.npz"  # It belongs to a run that has not ended, so no manifest lists it.


class Manifest(NamedTuple):
    subject: str | None  # Two runs with the same subject planned the same day under the same limits.
    hashes: Mapping[str, str | None]  # By name within the folder. None if it is not known.


def write_manifest(folder: Path, subject: str) -> None:
    hashes = {name: _hash(folder / name) for name in names_in(folder)}
    write_json(folder / MANIFEST, {"format": FORMAT, "subject": subject, "files": hashes})


def read_manifest(folder: Path) -> Manifest:
    """It lists only the files that are still there."""
    with suppress(InputError):
        document = read_json(folder / MANIFEST)
        expect.check_format(document, FORMAT)
        if isinstance(hashes := document.get("files"), dict):
            present = {name: hashes[name] for name in hashes if is_inside(folder, name) and (folder / name).is_file()}
            return Manifest(document.get("subject"), present)
    return Manifest(None, {name: None for name in unlisted_files(folder) if is_inside(folder, name)})


def edited_files(folder: Path) -> list[Path]:
    """The run's files that have changed since it wrote them. For a folder with no manifest, that may be any."""
    return [folder / name for name, known in read_manifest(folder).hashes.items() if known != _hash(folder / name)]


def mark_as_read(folder: Path, name: str, copy: Path) -> None:
    """This file's edits are in the run's plan now. While it is the same as `copy`, it no longer counts as edited."""
    subject, hashes = read_manifest(folder)
    if subject is not None and name in hashes:
        write_json(folder / MANIFEST, {"format": FORMAT, "subject": subject, "files": {**hashes, name: _hash(copy)}})


def names_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def is_inside(folder: Path, name: str) -> bool:
    """A folder may come from anyone, so its lists must not reach out of it."""
    parts = Path(name).parts
    is_plain = bool(parts) and not Path(name).anchor and ".." not in parts
    return is_plain and not any((folder / parent).is_symlink() for parent in Path(name).parents[:-1])


def _hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return ""  # What cannot be read cannot be called unchanged.
