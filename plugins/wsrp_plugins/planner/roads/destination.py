"""Where the new day goes: never over the input, and with --force only over a day that this command wrote."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from wsrp_framework import InputError
from wsrp_framework.toolkit import make_folder, move
from wsrp_plugins.planner.roads.positions import Day
from wsrp_plugins.planner.roads.tables import CREDIT


class Destination:
    def __init__(self, day: Path, out: Path | None, force: bool, plugins: Sequence[str]) -> None:
        self._day, self._is_chosen, self._force, self._plugins = day, out is not None, force, plugins
        self.path = out or self._free_name()
        self._check()

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Gives a scratch path, whose file or folder takes its place only once it is complete."""
        try:
            make_folder(self.path.parent)
            with tempfile.TemporaryDirectory(prefix=".roads-", dir=self.path.parent) as folder:
                draft = Path(folder, self.path.name)
                yield draft
                self._publish(draft)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror or error}") from error

    def _publish(self, draft: Path) -> None:
        for path in (draft, *draft.rglob("*")):  # It says where every client lives.
            path.chmod(0o700 if path.is_dir() else 0o600)
        while not self._claim(draft):  # Building a map takes long enough for another file to have appeared.
            if self._is_chosen:
                self._check()
                if draft.is_file():
                    shutil.copymode(self.path, draft)
                break
            self.path = self._free_name()
        if draft.is_dir():
            self.path.rmdir()
        move(draft, self.path)

    def _claim(self, draft: Path) -> bool:
        try:
            self.path.mkdir() if draft.is_dir() else self.path.touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def _check(self) -> None:
        path = self.path
        if not os.path.lexists(path):
            return
        if path.exists() and self._day.exists() and path.samefile(self._day):
            raise InputError(f"{path}: is the day itself, which is never overwritten; give --out another name")
        if path.is_dir() and (path.suffix.lower() in (".json", ".xlsx", ".xlsm") or any(path.iterdir())):
            raise InputError(f"{path}: is a folder that is in use; give --out a new name")
        if path.is_dir():
            return
        if not self._is_ours():
            raise InputError(f"{path}: already exists, and is no day that wsrp roads wrote; give --out a new name")
        if not self._force:
            raise InputError(f"{path}: already exists; give --out a new name, or add --force to replace it")

    def _is_ours(self) -> bool:
        try:
            return bool(self.path.suffix) and CREDIT in Day(str(self.path), self._plugins).located.credits
        except InputError:
            return False

    def _free_name(self) -> Path:
        day = self._day.resolve() if self._day.name in ("", "..") else self._day
        stem, suffix = (day.name.replace(".", "-"), "") if day.is_dir() else (day.stem, day.suffix.lower())
        if not day.is_dir() and suffix not in (".xlsx", ".xlsm"):
            suffix = ".json"
        stem = re.sub(r"-roads(?:-\d+)?$", "", stem)
        names = (day.with_name(f"{stem}-roads{f'-{number}' if number > 1 else ''}{suffix}") for number in count(1))
        return next(name for name in names if not os.path.lexists(name))
