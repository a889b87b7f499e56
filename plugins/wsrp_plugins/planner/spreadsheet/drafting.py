"""`wsrp columns`: a first mapping for a file, with the best guess for each doubt and the other readings beside it."""

import argparse
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework import InputError
from wsrp_framework.toolkit import condensed, naming, refuse_existing, say, user_path, warn, write_text
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Entry, Unsettled, brief, flow, gathered, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, heading_key
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.mapping import FORMAT, DayMapping, read_mapping
from wsrp_plugins.planner.spreadsheet.opening.signs import is_harmless
from wsrp_plugins.planner.spreadsheet.opening.sources import Sources
from wsrp_plugins.planner.spreadsheet.reader import opened
from wsrp_plugins.planner.spreadsheet.tables import unread_sheets
from wsrp_plugins.planner.spreadsheet.tables.day_choice import WHOLE_WEEK
from wsrp_plugins.planner.spreadsheet.tables.settings import SHOWN

_MOST_ROUNDS = 8  # One answer can bring further doubts to light, as a sheet's role does for its columns.
_HEAD = """\
# What the sheets and columns of this export mean. Use it with columns=THIS-FILE.
# Each CHECK is a guess: read it, and change the entry under it if it is wrong.
# A column is a field, or ignore, or show (on carers' sheets), or auto (as without a mapping).\
"""


class Survey(NamedTuple):
    """What a reading found, for those who help the user to a mapping."""

    doubts: list[Doubt]
    errors: list[str]  # What no mapping can settle.
    sources: Sources
    tables: list[Table]
    shown: tuple[str, ...]  # The headings that the settings put on carers' sheets.


def columns(arguments: list[str]) -> int:
    """Draft a mapping: what each sheet, heading and doubtful value of an export means."""
    parser = argparse.ArgumentParser(prog="wsrp columns", description=columns.__doc__)
    parser.add_argument("file", type=user_path, help="a workbook, or a folder of CSV files")
    parser.add_argument("--out", type=user_path, help="a new file for the draft, which is otherwise printed")
    parser.add_argument("--columns", type=user_path, help="an earlier mapping, whose answers are kept")
    parser.add_argument("--json", action="store_true", help="print the open doubts as data, and draft nothing")
    given = parser.parse_args(arguments)
    if given.out and given.json:
        raise InputError(f"{given.out}: --json only prints; leave out --out")
    if given.out:
        refuse_existing(given.out)
    if not given.file.exists():
        raise InputError(f"{given.file}: no such file or folder")
    mapping = read_mapping(given.columns)
    with naming(given.file):
        if given.json:
            found = survey(given.file, mapping)
            say(json.dumps({"doubts": [doubt.data() for doubt in found.doubts], "errors": found.errors}))
            return 0
        text, guesses, errors = draft(given.file, mapping)
    if given.out:
        write_text(given.out, text)
        check = f"Check its {guesses} guess{'es' * (guesses > 1)}, marked CHECK" if guesses else "It needed no guess"
        say(f'Wrote {given.out}. {check}. To use it, run: wsrp instance="{given.file}" columns="{given.out}"')
    else:
        for line in text.splitlines():
            say(line)
    if errors:
        warn("\n  ".join(["no mapping was found for these:", *errors[:20]]))
    return 0


def draft(path: Path, mapping: DayMapping) -> tuple[str, int, list[str]]:
    """The text, the number of guesses in it, and what is still wrong with the file."""
    guessed: list[Doubt] = []
    found = survey(path, mapping)
    for _ in range(_MOST_ROUNDS):
        if not (new := [doubt for doubt in found.doubts if doubt not in guessed]):
            break
        new = [doubt for doubt in new if doubt.readings[0] == WHOLE_WEEK][:1] or new  # A week has other doubts.
        guessed += new
        mapping = mapping.settled(*(doubt.readings[0].entry for doubt in new))
        found = survey(path, mapping)
    document = merged([{"format": FORMAT}, _as_read(found), mapping.document])
    document["sheets"] = document.pop("sheets")  # Last, since it is long.
    checks: dict[tuple[str, ...], list[Doubt]] = {}
    for doubt in guessed:
        checks.setdefault(_first_path(doubt.readings[0].entry), []).append(doubt)
    text = "\n".join([_HEAD, *_lines(document, checks), ""])
    return text, len(guessed), [*found.errors, *map(str, found.doubts)]


