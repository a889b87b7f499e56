"""Which unread columns could change the plan. Each of those is a doubt; any other passes in silence."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from wsrp_framework.toolkit import did_you_mean, some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import ANY, AUTO, IGNORE, SHOW, plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.recurrence import recurrence
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Cell, heading_key, is_readable, misspelt, read_or
from wsrp_plugins.planner.spreadsheet.layout import modes
from wsrp_plugins.planner.spreadsheet.layout.columns import LARGEST_TEAM
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.layout.week_columns import HOW_TO_ASK
from wsrp_plugins.planner.spreadsheet.opening import signs
from wsrp_plugins.planner.spreadsheet.opening.likelihood import could_be, is_date, is_flag, is_span, is_time
from wsrp_plugins.planner.spreadsheet.tables import statuses
from wsrp_plugins.planner.spreadsheet.tables.unread import Unread, UnreadColumns, items_in

_MOST_LISTED = 20


class Suspicion(NamedTuple):
    why: str
    readings: Mapping[str, Mapping[str, Any]]  # Each meaning, and what the mapping would say of the column.
    rows: Sequence[int] = ()


def question_columns(table: Table, unread: UnreadColumns) -> None:
    label, quiet = table.sheet.label, []
    for column in unread.of(table):
        checks = [_called_off, *([_team_size] if column.may_matter else [])]
        if column.may_matter and (not column.is_text or column.says("cancel")):
            checks += [_people, _repeats, _weekday, _dates_of_a_row, _days, _times, _afternoons]
            checks += [_attribute, _one_skill, _shared, _near_miss, _topic]
        if suspicion := next((found for check in checks for found in check(column)), None):
            _ask(column, suspicion)
        elif fault := table.header.misfits.get(column.position):
            table.findings.notes.append(f"{label}: the column {column.heading!r} is ignored, as it {fault}.")
        elif column.position not in table.positions.values() and table.header.answer(column.position).field == AUTO:
            quiet.append(repr(column.heading))
    if quiet:
        table.findings.assume(f"{label}: columns that are not used in planning: {some(quiet, 30)}.")


def _ask(column: Unread, suspicion: Suspicion) -> None:
    table, position = column.table, column.position
    is_shown = column.is_of_visits and position == table.positions.get("notes")  # And so it must stay.
    shown = {"show": "yes"} if is_shown else {}
    readings = {meaning: {**entry, **shown} for meaning, entry in suspicion.readings.items()}
    readings["it does not bear on the plan"] = {"field": SHOW if is_shown else IGNORE}
    table.ask(
        position,
        suspicion.why,
        *(Reading(meaning, table.entry(position, **entry)) for meaning, entry in readings.items()),
        rows=suspicion.rows or list(column.cells)[:1],
        samples=[column.cells[number] for number in suspicion.rows] or column.values[:5],
    )


def _as(column: Unread, *fields: str) -> dict[str, dict[str, Any]]:
    return {f"it is {name}": {"field": name} for name in fields if name in column.table.columns}


def _translating(
    column: Unread, field: str, meant: Mapping[Cell, str], is_clear: Callable[[Cell], bool]
) -> dict[str, Any]:
    """Only today's values are listed, so that a new one is asked about. Free text has no end of them."""
    if column.is_text or len(column.values) > _MOST_LISTED:
        return {"field": field, "values": {**{str(cell): text for cell, text in meant.items()}, ANY: ""}}
    values = {str(cell): meant.get(cell, "") for cell in column.values if not is_clear(cell)}
    return {"field": field, "values": values} if values else {"field": field}


def _called_off(column: Unread) -> Iterator[Suspicion]:
    words, leads, known, status = (
        (signs.AWAY, signs.SAYS_AWAY, statuses.WORK, "off")
        if column.is_of_workers
        else (signs.CANCELLED, signs.SAYS_CANCELLED, statuses.CARE, "cancelled")
    )
    rows = column.rows_with(lambda cell: plain(cell) in words or (not column.is_text and leads.match(plain(cell))))
    if rows and "status" in column.table.columns:
        said = [column.cells[number] for number in rows]
        entry = _translating(column, "status", dict.fromkeys(said, status), lambda cell: statuses.is_known(cell, known))
        why = f"this says {said[0]!r}, but is not read as a status. Put that under 'status', or delete the row"
        yield Suspicion(why, {"it is a status": entry}, rows)


