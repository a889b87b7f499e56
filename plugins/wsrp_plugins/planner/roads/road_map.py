"""A map file, and the networks that are built from it and kept between runs."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from wsrp_framework import InputError
from wsrp_plugins.planner.roads.installation import CORRECTIONS, ToolError, profile_script, run_tool
from wsrp_plugins.planner.roads.profiles import WAYS
from wsrp_plugins.planner.roads.progress import step

SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")

# Roads that form a network of fewer stretches than this, such as a gated yard, are a fragment. OSRM's own 1,000
# would make fragments of all the streets of a small town.
_FRAGMENT = 100
# A partition (MLD) is built many times sooner than a hierarchy (CH), but only a hierarchy gives large tables quickly.
_MOST_FOR_A_PARTITION = 500
_TOOLS = {"MLD": ("partition", "customize"), "CH": ("contract",)}
_STEM = "map.osrm"
_CONTENTS = "contents.json"


class Network(NamedTuple):
    """What OSRM loads."""

    stem: Path
    algorithm: str


def default_cache() -> Path:
    return user_cache_path("wsrp_framework", appauthor=False, opinion=False) / "roads"


class RoadMap:
    def __init__(self, path: Path, cache: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path}: no such map file")
        if not path.name.endswith(SUFFIXES):
            raise InputError(f"{path}: a map must be an OpenStreetMap file whose name ends in .osm.pbf or .osm")
        self.path, self._cache = path, cache.absolute()

    def network(self, profile: str, addresses: int) -> Network:
        """It is built first, unless it is there and whole."""
        algorithm = "MLD" if addresses <= _MOST_FOR_A_PARTITION else "CH"
        folder = self._cache / f"{profile}-{algorithm}-{version('osrm-bindings')}-{self._digest}"
        try:
            if not _is_whole(folder):
                with _turn(folder):
                    if not _is_whole(folder):  # The run that we waited for may have built it.
                        self._build(profile, folder, algorithm)
        except OSError as error:
            raise InputError(
                f"{self._cache}: the built map cannot be kept here: {error.strerror or error}; "
                "choose another folder with --cache"
            ) from error
        return Network(folder / _STEM, algorithm)

    @cached_property
    def _digest(self) -> str:
        recipe = b"%d" % _FRAGMENT + CORRECTIONS.read_bytes()
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, lambda: hashlib.sha256(recipe)).hexdigest()[:20]
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error

    def _build(self, profile: str, folder: Path, algorithm: str) -> None:
        """Builds under another name, so that a folder of this name is always a finished one."""
        for remains in self._cache.glob(f"{folder.name}.unfinished-*"):
            shutil.rmtree(remains, ignore_errors=True)
        scratch = Path(tempfile.mkdtemp(prefix=f"{folder.name}.unfinished-", dir=self._cache))
        title = f"Building the map for {'large days' if algorithm == 'CH' else 'travel'} {WAYS[profile]}, once"
        try:
            with step(f"{title}: reading its roads") as remark, profile_script(profile) as script:
                paths = self.path.absolute(), "--output", scratch / _STEM, "--profile", script
                run_tool("extract", [*paths, f"--small-component-size={_FRAGMENT}"], remark)
            with step(f"{title}: preparing routes") as remark:
                for tool in _TOOLS[algorithm]:
                    run_tool(tool, [scratch / _STEM], remark)
            sizes = {file.name: file.stat().st_size for file in scratch.iterdir()}
            (scratch / _CONTENTS).write_text(json.dumps(sizes))
            shutil.rmtree(folder, ignore_errors=True)
            scratch.rename(folder)
        except ToolError as error:
            raise InputError(f"{self.path}: {_diagnosis(str(error), profile)} (OSRM: {error})") from error
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _diagnosis(message: str, profile: str) -> str:
    if "no edges remaining" in message:
        return f"has no roads for travel {WAYS[profile]}"
    if "no snappable edges" in message:
        return f"has no roads on which a journey {WAYS[profile]} can start"
    if any(word in message for word in ("PBF", "XML", "bzip2", "gzip", "uncompress")):
        return "is cut short, damaged or no OpenStreetMap file; download it again"
    return "cannot be built; if memory or disk space ran out, use the map of a smaller region"


def _is_whole(folder: Path) -> bool:
    """A cleaner of caches may have taken some of the files, and a power cut may have emptied them."""
    try:
        sizes = json.loads((folder / _CONTENTS).read_bytes())
        return all((folder / name).stat().st_size == size for name, size in sizes.items())
    except (OSError, ValueError):
        return False


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """One run builds while any other waits. The system frees the lock if its holder dies."""
    from filelock import FileLock, Timeout

    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(f"{folder}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        with step("Waiting for another run, which is building the same map"):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
