import csv
import datetime as dt
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.planned_days import awkward_day, day, plan_of, result_of, visit
from tests.plugins.report.days import RULED_DAY, RULED_PLAN
from tests.random_days import random_day
from tests.sample_terms import having
from wsrp_framework import InputError, Operator, Term, Worker, hookimpl, load_instance, load_plan, save_instance, score
from wsrp_framework.api import prepare
from wsrp_framework.cli.checking import settings_from
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms
from wsrp_framework.model.changes import changes
from wsrp_framework.results.result import Evaluation
from wsrp_plugins.planner.report.handouts import write

SAMPLES = Path(__file__).parents[2] / "samples"
DAY = day(
    [Worker(id="Ann", start=(3, 4)), Worker(id="Ben", available=((0, 500),))],
    [
        visit("a", 480, latest=600, client="Mr Hale"),
        visit("b", 540 + 1 / 7, workers=2),
        visit("c", 1490, latest=1560),
    ],
)
PLAN = plan_of(Ann=[("a", 480, True), ("b", 540 + 1 / 7)], Ben=[("b", 540 + 1 / 7)])


@pytest.fixture
def edit(tmp_path):
    """Change cells of the roster, in which By worker has the rows c, Ann a, Ann b and Ben b from row 3."""

    def read_back(worker=(), visit=(), touch=lambda book: None):
        write(result_of(DAY, PLAN), tmp_path)
        book = openpyxl.load_workbook(tmp_path / "roster.xlsx")
        for title, cells in (("By worker", worker), ("By visit", visit)):
            for cell, value in dict(cells).items():
                book[title][cell] = value
        touch(book)
        book.save(tmp_path / "roster.xlsx")
        return load_plan(tmp_path / "roster.xlsx", DAY)

    return read_back


@pytest.mark.parametrize(
    "instance", [*map(random_day, range(25)), awkward_day(), day([], [])], ids=lambda day: day.name[:5]
)
def test_an_untouched_roster_scores_exactly_the_same(instance, tmp_path, caplog):
    write(result := result_of(instance), tmp_path)
    for name in ("roster.xlsx", "roster.csv"):
        assert score(instance, load_plan(tmp_path / name, instance)) == result.score
    assert not caplog.records


def test_the_problems_come_first(tmp_path):
    write(result_of(DAY, PLAN), tmp_path)
    assert openpyxl.load_workbook(tmp_path / "roster.xlsx").sheetnames[:3] == [
        "Problems",
        "By worker",
        "By visit",
    ]
    unfilled, first, _, last = csv.DictReader((tmp_path / "roster.csv").read_text().splitlines())
    assert (unfilled["worker"], unfilled["visit"]) == ("", "c")
    assert unfilled["problem"].startswith("Unfilled: someone is free for it")
    assert list(first.values())[:9] == ["Ann", "08:00", "08:30", "a", "Mr Hale", "yes", "", "10", "5"]
    assert "outside their hours" in last["problem"]


def test_changes_are_listed(tmp_path):
    write(result_of(DAY, PLAN, changes=changes(DAY, plan_of(Cy=[("a", 490), ("gone", 700)]), PLAN)), tmp_path)
    rows = list(openpyxl.load_workbook(tmp_path / "roster.xlsx")["Changes"].values)
    assert [(row[0], row[2], row[4]) for row in rows[2:]] == [
        ("a", "Cy", "Ann"),
        ("gone", "Cy", "nobody"),
        ("b", "nobody", "Ann; Ben"),
    ]
    assert "was Cy at 08:10" in (tmp_path / "roster.csv").read_text()


def test_no_text_becomes_a_formula(tmp_path):
    write(result_of(awkward_day()), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "roster.xlsx")
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    with (tmp_path / "roster.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@"))]


def test_saving_again_changes_nothing(edit):
    assert edit() == PLAN


def test_a_new_worker_time_and_pin(edit):
    plan = edit({"A4": " ben", "B4": dt.time(9, 45), "F4": None, "F5": "Yes"})
    assert plan == plan_of(Ben=[("b", 540 + 1 / 7), ("a", 585)], Ann=[("b", 540 + 1 / 7, True)])


def test_deleting_adding_and_filling_rows(edit):
    def touch(book):
        book["By worker"].delete_rows(6)
        book["By worker"].append(["Gone", "9:00:09", None, "b"])

    teams = edit({"A3": "Ben", "B3": "1:00 AM"}, touch=touch).teams()
    assert teams["b"] == {"Ann": 540 + 1 / 7, "Gone": 540 + 1 / 7}
    assert teams["c"] == {"Ben": 1500}