def _team_size(column: Unread) -> Iterator[Suspicion]:
    table = column.table
    if "workers" not in table.columns:
        return
    is_only_hint = table.positions.keys().isdisjoint(("workers", "double_up"))
    has_ones_and_twos = is_only_hint and set(column.values) == {"1", "2"}  # Under a heading in any language.
    is_hinted = (column.says(signs.TEAM) or has_ones_and_twos) and not column.says(signs.NO_TEAM)
    if is_hinted and not column.is_text and not column.people():
        sizes = {cell: signs.team_size(cell, column.words) for cell in column.values}
    else:  # The heading gives nothing away, as with "Call type", but a cell may.
        sizes = {cell: 2 for cell in column.values if signs.SAYS_TWO.fullmatch(plain(cell))}
    asking = [row for row in table.rows if 1 < sizes.get(row.at(column.position), 0) <= LARGEST_TEAM]
    if rows := [row.number for row in asking if _sent(row) < sizes[row.at(column.position)]]:
        meant = {cell: str(size) for cell, size in sizes.items()}
        entry = _translating(
            column, "workers", meant, lambda cell: read_or(cell, numbers.team_size, None) == sizes.get(cell, 1)
        )
        why = "this may be a team size, but is not read, so too few workers would go. Put the number under 'workers'"
        yield Suspicion(why, {"it is the team size": entry}, rows)


def _sent(row: Row) -> int:
    return max(signs.team_size(row.holder(name).cell(name), "") for name in ("workers", "double_up"))


def _people(column: Unread) -> Iterator[Suspicion]:
    ids = {names.loose(str(row.cell("id"))) for other in column.across for row in other.rows}
    may_be_ids = column.is_of_visits and column.says(signs.TEAM)
    if not (column.people() or (may_be_ids and column.is_mostly(lambda cell: names.loose(str(cell)) in ids))):
        return
    if column.is_of_workers:
        yield Suspicion("this names clients, but is not read", _as(column, "barred_clients"))
        return
    hints = {
        "barred_workers": signs.BARS,
        "pinned_workers": r"pin|lock|fixed|must",
        "preferred_workers": r"pref|key|regular|usual|fav|primary|main",
    }
    fields = [*(name for name in hints if column.says(hints[name])), "previous_workers", *reversed(hints)]
    why = "this names workers, but is not read. Head it barred_workers, preferred_workers or the like"
    yield Suspicion(why, _as(column, *fields))


def _weekday(column: Unread) -> Iterator[Suspicion]:
    if len(day := weekdays(column.heading)) == 1 and column.is_flags and "active" in column.table.columns:
        entry = {"field": "active", "weekday": WEEKDAYS[min(day)].title(), "values": {"": "no"}}
        yield Suspicion(f"this may say on which days a row counts, but is not read. {HOW_TO_ASK}", {"it does": entry})


def _repeats(column: Unread) -> Iterator[Suspicion]:
    """In a week's visits, where a row that says nothing else is planned on more days."""
    if "frequency" not in column.table.columns:
        return
    if column.is_mostly(lambda cell: len(str(cell)) > 2 and is_readable(cell, recurrence) and not is_flag(cell)):
        why = "this may say on which days a visit is made, but is not read. Head it 'days' or 'frequency'"
        yield Suspicion(why, _as(column, "frequency" if "days" in column.table.positions else "days"))
    elif column.is_mostly(is_date) and column.says(r"\b(?:start|begin|commenc|from|end|until|finish|stop|expir)"):
        fields = ("first_date", "last_date")[:: 1 if column.says("start|begin|commenc|from") else -1]
        yield Suspicion("this may say from or until when a visit is made, but is not read", _as(column, *fields))
    elif column.says(r"\b(?:week|wk|cycle)\b") and column.values[1:] and column.is_mostly(_is_a_turn):
        why = "this may say in which weeks a visit is made, but is not read. Write every 2 weeks, with a first_date"
        yield Suspicion(why, {})


