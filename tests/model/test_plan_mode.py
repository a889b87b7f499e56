"""Plan mode, against every timing of tiny days on a grid."""

import json
import math
from dataclasses import replace
from itertools import combinations, product
from random import Random

import pytest

from tests.planned_days import day, plan_of, visit
from tests.random_days import grown_plan, on_the_road, random_day
from tests.sample_terms import having
from wsrp_framework import (
    Break,
    DayRecord,
    InputError,
    Link,
    Operator,
    Plan,
    Stop,
    Term,
    Weights,
    Worker,
    best_times,
    hookimpl,
    load_plan,
    load_record,
    review,
    save_instance,
    save_plan,
    score,
)
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import joined, with_terms

TICK = 10
ANN, BEN = Worker(id="Ann"), Worker(id="Ben")


def tiny_day(seed):
    """With every time on the grid, and orders that may be any."""
    dice = Random(seed)

    def ticks(low, high):
        return float(TICK * dice.randint(low, high))

    def maybe(value, share=0.5):
        return value if dice.random() < share else None

    def worker(name):
        cuts = sorted(ticks(-2, 20) for _ in range(4))
        rests = [Break(earliest=(at := ticks(0, 12)), latest=at + ticks(0, 4), duration=ticks(1, 2)) for _ in range(2)]
        return Worker(
            id=name,
            start=(5 * dice.randint(0, 1), 0),
            available=dice.choice([None, ((cuts[0], cuts[3]),), (tuple(cuts[:2]), tuple(cuts[2:]))]),
            earliest_departure=maybe(ticks(-2, 2)),
            latest_return=maybe(ticks(12, 20)),
            breaks=tuple(rests[: dice.choice([0, 0, 1, 2])]),
        )

    def call(number):
        opens = ticks(4 * number, 4 * number + 2)
        windows = maybe(((opens, opens + ticks(0, 1)), (opens + ticks(3, 4), opens + 50)), 0.3) or ()
        fields = {"location": (5 * dice.randint(0, 1), 0), "duration": ticks(1, 3), "windows": windows}
        latest = opens + (50 if windows else ticks(1, 5))
        return visit(f"v{number}", opens, latest=latest, preferred_start=maybe(opens + ticks(-1, 6)), **fields)

    calls, orders = [call(number) for number in range(3)], {"Ann": [], "Ben": []}
    for one in dice.sample(calls, 3) if dice.random() < 0.2 else list(calls):
        team = dice.choice([["Ann"], ["Ann"], ["Ben"], ["Ann", "Ben"]])
        calls[calls.index(one)] = replace(one, workers=len(team))
        for name in team:
            orders[name].append(one.id)
    link = Link(first="v0", second=dice.choice(["v1", "v2"]), min_gap=(gap := ticks(0, 8)), max_gap=maybe(gap + 20))
    choices = {
        "availability": [200, 3, "hard"],
        "lateness": [None, None, 0.5],
        "max_lateness": [None, 1],
        "waiting": [None, 0.3, 2, 0.3, "hard"],
        "deviation": [None, 0.2, 1],
        "overtime": [None, 0.7],
        "missed_breaks": [None, 15],
    }
    weights = Weights(**{name: dice.choice(options) for name, options in choices.items()})
    links = (link,) if dice.random() < 0.4 else ()
    instance = day(map(worker, orders), calls, links=links, weights=weights, late_limit=30)
    return joined(instance), orders


def cheapest_on_grid(instance, orders):
    grids = [range(int(one.earliest), int(one.latest + instance.most_late(one)) + 1, TICK) for one in instance.visits]
    least = math.inf
    for times in product(*grids):
        starts = dict(zip(instance.visit_by_id, times, strict=True))
        if all(sorted(order, key=starts.get) == order for order in orders.values()):
            scored = score(instance, plan_of(**{w: [(v, starts[v]) for v in order] for w, order in orders.items()}))
            least = min(least, scored.objective if scored.is_valid else math.inf)
    return least


def orders_of(plan):
    return {route.worker: [stop.visit for stop in route.stops] for route in plan.routes}


def broken(found):
    return [(one.rule, one.worker, one.visit, one.amount) for one in found.violations]


def check_against_the_grid(instance, orders):
    found, least = best_times(instance, orders), cheapest_on_grid(instance, orders)
    assert orders_of(found.plan) == orders
    assert least == math.inf or (found.score.is_valid and found.score.objective <= least + 1e-6)
    return least < math.inf


def test_no_times_on_the_grid_are_better():
    assert sum(check_against_the_grid(*tiny_day(seed)) for seed in range(50)) > 20


