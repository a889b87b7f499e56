"""Replanning during the day leaves the past alone, and moves no time for nothing."""

from dataclasses import replace

import pytest

from tests.planned_days import day, plan_of, visit
from tests.random_days import random_day
from wsrp_framework import (
    Break,
    ConfigError,
    Link,
    Plan,
    Route,
    Stop,
    Weights,
    Worker,
    load_instance,
    load_plan,
    save_instance,
    save_plan,
    score,
    solve,
)

ANN, BEN = Worker(id="ann"), Worker(id="ben", hourly_rate=12)
FAR = (10.0, 0.0)  # Twenty minutes away.


def replan(instance, start, now=None, variant=None, **settings):
    result = solve(instance, variant, generations=6, start=start, now=now, settings=settings)
    assert result.score.is_valid
    return result


def test_a_worker_who_goes_sick_keeps_what_she_has_started():
    instance = day([ANN, BEN], [visit("a", 480, latest=600), visit("b", 640, latest=700), visit("c", 720, latest=800)])
    result = replan(instance, plan_of(ann=[("a", 500), ("b", 650), ("c", 750)]), "11:00", absent=["ann"])
    assert result.plan.teams() == {"a": {"ann": 500}, "b": {"ann": 650}, "c": {"ben": 750}}
    assert [change.visit for change in result.changes] == ["c"]
    assert not any(stop.pinned for route in result.plan.routes for stop in route.stops)


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
def test_cover_sets_out_no_earlier_than_now(variant):
    instance = day([ANN, BEN], [visit("a", 480), visit("b", 600, latest=800, location=FAR)])
    result = replan(instance, plan_of(ben=[("a", 480)], ann=[("b", 665)]), 660, variant, absent=["ann"])
    assert result.plan.teams()["b"] == {"ben": 680}


def test_a_worker_who_is_on_her_way_still_arrives():
    instance = day([ANN], [visit("a", 480), visit("b", 665, location=FAR)])
    assert replan(instance, plan_of(ann=[("a", 480), ("b", 665)]), "11am").changes == ()


def test_a_visit_whose_time_has_gone_is_missed():
    instance = day([ANN], [visit("a", 480), visit("b", 540, latest=600), visit("c", 540, latest=700)])
    result = replan(instance, plan_of(ann=[("a", 480)]), "11:00")
    assert result.plan.teams() == {"a": {"ann": 480}, "c": {"ann": 660}}
    assert [str(change) for change in result.changes if change.kind == "missed"] == ["b: missed"]
    assert result.lower_bound <= result.objective


def test_a_past_that_broke_the_rules_is_kept():
    calls = [visit("a", 480, skills=("hoist",), workers=2, whole_team=True), visit("b", 480, location=FAR)]
    tired = replace(ANN, max_minutes=30, available=((600, 900),), latest_return=490, start=(0, 0))
    links = (Link(first="a", second="b", min_gap=0, different_workers=True),)
    instance = day([tired, BEN], [*calls, visit("c", 700)], links=links, weights=Weights(availability="hard"))
    result = replan(instance, plan_of(ann=[("a", 480), ("b", 515)], ben=[("c", 700)]), "10:00")
    assert result.changes == ()
    assert any("fewer workers" in note for note in result.instance.notes)


@pytest.mark.parametrize(("now", "start"), [(505, 540), (520, 540), (545, 545)])
def test_a_break_is_neither_cut_short_nor_taken_twice(now, start):
    rested = replace(ANN, breaks=(Break(earliest=510, latest=510, duration=30),))
    instance = day([rested], [visit("a", 480), visit("b", 500, latest=700), visit("c", 800)])
    assert replan(instance, plan_of(ann=[("a", 480), ("c", 800)]), now).plan.teams()["b"] == {"ann": start}


def test_a_break_that_can_no_longer_be_taken_is_noted_and_the_day_goes_on():
    rested = replace(ANN, breaks=(Break(earliest=490, latest=500, duration=30),))
    result = replan(day([rested], [visit("a", 480), visit("b", 700)]), plan_of(ann=[("a", 480), ("b", 700)]), 600)
    assert result.changes == () and any("missed the break" in note for note in result.instance.notes)


def test_times_set_by_hand_survive_another_workers_absence():
    calls = [visit(name, 480, latest=900, workers=1 + (name == "t")) for name in "abtz"]
    links = (Link(first="a", second="b", min_gap=40, max_gap=40),)
    staff = [ANN, replace(BEN, hourly_rate=0), Worker(id="cat")]
    start = plan_of(ann=[("a", 500.5), ("t", 700)], ben=[("b", 540.5), ("t", 700)], cat=[("z", 800)])
    result = replan(day(staff, calls, links=links), start, absent=["cat"], change_cost=20)
    assert [change.visit for change in result.changes] == ["z"]


