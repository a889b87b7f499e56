"""Windows refuses to replace or delete a file that another program has open."""

import os
from pathlib import Path

import pytest

from tests.programs import read
from wsrp_framework import load_instance, load_plan, solve

RUN = ("instance=A05", "variant=ga", "stop.generations=3", "bound=false", "weights.cost=2", "hydra.run.dir=out")


@pytest.fixture
def locked(monkeypatch):
    """The names of the files that are open elsewhere."""
    names = set()

    def refusing(function, position):
        def refuse(*arguments, **options):
            path = Path(arguments[position])
            if path.name in names and path.exists():
                raise PermissionError(13, "Access is denied", str(path))
            return function(*arguments, **options)

        return refuse

    monkeypatch.setattr(os, "replace", refusing(os.replace, 1))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink, 0))
    return names


def listed(printed):
    return printed.partition("Files in")[2].splitlines()[0].rpartition(": ")[2].split(", ")


@pytest.mark.parametrize(
    "name",
    ["roster.xlsx", "roster.csv", "report.html", "plan.json", "result.json", "adjusted-instance.json", "trace.csv"],
)
def test_a_locked_file_is_written_under_another_name_and_that_is_said_last(wsrp, tmp_path, locked, name):
    first = listed(wsrp(*RUN)[1])
    before = (tmp_path / "out" / name).read_bytes()
    locked.add(name)
    code, printed = wsrp(*RUN, "absent=[w1]")
    spare = name.replace(".", "-new.")
    assert (code, sorted(listed(printed))) == (0, sorted({*first, spare} - {name}))
    assert all(words in printed.splitlines()[-1] for words in (name, "OUT OF DATE", spare))
    assert (tmp_path / "out" / name).read_bytes() == before != (tmp_path / "out" / spare).read_bytes()
    assert "w1" not in {route.worker for route in load_plan("out", load_instance("A05")).routes if route.stops}


def test_a_spare_name_is_never_overwritten_nor_listed_again(wsrp, tmp_path, locked):
    wsrp(*RUN)
    locked.add("roster.xlsx")
    wsrp(*RUN)
    files = listed(wsrp(*RUN, "start=out/roster.xlsx")[1])
    assert [name for name in files if name.endswith(".xlsx")] == ["roster-new2.xlsx"]
    assert "roster.csv" not in listed(wsrp(*RUN, "report=false")[1])


def test_a_locked_checkpoint_only_warns(wsrp, tmp_path, locked):
    locked.add("checkpoint.npz")
    code, printed = wsrp(*RUN, "checkpoint_seconds=0")
    assert (code, printed.count("The run goes on"), printed.count("no longer needed")) == (0, 1, 1)
    assert ("checkpoint.npz" in listed(printed), read("out/result.json")["generations"]) == (False, 3)
    path = tmp_path / "api" / "checkpoint.npz"
    assert solve("A05", "ga", generations=3, checkpoint=path, settings={"checkpoint_seconds": 0}).generations == 3


def test_saving_from_python_warns(tmp_path, locked, caplog):
    result = solve("A05", "ga", generations=1)
    locked.add("plan.json")
    for _ in range(2):
        result.save(tmp_path, report=False)
    assert "plan-new.json" in caplog.messages[-1]


def test_an_export_says_what_to_do(wsrp, locked):
    locked.add("day.json")
    code, printed = [wsrp("export", "A05", "day.json") for _ in range(2)][-1]
    assert (code, "close it there" in printed) == (2, True)


@pytest.mark.parametrize("name", ["plan.json", "result.json"])
def test_a_sweeps_job_with_a_locked_file_does_not_pass_for_finished(wsrp, locked, name):
    words = ("-m", *RUN[:4], "hydra.sweep.dir=sweep")
    wsrp(*words)
    locked.add(name)
    code, printed = wsrp(*words, "stop.generations=4")
    assert (code, f"out of date: {name} (written as" in printed) == (1, True)
    locked.clear()
    assert [wsrp(*words, "stop.generations=4")[1].count("skipped") for _ in range(2)] == [0, 1]


def test_a_plugins_own_writing_is_listed_only_if_it_succeeded(wsrp, tmp_path):
    (tmp_path / "own.py").write_text(
        "from wsrp_framework import Operator, hookimpl\n"
        "wsrp_output = hookimpl(lambda: [Operator('own', lambda _, out: (out / 'own.txt').touch(exist_ok=False))])"
    )
    assert "own.txt" in listed(wsrp(*RUN, "plugins=own.py")[1])
    printed = wsrp(*RUN, "plugins=own.py")[1]
    assert ("own.txt" in listed(printed), "own.txt" in printed.splitlines()[-1]) == (False, True)