def one_at_a_time(context):
    lengths = [call.duration for call in context.instance.visits]

    def overlap(group):
        stays = {one: (start, start + lengths[one]) for one, start in zip(group.visits, group.starts, strict=True)}
        return sum(max(0, min(one[1], other[1]) - other[0]) for one, other in combinations(stays.values(), 2))

    return Term(overlap, per=[list(range(len(lengths)))], weight=10)


class Building:
    @hookimpl
    def wsrp_term(self):
        return [Operator("one_at_a_time", one_at_a_time)]


def with_a_plugins_term(instance, seed):
    instance = with_terms(instance, Registry([Building()]), {"one_at_a_time": {}})
    return replace(instance, weights=instance.weights.updated({"one_at_a_time": [10, "hard"][seed % 2]}))


def test_nor_with_a_plugins_term_across_routes():
    days = [(with_a_plugins_term(instance, seed), orders) for seed in range(8) for instance, orders in [tiny_day(seed)]]
    assert sum(check_against_the_grid(*one) for one in days) > 2


def test_one_waits_for_the_other_to_leave_the_building():
    calls = [visit("a", 540, latest=600), visit("b", 540, latest=550)]
    found = best_times(with_a_plugins_term(day([ANN, BEN], calls), 1), {"Ann": ["a"], "Ben": ["b"]})
    assert (found.plan.starts(), found.violations) == ({"a": 570, "b": 540}, ())


def test_only_a_term_that_reads_the_starts_leaves_a_doubt():
    instance, orders = day([ANN], [visit("a", 690, latest=800)]), {"Ann": ["a"]}
    assert best_times(having(instance, never_alone=None), orders).is_proven
    assert not best_times(having(instance, late_finish=None), orders).is_proven


@pytest.mark.parametrize("seed", range(30))
def test_a_valid_plans_orders_are_timed_no_worse(seed):
    instance = random_day(seed, rules=True, gaps=seed % 7 == 0)
    instance = on_the_road(instance, Random(seed)) if seed % 3 == 0 else instance
    plan = grown_plan(instance, seed)
    found = best_times(instance, orders_of(plan))
    assert found.is_proven and found.score.is_valid
    assert found.score.objective <= score(instance, plan).objective + 1e-5


def test_a_start_stays_if_it_is_pinned_or_as_good_as_any():
    calls = [visit("a", 480, latest=600), visit("b", 480, latest=700), visit("c", 480, latest=800, preferred_start=750)]
    instance = day([ANN], calls, weights=Weights(deviation=1))
    assert best_times(instance, {"Ann": ["a", "b", "c"]}).plan.starts() == {"a": 480, "b": 510, "c": 750}
    given = plan_of(Ann=[("a", 500), ("b", 510), ("c", 700, True)])
    starts = best_times(instance, given).plan.starts()
    assert (abs(starts["a"] - 500) + abs(starts["b"] - 510), starts["c"]) == (20, 700)


def test_other_routes_stay_and_hold_their_teams_and_links():
    calls = [visit("both", 480, latest=600, workers=2), visit("x", 480, latest=700), visit("y", 480, latest=900)]
    instance = day([ANN, BEN], calls, links=(Link(first="x", second="y", min_gap=100),))
    ben = [Stop("both", 520), Stop("x", 690)]
    found = best_times(instance, {"Ann": ["both", "y"], "Ben": ben}, workers=["Ann"])
    assert (found.plan.starts(), found.violations) == ({"both": 520, "x": 690, "y": 790}, ())
    found = best_times(instance, {"Ann": ["y", "both"], "Ben": [Stop("both", 500)]}, workers=["Ann"])
    assert broken(found) == [("conflict", "Ann", "both", 10)]


def test_a_visit_is_late_only_by_what_the_journeys_force():
    calls = [visit("a", 480), visit("b", 500, location=(5, 0), skills=("peg",)), visit("c", 600, location=(5, 0))]
    found = best_times(day([replace(ANN, max_minutes=80)], calls), {"Ann": ["a", "b", "c"]})
    assert found.plan.starts() == {"a": 480, "b": 520, "c": 600}
    assert broken(found) == [("skills", "Ann", "b", None), ("latest", "Ann", "b", 20), ("max_minutes", "Ann", None, 10)]


def test_a_rule_that_cannot_be_kept_is_broken_by_the_least():
    calls = [visit("a", 480, latest=500), visit("b", 600, latest=620)]
    found = best_times(day([ANN], calls, links=(Link(first="a", second="b", max_gap=60),)), {"Ann": ["a", "b"]})
    assert broken(found) == [("link", None, "b", 40)]
    instance = day([replace(ANN, available=((540, 900),))], calls, weights=Weights(availability="hard"))
    assert broken(best_times(instance, {"Ann": ["a", "b"]})) == [("availability", "Ann", "a", 40)]


