"""Finding a day's sheets in a workbook or a folder, under the names that people and programs give them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, product
from pathlib import Path

from wsrp_framework import InputError
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import units
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Entry, Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Limit, Sheet, Unrecognised, heading_key, misspelt
from wsrp_plugins.planner.spreadsheet.files.csv_files import SUFFIXES, parse_csv, read_texts
from wsrp_plugins.planner.spreadsheet.files.workbook_reading import is_workbook, read_workbook, sheet_titles
from wsrp_plugins.planner.spreadsheet.layout import layouts
from wsrp_plugins.planner.spreadsheet.layout.columns import TRAVEL_SHEETS
from wsrp_plugins.planner.spreadsheet.layout.header import Header, headings
from wsrp_plugins.planner.spreadsheet.layout.layouts import LIMITS, OTHER_TITLES
from wsrp_plugins.planner.spreadsheet.layout.modes import titles_of
from wsrp_plugins.planner.spreadsheet.layout.week_columns import WEEK_TABLES
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping

Affixes = tuple[str, str]  # What stands before and after the name of a table, as in "monday-visits (2)".

_REQUIRED = ("visits", "workers")
_MAIN = (*_REQUIRED, "links", "settings", *TRAVEL_SHEETS.values())  # The others are looked for once these are known.
_OWN = {heading_key(role): role for role in _MAIN}
_OTHER = {heading_key(title): role for role in _MAIN for title in OTHER_TITLES.get(role, ())}
_BARE: Affixes = ("", "")
_ADDED = {role: (role, *OTHER_TITLES.get(role, ())) for role in WEEK_TABLES if role not in _MAIN}
# Not a travel table's: a grid has no headings, and its title may have several of those words.
_HEADINGS = {text for role, columns in layouts.TABLES.items() if "travel" not in role for text in headings(columns)}
_PEEKED_ROWS, _PEEKED_BYTES = 400, 1 << 26
_MODE_FORMS = {"minutes": ("travel {}", "{} travel"), "km": ("travel km {}", "travel {} km")}
_WANTED = {
    "file": "a day needs the files visits.csv and workers.csv",
    "sheet": "a day needs sheets named visits and workers",
}


class Sources:
    """A day's sheets or files. Each is read when it is asked for, since the format decides which of them count."""

    def __init__(self, path: Path, findings: Findings, mapping: DayMapping) -> None:
        sheets = {} if path.is_dir() else sheet_titles(path)
        # By label, which is a sheet's own title, or a file's name with its ending.
        titles = self.titles = _text_files(path) if path.is_dir() else {title: title for title in sheets}
        self._path, self._findings, self._mapping = path, findings, mapping
        self.kind = "file" if path.is_dir() else "sheet"
        self._texts: dict[Path, str] = {}
        self._hidden = {title for title, is_hidden in sheets.items() if is_hidden}
        self.answers = {label: mapping.of_sheet(title, label) for label, title in titles.items()}
        mapped = {label: answers.table for label, answers in self.answers.items() if answers.table != AUTO}
        # The mapping's word for a sheet stands in for its title, and a sheet that really has that title gives way.
        self._free = {
            label: mapped.get(label, title)
            for label, title in titles.items()
            if mapped.get(label) != IGNORE and (label in mapped or "_".join(_words(title)) not in mapped.values())
        }
        seen = {label: title for label, title in self._free.items() if label in mapped or label not in self._hidden}
        visible, every = _candidates(seen), _candidates(self._free)
        self._candidates = {role: visible[role] or every[role] for role in every}
        self.labels = {role: labels[0] for role, labels in self._candidates.items() if labels}
        self._dress = _dress(titles[self.labels["visits"]]) if "visits" in self.labels else _BARE
        self.has_travel = "travel" in self.labels

    def require_a_day(self) -> None:
        findings, titles, kind = self._findings, self.titles, self.kind
        if self.labels.keys().isdisjoint(_REQUIRED):
            advice = ". Rename them, or draft a mapping with wsrp columns" if titles else ""
            raise Unrecognised(f"{_WANTED[kind]}; this has {some(map(repr, titles)) or 'no tables'}{advice}")
        if not any(_own_role(title) in _REQUIRED for title in self._free.values()):
            findings.error_type = Unrecognised  # Tables named jobs and staff may be another reader's.
        for role, labels in self._candidates.items():
            if len(labels) > 1:
                self._ask_which(labels, role)
            elif not labels and role in _REQUIRED:
                name = role if kind == "sheet" else f"{role}.csv"
                findings.errors.append(
                    f"there is no {kind} {name!r}, only {some(map(repr, titles))}; add or rename one"
                )
        for key, answers in self._mapping.sheets.items():
            if answers.table not in (AUTO, IGNORE) and not any(own is answers for own in self.answers.values()):
                findings.errors.append(
                    f"there is no {kind} {key!r}, which the mapping reads as {answers.table}, only "
                    f"{some(map(repr, titles), 20)}"
                )
        findings.raise_errors()

    def _ask_which(self, labels: list[str], role: str) -> None:
        question = f"both {labels[0]!r} and {labels[1]!r} hold the {role}; rename or remove one"
        self._findings.errors.append(error := f"{self.label(labels[0])}: {question}")
        if len({self.answers[label].key or label for label in labels}) == len(labels):
            keys = {label: self.answers[label].key or self.titles[label] for label in labels}
            ignored = {key: {"table": IGNORE} for key in keys.values()}
            readings = (Reading(f"{one!r} counts", {"sheets": ignored | {keys[one]: {"table": role}}}) for one in keys)
            self.ask(labels[0], question, *readings, instead_of=error)

    def label(self, label: str) -> str:
        return label if self.kind == "file" else f"sheet {label!r}"

    def entry(self, label: str, table: str) -> Entry:
        return Sheet(label, {}, title=self.titles[label], answers=self.answers[label]).entry(table=table)

    def ask(self, label: str, question: str, *readings: Reading, instead_of: str = "") -> None:
        doubt = Doubt(self.titles[label], self.label(label), question, readings, is_layout=True)
        self._findings.ask(doubt, instead_of)

    def settings(self) -> Sheet | None:
        """A first look, which leaves no notes. What is wrong with the sheet is told when it is read again."""
        try:
            return self._read(["settings"], Findings(self._path)).get("settings")
        except InputError:
            return None

    def tables(self, wanted: Collection[str]) -> dict[str, Sheet]:
        """Those of these roles, but for the travel tables, which are large, and so are read one at a time."""
        for role in filter(wanted.__contains__, _ADDED):
            self._find(role, _ADDED[role])
            # Under such a title there may as well be a list to choose from, with no workers in it.
            if role in SIDE_TABLES and role in self.labels and self.answers[self.labels[role]].table == AUTO:
                top = self.peek(self.labels[role])
                if top is not None and top.rows and "worker" not in Header(top, layouts.TABLES[role]).positions:
                    del self.labels[role]
        roles = [role for role in self.labels if self.kind == "file" or role not in TRAVEL_SHEETS.values()]
        if self.kind == "file":  # Decoded together, so that a location's name comes out alike in all of them.
            self._texts = read_texts([self._path / self.labels[role] for role in roles], self._findings)
        return self._read([role for role in roles if role not in TRAVEL_SHEETS.values()], self._findings)

    def travel(self, unit: str, mode: Iterable[str] | None = None) -> Sheet | None:
        """The table of minutes or km: the main one, or else that of a mode, which may go by several names."""
        role = TRAVEL_SHEETS[unit]
        if mode is not None:
            titles = list(mode)
            role = f"{role}_{titles[0]}"
            self._find(role, [form.format(title) for title in titles for form in _MODE_FORMS[unit]])
        return self._read([role], self._findings).get(role)

    def unread(self) -> list[str]:
        """The labels of the sheets that are not read, and of which the mapping says nothing."""
        return [
            label for label in self.titles if label not in self.labels.values() and self.answers[label].table != IGNORE
        ]

    def is_hidden(self, label: str) -> bool:
        return label in self._hidden and self.answers[label].table == AUTO

    def peek(self, label: str) -> Sheet | None:
        """The top of a sheet that may be anything. None if it cannot be read."""
        try:
            if self.kind == "sheet":
                return replace(
                    read_workbook(self._path, {label: None}, _PEEKED_ROWS)[label], answers=self.answers[label]
                )
            if not (file := self._path / label).is_file() or file.stat().st_size > _PEEKED_BYTES:
                return None
            text = read_texts([file], Findings(file))[file]
            return replace(parse_csv(label, text, _HEADINGS, most_rows=_PEEKED_ROWS), answers=self.answers[label])
        except InputError:
            return None

    def _find(self, role: str, names: Iterable[str]) -> None:
        """Under the first of these names that a sheet has, alone or dressed as the visits' is."""
        free = {label: _words(title) for label, title in self._free.items() if label not in self.labels.values()}
        for shuns_hidden, name, (before, after) in product((True, False), names, (self._dress, _BARE)):
            wanted = "".join(_words(f"{before} {name} {after}"))
            labels = [label for label, words in free.items() if "".join(words) == wanted]
            if labels := [label for label in labels if not (shuns_hidden and self.is_hidden(label))]:
                self.labels[role] = labels[0]
                if labels[1:]:
                    self._ask_which(labels, role)
                return

    def _read(self, roles: Iterable[str], findings: Findings) -> dict[str, Sheet]:
        labels = {role: self.labels[role] for role in roles if role in self.labels}
        if self.kind == "file":
            files = {role: self._path / label for role, label in labels.items()}
            texts = self._texts | read_texts([file for file in files.values() if file not in self._texts], findings)
            sheets = _parsed(files, texts, findings)
        else:
            book = read_workbook(self._path, {label: _limit(role) for role, label in labels.items()}) if labels else {}
            sheets = {role: book[label] for role, label in labels.items()}
        return {role: replace(sheet, answers=self.answers[labels[role]]) for role, sheet in sheets.items()}


