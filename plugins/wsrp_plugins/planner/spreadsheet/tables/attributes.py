"""What a visit requires of its carers besides skills, such as a gender or a language, and what each carer has."""

import re
from collections.abc import Mapping, Sequence

from wsrp_framework import Instance
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, Record
from wsrp_plugins.planner.spreadsheet.layout.table import Row

Attributes = dict[str, tuple[str, ...]]

_GENDERS = {
    **dict.fromkeys(("f", "female", "females", "woman", "women", "lady", "w"), "female"),
    **dict.fromkeys(("m", "male", "males", "man", "men"), "male"),
}
_NO_WISH = {*names.EVERYTHING, "either", "no", "no preference", "both"}
_OR = re.compile(r"(?i)\s+or\s+|\s*/\s*")


def of_worker(row: Row) -> Attributes:
    return _read(row, "attribute")


def of_visit(row: Row) -> Attributes:
    """The client's requirements hold too, so where both name values, only those that both accept are left."""
    required = _read(row.client, "requires") if row.client else {}
    for name, values in _read(row, "requires").items():
        accepted = [names.loose(value) for value in required.get(name, values)]
        if not (both := tuple(value for value in values if names.loose(value) in accepted)):
            row.add_fault(
                "requires", f"the {name} {values[0]!r} is not the client's {required[name][0]!r}; make them agree"
            )
        required[name] = both or values
    return required


def _read(row: Row, family: str) -> Attributes:
    found: Attributes = {}
    for position, name in row.table.header.members_of(family).items():
        values = row.get_at(position, lambda cell: _values(cell, name)) or ()  # noqa: B023
        if family == "requires" and any(not isinstance(v, names.Exact) and v.casefold() in _NO_WISH for v in values):
            continue
        if values:
            found[name] = (*found.get(name, ()), *values)
    return found


def _values(cell: Cell, name: str) -> tuple[str, ...]:
    items = (
        part for item in names.names(cell) for part in ([item] if isinstance(item, names.Exact) else _OR.split(item))
    )
    return tuple(_usual(item, name) for item in items if item or isinstance(item, names.Exact))


def _usual(value: str, name: str) -> str:
    if isinstance(value, names.Exact) or name != "gender":
        return value
    return _GENDERS.get(re.sub(r"(?: carers?| workers?| staff)?(?: only)?$", "", value.casefold()), value)


def vocabulary(instance: Instance) -> Vocabulary:
    every = [*(worker.attributes for worker in instance.workers), *(visit.requires for visit in instance.visits)]
    return Vocabulary(value for own in every for values in own.values() for value in values)


def record(family: str, own: Mapping[str, Sequence[str]], known: Vocabulary) -> Record:
    def written(value: str, name: str) -> str:
        is_misread = _OR.search(value) or _usual(value, name) != value or value.casefold() in _NO_WISH
        return names.quoted(value) if is_misread else known.written(value, listed=True)

    headings = {name: names.protected(name) if name == name.casefold() else names.quoted(name) for name in own}
    return {f"{family}: {headings[name]}": "; ".join(written(one, name) for one in own[name]) or None for name in own}