def test_deadlocks_are_named_and_nobody_is_in_two_places():
    calls = [visit(name, 480, latest=700, workers=2) for name in "ab"]
    found = best_times(day([ANN, BEN], calls), {"Ann": ["a", "b"], "Ben": ["b", "a"]})
    assert [set(names) for names in found.deadlocks] == [{"a", "b"}]
    assert [(one.rule, one.amount) for one in found.violations] == [("common_start", 60)]
    found = best_times(day([ANN], calls, links=(Link(first="b", second="a"),)), {"Ann": ["a", "b"]})
    assert ([set(names) for names in found.deadlocks], broken(found)) == ([{"a", "b"}], [("link", None, "a", 30)])


@pytest.mark.parametrize("seed", range(30))
def test_any_orders_get_times_that_workers_can_keep(seed):
    instance, dice = random_day(seed, rules=True, gaps=seed % 5 == 0), Random(seed)
    orders = {worker.id: dice.choices(list(instance.visit_by_id), k=dice.randint(1, 4)) for worker in instance.workers}
    found = best_times(instance, orders)
    assert orders_of(found.plan) == orders
    assert not {"conflict", "earliest", "earliest_departure"} & {one.rule for one in found.violations}


@pytest.mark.parametrize(
    ("orders", "message"),
    [({"Anne": ["a"]}, "worker 'Anne' is not"), ({"Ann": ["z"]}, "visit 'z'"), ({"Ann": "a"}, "must be a list")],
)
def test_bad_orders_are_refused(orders, message):
    with pytest.raises(InputError, match=message):
        best_times(day([ANN], [visit("a", 480)]), orders)


def test_check_times_a_plan_that_has_no_starts(wsrp, tmp_path):
    instance = day([ANN], [visit("a", 480, latest=500), visit("b", 480, latest=520)])
    save_instance(instance, "day.json")

    def write(*order):
        routes = [{"worker": "Ann", "stops": [{"visit": name} for name in order]}]
        (tmp_path / "orders.json").write_text(json.dumps({"format": "wsrp-plan-1", "routes": routes}))

    write("a", "b")
    code, said = wsrp("check", "day.json", "orders.json", "--out", "timed.json")
    assert (code, "Ann: 08:00 a, 08:30 b" in said) == (0, True)
    assert load_plan("timed.json", instance) == plan_of(Ann=[("a", 480), ("b", 510)])
    assert wsrp("check", "day.json", "orders.json", "--out", "timed.json")[0] == 2
    assert wsrp("check", "day.json", "orders.json", "--out", "run")[0] == 0
    assert load_plan("run/roster.xlsx", instance) == load_plan("timed.json", instance)
    write("b", "a")
    code, said = wsrp("check", "day.json", "orders.json", "--out", "unsafe")
    assert (code, "Ann starts a at 08:30, after its latest, 08:20" in said) == (1, True)
    assert not (tmp_path / "unsafe").exists()
    write("a", "c")
    code, said = wsrp("check", "day.json", "orders.json")
    assert (code, "orders.json: the plan's visit 'c'" in said) == (2, True)
    save_plan(plan_of(Ann=[("a", 480), ("b", 480)]), "clash.json")
    assert (wsrp("check", "day.json", "clash.json")[0], wsrp("check", "day.json", "clash.json", "--retime")[0]) == (
        1,
        0,
    )


def test_an_empty_plan_needs_no_times():
    assert best_times(day([ANN], [visit("a", 480)]), Plan()).plan == Plan()


def test_on_a_day_under_way_the_past_stays_and_a_break_may_be_over_before_setting_out():
    ann = Worker(id="Ann", sets_out=560, breaks=(Break(earliest=510, latest=545, duration=30),))
    past = visit("done", 480, duration=60, firm=True, pinned_workers=("Ann",))
    instance = day([ann], [past, visit("next", 500, latest=700, location=(5, 0))], now=550)
    found = best_times(instance, {"Ann": ["done", "next"]})
    assert (found.plan.starts(), found.violations) == ({"done": 480, "next": 580}, ())


def test_check_retimes_by_the_days_record(wsrp, tmp_path):
    instance = day([ANN, BEN], [visit("a", 480), visit("b", 600, latest=700), visit("c", 600, latest=700)])
    save_instance(instance, "day.json")
    first = plan_of(Ann=[("a", 480), ("b", 600)], Ben=[("c", 600)])
    review(instance, DayRecord.of(instance, first).apply(instance, now="10:00")).save("run", report=False)
    save_plan(plan_of(Ann=[("a", 480), ("b", 600), ("c", 600)]), "run/edited.json")
    code, said = wsrp("check", "day.json", "run/edited.json", "--retime", "--out", "new")
    assert (code, "Ann: 08:00 a, 10:00 b, 10:30 c" in said) == (0, True)
    record = load_record("new", instance)
    assert (record.now, record.started, record.plan.starts()["c"]) == (600, {"a"}, 630)