def find_sources(path: Path, findings: Findings, mapping: DayMapping) -> Sources | None:
    """None if this is no spreadsheet. The sheets may still not make a day."""
    if is_workbook(path) or path.is_dir():
        return Sources(path, findings, mapping)
    if path.suffix.lower() in SUFFIXES and any(_readings(path.stem)):
        raise Unrecognised("is one table of a day; give the folder that holds visits.csv and workers.csv")
    return None


def files_by_role(folder: Path) -> dict[str, Path]:
    """Where to write each table that would be read with visits.csv, so that it takes the place of what is there."""
    files = _text_files(folder)
    hidden = {role for stem in files.values() for role, affixes in _readings(stem) if affixes == _BARE}
    own = {role: folder / file for file, stem in files.items() if (role := _own_role(stem))}
    return {role: folder / f"{role}.csv" for role in hidden} | own


def added_files(folder: Path, modes: Iterable[str]) -> list[Path]:
    """The files that could be read beside visits.csv as one of the further tables."""
    titles = [title for mode in modes for title in titles_of(mode)]
    names = [
        *chain(*_ADDED.values()),
        *(form.format(title) for title in titles for form in chain(*_MODE_FORMS.values())),
    ]
    keys = {"".join(_words(name)) for name in names}
    return [folder / file for file, stem in _text_files(folder).items() if "".join(_words(stem)) in keys]