def test_an_edit_on_the_other_sheet_is_refused_unless_both_agree(edit):
    with pytest.raises(InputError, match=r"'By visit', row 4, column D .*only the sheet 'By worker' is read"):
        edit(visit={"D4": "Ben"})
    with pytest.raises(InputError, match="row 4, column A"):
        edit(visit={"A4": "08:15"})
    with pytest.raises(InputError, match="has no row for a"):
        edit(touch=lambda book: book["By visit"].delete_rows(4))
    assert edit({"A4": "Ben"}, {"D4": "Ben"}).teams()["a"] == {"Ben": 480}


def test_an_edited_end_is_not_passed_over_in_silence(edit, caplog):
    assert edit({"C4": "09:00"}) == PLAN
    assert "row 4, column C (end): is not read" in caplog.text


def test_bad_cells_are_all_named(edit):
    with pytest.raises(InputError, match=r"(?s)row 4, column B.*row 5, column F.*row 6, column D"):
        edit({"B4": "soon", "F5": "maybe", "D6": None})
    with pytest.raises(InputError, match="upgrade"):
        edit({"T2": "wsrp-roster-3"})


def test_check_names_what_an_edit_breaks(edit, wsrp, tmp_path):
    edit({"B4": "08:45"})
    save_instance(DAY, tmp_path / "day.json")
    code, printed = wsrp("check", "day.json", "roster.xlsx")
    assert code == 1
    assert "Broken rule (conflict): Ann starts b" in printed


def test_a_worker_who_has_left_the_day_is_still_read(tmp_path):
    write(result_of(DAY, PLAN), tmp_path)
    assert load_plan(tmp_path / "roster.csv", replace(DAY, workers=DAY.workers[1:])) == PLAN


@pytest.mark.parametrize("name", ["roster-1.xlsx", "roster-1.csv"])
def test_stored_rosters_still_open(name):
    instance = load_instance(SAMPLES / "sheets-1")
    scored = score(instance, load_plan(SAMPLES / name, instance))
    assert (scored.is_valid, scored.unfilled) == (True, {})


def test_check_names_each_unknown_worker_with_its_row(edit, wsrp, tmp_path, caplog):
    edit({"A4": "Annie", "A6": "Be"})
    save_instance(DAY, tmp_path / "day.json")
    code, printed = wsrp("check", "day.json", "roster.xlsx")
    assert (code, "'Annie', 'Be'" in printed) == (2, True)
    assert "row 4, column A (worker): there is no worker 'Annie' in this day. Did you mean 'Ann'?" in caplog.text
    assert "row 6, column A (worker): there is no worker 'Be' in this day. Did you mean 'Ben'?" in caplog.text


@pytest.mark.parametrize(("start", "expected"), [("9:00:09", 0), ("10:00", 1)])
def test_check_reports_a_cancelled_visit_and_checks_the_rest(edit, wsrp, tmp_path, start, expected):
    edit({"B5": start})
    save_instance(replace(DAY, visits=DAY.visits[1:]), tmp_path / "day.json")
    code, printed = wsrp("check", "day.json", "roster.xlsx")
    assert (code, "Cancelled: a is not in the day" in printed) == (expected, True)


@pytest.mark.parametrize("title", ["Problems", "By visit", "Hours", "Clients"])
def test_another_sheet_saved_as_csv_is_named(tmp_path, title):
    write(result_of(DAY, PLAN), tmp_path)
    with (tmp_path / "saved.csv").open("w", newline="") as file:
        csv.writer(file).writerows(openpyxl.load_workbook(tmp_path / "roster.xlsx")[title].values)
    with pytest.raises(InputError, match=f"sheet '{title}'.*select the sheet 'By worker'"):
        load_plan(tmp_path / "saved.csv", DAY)


def test_an_afternoon_typed_on_the_twelve_hour_clock(tmp_path, caplog):
    (tmp_path / "roster.csv").write_text("carer,visit,start\nAnn,tea,4:30")
    plan = load_plan(tmp_path / "roster.csv", day([Worker(id="Ann")], [visit("tea", 960, latest=1020)]))
    assert plan == plan_of(Ann=[("tea", 990)])
    assert "12-hour clock, and read as 16:30" in caplog.text


def test_terms_and_a_custom_evaluation_get_a_sheet(tmp_path):
    instance = having(DAY, never_alone=25, at_most="hard")
    result = result_of(instance, PLAN, evaluation=Evaluation("cap", 7))
    write(result, tmp_path)
    assert [row[:5] for row in openpyxl.load_workbook(tmp_path / "roster.xlsx")["Score"].values][-5:] == [
        ("at_most", None, 0, "hard", None),
        ("never_alone", None, 1, 25, 25),
        ("never_alone", "Ben", 1, None, None),
        ("objective", None, None, None, result.objective),
        ("evaluation cap", None, None, None, 7),
    ]
    assert load_plan(tmp_path / "roster.xlsx", instance) == PLAN


