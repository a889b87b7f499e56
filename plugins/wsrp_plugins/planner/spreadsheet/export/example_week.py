"""An invented week, as a planner would type it. Its clients and calls are those of the example day."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from wsrp_framework import Instance
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS
from wsrp_plugins.planner.spreadsheet.cells.sheet import Grid, Output, Record
from wsrp_plugins.planner.spreadsheet.export.exporter import outputs, table
from wsrp_plugins.planner.spreadsheet.export.records import Records
from wsrp_plugins.planner.spreadsheet.layout.week_columns import DAYS, WEEK_TABLES
from wsrp_plugins.planner.spreadsheet.tables.default_rules import WEEK_RULES

_SHIFTS = {"E": "07:00-14:30", "L": "15:00-21:30", "-": "off"}
# Name, the worker of the example day whom they resemble, home, shifts from Monday, and contracted and most hours.
_WORKERS = (
    ("Ann", "Ann", None, "EEEEE--", 14, 24),
    ("Ben", "Ben", None, "--EEEEE", 14, 24),
    ("Chloe", "Chloe", None, "EEE-E-E", 10, 20),
    ("Dev", "Dev", None, "LL--LLL", 5, 16),
    ("Ewa", "Ewa", None, "LLLL-L-", 6, 16),
    ("Farah", "Farah", None, "L-LLL-L", 0, 16),
    ("Grace", "Ewa", (52.9551, -1.1502), "EE-EEEE", 12, 24),
    ("Hana", "Ewa", (52.9702, -1.1841), "EEEE-EE", 12, 24),
    ("Ines", "Ewa", (52.9648, -1.1297), "-LLLLLL", 5, 16),
)
_DAYS = {
    "Ashby lunch": "Mon-Fri",
    "Carver am": "Mon or Tue",
    "Carver tea": "weekdays",
    "Fenn am": "every other Thu",
    "Fenn lunch": "M W F",
    "Gill lunch": "Mon-Sat",
    "Hale lunch": "weekends",
    "Iqbal am": "3x a week",
}
_RULES: dict[str, Record] = {"Iqbal am": {"min_days_apart": 2}, "Dunn am": {"max_spread": 15}}
_CLIENTS: dict[object, Record] = {
    "Mr Dunn": {"max_workers": 5, "known_workers": "Chloe; Grace; Ewa; Farah"},
    "Mrs Gill": {"known_workers": "Ben; Hana; Ines"},
}


def example_week(day: Instance, monday: dt.date, settings: Record) -> Iterator[Output | Grid]:
    def date(number: int) -> str:
        return str(monday + dt.timedelta(days=number))

    staff = (
        replace(
            like,
            id=name,
            start=home or like.start,
            end=home or like.end,
            areas=None,
            latest_return=None,
            breaks=day.workers[0].breaks if "E" in shifts else (),
        )
        for name, other, home, shifts, *_ in _WORKERS
        for like in [day.worker_by_id[other]]
    )
    day = replace(day, workers=tuple(staff), date=date(0))
    records = Records(day)
    for record in records.visits:
        record |= {"days": _DAYS.get(name := str(record["id"]), "daily"), **_RULES.get(name, {})}
        record |= {"earliest": None, "latest": None, "leeway": _leeway(day, name)}
        record |= {"first_date": date(3)} if "other" in str(record["days"]) else {}
    for record, (*_, shifts, least, most) in zip(records.workers, _WORKERS, strict=True):
        record |= {weekday.title(): _SHIFTS[shift] for weekday, shift in zip(WEEKDAYS, shifts, strict=True)}
        record |= {"available": None, "min_minutes": None, "max_minutes": "6 h", "max_days": 6, "min_rest": "11 h"}
        record |= {"min_per_week": f"{least} h" if least else None, "max_per_week": f"{most} h"}
        record |= {"last_end": f"{date(-1)} 20:45"} if shifts.endswith("L") else {}
    for record in records.clients:
        record |= _CLIENTS.get(record["client"], {})
    records.changes = [
        {"date": date(2), "visit": "Ashby lunch", "change": "cancelled"},
        {"date": date(2), "visit": "Fenn lunch", "change": "moved", "new_date": date(3)},
        {"date": date(4), "visit": "Hale am", "change": "longer", "new_duration": 45, "notes": "Shower"},
    ]
    own: Record = {DAYS: 7, **settings, **dict.fromkeys(WEEK_RULES)}
    yield from outputs(day, records, own, without=("available", "date", "earliest", "latest", "areas"))
    leave: Record = {"worker": "Chloe", "date": date(1), "end_date": date(2)}
    yield table("absences", WEEK_TABLES["absences"], [leave])


def _leeway(day: Instance, name: str) -> float:
    return (day.visit_by_id[name].latest - day.visit_by_id[name].earliest) / 2
