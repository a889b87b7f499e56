"""What is handed out when a week changes. The plans are a planner's edits, so nothing is searched for."""

import re

import openpyxl
import pytest
from icalendar import Calendar

from tests.plugins.report.weeks import PLAN, loaded, words_of
from wsrp_framework import WeekRecord, events, load_record, review


@pytest.fixture
def week(tmp_path):
    """Handed out in the folder `first`."""
    week = loaded(tmp_path)
    review(week, WeekRecord.of(week, PLAN)).save(tmp_path / "first")
    return week


def edit(folder, *changes):
    text = (folder / "roster.csv").read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "roster.csv").write_text(text, "utf-8")


def calendar(folder, name):
    found = Calendar.from_ical((folder / "handouts" / f"{name}.ics").read_bytes()).events
    return {str(event["uid"]): (event.start.day, event["status"], event["sequence"]) for event in found}


def test_a_visit_moved_by_hand_to_another_day(week, tmp_path, wsrp):
    first, second = tmp_path / "first", tmp_path / "second"
    edit(first, ("Fri 27 Mar,Ann,10:00", "Sun,Ann,10:15"))
    assert wsrp("check", "week.json", first, "--out", second)[0] == 0
    ann, ben, hale = (second / "handouts" / f"{name}.html" for name in ("Ann", "Ben", "clients/Mrs Hale"))
    assert "Fri Taken away Mrs Hale was at 10:00. Do not go. Sun Added Mrs Hale at 10:15" in words_of(ann)
    assert "Sheet 2," in words_of(ann) and "Nothing has changed" in words_of(ben) and "Sheet 2," not in words_of(ben)
    assert "The 10:00 visit has moved to Sunday 29 March. Sunday 29 March. Ann will come at 10:15." in words_of(hale)
    assert [row[-1] for row in openpyxl.load_workbook(second / "roster.xlsx")["Changes"].values][2:] == [
        "New day: was Ann at 10:00, now on Sun 29 Mar",
        "New day: was on Fri 27 Mar, now Ann at 10:15",
    ]
    before, after = calendar(first, "Ann"), calendar(second, "Ann")
    assert [(day, status) for day, status, _ in map(after.get, before) if status != "CONFIRMED"] == [(27, "CANCELLED")]
    assert {sequence for *_, sequence in after.values()} == {1} and calendar(first, "Ben") == calendar(second, "Ben")


def test_check_names_a_move_to_a_day_that_is_not_allowed(week, tmp_path, wsrp, caplog):
    edit(tmp_path / "first", ("Fri 27 Mar,Ann,10:00", "Sat,Ann,10:00"), ("Fri 27 Mar,Ann,08:00", "Fri,Ben,08:00"))
    code, printed = wsrp("check", "week.json", "first")
    assert code == 1 and "Ben has no shift on Fri 27 Mar" in printed
    assert "bath on Sat 28 Mar, when it is not to be made" in printed
    assert "row 3, column B (worker): 'Ben' has no shift on Fri 27 Mar" in caplog.text
    assert "(day): 'bath' cannot be made on Sat 28 Mar, but only on Fri 27 Mar or Sun 29 Mar" in caplog.text


def test_an_absence_in_mid_week(week, tmp_path, show):
    edit(tmp_path / "first", ("Sun 29 Mar,Ben,08:30", "Sun,Ann,08:30"))
    record = load_record(tmp_path / "first", week).apply(week, events.Absent("Ben", "Sun 07:30"), now="Sat 12:30")
    page = show(result := review(week, record))
    page.evaluate("window.print = () => {}")
    news = " ".join(page.inner_text("#news").split())
    assert re.match("Replanned from Sat 28 Mar, 12:30 1 change .* Ben Absent Sun from 07:30 Hand", news)
    assert news.endswith("Hand a new sheet to Ann, Ben Clients to tell Mrs Hale")
    page.click("#print-told")
    assert page.locator("#sheets > :not([hidden]) h2 b").all_text_contents() == ["Mrs Hale"]
    page.click("#tabs [href='#day-1']")
    page.wait_for_selector("#news:has-text('This day is over')")

    result.save(tmp_path / "second")
    ann, hale = (words_of(tmp_path / "second" / "handouts" / f"{name}.html") for name in ("Ann", "clients/Mrs Hale"))
    assert "Next visit Sun, 08:30–09:00 Mrs Hale" in ann and ann.count("Next") == 2
    assert re.search("Saturday 28 March .* Sunday 29 March .* Friday 27 March Past 1 08:00–08:30 Mrs Hale", ann)
    assert "The 08:30 visit is now with Ann." in hale and not re.search("Ben|bsent", hale)
