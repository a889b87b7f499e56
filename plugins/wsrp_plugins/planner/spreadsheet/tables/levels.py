"""Skills that have a column each, and skills with levels, where a higher one meets the need for a lower."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wsrp_framework import Instance
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import plain
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, is_readable
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.mapping import NO_LEVELS

_WORDS = ("awareness", "basic", "beginner", "intermediate", "competent", "advanced", "expert")
_LEVEL = r"(?:level|lvl|grade|band|l)"
_MAY_BE_LEVELLED = re.compile(rf"(.*?)(?:[\s:(=_-]+{_LEVEL}?|^{_LEVEL})[\s_]*(\d|{'|'.join(_WORDS)})\)?")


def in_columns(row: Row) -> Iterator[str]:
    """The skills of the columns that are headed by one. A cell holds yes, no or a level."""
    table = row.table
    for position, skill in table.header.members_of("skill").items():
        if (cell := row.get_at(position, lambda cell: str(names.name(cell)))) is None:
            continue
        has_levels = any(not _is_answer(other) for other in table.distinct(position))
        if _is_answer(cell) and not (has_levels and plain(cell) == "1"):
            yield from [skill] if plain(cell) != names.NOTHING and numbers.flag(cell) else []
        else:
            yield f"{skill} {plain(cell)}"


def _is_answer(cell: Cell) -> bool:
    return is_readable(cell, numbers.flag) or plain(cell) == names.NOTHING


def with_levels(instance: Instance, levels: Sequence[str] | None, visits: Table) -> Instance:
    """Give each worker the lower levels of their skills that some visit asks for. `levels` go from the lowest up."""
    if levels is None:
        _ask(instance, visits)
    if not levels:
        return instance
    pattern = re.compile(rf"(.*?)(?:[\s:(=_-]+{_LEVEL}?|^{_LEVEL}?)[\s_]*({'|'.join(map(re.escape, levels))})\)?")

    def ranked(skill: str) -> tuple[str, int]:
        found = pattern.fullmatch(plain(skill))
        return (names.loose(found[1]), levels.index(found[2])) if found else (names.loose(skill), 0)

    needed = {skill: ranked(skill) for visit in instance.visits for skill in (*visit.skills, *visit.preferred_skills)}
    workers = []
    for worker in instance.workers:
        best = dict(sorted(map(ranked, worker.skills)))
        met = (skill for skill, (name, rank) in needed.items() if best.get(name, -1) >= rank)
        workers.append(replace(worker, skills=tuple(dict.fromkeys((*worker.skills, *met)))))
    return replace(instance, workers=tuple(workers))


def _ask(instance: Instance, visits: Table) -> None:
    def split(skill: str) -> tuple[str, str]:
        found = _MAY_BE_LEVELLED.fullmatch(plain(skill))
        return (names.loose(found[1]), found[2]) if found else (names.loose(skill), "")

    rows = {
        skill: row.number
        for visit, row in zip(instance.visits[::-1], visits.rows[::-1], strict=True)
        for skill in visit.skills
    }
    needs: dict[str, list[str]] = {}
    for skill in rows:
        needs.setdefault(split(skill)[0], []).append(skill)
    for worker in instance.workers:
        for held in worker.skills:
            name, level = split(held)
            lacking = [skill for skill in needs.get(name, ()) if skill not in worker.skills]
            if lacking and (level or split(lacking[0])[1]):
                skills = [*rows, *(skill for other in instance.workers for skill in other.skills)]
                found = {split(skill)[1] for skill in skills} - {""}
                digits = [
                    str(number) for number in range(1, 10) if str(number) <= max(filter(str.isdigit, found), default="")
                ]
                order = ["0"] * ("0" in found) + digits + [word for word in _WORDS if word in found]
                visits.ask(
                    visits.positions.get("skills", next(iter(visits.header.members_of("skill")), None)),
                    f"this visit needs {lacking[0]!r}, and {worker.id} has {held!r}, which may be a level of the "
                    "same skill. List every level that a worker meets",
                    Reading("a higher level meets a lower", {"levels": order}),
                    Reading("it is the other way round", {"levels": order[::-1]}),
                    Reading("they are different skills", {"levels": NO_LEVELS}),
                    rows=[rows[lacking[0]]],
                )
                return
