"""Plugins of several files, and options from NumPy."""

import sys

import numpy as np
import pytest

from tests.programs import read
from tests.test_registry import supplying
from wsrp_framework import (
    ConfigError,
    DayRecord,
    Instance,
    Plan,
    PluginError,
    Route,
    Stop,
    Travel,
    Visit,
    Worker,
    load_instance,
    load_plan,
    load_record,
    save_instance,
    save_plan,
    save_record,
    solve,
)
from wsrp_framework.loading.registry import Registry

PLUGIN = """
from wsrp_framework import Operator, hookimpl
{top}
def answer():
    {inner}
    return VALUE
@hookimpl
def wsrp_command():
    return [Operator("{name}", {function})]
"""


def written(folder, value, top="", inner="", function="answer"):
    (folder / "kit").mkdir(parents=True, exist_ok=True)
    (folder / "kit" / "deep.py").write_text(f"VALUE = {value}")
    (folder / "aids.py").write_text("from kit.deep import VALUE\ndef answer(): return VALUE")
    (folder / "my.rules.py").write_text(PLUGIN.format(top=top, inner=inner, function=function, name=folder.name))
    return folder / "my.rules.py"


def answers(*paths):
    registry = Registry(paths)
    return [registry.find("command", path.parent.name).function() for path in paths]


@pytest.mark.parametrize(
    "way",
    [
        {"top": "from aids import VALUE"},
        {"top": "from .aids import VALUE"},
        {"top": "import importlib; VALUE = importlib.import_module('aids').VALUE"},
        {"inner": "from aids import VALUE"},
        {"function": "'aids:answer'"},
    ],
)
def test_siblings_are_imported_and_their_edits_noticed(tmp_path, way):
    path = list(sys.path)
    assert [answers(written(tmp_path, value, **way)) for value in (1, 2)] == [[1], [2]]
    assert sys.path == path


def test_two_plugins_never_get_each_others_siblings(tmp_path):
    early = [written(tmp_path / name, repr(name), top="from aids import VALUE") for name in "ab"]
    assert answers(*early) == ["a", "b"]
    with pytest.raises(PluginError, match="each have a module named 'aids'"):
        answers(written(tmp_path / "c", 3, inner="from aids import VALUE"), early[0])


def test_a_library_is_not_hidden(tmp_path):
    (tmp_path / "yaml").mkdir()
    for name in ("statistics.py", "yaml/notes.py", "numpy.py"):
        (tmp_path / name).write_text("raise SystemExit")
    assert answers(
        written(tmp_path, 0, top="import statistics, yaml; VALUE = statistics.mean([yaml.safe_load('4')])")
    ) == [4]
    with pytest.raises(PluginError, match=r"'numpy' has the name.*rename it"):
        answers(written(tmp_path, 0, top="import numpy"))


def test_numpy_numbers_work_wherever_pythons_do(tmp_path):
    settings = {
        "population_size": np.int32(12),
        "mutation_rate": np.float32(0.5),
        "mutation.ratio": np.array(0.25),
        "selection.size": np.uint8(3),
        "bound": np.False_,
        "weights": {"cost": np.float64(2)},
        "adaptation": np.array(["random_crossover", "adaptive_rates"]),
        "adaptation.random_crossover.pool": np.array(["ux", "hux"]),
        "adaptation.adaptive_rates.max_crossover_rate": np.int64(1),
        "absent": np.array(["w1", "w2"]),
    }
    named = {"seed": np.int64(3), "generations": np.int16(9), "seconds": np.float32(90), "threads": np.int8(1)}
    solve("A05", "ga", settings=settings, **named).save(tmp_path / "numpy", report=False)
    settings = {key: {"cost": 2} if key == "weights" else value.tolist() for key, value in settings.items()}
    named = {key: value.item() for key, value in named.items()}
    solve("A05", "ga", settings=settings, **named).save(tmp_path / "python", report=False)
    ours, theirs = (read(tmp_path / name / "result.json") for name in ("numpy", "python"))
    assert all(ours[key] == theirs[key] for key in ("settings", "overrides", "objective", "notes"))
    with pytest.raises(ConfigError, match="whole number"):
        solve("A05", "ga", settings={"selection.size": np.float64(2.5)})


def test_a_day_built_from_numpy_numbers(tmp_path):
    def day(whole, sequence):
        visit = Visit(
            id="v1", location=whole(1), earliest=whole(480), latest=whole(480), duration=whole(30), workers=whole(1)
        )
        travel = Travel(metric="matrix", minutes=sequence(((0, 5), (7, 0))), cost_per_minute=whole(1))
        return Instance(name="day", travel=travel, workers=(Worker(id="w1", start=whole(0)),), visits=(visit,))

    result = solve(day(np.int64, np.array), "ga", generations=1, settings={"bound": False})
    result.save(tmp_path)
    assert (result.objective, result.instance.visits) == (12, day(int, tuple).visits)
    assert (tmp_path / "report.html").is_file()


def test_an_array_reaches_an_operator_whole_and_is_recorded_whole():
    def keep(genes, context, rng, *, table=None, share=np.float64(0.5)):  # noqa: B008
        assert (table[1, 2], share) == (1002, 1.0)
        return genes

    table = np.arange(2000).reshape(2, -1)
    settings = {"mutation": "mine", "mutation.table": table, "mutation.share": 1}
    result = solve("A05", "ga", generations=2, settings=settings, plugins=[supplying("mutation", keep)])
    assert result.settings["mutation"]["table"] == result.overrides["mutation.table"] == table.tolist()


def numpy_day(whole=np.int64):
    visit = Visit(id="v1", location=whole(1), earliest=whole(480), latest=whole(500), duration=whole(30))
    travel = Travel(metric="matrix", minutes=((0, whole(5)), (7, 0)), cost_per_minute=whole(1))
    return Instance(name="day", travel=travel, workers=(Worker(id="w1", start=whole(0)),), visits=(visit,))


def numpy_plan(whole=np.int64):
    return Plan((Route("w1", (Stop("v1", whole(490)),)),))


@pytest.mark.parametrize("role", ["reader", "plan_reader", "solver"])
def test_a_run_is_saved_whatever_numbers_a_plugin_answers_in(tmp_path, role):
    (file := tmp_path / "own.txt").write_text("A plugin's format.")
    function, day, settings = {
        "reader": (lambda source: numpy_day(), file, {"start": None}),
        "plan_reader": (lambda source, instance: numpy_plan(), numpy_day(int), {"start": str(file), "now": "09:00"}),
        "solver": (lambda context: context.offer(numpy_plan()), numpy_day(int), {"solver": "mine"}),
    }[role]
    result = solve(day, "ga", generations=1, settings={"bound": False, **settings}, plugins=[supplying(role, function)])
    result.save(tmp_path / "out")
    record = load_record(tmp_path / "out", numpy_day(int))
    assert record.plan.teams() == {"v1": {"w1": 480 if role == "reader" else 490}}
    assert (record.visits["v1"].duration, result.objective) == (30, 12)


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_a_day_and_a_plan_of_numpy_numbers_are_saved(tmp_path, name):
    save_instance(numpy_day(), tmp_path / name)
    save_plan(numpy_plan(), tmp_path / "plan.json")
    save_record(DayRecord.following(numpy_day(), numpy_plan()), tmp_path / "record.json")
    day = load_instance(tmp_path / name)
    assert (day.visits[0].duration, load_plan(tmp_path / "plan.json", day)) == (30, numpy_plan(int))
    assert load_record(tmp_path / "record.json", day).plan.teams() == {"v1": {"w1": 490}}
