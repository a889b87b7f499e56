from dataclasses import replace
from itertools import pairwise

import pytest

from tests.planned_days import day, visit
from tests.programs import PAPER_VARIANTS
from tests.random_days import random_day
from wsrp_framework import ConfigError, Operator, Worker, hookimpl, load_instance, solve

QUICK = {"bound": False}


def widened(name):
    instance = load_instance(name)
    return replace(instance, visits=tuple(replace(call, latest=call.latest + 45) for call in instance.visits))


@pytest.mark.parametrize("variant", PAPER_VARIANTS)
def test_a_variant_adapts_what_its_name_says_and_nothing_else(variant):
    trace = solve("B03", variant, generations=150, settings=QUICK).trace
    varied = [
        len({getattr(row, name) for row in trace}) > 1 for name in ("crossover", "crossover_rate", "population_size")
    ]
    assert varied == [variant.startswith("rc"), "aga" in variant, variant.endswith("dp")]
    assert [row.generation for row in trace] == list(range(151))
    assert all(later.best <= earlier.best for earlier, later in pairwise(trace))


def test_every_variant_starts_from_the_same_population():
    firsts = [solve("D01", variant, generations=0, settings=QUICK).trace[0] for variant in PAPER_VARIANTS]
    assert len({(row.best, row.mean, row.diversity) for row in firsts}) == 1
    assert solve("D01", "ga", generations=0, seed=2, settings=QUICK).trace[0].mean != firsts[0].mean


def test_controllers_act_in_order_after_four_generations_without_a_new_best():
    calls = []

    class Spies:
        @hookimpl
        def wsrp_adaptation(self):
            def spy(name):
                return lambda controls, feedback, *_: calls.append((name, len(feedback.diversity) - 1)) or controls

            return [Operator(name, spy(name)) for name in "ab"]

    only_plan = day([Worker(id="w")], [visit("v", 480)])
    solve(only_plan, "ga", generations=10, settings=QUICK | {"adaptation": ["b", "a"]}, plugins=[Spies()])
    assert calls[2:] == [("b", 4), ("a", 4), ("b", 8), ("a", 8)]  # After the dry run that checks their options.


@pytest.mark.parametrize(
    ("instance", "values"),
    [("A01", (500, 0.5, 0.5, "cgx")), ("C01", (500, 0.5, 0.3, "pmgreedyx")), ("F01", (100, 1.0, 0.1, "fcx"))],
)
def test_start_values_come_from_the_set_or_the_nearest_one(instance, values):
    for given in (instance, replace(load_instance(instance), name="mine", origin="")):
        row = solve(given, "ga", generations=0, settings=QUICK).trace[0]
        assert (row.population_size, row.crossover_rate, row.mutation_rate, row.crossover) == values


def test_an_explicit_setting_wins_and_is_recorded():
    chosen = {"population_size": 7, "crossover": "hux", "mutation.cheaper_only": True}
    result = solve("A01", "ga", generations=3, settings=QUICK | chosen)
    assert (result.trace[-1].population_size, result.trace[-1].crossover, result.overrides) == (7, "hux", chosen)
    assert result.evaluations == 7 + 3 * 6


@pytest.mark.parametrize(
    ("instance", "variant", "limit"),
    [
        (load_instance("D01"), "rcagadp", {"generations": 60}),
        (load_instance("C01"), "ga", {"evaluations": 5000}),
        (load_instance("D03"), "memetic", {"generations": 8}),
        (load_instance("D03"), "memetic", {"evaluations": 30, "seconds": 3000}),
        (widened("B03"), "memetic", {"generations": 8}),
    ],
)
def test_a_seed_gives_one_plan_on_any_number_of_threads(instance, variant, limit):
    first, *others = (solve(instance, variant, threads=threads, seed=7, **limit) for threads in (1, 2, 5))
    assert all((other.plan, other.evaluations) == (first.plan, first.evaluations) for other in others)


@pytest.mark.parametrize("limit", ["seconds", "generations", "evaluations", "stagnation"])
def test_the_first_limit_reached_ends_the_run(limit):
    far = {"seconds": 1000, "generations": 10**6, "evaluations": 10**9, "stagnation": 10**6}
    near = {"seconds": 0.05, "generations": 3, "evaluations": 2000, "stagnation": 5}
    assert solve("A01", "ga", **far | {limit: near[limit]}).stop_reason == limit


def test_ten_seconds_is_the_limit_only_when_none_is_given():
    assert solve("A05").settings["stop"]["seconds"] == 10
    assert solve("A05", generations=2).settings["stop"]["seconds"] is None


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
@pytest.mark.parametrize("latest", [480, 500])
@pytest.mark.parametrize(
    ("workers", "skills", "cost"), [([], [()], 10_000), (["w"], [], 0), ([], [], 0), (["w"], [("rare",), ()], 10_000)]
)
def test_empty_and_impossible_days(variant, latest, workers, skills, cost):
    calls = [visit(f"v{number}", 480, latest=latest, skills=needed) for number, needed in enumerate(skills)]
    assert solve(day([Worker(id=name) for name in workers], calls), variant, generations=12).objective == cost


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("encoding", ["rank", "order"])
def test_the_papers_variants_return_valid_plans_with_windows_and_links(seed, encoding):
    settings = {"population_size": 20, "encoding": encoding}
    result = solve(random_day(seed, visits=12), "rcagadp", generations=25, settings=settings)
    assert result.score.is_valid
    assert result.trace[-1].best == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"crossover": "huxx"}, "Did you mean 'hux'"),
        ({"mutation.rate": 1}, "unknown option 'rate'.*Valid: cheaper_only, ratio"),
        ({"mutation.ratio": "high"}, "must be a number"),
        ({"population_size": 0}, "population_size"),
        ({"crossover_rate": 1.5}, "from 0 to 1"),
        ({"stop.seconds": -1}, "stop.seconds"),
        ({"weights.costs": 1}, "unknown weight 'costs'"),
        ({"sead": 1}, "Did you mean 'seed'"),
        ({"improvement.hot": 1}, "this run has no improvement"),
        ({"adaptation.random_crossover.pool": ["ux", "time_cut"]}, "'time_cut'.*does not fit"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ConfigError, match=message):
        solve("A01", "rcaga", generations=1, settings=settings)


def test_weights_can_be_replaced():
    result = solve("A01", generations=3, settings={"weights.preference": 0})
    assert result.objective == pytest.approx(result.score.terms["cost"] + 200 * result.score.terms["availability"])


def test_automatic_seconds_go_by_the_nearest_set():
    day = replace(load_instance("D01"), name="monday", origin="")
    options = {"generations": 0, "settings": {"stop.seconds": "auto", "bound": False}}
    assert solve(day, "ga", **options).settings["stop"]["seconds"] == 20
    options["settings"]["automatic.sets.D.seconds"] = None
    with pytest.raises(ConfigError, match="needs `seconds` for each"):
        solve(day, "ga", **options)
