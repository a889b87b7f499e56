"""Whatever can be read in more than one way, as data: a message, a drafted mapping or a screen can show them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from wsrp_framework import InputError
from wsrp_framework.toolkit import some

Entry = Mapping[str, Any]  # A part of a mapping file, from its top level down.

_LISTED = 8
_WIDEST_ENTRY = 160
_PLAIN = re.compile(r"[^\W\d_][\w ./()?'+-]*(?<![ ])|\d[\w.-]*")


class Reading(NamedTuple):
    meaning: str  # It follows the word "if".
    entry: Entry  # With this in the mapping, the doubt is gone.


@dataclass(frozen=True)
class Doubt:
    sheet: str  # The sheet's title, or the file's name less its ending. Empty if it concerns the whole day.
    label: str  # The same, as messages name it.
    question: str
    readings: tuple[Reading, ...]  # The best guess first.
    rows: tuple[int, ...] = ()
    column: str = ""  # Its letters.
    heading: str = ""
    samples: tuple[str, ...] = ()
    is_layout: bool = False  # It is about the file and not the day's content, so no export can have caused it.
    error: str = ""  # If the file as it stands has no reading at all: the error that this doubt stands in for.

    @property
    def address(self) -> str:
        parts = [self.label, *(f"row {row}" for row in self.rows[:1])]
        if self.column:
            parts.append(f"column {self.column} ({self.heading})" if self.heading else f"column {self.column}")
        return ", ".join(parts)

    def __str__(self) -> str:
        """Without the samples, which may be private, since this can become a note."""
        text = f"{self.address}: {self.question.removesuffix('.')}{'' if self.question.endswith('?') else '.'}"
        if not self.rows[1:]:
            return text
        return f"{text} Also row {some(map(str, self.rows[1:]), _LISTED)}."

    def lines(self) -> Iterator[str]:
        unsaid = [sample for sample in self.samples[:3] if repr(sample) not in self.question]
        yield f"{self} It holds {', '.join(repr(sample[:40]) for sample in unsaid)}." if unsaid else str(self)
        for meaning, entry in self.readings:
            yield f"    if {meaning}, map  {brief(entry)}"

    def data(self) -> dict[str, Any]:
        """As JSON."""
        fields = {name: getattr(self, name) for name in ("sheet", "rows", "column", "heading", "samples", "question")}
        return fields | {"readings": [reading._asdict() for reading in self.readings]}


class Unsettled(InputError):
    """A refusal. `doubts` holds those of its points that a mapping can settle."""

    doubts: tuple[Doubt, ...] = ()


def gathered(doubts: Iterable[Doubt]) -> list[Doubt]:
    """The cells of one column that have the same readings make one doubt."""
    kinds: dict[object, list[Doubt]] = {}
    for doubt in doubts:
        meanings = tuple(reading.meaning for reading in doubt.readings)
        kinds.setdefault((doubt.sheet, doubt.column or doubt.question, meanings), []).append(doubt)
    return [
        replace(
            alike[0],
            rows=tuple(dict.fromkeys(row for doubt in alike for row in doubt.rows)),
            samples=tuple(dict.fromkeys(sample for doubt in alike for sample in doubt.samples)),
            readings=tuple(
                Reading(same[0].meaning, merged(reading.entry for reading in same))
                for same in zip(*(doubt.readings for doubt in alike), strict=True)
            ),
        )
        for alike in kinds.values()
    ]


def merged(entries: Iterable[Entry]) -> dict[str, Any]:
    """Later entries win, and lists add up."""

    def add(whole: dict[str, Any], part: Entry) -> None:
        for key, value in part.items():
            if isinstance(value, Mapping):
                if not isinstance(whole.get(key), dict):
                    whole[key] = {}
                add(whole[key], value)
            elif isinstance(value, list) and isinstance(whole.get(key), list):
                whole[key] = list(dict.fromkeys([*whole[key], *value]))
            else:
                whole[key] = value

    whole: dict[str, Any] = {}
    for entry in entries:
        add(whole, entry)
    return whole


def brief(entry: Entry) -> str:
    """Its innermost lines. The doubt's address tells which sheet they go under."""
    parts = []
    for key, value in entry.items():
        if key != "sheets":
            parts.append({key: value})
            continue
        for title, sheet in value.items():
            rest = {name: answer for name, answer in sheet.items() if name != "columns"}
            parts += [sheet.get("columns", {}), {title: rest} if "table" in rest else rest]
    text = "  and  ".join(f"{flow(key)}: {flow(value, True)}" for part in parts for key, value in part.items())
    return text if len(text) <= _WIDEST_ENTRY else f"{text[:_WIDEST_ENTRY]} ..."


def flow(value: Any, may_shorten: bool = False) -> str:
    """YAML on one line. A column's lone `field`, or a sheet's lone `table`, needs no braces."""
    if isinstance(value, Mapping):
        if may_shorten and list(value) in (["field"], ["table"]):
            return flow(*value.values())
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(flow, value))}]"
    if _PLAIN.fullmatch(value) and "?" not in value:
        return str(value)
    return "".join(
        mark if mark.isprintable() else f"\\U{ord(mark):08x}" for mark in json.dumps(value, ensure_ascii=False)
    )
