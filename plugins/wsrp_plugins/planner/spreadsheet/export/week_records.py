"""A week as rows: one for each form that a visit or a shift has, with the days on which it has it."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar

from wsrp_framework import Cancellation, Instance, Link, Person, Series, Visit, Week, Worker, day_of
from wsrp_plugins.planner.spreadsheet.cells import numbers, recurrence
from wsrp_plugins.planner.spreadsheet.cells.names import NOTHING, protected
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK
from wsrp_plugins.planner.spreadsheet.cells.sheet import Record
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, exact_clock
from wsrp_plugins.planner.spreadsheet.export.records import Records, link_record, listed_names
from wsrp_plugins.planner.spreadsheet.week.one_offs import AWAY, CANCELLED
from wsrp_plugins.planner.spreadsheet.week.rules import FIRST_DAY

Item = TypeVar("Item", Visit, Worker)


class WeekRecords(Records):
    def __init__(self, instance: Instance, week: Week) -> None:
        self._first = dt.date.fromisoformat(instance.date) if instance.date else None
        days = [day_of(instance, number) for number in range(week.days)]
        series, people = {one.id: one for one in week.series}, {one.id: one for one in week.people}
        cancelled = [(n, one) for n, day in enumerate(days) for one in day.cancelled if one.id not in day.visit_by_id]
        calls = _with_cancelled(_forms(series, [day.visits for day in days]), cancelled)
        working = [[worker for worker in day.workers if not worker.is_off] for day in days]
        shifts = _forms(people, working)
        for name, forms in shifts.items():
            forms += [] if forms else [(days[0].worker_by_id[name], list(range(week.days)))]
        visits, workers = list(chain(*calls.values())), list(chain(*shifts.values()))
        flat = replace(
            instance,
            week=None,
            visits=tuple(visit for visit, _ in visits),
            workers=tuple(worker for worker, _ in workers),
            links=(),
        )
        super().__init__(flat, week)
        for record, (visit, own) in zip(self.visits, visits, strict=True):
            record |= {"days": self._days(own), **self._rule(series.get(visit.id) or Series(id=visit.id))}
        for record, (worker, own) in zip(self.workers, workers, strict=True):
            record |= {
                "date": self._days(own),
                "max_minutes": hours(worker.max_minutes),
                **self._limits(people[worker.id]),
            }
        self._add_clients(week)
        self.links = list(self._links(days, week))
        self.changes = [
            {
                "date": self._date(number),
                "end_date": self._date(number) if one.is_client_away else None,
                "visit": protected(one.id),
                "change": AWAY if one.is_client_away else CANCELLED,
            }
            for number, one in cancelled
            if calls.get(one.id)
        ]

    def _days(self, days: Sequence[int]) -> str:
        return "daily" if len(days) == WEEK else self._listed(days)

    def _listed(self, days: Sequence[int]) -> str:
        return recurrence.written([(day + (self._first.weekday() if self._first else 0)) % WEEK for day in days])

    def _date(self, number: int) -> str:
        return str(self._first + dt.timedelta(days=number)) if self._first else self._listed([number])

    def _rule(self, series: Series) -> Record:
        return {
            "times_a_week": series.times,
            "min_days_apart": None if series.min_days_apart == 1 else series.min_days_apart,
            "patterns": " or ".join(map(self._listed, series.patterns)) or None,
            "max_spread": series.max_spread,
        }

    def _limits(self, person: Person) -> Record:
        return {
            "max_per_week": hours(person.max_minutes),
            "min_per_week": hours(person.min_minutes or None),
            "max_days": person.max_days,
            "min_rest": hours(person.min_rest or None),
            "last_end": None if person.last_end is None else self._moment(person.last_end),
        }

    def _moment(self, minutes: float) -> str:
        """With a date, so that it does not hold for a later week."""
        day = min(0, int(minutes // DAY))
        if minutes < 0 and (self._first is None or day < -366 or not float(minutes).is_integer()):
            return exact_clock(minutes)
        return f"{self._date(day) if self._first else FIRST_DAY} {exact_clock(minutes - DAY * day)}"

    def _add_clients(self, week: Week) -> None:
        """Those with rules come first, in their order. If there is such a sheet, it must list everyone."""
        rows: dict[Any, Record] = {}
        for client in week.clients:
            known = client.known_workers
            rows[self._clients.written(client.id)] = {
                "max_workers": client.max_workers,
                "known_workers": None if known is None else listed_names(self._workers, known) or NOTHING,
            }
        for record in self.clients:
            rows[record["client"]] = record | rows.get(record["client"], {})
        rows |= {name: {} for record in self.visits if rows and (name := record["client"]) and name not in rows}
        self.clients = [{"client": name, **record} for name, record in rows.items()]

    def _links(self, days: Sequence[Instance], week: Week) -> Iterator[Record]:
        """In an order that gives each day's links in theirs."""
        links: list[Link] = []
        held: list[list[int]] = []
        for number, day in enumerate(days):
            position = 0
            for link in day.links:
                try:
                    position = links.index(link, position)
                except ValueError:
                    links.insert(position, link)
                    held.insert(position, [])
                held[position].append(number)
                position += 1
        for link, own in zip(links, held, strict=True):
            shared = [n for n, day in enumerate(days) if {link.first, link.second} <= day.visit_by_id.keys()]
            yield link_record(link) | {"days": None if own == shared else self._days(own)}
        made = {visit.id for visit in self._instance.visits}
        for row in week.idle_links:
            if {row["first"], row["second"]} <= made and row.get("days") != []:
                link = Link(**{name: value for name, value in row.items() if name != "days" and value is not None})
                yield link_record(link) | {"days": row.get("days") and self._days(sorted(row["days"]))}


def hours(minutes: float | None) -> str | None:
    if minutes is None:
        return None
    return f"{numbers.written(minutes / 60)} h" if minutes % 15 == 0 else f"{numbers.written(minutes)} min"


def _forms(names: Iterable[str], days: Sequence[Sequence[Item]]) -> dict[str, list[tuple[Item, list[int]]]]:
    found: dict[str, list[tuple[Item, list[int]]]] = {name: [] for name in names}
    for number, items in enumerate(days):
        for item in items:
            if (same := next((own for other, own in found[item.id] if other == item), None)) is None:
                found[item.id].append((item, same := []))
            same.append(number)
    return found


def _with_cancelled(
    calls: dict[str, list[tuple[Visit, list[int]]]], cancelled: Iterable[tuple[int, Cancellation]]
) -> Mapping[str, list[tuple[Visit, list[int]]]]:
    """A cancelled visit stays in its series, so that the next week has it."""
    for number, one in cancelled:
        forms = calls.setdefault(one.id, [])
        if not forms and one.visit:
            forms.append((one.visit, []))
        if forms:
            days = max(forms, key=lambda form: (form[0] == one.visit, len(form[1])))[1]
            days[:] = sorted({*days, number})
    return calls
