"""Resuming in a new process. One that has solved such a day already would hide a checkpoint's faults."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.engine.strangers import plugin
from tests.engine.test_runs import widened
from tests.programs import ROOT, read, run
from wsrp_framework import Operator, load_instance, save_instance, solve
from wsrp_framework.engine.checkpoint.archive import read_checkpoint
from wsrp_framework.model.formats.plan_json import plan_from_json

SAMPLES = ROOT / "tests" / "samples"
PLUGINS = """
import shutil
from pathlib import Path
from wsrp_framework import Operator, Term, hookimpl

def copy(snapshot):
    for path in Path("whole").rglob("checkpoint.npz") if snapshot.generation == 3 else ():
        target = Path("stopped", path.relative_to("whole"))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)

wsrp_observer = hookimpl(lambda: [Operator("copy", copy)])
wsrp_term = hookimpl(lambda: [Operator("few", lambda context: Term(lambda route: max(0, len(route.visits) - 2), 9))])
"""
DAYS = {
    "fixed": lambda: (load_instance("B03"), []),
    "windows": lambda: (widened("B03"), []),
    "rules": lambda: (load_instance(SAMPLES / "rules-1" / "day.json"), []),
    "term": lambda: (widened("A05"), ["term=few"]),
}


@pytest.mark.parametrize(("kind", "is_sweep"), [("fixed", False), *((kind, True) for kind in DAYS)])
def test_a_new_process_ends_with_the_unbroken_runs_plan(wsrp, tmp_path, kind, is_sweep):
    instance, words = DAYS[kind]()
    save_instance(instance, "day.json")
    Path("mine.py").write_text(PLUGINS)
    words += ["instance=day.json", "plugins=mine.py", "observer=copy", "checkpoint_seconds=0", "stop.generations=5"]
    words += ["bound=false", "report=false", "threads=1", *(["-m", "variant=memetic,rcagadp"] if is_sweep else [])]
    key = "hydra.sweep.dir" if is_sweep else "hydra.run.dir"
    assert wsrp(*words, f"{key}=whole")[0] == 0
    done = run(*words, f"{key}=stopped", folder=tmp_path)
    assert (done.returncode, done.stderr.count("resuming from")) == (0, 1 + is_sweep), done.stderr
    whole, resumed = ([read(path) for path in sorted(Path(name).rglob("plan.json"))] for name in ("whole", "stopped"))
    assert resumed == whole


@pytest.mark.parametrize(("name", "generations"), [("1-windows", 8), ("2-windows", 8)])
def test_a_releases_checkpoint_resumes_in_a_new_process(tmp_path, name, generations):
    path, day = SAMPLES / f"checkpoint-{name}.npz", SAMPLES / "instance-1.json"
    (tmp_path / "out").mkdir()
    shutil.copy(path, tmp_path / "out" / "checkpoint.npz")
    done = run(f"instance={day}", f"stop.generations={generations}", "hydra.run.dir=out", folder=tmp_path)
    assert (done.returncode, "resuming from" in done.stderr) == (0, True), done.stderr
    assert read(tmp_path / "out" / "result.json")["objective"] <= read_checkpoint(path)[0]["tally"]["best_cost"] + 1e-9


def test_records_come_back_as_the_type_that_they_were(tmp_path):
    fields = [("count", "i8"), ("cost", "f8")]  # The layout is the same either way, so only a flag tells them apart.
    kinds = {"packed": np.dtype(fields), "aligned": np.dtype([("flag", "?"), ("pair", fields, 2)], align=True)}
    seen = []

    def remembering(genes, costs, context, rng):
        for name, kind in kinds.items():
            seen.append(context.memory.setdefault(name, np.zeros(2, kind)).dtype)
        if len(seen) == 4:
            raise KeyboardInterrupt
        return genes

    options = {"generations": 2, "checkpoint": tmp_path / "run.npz"}
    options["settings"] = {"improvement": "mine", "checkpoint_seconds": 0, "bound": False}
    for _ in range(2):
        solve("A05", "ga", plugins=[plugin(improvement=Operator("mine", remembering))], **options)
    assert seen == [*kinds.values()] * 3
    assert [seen[-2].isalignedstruct, seen[-1].isalignedstruct, seen[-1]["pair"].base.isalignedstruct] == [0, 1, 1]


def test_a_whole_solver_goes_on_from_its_best_plan_with_the_time_left(tmp_path):
    best, begun = solve("A05", "ga", generations=2).plan, []

    def solver(context):
        begun.append((context.best_plan, context.seconds_left))
        if len(begun) == 1:
            context.offer(best)
            context.should_stop()
            raise KeyboardInterrupt

    options = {"seconds": 100, "checkpoint": tmp_path / "run.npz", "plugins": [plugin(solver=Operator("mine", solver))]}
    options["settings"] = {"solver": "mine", "checkpoint_seconds": 0, "bound": False}
    assert solve("A05", **options).stop_reason == "interrupted"
    spent = read_checkpoint(tmp_path / "run.npz")[0]["seconds"]
    assert solve("A05", **options).plan == begun[1][0] == best
    assert begun[1][1] <= 100 - spent


def test_a_releases_checkpoint_of_a_workbook_that_now_reads_otherwise_keeps_its_plan(tmp_path):
    shutil.copy(SAMPLES / "checkpoint-2-sheets.npz", tmp_path / "run.npz")
    instance = load_instance(SAMPLES / "former-1" / "day")
    instance = replace(instance, weights=replace(instance.weights, preference=6))
    stored = plan_from_json(read_checkpoint(tmp_path / "run.npz")[0]["plan"])
    result = solve(instance, "ga", generations=30, settings={"population_size": 12}, checkpoint=tmp_path / "run.npz")
    assert result.trace[0].best == pytest.approx(solve(instance, "ga", generations=0, start=stored).trace[0].best)
    assert (tmp_path / "run-earlier.npz").read_bytes() == (SAMPLES / "checkpoint-2-sheets.npz").read_bytes()
