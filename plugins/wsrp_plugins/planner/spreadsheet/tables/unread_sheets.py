"""The sheets and files that are not read, and those that are read though they are hidden."""

import re
from collections.abc import Collection, Iterator, Mapping

from wsrp_framework.toolkit import did_you_mean
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE, plain
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Sheet
from wsrp_plugins.planner.spreadsheet.layout import layouts
from wsrp_plugins.planner.spreadsheet.layout.header import Header
from wsrp_plugins.planner.spreadsheet.layout.week_columns import WEEK_TABLES
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.migrations import Format, question_later_sheet
from wsrp_plugins.planner.spreadsheet.opening.likelihood import could_be, is_date, is_span, is_time, mostly
from wsrp_plugins.planner.spreadsheet.opening.signs import is_harmless
from wsrp_plugins.planner.spreadsheet.opening.sources import Sources, is_travel_title, resembled_role
from wsrp_plugins.planner.spreadsheet.tables.travel_table import is_travel_table

_NOT_TODAYS = re.compile(
    r"(?i)(?<![a-z])(?:old|copy|backup|archive|previous|last|example|template|roster|trace)(?![a-z])"
)
_TITLES = {
    "absences": r"absen|leave|holiday|sick|unavail|time.?off|away",
    "skills": r"skill|train|qualif|competen|certif",
    "bars": r"exclu|\bbar|\bban|not.?send",
    "shifts": r"shift|rota|avail|hours",
}


def question_sheets(sources: Sources, stated: Format, known: Mapping[str, Collection[str]], findings: Findings) -> None:
    """`known` holds the loose names of the day's workers, clients and skills."""
    for role, label in sources.labels.items():
        if sources.is_hidden(label):
            sources.ask(
                label,
                f"this sheet is hidden, but would be read as the {role}. Show it, or delete it",
                Reading("it counts", sources.entry(label, role)),
                Reading("it does not", sources.entry(label, IGNORE)),
            )
    absent = stated.tables.keys() - sources.labels.keys()
    for label in sources.unread():
        title, told = sources.titles[label], f"The {sources.kind} {label!r} is ignored."
        sheet = None if sources.is_hidden(label) else sources.peek(label)
        if sheet is not None and len(sheet.rows) < 2 and not resembled_role(title, absent):
            continue
        meant = resembled_role(
            title, absent - {*SIDE_TABLES, *([] if re.search(r"(?i)km|dist", title) else ["travel_km"])}
        )
        is_current = sheet is not None and len(sheet.rows) > 1 and not _NOT_TODAYS.search(title)
        roles = list(dict.fromkeys(_roles(sheet, meant, known))) if sheet and is_current else []
        if question_later_sheet(sources, label, stated, is_current, findings):
            continue
        if roles:
            readings = [Reading(f"it is the {role}", sources.entry(label, role)) for role in roles if role in absent]
            name = f". Name it {roles[0]!r} if it is that" if roles[0] in absent else ""
            question = f"this is not read, but looks like a table of {roles[0]}{name}"
            sources.ask(
                label, question, *readings, Reading("it does not bear on the plan", sources.entry(label, IGNORE))
            )
        elif meant and (not meant.startswith("travel") or not is_current):
            findings.notes.append(told + did_you_mean(meant))
        elif "travel" in title.casefold() and not is_travel_title(title) and stated.has_rules:
            findings.assume(f"{told} A mode's table is named like travel_bike, for a mode in use.")
        else:
            findings.notes.append(told.replace("The ", "The hidden ") if sources.is_hidden(label) else told)


def _roles(sheet: Sheet, meant: str | None, known: Mapping[str, Collection[str]]) -> Iterator[str]:
    """The tables that this could be, the likeliest first. A list of telephone numbers is none."""
    if meant and (is_travel_table(sheet) if meant.startswith("travel") else _score(sheet, meant) > 1):
        yield meant
    header = Header(sheet, layouts.TABLES["absences"])
    columns = [
        cells for at, text in enumerate(header.cells) if not is_harmless(str(text)) and (cells := header.filled(at))
    ]

    def has(kind: str) -> bool:
        return any(
            names.loose(str(cell)) in known[kind] and not str(cell).isdigit() for cells in columns for cell in cells
        )

    is_timed = any(mostly(lambda cell: is_time(cell) or is_span(cell), cells) for cells in columns)
    titled = [role for role, pattern in _TITLES.items() if re.search(pattern, sheet.title.casefold().replace("_", " "))]
    names_workers = has("workers") or (
        bool(titled)
        and any(mostly(lambda cell: names.loose(str(cell)) in known["workers"], cells) for cells in columns)
    )
    if has("clients") and is_timed:
        yield "visits"
    elif names_workers:
        yield from titled
        if has("clients"):
            yield "bars"
        if has("skills") or any(names.loose(str(heading)) in known["skills"] for heading in header.cells):
            yield "skills"
        if any(plain(cell) in names.OFF - {"no"} for cells in columns for cell in cells) and not is_timed:
            yield "absences"
        if is_timed or any(mostly(is_date, cells) for cells in columns):
            yield from ("shifts", "absences") if is_timed else ("absences",)
    elif is_timed and _score(sheet, role := max(("visits", "workers"), key=lambda role: _score(sheet, role))) >= 3:
        yield role


def _score(sheet: Sheet, role: str) -> int:
    return len(Header(sheet, layouts.TABLES.get(role) or WEEK_TABLES[role]).positions)


def offer_required(sources: Sources) -> None:
    """Where no title names the visits or the workers, ask which sheets hold them."""
    sheets = {label: sheet for label in sources.unread() if (sheet := sources.peek(label)) and len(sheet.rows) > 1}

    def has(sheet: Sheet, role: str, name: str) -> bool:
        header, column = Header(sheet, layouts.TABLES[role]), next(c for c in layouts.TABLES[role] if c.name == name)
        return any(could_be(column, header.filled(at)) for at in range(len(header.cells)))

    for role in ("visits", "workers"):
        if role in sources.labels or not sheets:
            continue
        ranks = {
            label: (has(sheet, role, "earliest"), _score(sheet, role), len(sheet.rows))
            if role == "visits"
            else (has(sheet, role, "lat") or has(sheet, role, "available"), _score(sheet, role), -len(sheet.rows))
            for label, sheet in sheets.items()
        }
        best = sorted(ranks, key=ranks.__getitem__, reverse=True)[:3]
        readings = (Reading(f"{label!r} holds them", sources.entry(label, role)) for label in best)
        sources.ask(best[0], f"no {sources.kind} is named {role!r}. Rename the one that holds them", *readings)
        del sheets[best[0]]
