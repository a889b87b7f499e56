"""A week that starts from the one before."""

import json
from dataclasses import replace

import pytest

from tests.care_weeks import ALL, BY_ANN, call, carer, document, planned, run, week, who
from wsrp_framework import InputError, WeekRecord, load_instance, review

BY_BEN = planned(("Ben", "wash", ALL, 560), ("Ben", "tea", ALL, 1020))
VISITS = [call("wash", latest=600), call("tea", 1020)]


def handed(instance, plan, **settings):
    return review(instance, WeekRecord.following(instance, plan), settings=settings).published


def test_a_month_keeps_its_carers_and_times_through_leave_and_sickness():
    fortnightly, shopping = call("clean", 720, days=[1]), call("shop", 800, days=[4])
    plan = planned(("Ben", "wash", ALL, 560), ("Ben", "tea", ALL, 1020), ("Ben", "clean", [1], 720))
    first = handed(week(visits=[*VISITS, fortnightly]), plan)

    on_leave = [carer("Ann"), carer("Ben", 15, days=[0, 1, 2, 5, 6])]
    second = run(week(on_leave, VISITS, date="2026-03-16"), first)
    assert (who(second, "wash"), second.changes, second.handouts["Ben"].number) == ("BBBAABB", None, 1)
    assert {start for visit, start in second.plan.starts().items() if "wash" in visit} == {560}
    second = run(week(on_leave, VISITS, date="2026-03-16"), second.published, "Sat 12:00", absent="Ben until Tue")
    assert who(second, "tea") == "BBBAAAA"

    third = run(week(visits=[VISITS[0], fortnightly, shopping], date="2026-03-23"), second.published)
    assert [who(third, name) for name in ("wash", "clean", "shop")] == ["ABBBBBB", ".B.....", "....A.."]
    assert [one.last_end for one in third.instance.week.people] == [1050 - 1440, 590 - 2 * 1440]
    assert {one.id: one.known_workers for one in third.instance.week.clients} == {
        "Wash": ("Ben", "Ann"),
        "Clean": ("Ben",),
    }

    later = [call("wash", 480, latest=600, preferred_start=500), shopping]
    fourth = run(week(visits=later, date="2026-03-30"), third.published)
    assert (who(fourth, "wash"), fourth.plan.starts()["wash@3"]) == ("BBBBBBB", 500)
    assert len({first.id, second.day_id, third.day_id, fourth.day_id}) == 4


def test_rest_counts_from_what_was_really_worked_and_holds_through_replans():
    staff, visits = [carer("Ann", min_rest=960), carer("Ben", 15)], [call("wash"), call("tea", 1020, days=[6])]
    this, following = week(staff, visits), week(staff, visits, date="2026-03-16")
    plan = planned(("Ann", "wash", ALL, 540), ("Ann", "tea", [6], 1020))
    result = run(following, handed(this, plan))
    assert who(result, "wash") == who(run(following, result.published, change_cost=0), "wash") == "BAAAAAA"
    assert who(run(following, handed(this, plan, now="Sun 23:00", missed="tea")), "wash") == "AAAAAAA"


def test_rest_is_in_real_minutes_when_the_clocks_change_between_two_weeks():
    this, following = (week(date=date, timezone="Europe/London") for date in ("2026-03-22", "2026-03-29"))
    result = review(following, handed(this, BY_ANN))
    assert result.instance.week.people[0].last_end == 1050 - 1440 + 60


def test_chosen_days_are_kept_on_their_weekdays():
    staff, visits = [carer("Ann"), carer("Ben", 15)], [call("bath", times=2)]
    record = handed(week(staff, visits), planned(("Ben", "bath", [1, 4], 540)))
    assert who(run(week(staff, visits, date="2026-03-17"), record), "bath") == "B..B..."


@pytest.mark.parametrize("date", ["2026-03-09", None])
def test_the_same_file_rolls_on(tmp_path, date):
    path = tmp_path / "week.json"
    path.write_text(json.dumps(document([carer("Ann", last_end=600), carer("Ben", 15)], VISITS, date=date)))
    second = run(path, handed(load_instance(path), BY_BEN), week="next")
    assert (second.instance.date, who(second, "wash")) == (date and "2026-03-16", "BBBBBBB")
    assert [one.last_end for one in second.instance.week.people] == [None, -390]
    replanned = run(path, second.published, "Tue 12:00")
    assert (replanned.instance.date, replanned.changes, replanned.day_id) == (second.instance.date, (), second.day_id)
    assert run(path, replanned.published, week="next").instance.date == (date and "2026-03-23")


def test_what_cannot_follow_is_refused():
    with pytest.raises(InputError, match="says what became of tea on Wed 11 Mar"):
        run(week(cancelled=[{"day": 2, "id": "tea"}]), week="2026-03-16")
    with pytest.raises(InputError, match="give its path"):
        run(replace(week(), origin="spreadsheet"), week="2026-03-16")
    with pytest.raises(InputError, match="another weekday"):
        run(week(), week="2026-03-17")
    with pytest.raises(InputError, match="none of the visits"):
        run(week(visits=[call("other")], date="2026-03-16"), handed(week(), BY_ANN))
