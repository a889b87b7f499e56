"""Opening, publishing and payroll, and going on from the command line's folder."""

import csv
import json
import re
import shutil

import openpyxl
import pytest

from tests.boards import upload
from tests.care_weeks import call
from tests.plugins.board.days import DAY, ODD, PLAN, stored, who
from tests.programs import ROOT, read
from wsrp_framework import InputError, Result, load_instance, load_plan, load_record, review
from wsrp_framework.io.folders import transaction
from wsrp_plugins.planner.board.board import StaleError
from wsrp_plugins.planner.board.folder import Folder
from wsrp_plugins.planner.board.payroll import write_payroll

QUICK = ("stop.generations=1", "threads=1", "bound=false")


def export(folder, date):
    """Nothing reads the column `Antal`, which may be a team's size."""
    visits, workers = folder / f"visits {date}.csv", folder / "workers.csv"
    visits.write_text(
        f"client,x,y,date,earliest,duration,Antal\nGill,1,1,{date},08:00,30,2\nHale,2,2,{date},09:00,30,1\n"
    )
    workers.write_text("id,x,y\nAnn,0,0\nBen,0,0\n")
    return visits, workers


def test_doubts_are_settled_once_and_kept_for_the_next_export(opened, tmp_path):
    desk = opened()
    view = desk.ask("open", files=upload(*export(tmp_path, "2026-03-09")))
    [doubt] = view["opening"]["doubts"]
    assert (view["plan"], "(Antal)" in doubt["where"], "2" in doubt["samples"]) == (None, True, True)
    assert desk.ask("reply", id=view["opening"]["id"], choices=[0])["plan"]["totals"]["places"] == 3

    desk, files = opened(), upload(*export(tmp_path, "2026-03-10"))
    plan = desk.ask("open", files=files)["plan"]
    assert (plan["title"], plan["totals"]["places"]) == ("Tuesday 10 March 2026", 3)
    assert desk.ask("open", files=files, asksAgain=True)["opening"]["doubts"] == [
        doubt | {"where": doubt["where"].replace("09", "10")}
    ]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rule.py", "open('ran', 'w')", "Give one workbook"),
        ("day.xlsx", "not a workbook", "^day.xlsx: "),
        ("day.json", json.dumps(DAY | {"terms": {"rule.py": {}}}), "rule.py"),
        ("../../day.json", json.dumps(DAY | {"visits": [{"id": "v"}]}), r"visits\[0\].*is missing"),
        ("visits.csv", "client,x,y,earliest,duration\nGill,1,1,08:00,30", "workers.csv"),
    ],
)
def test_a_bad_upload_leaves_the_board_and_its_folder_as_they_were(day, tmp_path, name, content, message):
    (tmp_path / "sent").write_text(content)
    before, files = day.view, sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=message):
        day.ask("open", files=[upload(tmp_path / "sent")[0] | {"name": name}])
    assert (day.view, sorted(tmp_path.rglob("*"))) == (before, files)


def test_a_newer_file_keeps_what_was_done_and_another_day_does_not(day, tmp_path):
    day.move("lunch", "Ben", "Cy")
    day.ask("add", client="Young", near="Wash", earliest="13:00", length=20)

    def open_changed(**fields):
        (tmp_path / "newer.json").write_text(json.dumps(DAY | fields))
        return day.ask("open", files=upload(tmp_path / "newer.json"))

    assert not open_changed(date="2026-03-10")["plan"]["isPlanned"]
    problems = open_changed(visits=[*DAY["visits"], call("tea", 800)], workers=DAY["workers"][1:])["plan"]["problems"]
    assert ({one["visit"] for one in problems}, day.teams["lunch"]) == (
        {"pills", "hoist", "tea", "Young 13:00"},
        {"Cy": 720},
    )
    question = open_changed(date=None)["opening"]
    assert day.ask("reply", id=question["id"], isSame=True)["plan"]["isPlanned"]


def test_publishing_writes_the_board_as_edited_and_undo_takes_no_sheet_back(day, tmp_path):
    given = (tmp_path / "given.json").read_bytes()
    assert [one["name"] for one in day.ask("news")["carers"]] == ["Ann", "Ben"]
    day.ask("publish")
    day.move("pills", "Ann", "Cy", despite=True)
    told = [(one["name"], one["number"], one["news"]) for one in day.ask("news")["carers"]]
    assert told == [("Ann", 2, ["Taken away: Pills was at 08:00. Do not go."]), ("Cy", 2, ["Added: Pills at 08:00"])]
    with pytest.raises(InputError, match="needs a yes"):
        day.ask("publish")
    assert day.ask("publish", despite=True)["plan"]["reissued"] == 0
    assert load_plan(day.folder / "roster.xlsx", day.board.state.day).teams() == day.teams
    day.ask("undo")
    assert [(one["name"], one["number"]) for one in day.ask("news")["carers"]] == [("Cy", 3), ("Ann", 3)]
    assert (tmp_path / "given.json").read_bytes() == given


