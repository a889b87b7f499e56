"""Finding a day's sheets in a workbook or a folder, whatever the case and spacing of their names."""

from collections.abc import Iterable
from pathlib import Path

from wsrp_framework import InputError
from wsrp_plugins.planner.spreadsheet.columns import SHEETS
from wsrp_plugins.planner.spreadsheet.csv_files import SUFFIXES, parse_csv, read_texts
from wsrp_plugins.planner.spreadsheet.sheet import Findings, Sheet, Unrecognised, heading_key, resembled, some
from wsrp_plugins.planner.spreadsheet.table import headings
from wsrp_plugins.planner.spreadsheet.workbook_reading import is_workbook, read_workbook

_REQUIRED = ("visits", "workers")
_ROLES = {heading_key(role): role for role in SHEETS}


def find_sheets(path: Path, findings: Findings) -> dict[str, Sheet] | None:
    """The sheets by role, or None if this is no spreadsheet."""
    if is_workbook(path):
        book = read_workbook(path, _role)
        if not any(_role(title) in _REQUIRED for title in book):
            raise Unrecognised(f"a day needs sheets named visits and workers; this has {some(map(repr, book))}")
        titles = _by_role({title: title for title in book}, "sheet", findings)
        return {role: sheet for role, title in titles.items() if (sheet := book[title])}
    if path.is_dir():
        files = {file.name: file.stem for file in _text_files(path)}
        if not any(_role(stem) in _REQUIRED for stem in files.values()):
            return None
        return _read_folder({role: path / file for role, file in _by_role(files, "file", findings).items()}, findings)
    if path.suffix.lower() in SUFFIXES and _role(path.stem):
        raise Unrecognised("is one table of a day; give the folder that holds visits.csv and workers.csv")
    return None


def files_by_role(folder: Path) -> dict[str, Path]:
    return {role: file for file in _text_files(folder) if (role := _role(file.stem))}


def _text_files(folder: Path) -> Iterable[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    # Names that start with . or ~ are the lock files and side files of editors.
    return [file for file in files if file.suffix.lower() in SUFFIXES and file.name[0] not in ".~"]


def _role(title: str) -> str | None:
    title = title.rpartition(" - ")[2]  # Google Sheets saves a sheet as "Monday - visits.csv".
    return _ROLES.get(heading_key(title.replace("(", "").replace(")", "")))


def _by_role(titles: dict[str, str], kind: str, findings: Findings) -> dict[str, str]:
    found: dict[str, str] = {}
    for label, title in titles.items():
        if (role := _role(title)) and found.setdefault(role, label) != label:
            findings.errors.append(f"both {found[role]!r} and {label!r} hold the {role}; rename or remove one")
    for label, title in titles.items():
        if not _role(title) and (meant := resembled(title, SHEETS.keys() - found.keys(), cutoff=0.7)):
            findings.notes.append(f"The {kind} {label!r} is ignored. Did you mean {meant!r}?")
    for role in _REQUIRED:
        if role not in found:
            wanted = role if kind == "sheet" else f"{role}.csv"
            findings.errors.append(f"there is no {kind} {wanted!r}, only {some(map(repr, titles))}; add or rename one")
    findings.raise_errors()
    return found


def _read_folder(files: dict[str, Path], findings: Findings) -> dict[str, Sheet]:
    texts = read_texts(files.values(), findings)
    sheets = {}
    for role, file in files.items():
        try:
            sheets[role] = parse_csv(file.name, texts[file], headings(SHEETS[role]))
        except InputError as error:
            findings.errors.append(str(error))
    findings.raise_errors()
    return sheets