def written(mapping: DayMapping) -> str:
    """As its file."""
    return "\n".join([*_lines(merged([{"format": FORMAT}, mapping.document]), {}), ""])


def survey(path: Path, mapping: DayMapping) -> Survey:
    """Read a file for its doubts. An error stops nothing, unless the file cannot be opened at all."""
    findings = Findings(path, asks=True)
    day = opened(path, mapping.settled({"format": FORMAT}), findings)
    try:
        day.settled(day.read())
    except Unsettled as refusal:
        if not {"visits", "workers"} <= day.sources.labels.keys():
            unread_sheets.offer_required(day.sources)
            if not findings.doubts:
                raise
        elif not (findings.errors or findings.doubts):
            findings.errors.append(str(refusal))
    doubts = gathered(findings.doubts) if findings.asks else []
    return Survey(
        doubts, condensed(findings.plain_errors()), day.sources, day.tables, day.settings.values.get(SHOWN, ())
    )


def _as_read(found: Survey) -> Entry:
    """Every sheet and heading, as it was read."""
    sources, roles = found.sources, {label: role for role, label in found.sources.labels.items()}
    entries = [{"sheets": {}}, *(sources.entry(label, roles.get(label, AUTO)) for label in sources.titles)]
    for table in found.tables:
        entries += [
            table.entry(at, **_column(table, at, found.shown))
            for at, heading in enumerate(table.header.cells)
            if heading != ""
        ]
    return merged(entries)


def _column(table: Table, position: int, shown: Iterable[str]) -> dict[str, str]:
    header, heading = table.header, str(table.header.cells[position])
    if header.key(position) in table.sheet.answers.implied:
        return {"field": AUTO}
    if position in header.members:
        return dict(zip(("field", "name"), header.members[position], strict=True))
    is_unused = is_harmless(heading) and ":" not in heading and heading_key(heading) not in map(heading_key, shown)
    # Any other column stays watched: tomorrow it may say Cancelled.
    return {"field": header.field_at(position) or (IGNORE if is_unused else AUTO)}


def _first_path(entry: Entry) -> tuple[str, ...]:
    """Where a guess is written: at its column, at its sheet's own entry, or at the top."""
    path: list[str] = []
    while isinstance(entry, Mapping) and entry and len(path) < 4:
        path.append(key := next(iter(entry)))
        entry = entry[key]
    return tuple(path[:2] if path[2:] == ["table"] else path)


def _lines(section: Entry, checks: Mapping[tuple[str, ...], list[Doubt]], path: tuple[str, ...] = ()) -> Iterator[str]:
    indent = "  " * len(path)
    for key in sorted(section, key=lambda key: len(path) == 2 and key == "columns"):
        value: Any = section[key]
        for doubt in checks.get((*path, key), ()):
            yield f"{indent}# CHECK {_one_line(next(doubt.lines()))}"
            yield f"{indent}#   taken: {_one_line(doubt.readings[0].meaning)}"
            for meaning, entry in doubt.readings[1:]:
                yield f"{indent}#   but if {_one_line(meaning)}, put  {brief(entry)}"
        is_short = isinstance(value, Mapping) and list(value) == {1: ["table"], 3: ["field"]}.get(len(path))
        if isinstance(value, Mapping) and value and not is_short:
            yield f"{indent}{flow(key)}:"
            yield from _lines(value, checks, (*path, key))
        else:
            yield f"{indent}{flow(key)}: {flow(value, is_short)}"


def _one_line(text: str) -> str:
    return "".join(mark if mark.isprintable() else " " for mark in text)