@pytest.mark.parametrize(("change_cost", "start"), [(0, 500), (20, 530)])
def test_a_change_cost_outweighs_the_pennies_of_a_usual_time(change_cost, start):
    instance = day([ANN], [visit("a", 480, latest=600, preferred_start=500)], weights=Weights(deviation=0.1))
    assert replan(instance, plan_of(ann=[("a", 530)]), change_cost=change_cost).plan.teams()["a"] == {"ann": start}


@pytest.mark.parametrize(("variant", "lateness"), [("memetic", None), ("memetic", 0.1), ("mip", 0.1)])
def test_a_pinned_stop_keeps_its_time_even_at_a_cost(variant, lateness):
    calls = [visit("a", 480, latest=600), visit("b", 520, duration=60)]
    instance = day([ANN, BEN], calls, weights=Weights(lateness=lateness))
    start = Plan((Route("ann", (Stop("a", 530, pinned=True),)),))
    assert solve(instance, variant, generations=6, start=start).plan.teams()["a"] == {"ann": 530}


def test_pins_that_cannot_all_keep_their_times_say_so():
    instance = day([ANN], [visit("a", 480, latest=600), visit("b", 520), visit("c", 700, latest=800)])
    result = replan(instance, plan_of(ann=[("a", 500), ("b", 520), ("c", 750)]), pin=["a", "b", "c"])
    assert not result.score.unfilled and result.plan.teams()["c"] == {"ann": 750}
    assert any("could not be held to" in note for note in result.instance.notes)


@pytest.mark.parametrize("seed", range(5))
def test_the_day_as_solved_can_be_saved_and_scores_the_same(seed, tmp_path):
    instance = random_day(seed, gaps=seed % 2 == 0, rules=True, visits=12, workers=5)
    result = replan(instance, solve(instance, generations=2).plan, 600, absent=["w0"], change_cost=20)
    save_instance(result.instance, tmp_path / "day.json")
    assert score(load_instance(tmp_path / "day.json"), result.plan).objective == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("given", "minutes"), [("11:00", 660), ("9:05", 545), ("2:30pm", 870), ("12am", 0), (660, 660)]
)
def test_now_is_read_from_the_command_line(wsrp, tmp_path, given, minutes):
    save_instance(day([ANN], [visit("a", 900, latest=950)]), tmp_path / "day.json")
    save_plan(plan_of(ann=[("a", 920)]), tmp_path / "plan.json")
    code, printed = wsrp(
        "instance=day.json", "start=plan.json", f"now={given}", "stop.generations=1", "hydra.run.dir=out"
    )
    assert code == 0, printed
    assert f"Planned from {minutes // 60:02d}:{minutes % 60:02d}." in printed


@pytest.mark.parametrize("given", [11, 11.3, "noonish", "13pm", "9:5", True, -5])
def test_an_unclear_time_is_refused(given):
    with pytest.raises(ConfigError, match="now must be a time"):
        solve(day([ANN], [visit("a", 480)]), now=given)


def test_digits_that_could_be_a_clock_time_are_refused(wsrp):
    code, printed = wsrp("instance=A01", "now=1100")
    assert (code, "now=11:00 or now=18:20" in printed) == (2, True)


def test_the_mip_refuses_a_day_under_way():
    with pytest.raises(ConfigError, match="`now`"):
        solve(day([ANN], [visit("a", 480)]), "mip", now="7:00")


@pytest.mark.parametrize(
    ("roster", "absent", "now"),
    [("roster-morning-pinned.xlsx", "Ewa Nowak", 660), ("roster-times-edited.xlsx", "Liz Archer", None)],
)
def test_the_agencys_cases(data, roster, absent, now):
    folder = data / "cases" / "agency"
    instance = load_instance(folder / "agency.xlsx")
    start = load_plan(folder / roster, instance)
    result = solve(instance, generations=5, start=start, now=now, settings={"absent": [absent], "change_cost": 20})
    if now:
        assert not any(c.start_before < now or (c.start_after or now) < now for c in result.changes if c.workers_before)
    else:
        planned = load_plan(folder / "agency-roster.xlsx", instance).teams()
        edited = {name: team for name, team in start.teams().items() if team != planned[name] and absent not in team}
        assert edited and {name: set(result.plan.teams()[name].values()) for name in edited} == {
            name: set(team.values()) for name, team in edited.items()
        }
