import pytest

from wsrp_plugins.planner.spreadsheet.cells.recurrence import Recurrence, recurrence, written
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell

MEANT = {
    Recurrence((0, 1, 2, 3, 4)): "Mon-Fri|mon – fri|Monday to Friday|M-F|MTWTF|M T W Th F|Weekdays|week days only",
    Recurrence((0, 2, 4)): "M W F|MWF|M/W/F|M-W-F|Mon, Wed & Fri|Mon. Wed. Fri.|Mondays, Weds and Fridays|MoWeFr",
    Recurrence((1, 3)): "Tu/Th|TTh|T/Th|TR|Tues + Thurs|every Tue;Thu",
    Recurrence((4, 5, 6, 0)): "Fri-Mon|Fri through Mon",
    Recurrence((0, 1, 2, 3, 4, 5, 6)): "daily|Every day|7 days a week|nightly|Mon-Sun|MTWTFSS",
    Recurrence((0, 1, 2, 3, 4, 5)): "daily except Sun|not Sunday|weekdays and Sat",
    Recurrence((5, 6)): "weekends|Sat/Sun|S S",
    Recurrence(times=3): "3x a week|3 x per week|three times a week|3/wk|x3|3 days a week|any 3 days|3× weekly",
    Recurrence(times=2): "twice weekly|twice a week|2x weekly|2 visits per week",
    Recurrence((0, 1, 2, 3, 4), 2): "twice a week, Mon-Fri|2x a week (weekdays)|any 2 of Mon-Fri",
    Recurrence((0, 1), 1): "Mon or Tue|either Monday or Tuesday",
    Recurrence((0, 3, 1, 4), None, ((0, 3), (1, 4))): "Mon/Thu or Tue/Fri",
    Recurrence((1,), step=14): "every other Tue|alternate Tuesdays|Tue fortnightly|Tue every 2 weeks|Tue (fortnightly)",
    Recurrence((5, 6), step=14, first="2026-03-14"): "every other weekend from 2026-03-14",
    Recurrence(step=2): "every other day|alternate days",
    Recurrence(times=1, step=14): "once a fortnight",
}


def test_days_as_people_write_them():
    for meant, texts in MEANT.items():
        assert {text: recurrence(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), meant)
        assert not meant.weekdays or recurrence(written(meant.weekdays)).weekdays == meant.weekdays


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ("T|S|M T|M-S|F/S", "T and S each start two weekdays"),
        ("biweekly|bi-weekly Tue|2 weekly", "every 2 weeks or 2x a week"),
        ("3", "a count or a weekday"),
        ("monthly|odd weeks|Tue week 1", "does not count from a date"),
        ("every 2nd Tue", "within the month"),
        ("Mon, Wed or Fri", "different lengths"),
        ("twice daily|8x a week", "row"),
        ("soon|Mon-|must|every 0 weeks|?", "is not understood as days"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(texts, cause):
    for text in texts.split("|"):
        with pytest.raises(BadCell, match=cause) as caught:
            recurrence(text)
        assert all(map(recurrence, caught.value.choices.values()))
