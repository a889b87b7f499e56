"""Whether a visit, a client or a worker is part of the day."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from wsrp_framework.toolkit import did_you_mean
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, misspelt
from wsrp_plugins.planner.spreadsheet.layout.table import Row


class Words(NamedTuple):
    kept: Collection[str]
    left_out: Collection[str]
    advice: str


def _words(text: str) -> set[str]:
    return {word.replace("_", " ") for word in text.split()}


_GONE = _words("cancelled canceled inactive suspended on_hold paused away left ended")
# A visit that is over stays in the day: a replan needs it to know where its workers are.
_MADE = _words("made started in_progress arrived checked_in done complete completed finished delivered")
_MISSED = _words("missed not_made not_done not_delivered no_show carer_no_show")
_UNCOVERED = _words("uncovered unallocated unassigned unfilled not_covered")
CARE = Words(
    _MADE
    | _MISSED
    | _UNCOVERED
    | _words("active planned scheduled booked confirmed ok live current new open due allocated assigned covered")
    | _words("at_home not_started upcoming"),
    _GONE
    | _words("cancel cxl called_off not_needed not_required hospital in_hospital respite in_respite holiday on_holiday")
    | _words("deceased died"),
    "write cancelled to leave it out, or leave the cell empty",
)
WORK = Words(
    _words("active working on_duty available ok current employed permanent full_time part_time bank agency"),
    _GONE | (names.OFF - {"no"}) | _words("leaver on_holiday"),
    "write off or sick to leave the worker out, or leave the cell empty",
)
# For a row of shifts, absences or skills.
ENTRY = Words(
    _words("active approved accepted confirmed booked published scheduled planned valid current complete completed ok"),
    _words("cancelled canceled declined rejected denied withdrawn expired inactive"),
    "write cancelled if it does not count, or leave the cell empty",
)


def is_left_out(row: Row, words: Words) -> bool:
    answers = [
        row.get("status", lambda cell: any(_says_left_out(part, words) for part in _parts(cell))),
        row.get("cancelled", lambda cell: any(_plain(part) in _GONE or numbers.flag(part) for part in _parts(cell))),
        row.get("active", lambda cell: not all(map(numbers.flag, _parts(cell)))),
    ]
    return row.is_out or any(answers)


def outcome(row: Row) -> Literal["made", "missed", "uncovered"] | None:
    said = set(map(_plain, _parts(row.cell("status"))))
    return "made" if said & _MADE else "missed" if said & _MISSED else "uncovered" if said & _UNCOVERED else None


def is_known(cell: Cell, words: Words) -> bool:
    return _plain(cell) in words.kept or _plain(cell) in words.left_out


def _parts(cell: Cell) -> list[str]:
    """A mapping can join several columns."""
    return [part.strip() for part in str(cell).split(";")]


def _plain(cell: Cell) -> str:
    return " ".join(re.sub(r"[-_]", " ", numbers.simplified(cell)).rstrip(".").split())


def _says_left_out(cell: Cell, words: Words) -> bool:
    word = _plain(cell)
    if word in words.kept:
        return False
    if word in words.left_out or re.fullmatch(r"cancell?ed ?(?:[-:,(]|by )[^?]*", numbers.simplified(cell)):
        return True  # A reason may follow: cancelled - in hospital.
    meant = misspelt(word, sorted({*words.kept, *words.left_out}), cutoff=0.8)
    choices = {"the row counts": "active", "it is left out": "cancelled"}
    likely = dict(reversed(choices.items())) if meant in words.left_out else choices
    raise BadCell(f"is not a status; {words.advice}.{did_you_mean(meant)}", likely)