def test_a_run_that_is_taken_over_leaves_nobody_needing_a_sheet(opened, tmp_path):
    """The board's own copy of the day writes -0.0 as 0."""
    file = stored(tmp_path, DAY | {"visits": [one | {"location": [1, -0.0]} for one in DAY["visits"]]}, PLAN)
    review(day := load_instance(file), load_record(tmp_path / "out", day)).save(tmp_path / "out")
    assert (opened(file).view["plan"]["reissued"], opened().view["isPublished"]) == (0, True)


def test_a_weeks_clients_are_told_too_and_its_edited_workbook_keeps_later_steps(week):
    week.ask("publish")
    week.move("wash", "Ann", "Ben", day=2)
    news = week.ask("news")
    assert ([one["name"] for one in news["carers"]], [one["name"] for one in news["clients"]]) == (
        ["Ann", "Ben"],
        ["Wash"],
    )
    assert week.board.folder.published_file(f"{news['files']['clients']['Wash']}.html").is_file()

    book = openpyxl.load_workbook(path := week.folder / "roster.xlsx")
    last = [row for row in book["By worker"].rows if "wash" in (cell.value for cell in row)][-1]
    next(cell for cell in last if cell.value == "Ann").value = "Cy"
    book.save(path)
    assert (week.view["notice"], who(week, "wash")) == ("Edits to roster.xlsx taken over.", "AABAAAC")


def test_payroll_has_what_is_worked(day, tmp_path):
    day.tell("sick", worker="Ann", since="08:45", until="09:45")
    day.tell("sick", worker="Ben", now="11:00")
    for name in ("pay.csv", "pay.xlsx"):
        write_payroll(day.board.state, tmp_path / name)
    ann, ben = csv.DictReader((tmp_path / "pay.csv").read_text().splitlines())
    assert (ann["waiting_hours"], ben["waiting_hours"]) == ("0", "1.3")
    names = ("worker", "date", "last_end", "care_hours", "km_between_visits", "km_to_and_from_home", "care_pay")
    assert [ben[name] for name in names] == ["Ben", "2026-03-09", "10:30", "1", "1", "3", "15"]
    assert [row[:3] for row in openpyxl.load_workbook(tmp_path / "pay.xlsx")["Totals"].values][1:] == [
        ("Ann", 2, 1),
        ("Ben", 2, 1),
    ]


def test_payroll_has_no_break_from_after_the_last_visit(opened, tmp_path):
    rest = {"breaks": [{"duration": 30, "earliest": 660, "latest": 680}]}
    desk = opened(stored(tmp_path, DAY | {"workers": [one | rest for one in DAY["workers"]]}, PLAN))
    write_payroll(desk.board.state, tmp_path / "pay.csv")
    assert [row["break_hours"] for row in csv.DictReader((tmp_path / "pay.csv").read_text().splitlines())] == [
        "0",
        "0.5",
    ]


def test_the_command_line_and_the_board_go_on_from_each_other(day, wsrp):
    day.ask("publish")
    day.move("lunch", "Ben", "Cy")
    day.ask("add", client="Young", near="Wash", earliest="13:00", length=20)
    day.tell("sick", worker="Ben", now="09:00")
    assert wsrp("instance=out/state/day.json", "start=out", "now=09:30", *QUICK, "hydra.run.dir=out")[0] == 0
    with pytest.raises(StaleError):
        day.move("lunch", "Cy", "Ann")
    assert (day.view["undo"], day.view["plan"]["now"]["time"]) == ("The command line's plan taken over", "09:30")
    assert (set(day.teams["hoist"]), day.teams["lunch"], "Young 13:00" in day.teams) == (
        {"Ann", "Cy"},
        {"Cy": 720},
        True,
    )

    give_lunch(day, "Cy", "Ann")
    assert (day.view["undo"], day.teams["lunch"]) == ("Edits to roster.csv taken over", {"Ann": 720})


def give_lunch(desk, old, new):
    roster = desk.folder / "roster.csv"
    rows = roster.read_text("utf-8").splitlines()
    roster.write_text("\n".join(row.replace(f"{old},", f"{new},") if ODD in row else row for row in rows), "utf-8")


