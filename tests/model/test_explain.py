from dataclasses import replace

import pytest

from tests.planned_days import day, plan_of, rough_plan, visit
from tests.random_days import grown_plan, random_day
from wsrp_framework import InputError, Link, Obstacle, Plan, Route, Stop, Travel, Weights, Worker, candidates, score
from wsrp_framework.cli.summary import show_findings
from wsrp_framework.model.explain.reasons import breaches, shortfalls


@pytest.mark.parametrize(
    ("worker", "needs", "rule"),
    [
        ({}, {"skills": ("peg",)}, "no worker has the skill peg"),
        ({}, {"barred_workers": ("Ann",)}, "Ann is barred from it"),
        ({"max_minutes": 20}, {}, "Ann is limited by max_minutes to under its 30 minutes"),
        (
            {"start": (9, 0), "earliest_departure": 470},
            {},
            "Ann is kept by earliest_departure from arriving by 08:00",
        ),
    ],
)
def test_names_the_rule_that_excludes_everyone(worker, needs, rule):
    [found] = shortfalls(day([Worker(id="Ann", **worker)], [visit("v", 480, **needs)]), Plan())
    assert (found.verdict, found.reasons) == ("nobody could ever do this", (rule,))


def test_a_team_can_be_short_for_both_reasons():
    found = list(shortfalls(day([Worker(id="Ann")], [visit("v", 480, workers=3)]), Plan()))
    assert [(short.places, short.impossible) for short in found] == [(2, True), (1, False)]
    assert found[0].reasons == ("it needs 3 workers and only 1 could make it",)


def test_a_way_round_in_a_matrix_makes_a_visit_possible():
    travel = Travel(metric="matrix", minutes=((0, 1, 99), (1, 0, 1), (99, 1, 0)))
    calls = [visit("via", 441, location=1), visit("far", 480, location=2)]
    instance = day([Worker(id="Ann", start=0, earliest_departure=440)], calls, travel=travel)
    assert score(instance, plan_of(Ann=[("via", 441), ("far", 480)])).is_valid
    assert not any(short.impossible for short in shortfalls(instance, Plan()))


def test_names_the_nearest_workers_and_what_blocks_each():
    workers = [
        Worker(id="Far", start=(9, 0)),
        Worker(id="Off", start=(3, 0), available=((600, 700),)),
        Worker(id="Full", start=(2, 0), max_minutes=45),
        Worker(id="Busy", start=(1, 0)),
    ]
    calls = [visit("v", 480), visit("a", 440, location=(10, 0)), visit("b", 900), visit("c", 950)]
    [found] = shortfalls(day(workers, calls), plan_of(Busy=[("a", 440), ("c", 950)], Full=[("b", 900)]))
    assert found.verdict == "does not fit this plan"
    assert found.reasons == (
        "Busy is at a 07:20-07:50, 20 minutes away",
        "Full already works 30 of at most 45 minutes",
        "Off is free at 08:00, but outside their hours (10:00-11:40)",
    )


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ({"min_gap": 200}, "cannot keep the link with a"),
        ({"different_workers": True}, "needs a different worker"),
    ],
)
def test_links_block(link, reason):
    instance = day([Worker(id="Ann")], [visit("a", 400), visit("v", 480)], links=(Link(first="a", second="v", **link),))
    [found] = shortfalls(instance, plan_of(Ann=[("a", 400)]))
    assert reason in found.reasons[0]


@pytest.mark.parametrize("seed", range(60))
def test_explanations_agree_with_the_scorer(seed):
    instance = random_day(seed)
    plan = rough_plan(instance)
    scored = score(instance, plan)
    assert sum(short.places for short in shortfalls(instance, plan)) == sum(scored.unfilled.values())
    assert len(list(breaches(instance, plan))) == scored.terms["availability"]


@pytest.mark.parametrize("seed", range(60))
def test_a_worker_is_called_free_exactly_when_the_visit_can_be_added(seed):
    instance = random_day(seed, fixed=True)
    instance = replace(instance, workers=instance.workers[:1], weights=Weights())
    worker, stops = instance.workers[0].id, []

    def with_visit(call):
        return sorted([*stops, Stop(call.id, call.earliest)], key=lambda stop: stop.start)

    for call in instance.visits:
        found = [s for s in shortfalls(instance, Plan((Route(worker, tuple(stops)),))) if s.visit == call.id]
        fits = score(instance, Plan((Route(worker, tuple(with_visit(call))),))).is_valid
        assert (fits and not instance.workers[0].is_off) == any(
            "is free" in reason for short in found for reason in short.reasons
        )
        stops = with_visit(call) if fits else stops


def test_the_summary_is_plain_and_short(capsys):
    calls = [
        visit("late", 900),
        *(visit(f"v{n}", 480, skills=("peg",), client="[red]Mr X") for n in range(5)),
    ]
    instance, plan = day([Worker(id="Ann", available=((420, 840),))], calls), plan_of(Ann=[("late", 900)])
    show_findings(instance, plan, score(instance, plan), limit=1)
    assert capsys.readouterr().out.splitlines() == [
        "The plan is INCOMPLETE: 5 of 6 places unfilled.",
        "  v0 ([red]Mr X, 08:00), 1 short: nobody could ever do this",
        "    no worker has the skill peg",
        "  and 4 more, listed in the run's files",
        "Availability breaches: 1.",
        "  Ann makes late (15:00-15:30) outside their hours (07:00-14:00)",
    ]


def test_candidates_come_cheapest_first_with_what_stops_the_rest():
    staff = [
        Worker(id=name, hourly_rate=rate) for name, rate in (("Busy", 1), ("Barred", 1), ("Dear", 20), ("Ann", 10))
    ]
    instance = day(staff, [visit("v", 480, latest=490, barred_workers=("Barred",)), visit("a", 470)])
    plan = plan_of(Dear=[("v", 480)], Busy=[("a", 470)])
    found = candidates(instance, plan, "v")
    assert [(one.worker, one.start, one.cost) for one in found if one.fits] == [("Ann", 480, 5), ("Dear", 480, 10)]
    assert [(one.obstacles, one.reason) for one in found[2:]] == [
        ((Obstacle("busy", "a", 470, 0),), "Busy is at a 07:50-08:20"),
        ((Obstacle("barred"),), "Barred is barred from it"),
    ]
    assert candidates(instance, plan, "v", start=485)[0].start == 485
    assert not any(one.fits for one in candidates(instance, plan, "v", start=500))
    with pytest.raises(InputError, match="Ann does not make v"):
        candidates(instance, plan, "v", replacing="Ann")


def test_a_candidate_that_fits_breaks_nothing_and_costs_what_the_scorer_says():
    tried = 0
    for seed in range(60):
        instance = random_day(seed, rules=True, gaps=seed % 5 == 0)
        plan = grown_plan(instance, seed)
        before, weights = score(instance, plan), instance.weights.present()
        for call in (one for one in instance.visits if one.id in before.unfilled and not one.is_all_or_none):
            for found in (one for one in candidates(instance, plan, call.id) if one.fits):
                stops = list(plan.stops().get(found.worker, ()))
                stops.insert(found.position, Stop(call.id, found.start))
                after = score(instance, Plan.of(plan.stops() | {found.worker: stops}))
                assert after.is_valid, seed
                assert after.objective - before.objective + weights["unassigned"] * call.priority == pytest.approx(
                    found.cost
                )
                tried += 1
    assert tried > 10
