"""Opening a day's files. The board reads its own copy of them, and keeps the answers to their doubts."""

import base64
import datetime as dt
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pathvalidate import sanitize_filename

from wsrp_framework import InputError, Instance, WsrpError, load_instance, save_instance
from wsrp_framework.toolkit import Assumption, expect, naming, read_bytes, user_path, write_text
from wsrp_plugins.planner.board.folder import Folder, key_of, write_bytes
from wsrp_plugins.planner.board.history import Source
from wsrp_plugins.planner.board.state import Setup
from wsrp_plugins.planner.spreadsheet import api as sheets

MOST_BYTES = 50 << 20
TOO_LARGE = "That is over the limit of 50 MB. Name so large a file after `wsrp board` instead."
_MOST_FILES = 40
_WHOLE_DAYS = (".xlsx", ".xlsm", ".json")


@dataclass(frozen=True)
class Opening:
    """Files on their way to the board."""

    name: str
    files: str
    mapping: sheets.DayMapping | None = None
    week: str | None = None  # The first date, if it is not the files' own.
    is_next: bool = False  # Whether it is the week after the board's.
    doubts: Sequence[sheets.Doubt] = ()
    errors: Sequence[str] = ()  # What no answer can settle.
    source: Source | None = None  # Once they are read.

    def answered(self, choices: Sequence[int]) -> "Opening":
        pairs = list(zip(self.doubts, choices, strict=False))
        if len(choices) != len(self.doubts) or not all(0 <= n < len(doubt.readings) for doubt, n in pairs):
            raise InputError("Answer each question.")
        entries = (doubt.readings[n].entry for doubt, n in pairs)
        return replace(self, mapping=(self.mapping or sheets.DayMapping()).settled(*entries))


