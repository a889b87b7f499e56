"""The `wsrp-manifest-1` format: which files in a folder are its run's, and how they were when it wrote them."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, write_json
from wsrp_framework.model.formats import json_fields

FORMAT = "wsrp-manifest-1"
RESULT_FORMAT = "wsrp-result-1"
MANIFEST, PLAN, RESULT = ".manifest.json", "plan.json", "result.json"
TRACE, ADJUSTED = "trace.csv", "adjusted-instance.json"
CHECKPOINT = "checkpoint.npz"  # It belongs to a run that has not ended, so no manifest lists it.
# What the releases that kept no manifest wrote. A file that was locked then got a name such as roster-new.xlsx.
_UNLISTED = (
    *(PLAN, RESULT, TRACE, ADJUSTED, "solution.json", "report.html", "roster.csv", "roster.xlsx"),
    *("plan-new*.json", "result-new*.json", "report-new*.html", "roster-new*.csv", "roster-new*.xlsx"),
    *("handouts/*.html", "handouts/*.ics", "handouts/README.txt", ".hydra/*.yaml"),
)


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
        json_fields.check_format(document, FORMAT)
        if isinstance(hashes := document.get("files"), dict):
            present = {name: hashes[name] for name in hashes if is_inside(folder, name) and (folder / name).is_file()}
            return Manifest(document.get("subject"), present)
    is_run = _has_format(folder / RESULT, RESULT_FORMAT) or (
        (folder / TRACE).is_file() and _has_format(folder / PLAN, "wsrp-plan-1")
    )
    found = (path for pattern in _UNLISTED if is_run for path in sorted(folder.glob(pattern)) if path.is_file())
    names = (path.relative_to(folder).as_posix() for path in found)
    return Manifest(None, {name: None for name in names if is_inside(folder, name)})


def edited_files(folder: Path) -> list[Path]:
    """The run's files that have changed since it wrote them. For a folder with no manifest, that may be any."""
    return [folder / name for name, known in read_manifest(folder).hashes.items() if known != _hash(folder / name)]


def names_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def is_inside(folder: Path, name: str) -> bool:
    """A folder may come from anyone, so its lists must not reach out of it."""
    parts = Path(name).parts
    is_plain = bool(parts) and not Path(name).anchor and ".." not in parts
    return is_plain and not any((folder / parent).is_symlink() for parent in Path(name).parents[:-1])


def _has_format(path: Path, name: str) -> bool:
    with suppress(InputError):
        json_fields.check_format(read_json(path), name)
        return True
    return False


def _hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return ""  # What cannot be read cannot be called unchanged.
