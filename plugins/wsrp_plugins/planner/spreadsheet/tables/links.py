"""Links between visits: those of the `links` sheet, and those that keep a client's visits apart."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from wsrp_framework import Link, Visit
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import stated
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table


def read_links(
    table: Table, planned: Collection[str], cancelled: Collection[str], aliases: Mapping[str, str]
) -> list[Link]:
    """A link to a cancelled visit is dropped, and so is its row."""
    gone = set(cancelled).difference(planned)
    visit_ids = Vocabulary([*planned, *gone, *aliases])
    links = [(row, read_link(row, visit_ids, aliases)) for row in table.rows]
    dropped = [str(row.number) for row, link in links if gone & {link.first, link.second}]
    if dropped:
        table.findings.assume(f"{table.sheet.label}: links to cancelled visits are dropped (row {some(dropped)}).")
    links = [(row, link) for row, link in links if not gone & {link.first, link.second}]
    table.rows = [row for row, _ in links]
    return [link for _, link in links]


def read_link(row: Row, visit_ids: Vocabulary, aliases: Mapping[str, str]) -> Link:
    first, second = (visit_ids.meant(row.get(end, names.name) or names.Exact()) for end in ("first", "second"))
    return Link(
        first=aliases.get(first, first),
        second=aliases.get(second, second),
        **stated(
            min_gap=row.minutes_in("min_gap"),
            max_gap=row.minutes_in("max_gap"),
            different_workers=row.get("different_workers", numbers.flag),
            same_worker=row.get("same_worker", numbers.flag),
        ),
    )


def client_gaps(visits: Sequence[Visit], gap: float, own: Sequence[Link], may_be_late: bool) -> Iterator[Link]:
    """From the end of each visit to the start of the client's later ones. A pair with its own link keeps that."""
    linked = {frozenset((link.first, link.second)) for link in own}
    calls: dict[str, list[Visit]] = {}
    for visit in sorted(visits, key=_expected):
        if visit.client is not None:
            calls.setdefault(visit.client, []).append(visit)
    for day in calls.values():
        for position, first in enumerate(day):
            for distance, second in enumerate(day[position + 1 :]):
                least = first.duration + gap
                # The visits between them may go unmade, so a later one needs a link too, unless its window sees to it.
                is_needed = distance == 0 or may_be_late or first.latest + least > second.earliest
                is_together = _expected(first) == _expected(second) and first.earliest + least > second.latest
                if is_needed and not is_together and frozenset((first.id, second.id)) not in linked:
                    yield Link(first=first.id, second=second.id, min_gap=least)


def _expected(visit: Visit) -> float:
    return (visit.earliest + visit.latest) / 2 if visit.preferred_start is None else visit.preferred_start