def _is_a_turn(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(?:week |wk )?[1-4a-d]|odd|even|both", plain(cell)))


def _dates_of_a_row(column: Unread) -> Iterator[Suspicion]:
    """In a table of absences, shifts or skills."""
    table = column.table
    if "worker" in table.columns and column.is_mostly(is_date) and not column.says(signs.PAST_DATES):
        has_times = any(is_date(row.cell(name)) for row in table.rows[:20] for name in ("start", "shift_start"))
        free = [name for name in ("date", "end_date", "expires") if name in table.columns.keys() - table.positions]
        if column.says(r"\b(?:end|to|until|last|bis)\b") or any(other.is_mostly(is_date) for other in column.earlier()):
            free.reverse()
        if free and not has_times:
            why = "this holds dates, so it may say when a row applies, but it is not read"
            yield Suspicion(why, _as(column, *free))


def _days(column: Unread) -> Iterator[Suspicion]:
    table, values = column.table, column.values
    if "date" not in table.columns or "date" in table.positions or len(values) < 2:
        return
    dates = [min(possible_dates(cell)) for cell in values if is_date(cell) and not is_time(cell)]
    is_a_run = column.is_full and len(dates) == len(values) and 0 < (max(dates) - min(dates)).days <= 31
    if all(map(weekdays, values)) or (is_a_run and not column.is_of_workers):
        yield Suspicion("this names several days, but is not read. Head it 'date'", _as(column, "date"))


def _times(column: Unread) -> Iterator[Suspicion]:
    table = column.table
    if "earliest" in table.columns:
        what, spans, fields = "when a visit can be", "windows", "earliest usual_time latest latest_end end"
    elif column.is_of_workers:
        what, spans, fields = (
            "a shift",
            "available breaks hours",
            "shift_start shift_end latest_return earliest_departure",
        )
    elif "end_date" in table.columns:
        what, spans, fields = "when they are away", "available breaks hours", "start end"
    else:
        return
    if column.is_mostly(is_span):
        likely = spans.split()
    elif column.is_mostly(is_time):
        is_second = sum(other.may_matter and other.is_mostly(is_time) for other in column.earlier()) % 2
        is_end = column.says(r"\b(?:end|finish|to|until|out|stop)") or (
            is_second and not column.says("start|from|begin")
        )
        likely = sorted(fields.split(), key=lambda name: not (is_end and name.endswith("end")))
    else:
        return
    free = [name for name in likely if name not in table.positions] or likely
    yield Suspicion(f"this holds times, so it may give {what}, but it is not read", _as(column, *free[:3]))


def _afternoons(column: Unread) -> Iterator[Suspicion]:
    starts = {row.number: str(row.cell("earliest")) for row in column.table.rows}
    marked = column.rows_with(lambda cell: plain(cell) in ("pm", "p.m"))
    rows = [number for number in marked if signs.MORNING.fullmatch(starts[number])]
    if rows and not any(re.match(r"1[3-9]|2[0-3]", start) for start in starts.values()):
        advice = "If that is the 12-hour clock, put pm in the time's own cell"
        yield Suspicion(f"this says PM of a time that is read as in the morning. {advice}", {}, rows)


def _attribute(column: Unread) -> Iterator[Suspicion]:
    """A client's own gender is no requirement. Their language may be one, if the workers have any."""
    for name, pattern in signs.OF_A_CARER.items() if column.is_of_visits else ():
        is_wish = column.says(r"pref|req|need|carer|worker|staff|only|wish|want")
        held = any(name in other.header.members_of("attribute").values() for other in column.across)
        if column.says(pattern) and (is_wish or (held and name != "gender")):
            why = f"this may be the {name} that a carer must have, but it is not read. Head it 'requires: {name}'"
            yield Suspicion(why, {"it is required": {"field": "requires", "name": name}})
    if column.is_of_visits and column.is_flags and (found := re.search(r"\b(female|male)\b", column.words)):
        entry = {"field": "requires", "name": "gender", "values": column.answers_as(found[1], "")}
        yield Suspicion(
            "this may ask for a carer's gender, but is not read. Use 'requires: gender'", {"it does": entry}
        )


def _one_skill(column: Unread) -> Iterator[Suspicion]:
    """A column for one skill, which the other side has as a column too or among its skills."""
    table, name = column.table, signs.skill_name(column.words)
    are_levels = all(re.fullmatch(r"(?:l|level )?\d", plain(cell)) or is_flag(cell) for cell in column.values)
    if "skill" not in table.columns or not (are_levels or "expires" in table.columns):
        return
    known = {re.sub(r"(?:level|l)?\d$", "", skill) for skill in column.named_across("skills")}
    for across in column.across:
        known.update(names.loose(signs.skill_name(other.words)) for other in column.day.of(across) if other.may_matter)
        known.update(map(names.loose, across.header.members_of("skill").values()))
    is_matrix = "expires" in table.columns and "skills" not in table.positions and not column.is_mostly(is_date)
    if is_matrix or (are_levels and names.loose(name) in known and not re.search(r"\b(?:id|no|ref|week)\b", name)):
        entry = {"field": "skill", **({} if name == plain(column.heading) else {"name": name})}
        why = f"this may be the skill {name!r}, but is not read. Head it 'skill: {name}'"
        yield Suspicion(why, {"it is a skill": entry})


def _shared(column: Unread) -> Iterator[Suspicion]:
    """Names that both the visits and the workers have, such as skills or areas under other headings."""
    area = "areas" if column.is_of_workers else "area"
    family, own = ("requires", "attribute") if column.is_of_workers else ("attribute", "requires")
    is_area = column.says(r"area|zone|district|patch|region|locality|branch|team|\brun|round")
    for across in () if column.is_own_gender else column.across:
        label = across.sheet.label
        for name, field in (("skills", "skills"), ("area", area), ("areas", area)):
            if name in across.positions and column.items & column.named_across(name):
                why = f"this shares names with {across.heading(name)!r} in {label}, but is not read. Head it '{field}'"
                yield Suspicion(why, _as(column, field))
        for position, name in across.header.members_of(family).items():
            is_met = name in column.table.header.members_of(own).values()
            if not is_met and column.items & items_in(across.distinct(position)):
                why = f"this shares names with the {name} in {label}, but is not read. Head it '{own}: {name}'"
                yield Suspicion(why, {f"it is the {name}": {"field": own, "name": name}})
        for other in column.day.of(across):
            is_common = column.is_constant and other.is_constant and column.items == other.items  # It rules nobody out.
            is_need = other.may_matter and not (other.is_text or other.is_own_gender or is_common)
            if is_need and column.items & other.items:
                why = f"this shares names with {other.heading!r} in {label}, but neither is read"
                fields = [area, "skills"] if is_area else ["skills", area]
                yield Suspicion(f"{why}. Head both 'skills', if they are", _as(column, *fields))


def _near_miss(column: Unread) -> Iterator[Suspicion]:
    table, key = column.table, heading_key(column.heading)
    for name, known in table.columns.items():
        if name in table.positions or name in (*TEXTS, "id", "client", "client_id") or known.members is not None:
            continue
        is_alike = misspelt(column.heading, [name], 0.8) or misspelt(column.heading, known.aliases, 0.88)
        if (is_alike or key in map(heading_key, known.doubts)) and could_be(known, column.values):
            entry: dict[str, Any] = {"field": name}
            if name == "transport" and column.is_flags:
                walks = modes.kind_of(column.heading) == "foot"
                entry["values"] = column.answers_as("walks", "car") if walks else column.answers_as("car", "walks")
            elif name == "priority" and column.is_flags:
                entry["values"] = column.answers_as("critical", "normal")
            elif key == "group" and not 2 <= max(Counter(column.cells.values()).values()) <= signs.LARGEST_GROUP:
                continue
            readings = {f"it is {name}": entry}
            if name == "all_or_none" and key == "group":  # More often it is a run, or a kind of client.
                readings = {"it does not bear on the plan": {"field": IGNORE}} | readings
            yield Suspicion(f"this column is not read.{did_you_mean(name)}", readings)


def _topic(column: Unread) -> Iterator[Suspicion]:
    table = column.table
    if column.is_flags and not any(map(numbers.flag, column.values)):
        return
    for pattern, fields in signs.TOPICS:
        name = next(filter(table.columns.__contains__, fields), None)
        if name is None or not column.says(pattern) or (column.is_mostly(is_date) and name != "cancelled"):
            continue
        if name == "skills" and column.is_of_workers and not column.named_across("skills"):
            return  # Nobody needs any.
        entry: dict[str, Any] = {"field": name}
        if name == "cancelled" and not column.is_flags:
            if column.is_of_workers and column.is_mostly(lambda cell: is_readable(cell, numbers.number)):
                return  # A count of days.
            entry["values"] = {ANY: "yes"}
        elif name == "skills" and column.is_flags:
            entry = {"field": "skill", "name": signs.skill_name(column.words)}
        elif name == "priority" and column.is_flags:
            entry["values"] = column.answers_as("critical", "normal")
        elif name == "available" and column.says("shift") and table.positions.keys() & {"available", "shift_start"}:
            return  # It names the shift whose times are given.
        why = f"by its heading this may be {name}, but it is not read. Head it '{name}'"
        yield Suspicion(why, {f"it is {name}": entry})
