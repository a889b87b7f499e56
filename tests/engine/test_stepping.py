"""A run that is stepped, watched and stopped from Python."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.engine.strangers import plugin
from tests.engine.test_runs import QUICK, widened
from tests.planned_days import day, plan_of, visit
from wsrp_framework import Operator, PluginError, Run, Worker, WsrpError, load_instance, score, solve

B03 = load_instance("B03")
DAY = day([Worker(id="ann")], [visit("a", 480), visit("b", 600)])
PLANS = [plan_of(ann=[("a", 480)]), plan_of(ann=[("a", 480), ("b", 600)])]


def solved_by(solver, **options):
    mine = plugin(solver=Operator("mine", solver))
    return Run(DAY, "ga", settings=QUICK | {"solver": "mine"}, plugins=[mine], **options)


@pytest.mark.parametrize(("instance", "variant"), [(B03, "rcagadp"), (B03, "memetic"), (widened("B03"), "memetic")])
def test_a_stepped_run_has_its_best_plan_at_each_step_and_ends_as_an_unbroken_one(instance, variant):
    run, seen = Run(instance, variant, generations=6, settings=QUICK), []
    assert (run.best_plan, run.snapshot, run.has_ended) == (None, None, False)
    for snapshot in run:
        assert score(instance, run.best_plan).objective == pytest.approx(snapshot.best)
        seen.append(snapshot._replace(seconds=0))
    unbroken = solve(instance, variant, generations=6, settings=QUICK)
    assert seen == [row._replace(seconds=0) for row in unbroken.trace]
    assert (run.result().plan, run.best_plan, run.progress, run.step()) == (unbroken.plan, unbroken.plan, 1, None)


def test_nothing_is_searched_or_counted_between_steps():
    with Run(B03, "ga", seconds=1000, settings=QUICK) as run:
        first, progress = run.step(), run.progress
        time.sleep(0.05)
        assert (run.snapshot, run.progress, run.step().generation) == (first, progress, 1)


def test_the_result_goes_on_from_the_last_step():
    run = Run(B03, "ga", generations=20, settings=QUICK)
    run.step()
    assert run.result().plan == solve(B03, "ga", generations=20, settings=QUICK).plan


def test_leaving_the_block_stops_the_run_and_keeps_its_checkpoint(tmp_path):
    options = {"generations": 30, "settings": QUICK, "checkpoint": tmp_path / "run.npz"}
    with Run(B03, "ga", **options) as run:
        best = [run.step() for _ in range(5)][-1].best
    assert (run.has_ended, run.result().stop_reason, run.result().generations) == (True, "interrupted", 4)
    assert run.result().objective == pytest.approx(best)
    assert solve(B03, "ga", **options).plan == solve(B03, "ga", generations=30, settings=QUICK).plan


def test_a_whole_solver_steps_from_plan_to_plan():
    run = solved_by(lambda context: [context.offer(plan) for plan in PLANS])
    assert [run.best_plan for _ in run] == PLANS


def test_another_thread_can_watch_and_stop_it():
    has_offered = threading.Event()

    def endless(context):
        context.offer(PLANS[0])
        has_offered.set()
        while not context.should_stop():
            time.sleep(0.001)

    run = solved_by(endless, seconds=1000)
    with ThreadPoolExecutor(1) as pool, run:
        future = pool.submit(run.result)
        assert has_offered.wait(60)
        assert (run.best_plan, run.has_ended) == (PLANS[0], False)
    assert (future.result().plan, future.result().stop_reason) == (PLANS[0], "interrupted")


def test_an_observer_can_stop_its_run_but_not_wait_for_it():
    run = Run(B03, "ga", generations=50, observer=lambda snapshot: snapshot.generation == 3 and run.stop())
    assert run.result().generations == 3
    run = Run(B03, "ga", generations=50, observer=lambda _: run.result())
    with pytest.raises(WsrpError, match="cannot wait for its own run"):
        run.step()


def test_a_failure_reaches_the_caller_of_a_step():
    run = solved_by(lambda context: context.offer(PLANS[0]) or 1 / 0)
    assert run.step() is not None
    for call in (run.step, run.result):
        with pytest.raises(PluginError, match="ZeroDivisionError"):
            call()
    assert run.best_plan == PLANS[0]


def test_a_run_that_is_stopped_with_no_plan_says_so():
    run = solved_by(lambda context: None)
    run.stop()
    with pytest.raises(WsrpError, match="stopped before it had a plan"):
        run.result()
