"""Result tables: long, with a row for each result, or wide, with a column for each method."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace
from pathlib import Path

from wsrp_framework import InputError, Record, Source
from wsrp_framework.toolkit import warn
from wsrp_plugins.study.entries import Entry
from wsrp_plugins.study.result_tables.cells import Row, decimal_mark, heading, is_missing, number, read_rows

TABLE5_CREDIT = "Algethami and Landa-Silva (2017), Table V"

Layout = dict[str, int]  # The column of each field of one record.

_SYNONYMS = {
    "variant": "method",
    "algorithm": "method",
    "objective": "cost",
    "time": "seconds",
    "seconds_to_best": "seconds",
    "bound": "lower_bound",
    "optimum": "optimal",
    "run": "seed",
}
_SHARED = ("instance", "seed", "fingerprint")
_NUMBERS = ("cost", "seconds", "lower_bound", "seed", "unavoidable_penalties")
_REFERENCES = ("optimal", "best_known", "lower_bound")
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average", "avg", "avg.", "median")
_METHOD_AND_FIELD = re.compile(r"(.+?)[\s_.:(-]+(cost|objective|seconds|time)\)?", re.IGNORECASE)


def import_table(source: Source) -> list[Record] | None:
    path = source.path
    if not path.is_file():
        return None
    rows = read_rows(path, "instance") if path.suffix.lower() in ("", ".csv", ".tsv", ".txt") else None
    if rows is not None:
        return _records(*rows)
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            "no header row has a column 'instance'. Give the columns instance, method, cost and seconds, "
            "or instance and one for each method"
        )
    return None


def import_table5(source: Source) -> list[Record] | None:
    if str(source.path).lower() != "table5" or source.path.is_file():
        return None
    records = import_table(Source(Path(__file__).with_name("table5.csv"))) or []
    return [replace(record, credit=TABLE5_CREDIT) for record in records]


def _field(cell: str) -> str:
    return _SYNONYMS.get(heading(cell), heading(cell))


def _records(header: Row, *rows: Row) -> list[Record]:
    layouts = _layouts(header)
    named = [_field(cell) for cell in header.cells].index("instance")
    while rows and (label := "".join(rows[-1].cells[named : named + 1])).casefold().rstrip(":") in _SUMMARIES:
        warn(f"line {rows[-1].line}: the row {label!r} sums up the others, and is passed over")
        rows = rows[:-1]
    if not rows:
        raise InputError(f"line {header.line}: there are no results below the header")
    width = max(position for position, cell in enumerate(header.cells, start=1) if cell)
    for row in rows:
        if len(row.cells) < width or any(row.cells[width:]):
            raise InputError(
                f"line {row.line}: has {len(row.cells)} cells, but the header has {width}. "
                "Write n/a for a missing value, and put quotes round one that has a comma"
            )
    numeric = [layout[name] for layout in layouts.values() for name in _NUMBERS if name in layout]
    mark = decimal_mark(row.cells[column] for row in rows for column in numeric)
    records = [
        _record(header, row, method, layout, mark)
        for row in rows
        if row.cells != header.cells  # Tables joined end to end repeat it.
        for method, layout in layouts.items()
    ]
    _refuse_twins("method", {record.method for record in records})
    _refuse_twins("instance", {record.instance for record in records if record.fingerprint is None})
    return records


def _refuse_twins(kind: str, names: set[str]) -> None:
    """Two spellings of one name would silently count as two."""
    first_spelling: dict[str, str] = {}
    for name in sorted(names):
        twin = first_spelling.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if twin != name:
            raise InputError(f"the {kind}s {twin!r} and {name!r} look like one; spell them alike, or rename one")


def _layouts(header: Row) -> dict[str, Layout]:
    """By method. A long table has one, with no name, since each row names its method."""
    repeated = [name for name, count in Counter(map(heading, header.cells)).items() if name and count > 1]
    if repeated:
        raise InputError(f"line {header.line}: the column {repeated[0]!r} appears twice; rename one")
    columns = {_field(cell): position for position, cell in enumerate(header.cells) if cell}
    if "seconds_to_best" in (headings := list(map(heading, header.cells))):
        columns["seconds"] = headings.index("seconds_to_best")  # It may stand beside the total time.
    if "method" in columns or "cost" in columns:
        for name in ("method", "cost"):
            if name not in columns:
                raise InputError(f"line {header.line}: the column {name!r} is missing; add it")
        return {"": columns}
    shared = {name: columns[name] for name in _SHARED if name in columns}
    layouts: dict[str, Layout] = {}
    for position, cell in enumerate(header.cells):
        if cell and position not in shared.values():
            match = _METHOD_AND_FIELD.fullmatch(cell)
            method, name = (match[1], _field(match[2])) if match else (cell, "cost")
            if _field(cell) == "seconds" or name in layouts.setdefault(method, dict(shared)):
                raise InputError(
                    f"line {header.line}: the column {cell!r} is unclear; "
                    "give each method one column 'NAME' and, for its times, one 'NAME seconds'"
                )
            layouts[method][name] = position
    for method, layout in layouts.items():
        if "cost" not in layout:
            raise InputError(f"line {header.line}: {method!r} has times but no costs; add a column {method!r}")
    return layouts


def _record(header: Row, row: Row, method: str, layout: Layout, mark: str | None) -> Record:
    texts = {"method": method} | {name: row.cells[column] for name, column in layout.items()}
    for name in ("instance", "method"):
        if not texts[name]:
            raise InputError(f"line {row.line}: the {name} is empty; name it on every row")

    def where(name: str) -> str:
        return f"line {row.line}, column {header.cells[layout[name]]!r}"

    cost, seconds, bound, seed, unavoidable = (
        number(texts[name], mark, where(name)) if name in layout else None for name in _NUMBERS
    )
    if seconds is not None and seconds < 0:
        raise InputError(f"{where('seconds')}: is {seconds:g} but must be 0 or more")
    if seed is not None and not seed.is_integer():
        raise InputError(f"{where('seed')}: is {seed:g} but must be a whole number")
    kind = _field(texts["method"])
    return Entry(
        instance=texts["instance"],
        method=texts["method"],
        cost=None if kind == "lower_bound" else cost,
        seconds=seconds,
        seed=None if seed is None else int(seed),
        lower_bound=cost if kind in ("optimal", "lower_bound") and cost is not None else bound,
        fingerprint=None if is_missing(texts.get("fingerprint", "")) else texts["fingerprint"].lower(),
        reference=kind in _REFERENCES,
        evaluation="" if is_missing(texts.get("custom_evaluation", "")) else texts["custom_evaluation"],
        unavoidable=unavoidable,
    )
