"""Finding a day's sheets in a workbook or a folder, under the names that people and programs give them."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from wsrp_framework import InputError
from wsrp_plugins.planner.spreadsheet import units
from wsrp_plugins.planner.spreadsheet.columns import LIMITS, OTHER_TITLES, SHEETS
from wsrp_plugins.planner.spreadsheet.csv_files import SUFFIXES, parse_csv, read_texts
from wsrp_plugins.planner.spreadsheet.header import headings
from wsrp_plugins.planner.spreadsheet.sheet import Findings, Sheet, Unrecognised, heading_key, resembled, some
from wsrp_plugins.planner.spreadsheet.workbook_reading import is_workbook, read_workbook, sheet_titles

Affixes = tuple[str, str]  # What stands before and after the name of a table, as in "monday-visits (2)".

_REQUIRED = ("visits", "workers")
_OWN = {heading_key(role): role for role in SHEETS}
_OTHER = {heading_key(title): role for role, titles in OTHER_TITLES.items() for title in titles}
_BARE: Affixes = ("", "")
_WANTED_FILES = "a day needs the files visits.csv and workers.csv"


def find_sheets(path: Path, findings: Findings) -> dict[str, Sheet] | None:
    """The sheets by role, or None if this is no spreadsheet."""
    if is_workbook(path):
        titles = {title: title for title in sheet_titles(path)}
        chosen = _by_role(titles, "sheet", "a day needs sheets named visits and workers", findings)
        book = read_workbook(path, {title: LIMITS.get(role) for role, title in chosen.items()})
        return {role: book[title] for role, title in chosen.items()}
    if path.is_dir():
        chosen = _by_role(_text_files(path), "file", _WANTED_FILES, findings)
        return _read_folder({role: path / file for role, file in chosen.items()}, findings)
    if path.suffix.lower() in SUFFIXES and any(_readings(path.stem)):
        raise Unrecognised("is one table of a day; give the folder that holds visits.csv and workers.csv")
    return None


def files_by_role(folder: Path) -> dict[str, Path]:
    """Where to write each table that would be read with visits.csv, so that it takes the place of what is there."""
    files = _text_files(folder)
    hidden = {role for stem in files.values() for role, affixes in _readings(stem) if affixes == _BARE}
    own = {role: folder / file for file, stem in files.items() if (role := _own_role(stem))}
    return {role: folder / f"{role}.csv" for role in hidden} | own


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


def _readings(title: str) -> Iterator[tuple[str, Affixes]]:
    """The tables that some run of the title's words names, the longest runs first."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?i)-table \d+$", "", title).casefold())  # Numbers adds the "Table 1".
    for length in range(len(words), 0, -1):
        for first in range(len(words) - length + 1):
            name = " ".join(words[first : first + length])
            role = (_OWN | _OTHER).get(heading_key(name))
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
    return found | {role: labels(role, *dress[:1], _BARE) for role in SHEETS if role not in _REQUIRED}


def _by_role(titles: Mapping[str, str], kind: str, wanted: str, findings: Findings) -> dict[str, str]:
    candidates = _candidates(titles)
    if not any(candidates[role] for role in _REQUIRED):
        raise Unrecognised(f"{wanted}; this has {some(map(repr, titles)) or 'no tables'}")
    if not any(_own_role(title) in _REQUIRED for title in titles.values()):
        findings.error_type = Unrecognised  # Tables named jobs and staff may be another reader's.
    found = {role: labels[0] for role, labels in candidates.items() if labels}
    for role, labels in candidates.items():
        if len(labels) > 1:
            findings.errors.append(f"both {labels[0]!r} and {labels[1]!r} hold the {role}; rename or remove one")
        elif not labels and role in _REQUIRED:
            name = role if kind == "sheet" else f"{role}.csv"
            findings.errors.append(f"there is no {kind} {name!r}, only {some(map(repr, titles))}; add or rename one")
    findings.raise_errors()
    for label, title in titles.items():
        named = next((role for role, _ in _readings(title) if role not in found), None)
        if label not in found.values() and (meant := named or resembled(title, SHEETS.keys() - found, cutoff=0.7)):
            findings.notes.append(f"The {kind} {label!r} is ignored. Did you mean {meant!r}?")
    return found


def _read_folder(files: dict[str, Path], findings: Findings) -> dict[str, Sheet]:
    texts = read_texts(files.values(), findings)
    sheets = {}
    for role, file in files.items():
        try:
            sheets[role] = parse_csv(file.name, texts[file], headings(SHEETS[role]), LIMITS.get(role))
        except InputError as error:
            findings.errors.append(str(error))
    findings.raise_errors()
    return sheets