def test_a_roster_that_is_saved_as_a_step_is_committed_loses_neither(day, monkeypatch):
    day.ask("publish")
    with monkeypatch.context() as patch:
        patch.setattr(Folder, "commit", preceded(Folder.commit, lambda: give_lunch(day, "Ben", "Ann")))
        assert day.move("wash", "Ben", "Cy")["undo"] == "Edits to roster.csv taken over"
    assert (day.teams["wash"], day.teams["lunch"]) == ({"Cy": 490}, {"Ann": 720})
    assert load_record(day.folder, day.board.state.day).plan.teams() == day.teams
    for old, new, carer in (("Ann", "Ben", "Ben"), ("Ben", "Si", "Ben"), ("Si", "Cy", "Cy")):  # Back, a slip, mended.
        give_lunch(day, old, new)
        assert ("not taken over" in day.view["notice"]) == (new == "Si")
        assert (day.teams["wash"], day.teams["lunch"]) == ({"Cy": 490}, {carer: 720})


@pytest.mark.parametrize(("owner", "moment"), [(Result, "save"), (transaction, "_set_modes"), (Folder, "looked_at")])
def test_nor_is_one_missed_that_is_saved_while_publishing(day, monkeypatch, owner, moment):
    for _ in range(1 + (owner is transaction)):  # After two, the files that are replaced would be deleted.
        day.ask("publish")
    monkeypatch.setattr(owner, moment, preceded(getattr(owner, moment), lambda: give_lunch(day, "Ben", "Ann")))
    assert (day.ask("publish")["plan"]["reissued"], day.teams["lunch"]) == (2, {"Ann": 720})


def preceded(function, deed):
    """The first time only."""
    deeds = [deed]
    return lambda *arguments, **named: (deeds and deeds.pop()(), function(*arguments, **named))[1]


def test_another_days_run_is_kept_until_its_file_is_opened(day, wsrp, tmp_path):
    (tmp_path / "tuesday.json").write_text(json.dumps(DAY | {"date": "2026-03-10"}))
    assert wsrp("instance=tuesday.json", *QUICK, "report=false", "hydra.run.dir=out")[0] == 0
    theirs = read("out/plan.json")
    assert "was not taken over" in day.view["notice"]
    day.move("lunch", "Ben", "Cy")
    assert read("out/plan.json") != theirs
    day.ask("open", files=upload(tmp_path / "tuesday.json"))
    assert read("out/plan.json") == theirs


def test_a_runs_folder_asks_for_its_file(opened, tmp_path):
    file, desk = stored(tmp_path, DAY, PLAN), opened()
    assert "open the file that it was planned from" in desk.view["notice"]
    assert (desk.ask("open", files=upload(file))["notice"], desk.teams) == ("", PLAN.teams())


def test_a_step_whose_copies_were_cut_short_is_finished(day, opened):
    old = {name: (day.folder / name).read_bytes() for name in ("plan.json", "record.json")}
    day.move("lunch", "Ben", "Cy")
    (day.folder / "plan.json").write_bytes(old["plan.json"])
    assert opened().view["undo"].endswith("moved to Cy at 12:00")
    assert load_plan(day.folder, load_instance(day.folder / "state" / "day.json")).teams()["lunch"] == {"Cy": 720}


def test_a_folder_has_one_board_and_never_holds_the_opened_file(day, wsrp, tmp_path):
    assert "another board has this folder" in wsrp("board", "out")[1]
    (tmp_path / "export").mkdir()
    export(tmp_path / "export", "2026-03-09")
    assert wsrp("board", "export", "--folder", "export") == (
        2,
        "error: export: the board would write there; give it another --folder\n",
    )


def test_a_stored_board_opens(opened, tmp_path):
    shutil.copytree(ROOT / "tests" / "samples" / "board-1", tmp_path / "out")
    desk = opened()
    assert (desk.view["undo"], desk.view["redo"]) == ("New visit for Young", "Ben off sick")
    assert desk.ask("redo")["plan"]["verdict"] == ("bad", "1 needs cover, 1 unfilled")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"earliest": 780.0', '"earliest": "1pm"', r"amendments\[0\].earliest"),
        ('"record": "', '"record": "../', "expected a hash"),
        ("wsrp-board-1", "wsrp-board-2", "upgrade"),
    ],
)
def test_a_damaged_history_is_refused(tmp_path, wsrp, old, new, message):
    history = shutil.copytree(ROOT / "tests" / "samples" / "board-1", tmp_path / "out") / "state" / "history.json"
    history.write_text(history.read_text().replace(old, new))
    code, printed = wsrp("board", "out")
    assert (code, bool(re.search(f"history.json: .*{message}", printed))) == (2, True)