def test_a_term_over_groups_is_listed_by_group(tmp_path):
    class Plugin:
        @hookimpl
        def wsrp_term(self):
            return [Operator("seen", lambda context: Term(lambda group: float(len(group.visits)), per="client"))]

    instance = with_terms(DAY, Registry([Plugin()]), {"seen": {}})
    write(result_of(instance, PLAN), tmp_path)
    total, part = [row for row in openpyxl.load_workbook(tmp_path / "roster.xlsx")["Score"].values if row[0] == "seen"]
    assert (total[5], part[1:3]) == ("the sum over the groups", ("client Mr Hale", 1))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_the_working_rules_in_a_roster(tmp_path):
    write(result_of(RULED_DAY, RULED_PLAN), tmp_path)
    meds, rest, hoist, *_ = rows = rows_of(tmp_path / "roster.csv")
    assert [rest[name] for name in ("worker", "start", "end", "visit")] == ["Ann", "09:00", "09:30", "(break)"]
    assert [meds[name] for name in ("mode", "travel_minutes", "priority", "time_critical")] == [
        "foot",
        "20",
        "3",
        "yes",
    ]
    assert (meds["details"], meds["credits"]) == ("Address: 1 Mill Lane; Notes: Shut the gate", RULED_DAY.credits[0])
    assert (hoist["idle_minutes"], hoist["window"], hoist["with"]) == ("60", "10:00-10:30; 15:00-16:00", "Ben")
    assert "10 min after their latest return" in hoist["problem"] and "4207" not in str(rows)
    book = openpyxl.load_workbook(tmp_path / "roster.xlsx")
    assert list(book["Hours"].values)[2:] == [
        ("Ann", "foot", 2, 1, 4, 3, 0.67, 1, 0.17, "09:00–09:30"),
        ("Ben", None, 2, 1, None, None, None, 1.5, None, None),
        ("Cy", None, 0, None, 2, 2, None, None, None, None),
    ]
    assert list(book["Clients"].values)[2] == ("Mrs Hale", 2, 2, "Ann; Ben")
    titles = [sheet["A1"].value for sheet in book if sheet.sheet_state == "visible"]
    assert all("9 March 2026" in title and RULED_DAY.credits[0] in title for title in titles)


@pytest.mark.parametrize("name", ["roster.xlsx", "roster.csv"])
@pytest.mark.parametrize("lunch", ["lunch", "(break)", "break"])
def test_break_rows_are_passed_over_whatever_the_visits_are_called(tmp_path, caplog, name, lunch):
    instance = replace(RULED_DAY, visits=(*RULED_DAY.visits[:2], replace(RULED_DAY.visits[2], id=lunch)))
    plan = plan_of(Ann=[("meds", 480), ("hoist", 600)], Ben=[("hoist", 600), (lunch, 720)])
    write(result_of(instance, plan), tmp_path)
    assert (load_plan(tmp_path / name, instance), caplog.text) == (plan, "")


def test_a_roster_with_breaks_is_checked_and_starts_a_run(wsrp, tmp_path):
    write(result_of(RULED_DAY, RULED_PLAN), tmp_path)
    save_instance(RULED_DAY, tmp_path / "day.json")
    code, printed = wsrp("check", "day.json", "roster.xlsx")
    assert (code, "Cancelled" in printed) == (0, False)
    run = prepare(RULED_DAY, tmp_path / "roster.xlsx", settings_from([])[0], [])
    assert not any("not in this day" in note for note in run.instance.notes)


def test_an_edited_break_is_not_passed_over_in_silence(tmp_path, caplog):
    write(result_of(RULED_DAY, RULED_PLAN), tmp_path)
    path, text = tmp_path / "roster.csv", (tmp_path / "roster.csv").read_text(encoding="utf-8")
    path.write_text(text.replace("09:00,09:30", "09:15,09:45"), encoding="utf-8")
    assert load_plan(path, RULED_DAY) == RULED_PLAN
    assert "row 3, column B (start): is not read; breaks are placed" in caplog.text
    path.write_text(text.replace("(break)", "lunch"), encoding="utf-8")
    assert load_plan(path, RULED_DAY).teams()["lunch"] == {"Ann": 540, "Ben": 720}


def test_the_first_format_has_no_break_rows(tmp_path):
    (tmp_path / "old.csv").write_text("worker,start,visit,wsrp-roster-1\nAnn,09:00,(break),")
    assert load_plan(tmp_path / "old.csv", DAY) == plan_of(Ann=[("(break)", 540)])


@pytest.mark.parametrize("name", ["roster-2.xlsx", "roster-2.csv"])
def test_stored_rosters_with_breaks_still_open(name):
    assert load_plan(SAMPLES / name, RULED_DAY) == RULED_PLAN