def is_travel_title(title: str) -> bool:
    """Whether a sheet of this name would be taken for one of the main tables, as travel_seconds is."""
    return any(affixes == _BARE for _, affixes in _readings(title))


def _text_files(folder: Path) -> dict[str, str]:
    """The name of each, with and without its ending."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    # Names that start with . or ~ are the lock files and side files of editors.
    return {file.name: file.stem for file in files if file.suffix.lower() in SUFFIXES and file.name[0] not in ".~"}


def _own_role(title: str) -> str | None:
    title = title.rpartition(" - ")[2]  # Google Sheets saves a sheet as "Monday - visits.csv".
    return _OWN.get(heading_key(title.replace("(", "").replace(")", "")))


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?i)-table \d+$", "", title).casefold())  # Numbers adds the "Table 1".


def _dress(title: str) -> Affixes:
    return next((affixes for role, affixes in _readings(title) if role == "visits"), _BARE)


def _limit(role: str) -> Limit | None:
    return LIMITS.get("travel" if role.startswith("travel") else role)


def _readings(title: str) -> Iterator[tuple[str, Affixes]]:
    """The tables that some run of the title's words names, the longest runs first."""
    words = _words(title)
    for length in range(len(words), 0, -1):
        for first in range(len(words) - length + 1):
            name = " ".join(words[first : first + length])
            role = (_OWN | _OTHER).get(heading_key(name))
            if role is None and name.endswith("foot"):  # In travel_foot it is a mode, and no unit.
                continue
            if role is None and (role := (_OWN | _OTHER).get(units.bare_key(name))) == "travel":
                role = "travel_km" if units.names_a_unit(name, units.DISTANCE) else role
            if role:
                yield role, (" ".join(words[:first]), " ".join(words[first + length :]))


def _candidates(titles: Mapping[str, str]) -> dict[str, list[str]]:
    """For each table, the labels that have its own name; or else another name, dressed as the visits' is."""
    readings = {label: list(_readings(title)) for label, title in titles.items() if not _own_role(title)}

    def labels(role: str, *allowed: Affixes) -> list[str]:
        own = [label for label, title in titles.items() if _own_role(title) == role]
        dressed = ([label for label in readings if (role, affixes) in readings[label]] for affixes in allowed)
        return own or next(filter(None, dressed), [])

    def required(role: str) -> list[str]:
        return labels(role, _BARE) or [label for label, found in readings.items() if found and found[0][0] == role]

    found = {role: required(role) for role in _REQUIRED}
    dress = [affixes for label in found["visits"] for role, affixes in readings.get(label, ()) if role == "visits"]
    return found | {role: labels(role, *dress[:1], _BARE) for role in _MAIN if role not in _REQUIRED}


def resembled_role(title: str, absent: Collection[str]) -> str | None:
    """The table that is not there, and that a sheet with this title may have been meant for."""
    return next((role for role, _ in _readings(title) if role in absent), None) or misspelt(title, sorted(absent), 0.7)


def _parsed(files: dict[str, Path], texts: Mapping[Path, str], findings: Findings) -> dict[str, Sheet]:
    sheets = {}
    for role, file in files.items():
        try:
            sheets[role] = parse_csv(
                file.name, texts[file], () if role.startswith("travel") else _HEADINGS, _limit(role)
            )
        except InputError as error:
            findings.errors.append(str(error))
    if len(sheets) < len(files):
        findings.raise_errors()
    return sheets
