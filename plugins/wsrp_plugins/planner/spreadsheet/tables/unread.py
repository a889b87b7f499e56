"""The columns that are not read. One that could change the plan is a doubt; any other passes in silence."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import ANY, AUTO, IGNORE, SHOW, plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Cell, heading_key, is_readable, resembled, some
from wsrp_plugins.planner.spreadsheet.layout import modes
from wsrp_plugins.planner.spreadsheet.layout.columns import LARGEST_TEAM
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.opening import signs
from wsrp_plugins.planner.spreadsheet.opening.likelihood import could_be, is_date, is_flag, is_span, is_time, mostly
from wsrp_plugins.planner.spreadsheet.tables import statuses
from wsrp_plugins.planner.spreadsheet.tables.extras import is_declared

_MOST_LISTED = 20


class Suspicion(NamedTuple):
    why: str
    readings: Mapping[str, Mapping[str, Any]]  # Each meaning, and what the mapping would say of the column.
    rows: Sequence[int] = ()


def _items(cell: Cell) -> set[str]:
    """The names in a cell that could tie it to another table. Numbers and answers tie everything."""
    items = (item.partition(":")[0].strip() for item in re.split(r"[;,\n&/]| and | or ", str(cell)))
    return {names.loose(item) for item in items if re.search(r"[^\W\d]", item) and not is_flag(item)} - {
        *names.EVERYTHING,
        names.NOTHING,
    }


def _sent(row: Row) -> int:
    return max(signs.team_size(row.holder(name).cell(name), "") for name in ("workers", "double_up"))


class UnreadColumns:
    """Make this once the tables hold only the rows that are planned."""

    def __init__(self, needs: Sequence[Table], workers: Table | None) -> None:
        """`needs` are the visits and the clients."""
        self._needs, self._workers = needs, workers
        self._columns: dict[Table, list[_Column]] = {}

    def question(self, table: Table) -> None:
        quiet = []
        for column in self.of(table):
            if suspicion := column.suspicion():
                column.ask(suspicion)
            elif fault := table.header.misfits.get(column.position):
                table.findings.notes.append(
                    f"{table.sheet.label}: the column {column.heading!r} is ignored, as it {fault}."
                )
            elif column.position not in table.positions.values() and table.header.answer(column.position).field == AUTO:
                quiet.append(repr(column.heading))
        if quiet:
            table.findings.assume(f"{table.sheet.label}: columns that are not used in planning: {some(quiet, 30)}.")

    def of(self, table: Table) -> list["_Column"]:
        if table not in self._columns:
            header = table.header
            found = {
                position: heading
                for position, heading in header.unknown().items()
                if header.answer(position).field == AUTO and not is_declared(heading) and position not in table.offered
            }
            if (notes := table.positions.get("notes")) is not None and header.answer(notes).field != SHOW:
                found[notes] = str(header.cells[notes])
            self._columns[table] = [_Column(self, table, *item) for item in sorted(found.items())]
        return self._columns[table]

    def across(self, table: Table) -> Sequence[Table]:
        """The tables whose columns a column of this one could be matched with."""
        if table is self._workers:
            return self._needs
        return [self._workers] if self._workers and table in self._needs else []

    def named(self, table: Table, *columns: str) -> set[str]:
        """The loose names under these columns of the tables across."""
        cells = {row.cell(name) for other in self.across(table) for row in other.rows for name in columns}
        return set[str]().union(*map(_items, cells))


class _Column:
    def __init__(self, day: UnreadColumns, table: Table, position: int, heading: str) -> None:
        self._day, self._table, self.position, self.heading = day, table, position, heading
        self._words = signs.words_of(heading)
        cells = ((row.number, row.at(position)) for row in table.rows)
        self._cells = {number: cell for number, cell in cells if cell != "" and plain(cell) not in names.BLANKS}
        self._values = list(dict.fromkeys(self._cells.values()))
        self._is_of_workers = "available" in table.columns
        self._is_of_visits = "barred_workers" in table.columns  # Or of their clients.
        self.is_text = position in table.positions.values() or bool(signs.FREE_TEXT.search(self._words))
        self.is_constant = len(self._values) == 1 and len(self._cells) == len(table.rows)
        self.may_matter = (
            bool(self._cells) and position not in table.header.misfits and not signs.HARMLESS.search(self._words)
        )

    @cached_property
    def items(self) -> set[str]:
        return set[str]().union(*map(_items, self._values))

    @cached_property
    def is_flags(self) -> bool:
        return all(map(is_flag, self._values))

    def suspicion(self) -> Suspicion | None:
        checks = [self._called_off, *([self._team_size] if self.may_matter else [])]
        if self.may_matter and (not self.is_text or "cancel" in self._words):
            checks += [self._people, self._weekday, self._dates_of_a_row, self._days, self._times, self._afternoons]
            checks += [self._attribute, self._one_skill, self._shared, self._near_miss, self._topic]
        return next((found for check in checks for found in check()), None)

    def ask(self, suspicion: Suspicion) -> None:
        table = self._table
        is_shown = self._is_of_visits and self.position == table.positions.get("notes")  # And so it must stay.
        readings = {
            meaning: {**entry, **({"show": "yes"} if is_shown else {})} for meaning, entry in suspicion.readings.items()
        }
        readings["it does not bear on the plan"] = {"field": SHOW if is_shown else IGNORE}
        rows = suspicion.rows or list(self._cells)[:1]
        table.ask(
            self.position,
            suspicion.why,
            *(Reading(meaning, table.entry(self.position, **entry)) for meaning, entry in readings.items()),
            rows=rows,
            samples=[self._cells[number] for number in rows] if suspicion.rows else self._values[:5],
        )

    def _as(self, *fields: str) -> dict[str, dict[str, Any]]:
        return {f"it is {name}": {"field": name} for name in fields if name in self._table.columns}

    def _where(self, test: Callable[[Cell], object]) -> list[int]:
        found = set(filter(test, self._values))
        return [number for number, cell in self._cells.items() if cell in found]

    def _translating(self, field: str, meant: Mapping[Cell, str], is_clear: Callable[[Cell], bool]) -> dict[str, Any]:
        """Only today's values are listed, so that a new one is asked about. Free text has no end of them."""
        if self.is_text or len(self._values) > _MOST_LISTED:
            return {"field": field, "values": {**{str(cell): text for cell, text in meant.items()}, ANY: ""}}
        values = {str(cell): meant.get(cell, "") for cell in self._values if not is_clear(cell)}
        return {"field": field, "values": values} if values else {"field": field}

    def _called_off(self) -> Iterator[Suspicion]:
        words = signs.AWAY if self._is_of_workers else signs.CANCELLED
        leads = signs.SAYS_AWAY if self._is_of_workers else signs.SAYS_CANCELLED
        rows = self._where(lambda cell: plain(cell) in words or (not self.is_text and leads.match(plain(cell))))
        if rows and "status" in self._table.columns:
            known = statuses.WORK if self._is_of_workers else statuses.CARE
            meant = {self._cells[number]: "off" if self._is_of_workers else "cancelled" for number in rows}
            entry = self._translating("status", meant, lambda cell: statuses.is_known(cell, known))
            why = (
                f"this says {self._cells[rows[0]]!r}, but is not read as a status. Put that under 'status', or "
                "delete the row"
            )
            yield Suspicion(why, {"it is a status": entry}, rows)

    def _team_size(self) -> Iterator[Suspicion]:
        table, words = self._table, self._words
        if "workers" not in table.columns:
            return
        is_only_hint = table.positions.keys().isdisjoint(("workers", "double_up"))
        has_ones_and_twos = is_only_hint and set(self._values) == {"1", "2"}  # Under a heading in any language.
        if (
            self.is_text
            or signs.NO_TEAM.search(words)
            or not (signs.TEAM.search(words) or has_ones_and_twos)
            or self._names_people()
        ):
            # The heading gives nothing away, as with "Call type", but a cell may.
            sizes = {cell: 2 for cell in self._values if signs.SAYS_TWO.fullmatch(plain(cell))}
        else:
            sizes = {cell: signs.team_size(cell, words) for cell in self._values}
        asking = [row for row in table.rows if 1 < sizes.get(row.at(self.position), 0) <= LARGEST_TEAM]
        if rows := [row.number for row in asking if _sent(row) < sizes[row.at(self.position)]]:

            def is_clear(cell: Cell) -> bool:
                return is_readable(cell, numbers.team_size) and numbers.team_size(cell) == sizes.get(cell, 1)

            entry = self._translating("workers", {cell: str(size) for cell, size in sizes.items()}, is_clear)
            why = (
                "this may be a team size, but is not read, so too few workers would go. Put the number under 'workers'"
            )
            yield Suspicion(why, {"it is the team size": entry}, rows)

    def _names_people(self) -> set[str]:
        return self.items & self._day.named(self._table, *(["client", "client_id"] if self._is_of_workers else ["id"]))

    def _people(self) -> Iterator[Suspicion]:
        people = self._names_people()
        ids = {names.loose(str(row.cell("id"))) for other in self._day.across(self._table) for row in other.rows}
        is_numbered = (
            self._is_of_visits
            and signs.TEAM.search(self._words)
            and mostly(lambda cell: names.loose(str(cell)) in ids, self._values)
        )
        if not (people or is_numbered):
            return
        if self._is_of_workers:
            yield Suspicion("this names clients, but is not read", self._as("barred_clients"))
            return
        fields = ["previous_workers", "preferred_workers", "pinned_workers", "barred_workers"]
        for pattern, name in (
            (r"pref|key|regular|usual|fav|primary|main", "preferred_workers"),
            (r"pin|lock|fixed|must", "pinned_workers"),
            (signs.BARS, "barred_workers"),
        ):
            if re.search(pattern, self._words):
                fields.insert(0, name)
        yield Suspicion(
            "this names workers, but is not read. Head it barred_workers, preferred_workers or the like",
            self._as(*fields),
        )

    def _weekday(self) -> Iterator[Suspicion]:
        table = self._table
        if len(day := weekdays(self.heading)) == 1 and self.is_flags and "active" in table.columns:
            entry = {"field": "active", "weekday": WEEKDAYS[min(day)].title(), "values": {"": "no"}}
            yield Suspicion("this may say on which days a row counts, but is not read", {"it does": entry})

    def _dates_of_a_row(self) -> Iterator[Suspicion]:
        """In a table of absences, shifts or skills."""
        table = self._table
        if "worker" in table.columns and mostly(is_date, self._values) and not re.search(signs.PAST_DATES, self._words):
            has_times = any(is_date(row.cell(name)) for row in table.rows[:20] for name in ("start", "shift_start"))
            free = [
                name
                for name in ("date", "end_date", "expires")
                if name in table.columns and name not in table.positions
            ]
            if re.search(r"\b(?:end|to|until|last|bis)\b", self._words) or any(
                other.position < self.position and mostly(is_date, other._values) for other in self._day.of(table)
            ):
                free.reverse()
            if free and not has_times:
                yield Suspicion(
                    "this holds dates, so it may say when a row applies, but it is not read", self._as(*free)
                )

    def _days(self) -> Iterator[Suspicion]:
        table = self._table
        if "date" not in table.columns or "date" in table.positions or len(self._values) < 2:
            return
        dates = [min(possible_dates(cell)) for cell in self._values if is_date(cell) and not is_time(cell)]
        is_a_run = (
            len(dates) == len(self._values)
            and 0 < (max(dates) - min(dates)).days <= 31
            and len(self._cells) == len(table.rows)
        )
        if all(map(weekdays, self._values)) or (is_a_run and not self._is_of_workers):
            yield Suspicion("this names several days, but is not read. Head it 'date'", self._as("date"))

    def _times(self) -> Iterator[Suspicion]:
        table = self._table
        if not ("earliest" in table.columns or self._is_of_workers or "end_date" in table.columns):
            return
        if mostly(is_span, self._values):
            fields = ["available", "breaks", "hours"] if "earliest" not in table.columns else ["windows"]
        elif mostly(is_time, self._values):
            fields = ["earliest", "usual_time", "latest", "latest_end", "end"]
            if "earliest" not in table.columns:
                fields = (
                    ["shift_start", "shift_end", "latest_return", "earliest_departure"]
                    if self._is_of_workers
                    else ["start", "end"]
                )
            earlier = [other for other in self._day.of(table) if other.position < self.position and other.may_matter]
            is_second = sum(mostly(is_time, other._values) for other in earlier) % 2
            if re.search(r"\b(?:end|finish|to|until|out|stop)", self._words) or (
                is_second and not re.search("start|from|begin", self._words)
            ):
                fields.sort(key=lambda name: not name.endswith("end"))
        else:
            return
        free = [name for name in fields if name not in table.positions] or fields
        what = (
            "a shift" if self._is_of_workers else "when a visit can be" if self._is_of_visits else "when they are away"
        )
        yield Suspicion(f"this holds times, so it may give {what}, but it is not read", self._as(*free[:3]))

    def _afternoons(self) -> Iterator[Suspicion]:
        starts = {row.number: str(row.cell("earliest")) for row in self._table.rows}
        rows = [
            number
            for number in self._where(lambda cell: plain(cell) in ("pm", "p.m"))
            if signs.MORNING.fullmatch(starts[number])
        ]
        if rows and not any(re.match(r"1[3-9]|2[0-3]", start) for start in starts.values()):
            why = (
                "this says PM of a time that is read as in the morning. If that is the 12-hour clock, put pm in "
                "the time's own cell"
            )
            yield Suspicion(why, {}, rows)

    def _attribute(self) -> Iterator[Suspicion]:
        """A client's own gender is no requirement. Their language may be one, if the workers have any."""
        for name, pattern in signs.OF_A_CARER.items() if self._is_of_visits else ():
            is_wish = re.search(r"pref|req|need|carer|worker|staff|only|wish|want", self._words)
            held = any(name in other.header.members_of("attribute").values() for other in self._day.across(self._table))
            if re.search(pattern, self._words) and (is_wish or (held and name != "gender")):
                why = f"this may be the {name} that a carer must have, but it is not read. Head it 'requires: {name}'"
                yield Suspicion(why, {"it is required": {"field": "requires", "name": name}})
        if self._is_of_visits and self.is_flags and (found := re.search(r"\b(female|male)\b", self._words)):
            values = {str(cell): found[1] if numbers.flag(cell) else "" for cell in self._values}
            entry = {"field": "requires", "name": "gender", "values": values}
            yield Suspicion(
                "this may ask for a carer's gender, but is not read. Use 'requires: gender'", {"it does": entry}
            )

    def _one_skill(self) -> Iterator[Suspicion]:
        """A column for one skill, which the other side has as a column too or among its skills."""
        table = self._table
        are_levels = all(re.fullmatch(r"(?:l|level )?\d", plain(cell)) or is_flag(cell) for cell in self._values)
        if "skill" not in table.columns or not (are_levels or "expires" in table.columns):
            return
        name = signs.skill_name(self._words)
        twins = [other for across in self._day.across(table) for other in self._day.of(across) if other.may_matter]
        known = {
            *(re.sub(r"(?:level|l)?\d$", "", skill) for skill in self._day.named(table, "skills")),
            *(names.loose(signs.skill_name(other._words)) for other in twins),
        }
        known.update(
            names.loose(skill)
            for across in self._day.across(table)
            for skill in across.header.members_of("skill").values()
        )
        is_matrix = "expires" in table.columns and "skills" not in table.positions and not mostly(is_date, self._values)
        if is_matrix or (are_levels and names.loose(name) in known and not re.search(r"\b(?:id|no|ref|week)\b", name)):
            entry = {"field": "skill", **({} if name == plain(self.heading) else {"name": name})}
            yield Suspicion(
                f"this may be the skill {name!r}, but is not read. Head it 'skill: {name}'", {"it is a skill": entry}
            )

    def _shared(self) -> Iterator[Suspicion]:
        """Names that both the visits and the workers have, such as skills or areas under other headings."""
        table = self._table
        if re.search(signs.OF_A_CARER["gender"], self._words) and self._is_of_visits:
            return
        area = "areas" if self._is_of_workers else "area"
        is_area = bool(re.search(r"area|zone|district|patch|region|locality|branch|team|\brun|round", self._words))
        for across in self._day.across(table):
            for column, fields in (("skills", ["skills"]), ("area", [area]), ("areas", [area])):
                if column in across.positions and self.items & self._day.named(table, column):
                    why = (
                        f"this shares names with {across.heading(column)!r} in {across.sheet.label}, but is not "
                        f"read. Head it '{fields[0]}'"
                    )
                    yield Suspicion(why, self._as(*fields))
            family, own = ("requires", "attribute") if self._is_of_workers else ("attribute", "requires")
            for position, name in across.header.members_of(family).items():
                is_met = name in table.header.members_of(own).values()
                if not is_met and self.items & set[str]().union(*map(_items, across.distinct(position))):
                    why = (
                        f"this shares names with the {name} in {across.sheet.label}, but is not read. Head it "
                        f"'{own}: {name}'"
                    )
                    yield Suspicion(why, {f"it is the {name}": {"field": own, "name": name}})
            for other in self._day.of(across):
                is_own_gender = re.search(signs.OF_A_CARER["gender"], other._words) and other._is_of_visits
                is_common = self.is_constant and other.is_constant and self.items == other.items  # It rules nobody out.
                if other.may_matter and not (other.is_text or is_own_gender or is_common) and self.items & other.items:
                    why = (
                        f"this shares names with {other.heading!r} in {across.sheet.label}, but neither is read. "
                        "Head both 'skills', if they are"
                    )
                    yield Suspicion(why, self._as(*([area, "skills"] if is_area else ["skills", area])))

    def _near_miss(self) -> Iterator[Suspicion]:
        table, key = self._table, heading_key(self.heading)
        for name, column in table.columns.items():
            if name in table.positions or name in (*TEXTS, "id", "client", "client_id") or column.members is not None:
                continue
            is_alike = resembled(self.heading, [name], 0.8) or resembled(self.heading, column.aliases, 0.88)
            if (is_alike or key in map(heading_key, column.doubts)) and could_be(column, self._values):
                entry: dict[str, Any] = {"field": name}
                if name == "transport" and self.is_flags:
                    drives = modes.kind_of(self.heading) != "foot"
                    entry["values"] = {
                        str(cell): "car" if numbers.flag(cell) == drives else "walks" for cell in self._values
                    }
                elif name == "priority" and self.is_flags:
                    entry["values"] = {
                        str(cell): "critical" if numbers.flag(cell) else "normal" for cell in self._values
                    }
                elif key == "group" and not 2 <= max(Counter(self._cells.values()).values()) <= signs.LARGEST_GROUP:
                    continue
                readings = {f"it is {name}": entry}
                if name == "all_or_none" and key == "group":  # More often it is a run, or a kind of client.
                    readings = {"it does not bear on the plan": {"field": IGNORE}} | readings
                yield Suspicion(f"this column is not read. Did you mean {name!r}?", readings)

    def _topic(self) -> Iterator[Suspicion]:
        table = self._table
        if self.is_flags and not any(map(numbers.flag, self._values)):
            return
        for pattern, fields in signs.TOPICS:
            name = next(filter(table.columns.__contains__, fields), None)
            if (
                name is None
                or not re.search(pattern, self._words)
                or (mostly(is_date, self._values) and name != "cancelled")
            ):
                continue
            if name == "skills" and self._is_of_workers and not self._day.named(table, "skills"):
                return  # Nobody needs any.
            entry: dict[str, Any] = {"field": name}
            if name == "cancelled" and not self.is_flags:
                if self._is_of_workers and mostly(lambda cell: is_readable(cell, numbers.number), self._values):
                    return  # A count of days.
                entry["values"] = {ANY: "yes"}
            elif name == "skills" and self.is_flags:
                entry = {"field": "skill", "name": signs.skill_name(self._words)}
            elif name == "priority" and self.is_flags:
                entry["values"] = {str(cell): "critical" if numbers.flag(cell) else "normal" for cell in self._values}
            elif (
                name == "available"
                and "shift" in self._words
                and not table.positions.keys().isdisjoint(("available", "shift_start"))
            ):
                return  # It names the shift whose times are given.
            yield Suspicion(
                f"by its heading this may be {name}, but it is not read. Head it '{name}'", {f"it is {name}": entry}
            )
