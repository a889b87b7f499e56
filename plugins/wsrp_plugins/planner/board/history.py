"""The `wsrp-board-1` format: every step that was taken on a board, and how far it has been undone."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from wsrp_framework import InputError
from wsrp_framework.toolkit import expect, unknown

FORMAT = "wsrp-board-1"

Amendment = Mapping[str, Any]

_AMENDMENTS: dict[str, dict[str, expect.Parser[Any]]] = {
    "visit": {
        **dict.fromkeys(("client", "near"), expect.text),
        **dict.fromkeys(("earliest", "latest", "duration"), expect.number),
        **dict.fromkeys(("workers", "times"), expect.whole),
        "skills": expect.list_of(expect.text),
        "extra": expect.mapping_of(expect.text),
        "position": expect.pair,
    },
    "shift": {"spans": expect.list_of(expect.pair)},
    "end": {},
}


@dataclass(frozen=True)
class Source:
    """A file as it was opened."""

    name: str
    files: str  # The key of the folder that has its copy.
    day: str  # The key of what was read from it.
    date: str | None = None
    columns: str | None = None  # The key of the mapping that it was read with.
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    label: str
    source: str
    record: str
    amendments: tuple[Amendment, ...] = ()


@dataclass(frozen=True)
class History:
    version: int = 0  # It rises with every change, undoing too. A page must show the latest to change anything.
    steps: tuple[Step, ...] = ()
    done: int = 0  # The steps after these can be redone.
    sources: Mapping[str, Source] = field(default_factory=dict)
    handed: Mapping[str, str] = field(default_factory=dict)  # By a record's id: the one with its latest sheets.
    published: str | None = None  # The id of the record whose sheets are in the folder.
    # Hashes of the folder's files as the board last saw or left them, and of its copies just before.
    # Any other is somebody else's work.
    files: Mapping[str, str] = field(default_factory=dict)
    former: Mapping[str, str] = field(default_factory=dict)

    @property
    def step(self) -> Step:
        return self.steps[self.done - 1]

    def after(self, step: Step) -> "History":
        steps = (*self.steps[: self.done], step)
        return replace(self, steps=steps, done=len(steps))


def history_to_json(history: History) -> dict[str, Any]:
    return {"format": FORMAT, **asdict(history)}


def history_from_json(document: Any) -> History:
    expect.check_format(document, FORMAT)
    texts, by_name = expect.list_of(expect.text), expect.mapping_of(expect.text)
    keys = dict.fromkeys(("files", "day", "columns"), _key)
    source = _object(Source, "name files day", name=_name, date=expect.text, notes=texts, assumptions=texts, **keys)
    amendments = expect.list_of(_amendment)
    step = _object(Step, "label source record", label=expect.text, source=_key, record=_key, amendments=amendments)
    parse = _object(
        History,
        "version steps done sources",
        version=expect.whole,
        steps=expect.list_of(step),
        done=expect.whole,
        sources=expect.mapping_of(source),
        handed=expect.mapping_of(_key),
        published=expect.text,
        files=by_name,
        former=by_name,
    )
    history: History = parse({name: value for name, value in document.items() if name != "format"}, "")
    if not 0 < history.done <= len(history.steps) or any(one.source not in history.sources for one in history.steps):
        raise InputError("its steps do not fit together")
    return history


def _amendment(value: Any, where: str) -> Amendment:
    if (kind := expect.text(expect.mapping(value, where).get("kind"), f"{where}.kind")) not in _AMENDMENTS:
        raise InputError(f"{where}: {unknown('kind', kind, _AMENDMENTS)}")
    parsers = _AMENDMENTS[kind] | {"kind": expect.text, "id": expect.text, "lasts": expect.flag}
    parsers["days"] = expect.list_of(expect.whole)
    return expect.fields(value, where, parsers, parsers.keys() - {"position"})


def _object(kind: type, required: str, **parsers: expect.Parser[Any]) -> expect.Parser[Any]:
    return lambda value, where: kind(**expect.fields(value, where, parsers, required.split()))


def _key(value: Any, where: str) -> str:
    """It becomes part of a path, and a folder may come from anyone."""
    if not (key := expect.text(value, where)).isalnum():
        raise InputError(f"{where}: expected a hash, found {key[:40]!r}")
    return key


def _name(value: Any, where: str) -> str:
    if (name := expect.text(value, where)) in ("", "..") or set(name) & set("/\\"):
        raise InputError(f"{where}: expected a file's name, found {name[:40]!r}")
    return name
