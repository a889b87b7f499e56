"""Skills, areas and other names that are typed in several ways."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from wsrp_framework import Instance
from wsrp_framework.toolkit import did_you_mean, resembled
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.answers import plain
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import attributes


def with_usual(instance: Instance) -> Instance:
    """Make `Hoist` and `hoist ` one skill, and likewise for areas, groups and attributes."""
    skill, area = (vocabulary.usual for vocabulary in names.skills_and_areas(instance))
    group = names.Vocabulary(visit.group for visit in instance.visits if visit.group is not None).usual
    value = attributes.vocabulary(instance).usual

    def spelt(own: Mapping[str, Iterable[str]]) -> attributes.Attributes:
        return {str(name): tuple(map(value, values)) for name, values in own.items()}

    workers = (
        replace(
            worker,
            skills=tuple(map(skill, worker.skills)),
            areas=worker.areas and {area(name): liking for name, liking in worker.areas.items()},
            attributes=spelt(worker.attributes),
        )
        for worker in instance.workers
    )
    visits = (
        replace(
            visit,
            skills=tuple(map(skill, visit.skills)),
            preferred_skills=tuple(map(skill, visit.preferred_skills)),
            area=None if visit.area is None else area(visit.area),
            group=None if visit.group is None else group(visit.group),
            requires=spelt(visit.requires),
        )
        for visit in instance.visits
    )
    return replace(instance, workers=tuple(workers), visits=tuple(visits))


def question(instance: Instance, visits: Table, workers: Table) -> None:
    """A skill or an area that only one side has, and that is a letter away from one of the other side's."""
    for wanted, offered in (("skills", "skills"), ("area", "areas")):
        needs = {
            name: row.client if row.client and names.loose(name) not in names.loose(str(row.cell(wanted))) else row
            for visit, row in zip(instance.visits[::-1], visits.rows[::-1], strict=True)
            for name in (visit.skills if wanted == "skills" else filter(None, [visit.area]))
        }
        held = {
            name: row
            for worker, row in zip(instance.workers[::-1], workers.rows[::-1], strict=True)
            for name in getattr(worker, offered) or ()
        }
        for own, others, column in ((needs, held, wanted), (held, needs.keys() & held.keys(), offered)):
            for name, row in own.items():
                if name not in others and row.has(column) and (meant := _nearly(name, others)):
                    _ask(row, row.table.positions[column], name, meant)


def _ask(row: Row, position: int, name: str, meant: str) -> None:
    if plain(name) not in (row.table.header.answer(position).values or ()):
        row.table.ask(
            position,
            f"{name!r} matches nothing on the other sheet.{did_you_mean(meant)}",
            Reading(f"it is {meant!r}", row.table.entry(position, values={name: meant})),
            Reading("it is something else", row.table.entry(position, values={name: name})),
            rows=[row.number],
        )


def _nearly(name: str, others: Iterable[str]) -> str | None:
    """Not `north west` for `north east`, or `zone 2` for `zone 1`."""
    words = plain(name).split()
    for other in sorted(others):
        pairs = [pair for pair in zip(words, plain(other).split(), strict=False) if pair[0] != pair[1]]
        if len(pairs) == 1 and len(words) == len(plain(other).split()):
            one, two = pairs[0]
            are_long_words = (one + two).isalpha() and max(len(one), len(two)) > 4
            if are_long_words and one[0] == two[0] and abs(len(one) - len(two)) < 2 and resembled(two, [one], 0.8):
                return other
    return None