class Sources:
    """`columns` is a mapping that the user named, which comes before any that was kept."""

    def __init__(self, folder: Folder, setup: Setup, columns: Path | None) -> None:
        self._folder, self._setup = folder, setup
        self._named = sheets.read_mapping(columns) if columns else None

    def named(self, name: str) -> Opening:
        path = user_path(name)
        if path.is_dir():
            tables = (one for one in sorted(path.iterdir()) if one.suffix.lower() in sheets.SUFFIXES and one.is_file())
            title = path.resolve().name
            return self._copied(title, {f"{title}/{one.name}": read_bytes(one) for one in tables})
        if path.is_file():
            return self._copied(path.name, {path.name: read_bytes(path)})
        day, title = load_instance(name), f"{name}.json"  # It is a bundled one, or else an error.
        return self._copied(title, {title: self._folder.content(".json", lambda path: save_instance(day, path))})

    def example(self, is_week: bool) -> Opening:
        title = f"Example {'week' if is_week else 'day'}.xlsx"
        content = self._folder.content(".xlsx", lambda path: sheets.write_example(path, is_week))
        return self._copied(title, {title: content})

    def uploaded(self, given: Any) -> Opening:
        parsers = {"name": expect.text, "content": expect.text}
        files = expect.list_of(lambda one, where: expect.fields(one, where, parsers, parsers))(given, "files")
        try:
            contents = {_plain(one["name"]): base64.b64decode(one["content"], validate=True) for one in files}
        except ValueError:
            raise InputError("The file did not arrive whole. Try again.") from None
        if sum(map(len, contents.values())) > MOST_BYTES:
            raise InputError(TOO_LARGE)
        endings = [Path(name).suffix.lower() for name in contents]
        if len(files) == 1 and endings[0] in _WHOLE_DAYS:
            return self._copied(next(iter(contents)), contents)
        if not 0 < len(files) == len(contents) <= _MOST_FILES or set(endings).difference(sheets.SUFFIXES):
            raise InputError("Give one workbook (.xlsx) or JSON file, or all the CSV files of one export together.")
        return self._copied("CSV export", {f"CSV export/{name}": content for name, content in contents.items()})

    def _copied(self, name: str, contents: Mapping[str, bytes]) -> Opening:
        if not contents:
            raise InputError(f"{name}: has no CSV files")
        key = key_of(repr(sorted((one, key_of(content)) for one, content in contents.items())).encode())
        for one, content in contents.items():
            if not (path := self._folder.kept(key) / one).is_file():
                write_bytes(path, content)
        return Opening(name, key)

    def remembering(self, opening: Opening) -> Opening:
        """With the answers that were given for files that have the same sheets."""
        with self._worded(opening):
            kept = self._answers(opening)
        return replace(opening, mapping=self._named or (sheets.read_mapping(kept) if kept and kept.is_file() else None))

    def following(self, source: Source) -> Opening:
        """A week's own files, for the week after."""
        if source.date is None:
            raise InputError("This week has no date. Give it one, and open it again.")
        mapping = sheets.read_mapping(self._folder.kept(source.columns, ".yaml")) if source.columns else None
        date = dt.date.fromisoformat(source.date) + dt.timedelta(weeks=1)
        return Opening(source.name, source.files, mapping, str(date), is_next=True)

    def is_read(self, opening: Opening, source: Source) -> bool:
        """Whether that is these very files, read as the user asks."""
        key = self._named and key_of(sheets.written(self._named).encode())
        return opening.files == source.files and key in (None, source.columns)

    def read(self, opening: Opening) -> Opening:
        """With its source, or else with its doubts."""
        folder, path, mapping = self._folder, self._path(opening), opening.mapping
        key = folder.keep(sheets.written(mapping).encode(), ".yaml") if mapping else None
        with self._worded(opening):
            try:
                columns = folder.kept(key, ".yaml") if key else None
                day = load_instance(path, plugins=self._setup.plugins, columns=columns, week=opening.week)
            except InputError:
                found = self._answers(opening) and sheets.survey(path, mapping or sheets.DayMapping())
                if not (found and found.doubts):
                    raise
                return replace(opening, doubts=found.doubts, errors=found.errors)
        content = folder.content(".json", lambda path: save_instance(day, path))
        notes = tuple(note for note in day.notes if not isinstance(note, Assumption))
        assumptions = tuple(str(note) for note in day.notes if isinstance(note, Assumption))
        source = Source(opening.name, opening.files, folder.keep(content, ".json"), day.date, key, notes, assumptions)
        return replace(opening, doubts=(), errors=(), source=source)

    def remember(self, opening: Opening) -> None:
        if opening.mapping and (kept := self._answers(opening)):
            document = dict(opening.mapping.document)
            with suppress(ValueError):  # One particular date is no answer for tomorrow's file.
                dt.date.fromisoformat(str(document.get("date")))
                del document["date"]
            write_text(kept, sheets.written(replace(opening.mapping, document=document)))

    def day(self, source: Source) -> Instance:
        day = load_instance(self._folder.kept(source.day, ".json"), plugins=self._setup.plugins)
        return replace(day, notes=(*source.notes, *map(Assumption, source.assumptions)))

    def _path(self, opening: Opening) -> Path:
        return self._folder.kept(opening.files) / opening.name

    def _answers(self, opening: Opening) -> Path | None:
        """None if it is no spreadsheet."""
        path = self._path(opening)
        if (found := sheets.find_sources(path, sheets.Findings(path), sheets.DayMapping())) is None:
            return None
        titles = sorted(sheets.sheet_key(title).casefold() for title in found.titles.values())
        return self._folder.own / "answers" / f"{key_of(repr(titles).encode())}.yaml"

    @contextmanager
    def _worded(self, opening: Opening) -> Iterator[None]:
        """An error names the user's file, and not our copy of it."""
        try:
            with naming(self._path(opening)):
                yield
        except WsrpError as error:
            raise InputError(str(error).replace(f"{self._path(opening).parent}{os.sep}", "")) from error


def _plain(name: str) -> str:
    return str(sanitize_filename(name, "_", max_len=150)).lstrip(". ") or "file"
