"""Which tables and columns each format has, and those that the third adds."""

from collections.abc import Mapping, Sequence

from wsrp_plugins.planner.spreadsheet.cells.date_text import weekdays
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell
from wsrp_plugins.planner.spreadsheet.cells.units import CLOCK
from wsrp_plugins.planner.spreadsheet.layout import columns, rule_columns
from wsrp_plugins.planner.spreadsheet.layout.columns import CARER, forms, some_times
from wsrp_plugins.planner.spreadsheet.layout.header import Column

_GENDER, _LANGUAGE = "gender sex", "language languages"
_ASKED = "required_{} {}_required {}_requirement {}_needed carer_{} worker_{} required_carer_{} carer_{}_required"
_REQUIRES = Column(
    "requires",
    "Each worker must have one of these, such as: female. The workers' sheet has theirs under 'attribute: NAME'.",
    members={"gender": forms(_GENDER, _ASKED), "language": forms(_LANGUAGE, _ASKED)},
)
_ATTRIBUTE = Column(
    "attribute",
    "What a visit can require, such as: Polish; English",
    members={"gender": forms(_GENDER), "language": [*forms(_LANGUAGE, "{} {}_spoken spoken_{}"), "speaks"]},
)
_SKILL = Column("skill", members={})  # A column for one skill, with yes, no or a level in its cells.
_PHONE = Column(
    "phone",
    "The client's. It goes on the carer's sheet.",
    aliases=forms("phone telephone tel", "{} {}_no {}_number client_{} home_{}"),
)
_LATEST_END = Column(
    "latest_end", aliases=forms("finish_by must_finish_by end_by latest_finish latest_end_time"), quantity=CLOCK
)


def _are_weekdays(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(map(weekdays, cells))


_DATE = Column("date", aliases=forms("shift_date rota_date weekday"), guesses=("day",), fits=_are_weekdays)
_VISIT_DATE = next(column for column in columns.VISITS if column.name == "date")
_WORKER = Column(
    "worker", "A worker's id.", True, (*forms(CARER, "{} {}_id {}_name"), "name", "full_name", "staff_member", "id")
)
_STATUS = Column("status", aliases=("approval", "state"))
_OF_WORKERS = {column.name: column for column in rule_columns.WORKERS}


def _with_more_notes(column: Column) -> Column:
    more = (*forms("visit call care carer", "{}_instructions"), "carer_notes", "notes_for_carers", "instructions")
    return column._replace(aliases=(*column.aliases, *more)) if column.name == "notes" else column


VISITS = (
    *(_with_more_notes(column) for column in rule_columns.VISITS if column is not _VISIT_DATE),
    _DATE._replace(aliases=(*_VISIT_DATE.aliases, "weekday", "day_of_week"), guesses=("day", "days")),
    *(_LATEST_END, _PHONE, _REQUIRES, _SKILL),
)
CLIENTS = (*map(_with_more_notes, rule_columns.CLIENTS), _PHONE, _REQUIRES, _SKILL)
WORKERS = (
    *rule_columns.WORKERS,
    *(_DATE, _ATTRIBUTE, _SKILL),
    Column("barred_clients", aliases=forms("barred excluded banned", "{}_clients {}_from")),
)
# Tables with a row for each fact about a worker, as a database exports them.
SIDE_TABLES = {
    "absences": (
        _WORKER,
        Column("date", aliases=forms("start_date from_date date_from first_day absence_date day weekday")),
        Column("end_date", aliases=forms("to_date date_to last_day until_date")),
        Column("start", aliases=forms("from start_time time_from begin starts start_date_time"), fits=some_times),
        Column("end", aliases=forms("to until end_time time_to finish ends end_date_time"), fits=some_times),
        Column("hours", aliases=forms("time times period")),
        _STATUS,
    ),
    "shifts": (
        _WORKER,
        _DATE._replace(aliases=(*_DATE.aliases, "day", "start_date")),
        _OF_WORKERS["available"],
        Column("shift_start", "", False, ("start", "from", *_OF_WORKERS["shift_start"].aliases), quantity=CLOCK),
        Column("shift_end", "", False, ("end", "to", "finish", *_OF_WORKERS["shift_end"].aliases), quantity=CLOCK),
        _STATUS,
    ),
    "skills": (
        _WORKER,
        Column("skills", aliases=forms("skill qualification competency training course certificate", "{} {}_name")),
        Column("level", aliases=forms("skill_level proficiency grade")),
        Column(
            "expires", aliases=forms("expiry expiry_date expires_on expiration expiration_date valid_until valid_to")
        ),
        _STATUS,
        _SKILL,
    ),
    "bars": (_WORKER, Column("client", "A client.", True, forms("client patient service_user", "{} {}_name {}_id"))),
}
SIDE_TITLES = {
    "absences": forms("absence unavailability unavailabilities unavailable leave holidays time_off sickness"),
    "shifts": forms("availability availabilities"),
    "skills": forms("skill qualifications training competencies", "{} worker_{} carer_{} staff_{} {}_matrix")
    + forms("worker carer staff", "{}_skills"),
    "bars": forms("exclusions barred do_not_send"),
}
_SECOND: dict[str, Sequence[Column]] = {
    **columns.SHEETS,
    **rule_columns.SHEETS,
    "visits": rule_columns.VISITS,
    "workers": rule_columns.WORKERS,
    "links": rule_columns.LINKS,
}
TABLES: dict[str, Sequence[Column]] = {
    **_SECOND,
    **SIDE_TABLES,
    "visits": VISITS,
    "workers": WORKERS,
    "clients": CLIENTS,
}


_EARLIER: dict[int, Mapping[str, Sequence[Column]]] = {1: columns.SHEETS, 2: _SECOND}


def tables_of(version: int) -> Mapping[str, Sequence[Column]]:
    return _EARLIER.get(version, TABLES)
