"""Reasons, candidates and times in a week, and the words for them."""

import pytest

from tests.care_weeks import ALL, call, carer, planned, week
from wsrp_framework import InputError, Plan, best_times, candidates, score
from wsrp_framework.toolkit import in_words, shortfalls

WASH = call("wash", days=[0, 1])
MONDAY = planned(("Ann", "wash", [0], 540))


@pytest.mark.parametrize(
    ("ann", "words"),
    [
        ({"max_minutes": 45}, "Ann is free at 09:00, but then works 60 minutes in the week, over the limit of 45"),
        ({"max_days": 1}, "Ann is free at 09:00, but then works on 2 days of the week, over the limit of 1"),
        ({"min_rest": 1500}, "Ann is free at 09:00, but then rests 1410 minutes before wash, short of 1500"),
        ({"days": [0]}, "nobody has a shift that day"),
    ],
)
def test_a_weekly_rule_is_named_with_its_person_and_figure(ann, words):
    [found] = shortfalls(week([carer("Ann", **ann)], [WASH]), MONDAY)
    assert (found.heading, found.reasons) == ("wash on Tue 10 Mar (Wash, 09:00)", (words,))


def test_so_is_a_clients_rule_and_a_visits():
    shared = week([carer("Ann", days=[0]), carer("Ben")], [WASH], clients=[{"id": "Wash", "max_workers": 1}])
    assert (
        "client Wash sees 2 workers in the week (Ann, Ben), over the limit of 1"
        in next(shortfalls(shared, MONDAY)).reasons[0]
    )
    moved = week([carer("Ann")], [WASH | {"max_spread": 30, "changes": [{"day": 1, "earliest": 600}]}])
    assert "60 minutes apart, over the limit of 30" in next(shortfalls(moved, MONDAY)).reasons[0]


def test_a_series_that_is_short_of_days_is_one_entry():
    bathing = week([carer("Ann", max_days=1)], [call("bath", days=[0, 1, 2, 4], times=3, min_days_apart=2)])
    [found] = shortfalls(bathing, planned(("Ann", "bath", [0], 540)))
    assert (found.heading, found.places) == ("bath (Bath, 09:00), made on 1 of its 3 days", 2)
    assert found.reasons == (
        "Tue 10 Mar: it must be at least 2 days from its visit on Mon 9 Mar",
        "Wed 11 Mar and Fri 13 Mar: Ann is free at 09:00, but then works on 2 days of the week, over the limit of 1",
    )
    assert list(shortfalls(bathing, planned(("Ann", "bath", [0, 2, 4], 540)))) == []


def test_candidates_are_of_the_visits_day_and_wait_for_their_rest():
    staff = [carer("Ann", min_rest=1440), carer("Ben", days=[0]), carer("Cy", 20)]
    instance = week(staff, [WASH | {"latest": 600}, call("bath", 700, times=1)])
    plan = planned(("Ann", "wash", [0], 540), ("Cy", "wash", [1], 540), ("Cy", "bath", [3], 700))
    found = candidates(instance, plan, "wash@1", replacing="Cy")
    assert [(one.worker, one.start, one.fits) for one in found] == [("Ann@1", 570, True), ("Cy@1", 540, True)]
    assert {one.obstacles[0].rule for one in candidates(instance, plan, "bath@4")} == {"times"}


def test_words_have_no_ids_and_read_as_the_wall_clock():
    spring = week([carer("Ann")], [call("turn", 1620, latest=1650)], date="2026-03-23", timezone="Europe/London")
    [broken] = score(spring, planned(("Ann", "turn", [5], 1600))).violations
    assert broken.message == "Sat 28 Mar: Ann starts turn at 27:40, after its latest, 27:30"
    assert (
        in_words(spring, "turn@1 or turn@2, says a@2.org") == "turn on Tue 24 Mar or turn on Wed 25 Mar, says a@2.org"
    )
    assert in_words(week(date=None), "tea@0") == "tea on Day 1"


@pytest.mark.parametrize("series", [1, 8])  # In one program, and in many.
def test_the_best_times_keep_rests_and_series_together(series):
    staff = [carer(f"w{number}", min_rest=600, last_end=-60 + number) for number in range(series)]
    visits = [call(f"v{number}", 480, latest=700) for number in range(series)]
    instance = week(staff, visits, weights={"spread": 1})
    timed = best_times(instance, {f"w{n}@{day}": [f"v{n}@{day}"] for n in range(series) for day in ALL})
    assert timed.plan.starts() == {f"v{n}@{day}": 540 + n for n in range(series) for day in ALL}
    assert (timed.violations, timed.is_proven) == ((), series == 1)
    astray = Plan.of(timed.plan.stops() | planned(("w0", "v0", [2, 3], 650)).stops())
    assert best_times(instance, astray, workers=["w0@2", "w0@3"]).plan.starts() == timed.plan.starts()


def test_a_stop_on_a_day_off_cannot_be_timed():
    with pytest.raises(InputError, match="Ann has no shift on Tue 10 Mar"):
        best_times(week([carer("Ann", days=[0])], [WASH]), {"Ann@1": ["wash@1"]})
