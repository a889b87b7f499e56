"""Stopping a run from outside, and carrying it on."""

import shutil
import signal
import subprocess
import time
from functools import wraps

import numpy as np
import pytest

from tests.engine.strangers import CAP, DIRECT, WITH_DIRECT, Direct, plugin
from tests.engine.test_hard_terms import DAY
from tests.engine.test_runs import widened
from tests.programs import ROOT, WSRP, read
from wsrp_framework import InputError, Operator, load_instance, load_plan, score, solve
from wsrp_plugins.genetic.selection import tournament

EVERY_GENERATION = {"checkpoint_seconds": 0}


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("instance", "variant", "generations"),
    [
        (load_instance("B03"), "rcagadp", 40),
        (load_instance("B03"), "bandit", 40),
        (load_instance("D03"), "memetic", 9),
        (widened("B03"), "memetic", 9),
    ],
)
def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path, instance, variant, generations):
    path, options = tmp_path / "run.npz", {"generations": generations, "settings": EVERY_GENERATION}

    def keep_copies(snapshot):
        if snapshot.generation in (2, 3, generations - 2):
            shutil.copy(path, tmp_path / f"copy{snapshot.generation}.npz")

    unbroken = solve(instance, variant, checkpoint=path, observer=keep_copies, **options)
    assert not path.exists()
    for copy in tmp_path.glob("copy*"):
        seen = []
        resumed = solve(instance, variant, checkpoint=copy, observer=seen.append, **options)
        assert seen[0].generation > 0
        assert (resumed.plan, resumed.lower_bound) == (unbroken.plan, unbroken.lower_bound)
        assert [row._replace(seconds=0) for row in resumed.trace] == [row._replace(seconds=0) for row in unbroken.trace]


def saved_at(generation, path, *arguments, **options):
    """Run to the end, but leave at `path` the checkpoint of this generation."""
    live = path.with_name("live.npz")

    def keep(snapshot):
        if snapshot.generation == generation + 1:
            shutil.copy(live, path)

    return solve(*arguments, checkpoint=live, observer=keep, **options)


def test_an_old_checkpoint_keeps_its_plan_though_spans_that_touch_are_now_joined(tmp_path):
    folder = ROOT / "tests" / "samples" / "touching-1"
    shutil.copy(folder / "checkpoint.npz", tmp_path / "run.npz")
    instance, seen = load_instance(folder / "day.json"), []

    @wraps(tournament.tournament)
    def spy(costs, context, rng, **options):
        seen.append((context.best_plan, costs.copy()))
        return np.arange(1), np.zeros((6, 2), int)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tournament, "tournament", spy)
        solve(instance, "ga", generations=8, settings={"population_size": 12}, checkpoint=tmp_path / "run.npz")
    (best, costs), before = seen[0], score(instance, load_plan(folder / "best.json", instance)).objective
    assert np.isclose(costs, before).any()
    assert costs.min() == pytest.approx(score(instance, best).objective)


@pytest.mark.parametrize("name", ["unversioned", "pinned"])
def test_an_old_checkpoint_keeps_its_plan_though_the_day_now_has_more_rules(tmp_path, name):
    folder, settings = ROOT / "tests" / "samples" / "former-1", {"population_size": 12, "bound": False}
    day, start = load_instance(folder / "day"), None
    if name == "pinned":
        day, settings = load_instance(folder.parent / "sheets-1"), settings | {"pin": ["Carver am"]}
        start = load_plan(folder / "unversioned.json", day)
    shutil.copy(folder / f"{name}.npz", tmp_path / "run.npz")
    options = {"generations": 30, "start": start, "settings": settings}
    with pytest.raises(InputError, match="unfinished run with another"):
        solve(day, "ga", seed=2, checkpoint=tmp_path / "run.npz", **options)
    resumed, fresh = solve(day, "ga", checkpoint=tmp_path / "run.npz", **options), solve(day, "ga", **options)
    stored = solve(day, "ga", **options | {"start": load_plan(folder / f"{name}.json", day), "generations": 1})
    assert resumed.trace[0].best == pytest.approx(stored.trace[0].best)
    assert resumed.trace[0].best < fresh.trace[0].best


def test_a_checkpoint_keeps_its_plan_when_the_encoding_changes(tmp_path):
    class Mirrored(Direct):
        def plan(self, individual):
            return super().plan(self.limits - 1 - individual)

        def encode(self, plan):
            return self.limits - 1 - super().encode(plan)

    def remembering(genes, context, rng):
        memories.append(dict(context.memory))
        context.memory["genes"] = np.array(genes)
        return genes

    memories, parts = [], DIRECT | {"mutation": Operator("redraw", remembering), "term": CAP}
    settings = WITH_DIRECT | EVERY_GENERATION | {"term": ["cap"], "weights.cap": 1, "mutation_rate": 1, "bound": False}
    options = {"generations": 3, "settings": settings}
    whole = saved_at(2, tmp_path / "run.npz", DAY, "ga", plugins=[plugin(**parts)], **options)
    parts["encoding"] = Operator("direct", Mirrored)
    resumed = solve(DAY, "ga", plugins=[plugin(**parts)], checkpoint=tmp_path / "run.npz", **options)
    assert resumed.trace[-1].best == resumed.objective <= whole.objective
    assert (len(memories), memories[-1]) == (4, {})


def test_after_kill_9(wsrp, tmp_path):
    arguments = ["variant=rcagadp", "instance=D01", "stop.generations=500", "bound=false", "checkpoint_seconds=0.02"]
    with subprocess.Popen([*WSRP, *arguments, "hydra.run.dir=killed"], stdout=subprocess.DEVNULL) as process:
        wait_for(tmp_path / "killed" / "checkpoint.npz", process)
        process.kill()
    code, printed = wsrp(*arguments, "seed=2", "hydra.run.dir=killed")
    assert (code, "unfinished run with another seed" in printed) == (2, True)
    assert "resuming" in wsrp(*arguments, "hydra.run.dir=killed")[1]
    wsrp(*arguments, "hydra.run.dir=whole")
    assert read("killed/plan.json") == read("whole/plan.json")


@pytest.mark.parametrize(("number", "variant"), [(signal.SIGINT, "memetic"), (signal.SIGTERM, "rcagadp")])
def test_a_signal_still_gives_the_best_plan(tmp_path, number, variant):
    arguments = [
        f"variant={variant}",
        "instance=D06",
        "stop.seconds=400",
        "checkpoint_seconds=0",
        f"hydra.run.dir={tmp_path}",
    ]
    with subprocess.Popen([*WSRP, *arguments], stdout=subprocess.DEVNULL) as process:
        wait_for(tmp_path / "checkpoint.npz", process)
        process.send_signal(number)
    result, instance = read(tmp_path / "result.json"), load_instance("D06")
    assert (process.returncode, result["stop_reason"]) == (130, "interrupted")
    assert score(instance, load_plan(tmp_path, instance)).objective == result["objective"]


def test_a_damaged_checkpoint_is_reported_and_kept(tmp_path):
    (tmp_path / "run.npz").write_bytes(b"PK\3\4 half")
    with pytest.raises(InputError, match="cannot be resumed"):
        solve("A01", "ga", generations=1, checkpoint=tmp_path / "run.npz")
    assert (tmp_path / "run.npz").exists()
