"""A run's folder changes whole or not at all, loses nothing that a person made, and is private."""

import errno
import os
import shutil
import signal
import stat
import subprocess
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

from tests.engine.strangers import plugin
from tests.planned_days import day, result_of, visit
from tests.programs import ROOT, WSRP, read, run
from wsrp_framework import InputError, Operator, Worker, load_instance, load_plan, save_instance, score
from wsrp_framework.io.folders.manifest import edited_files
from wsrp_framework.io.folders.transaction import claimed
from wsrp_framework.toolkit import write_text

QUICK = ("variant=ga", "stop.generations=1", "bound=false", "hydra.run.dir=out")
NAMING_THE_WORKER = ("plan.json", "result.json", "roster.csv", "report.html")


def day_of(name, **fields):
    return day([Worker(id=name, **fields)], [visit("a", 480)], name=f"{name} day")


def whose(folder):
    """The days that the folder's files are of."""
    texts = [(folder / name).read_text() for name in NAMING_THE_WORKER if (folder / name).exists()]
    texts += [path.name for path in folder.glob("handouts/*.html")]
    return {name for name in ("Annika", "Benedict") for text in texts if name in text}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def modes(folder):
    return {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in [folder, *folder.rglob("*")]}


@pytest.fixture
def out(tmp_path):
    """It holds Annika's run. Both days are files beside it."""
    for name in ("Annika", "Benedict"):
        save_instance(day_of(name), tmp_path / f"{name}.json")
    result_of(day_of("Annika")).save(tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture
def locked(monkeypatch):
    """The names of files that another program has open. Windows will not move, replace or delete those."""
    names = set()

    def refusing(function):
        def refuse(*paths, **options):
            for path in map(Path, paths):
                if path.name in names and path.exists() and ".saving" not in path.parts:
                    raise PermissionError(13, "Access is denied", str(path))
            return function(*paths, **options)

        return refuse

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    return names


def test_each_new_name_is_synced_before_the_work_is_called_done(out, monkeypatch):
    """Otherwise a power cut could take back a rename, or a new folder with all that is in it."""
    unsynced, fsync = set(), os.fsync

    def noting(change, argument):
        def changed(*arguments, **named):
            change(*arguments, **named)
            unsynced.add(Path(arguments[argument]).parent.stat().st_ino)

        return changed

    for name, argument in (("replace", 1), ("rename", 1), ("mkdir", 0)):
        monkeypatch.setattr(os, name, noting(getattr(os, name), argument))
    monkeypatch.setattr(os, "fsync", lambda file: (fsync(file), unsynced.discard(os.fstat(file).st_ino)))
    write_text(out / "new" / "newer" / "note.txt", "Kept")
    result_of(day_of("Benedict")).save(out)
    assert not unsynced


@pytest.mark.parametrize(("name", "number"), [("open", errno.EACCES), ("fsync", errno.EINVAL), ("fsync", errno.EIO)])
def test_a_system_that_syncs_no_folder_can_still_write_but_a_failing_disk_is_told(tmp_path, monkeypatch, name, number):
    def refusing(file, *rest, call=getattr(os, name)):  # noqa: B008
        if os.path.isdir(file):
            raise OSError(number, os.strerror(number))
        return call(file, *rest)

    monkeypatch.setattr(os, name, refusing)
    with pytest.raises(InputError, match="cannot be written") if number == errno.EIO else nullcontext():
        write_text(tmp_path / "note.txt", "Kept")
    assert (tmp_path / "note.txt").read_text() == "Kept"


KILLER = """
import os, shutil, sys
from pathlib import Path
from itertools import count
from tests.test_run_folder import day_of, result_of

result, move, moves = result_of(day_of("Benedict")), os.replace, count()
result.save("warm")
for fatal in count():
    shutil.copytree("out", f"killed/{fatal}")
    if not os.fork():
        os.replace = lambda *paths: os._exit(9) if next(moves) == fatal else move(*paths)
        result.save(f"killed/{fatal}")
        os._exit(0)
    if not os.wait()[1]:
        break
"""


def test_a_kill_at_any_move_leaves_one_runs_files_and_the_next_reader_finishes_the_swap(out):
    (out / "roster.csv").write_text("Annika, edited")
    before = contents(out)
    subprocess.run(
        [sys.executable, "-c", KILLER], cwd=out.parent, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True
    )
    folders = sorted((out.parent / "killed").iterdir())
    assert len(folders) > 2 * len(NAMING_THE_WORKER)
    for folder in folders:
        assert len(whose(folder)) <= 1
        assert not (folder / "result.json").exists() or all((folder / name).exists() for name in NAMING_THE_WORKER)
        worker = load_plan(folder, day_of("Annika")).routes[0].worker
        assert (whose(folder), all((folder / name).exists() for name in NAMING_THE_WORKER)) == ({worker}, True)
        assert before.items() <= contents(folder if worker == "Annika" else folder / "earlier" / "1").items()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_until_the_files_are_written(out, number, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    striker = plugin(output=Operator("strike", lambda result, folder: signal.raise_signal(number)))
    with pytest.raises(KeyboardInterrupt):
        result_of(day_of("Benedict")).save(out, plugins=[striker])
    assert (whose(out), (out / "report.html").exists()) == ({"Benedict"}, True)


def test_a_second_run_at_once_is_refused_and_touches_nothing(out):
    before = contents(out)
    with claimed(out):
        done = run("instance=Benedict.json", *QUICK, folder=out.parent)
    assert (done.returncode, "another run is using this folder" in done.stderr, contents(out)) == (2, True, before)


@pytest.mark.parametrize("limit", [100, 5000])
def test_a_full_disk_leaves_the_earlier_run_whole_and_is_one_line(out, limit):
    resource, before = pytest.importorskip("resource"), contents(out)
    done = subprocess.run(
        [*WSRP, "instance=Benedict.json", *QUICK],
        cwd=out.parent,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # Under this limit Python would cache half of a module.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (done.returncode, done.stderr.count("\n"), "File too large" in done.stderr) == (2, 1, True), done.stderr
    assert {name: content for name, content in contents(out).items() if "unsaved" not in name} == before
    assert whose(out / "unsaved" / "1") == ({"Benedict"} if limit > 100 else set())


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_log_does_not_cost_the_plan(out):
    with open("/dev/full", "w") as full:
        command = [*WSRP, "instance=Benedict.json", *QUICK]
        done = subprocess.run(command, cwd=out.parent, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), whose(out)) == (2, 1, {"Benedict"}), done.stderr


def test_a_failed_output_fails_the_run_but_keeps_its_plan(out):
    broken = [plugin(output=Operator("broken", lambda result, folder: 1 / 0))]
    for folder, place in ((out, out / "unsaved" / "1"), (out.parent / "new", out.parent / "new")):
        with pytest.raises(InputError, match=r"'broken'.*ZeroDivisionError"):
            result_of(day_of("Benedict")).save(folder, plugins=broken)
        assert whose(place) == {"Benedict"}
    assert whose(out) == {"Annika"}


@pytest.mark.parametrize("name", ["result.json", "roster.xlsx", "Annika.html"])
def test_a_locked_file_leaves_the_folder_as_it_was_and_the_new_run_whole_within_it(wsrp, out, locked, name):
    before = contents(out)
    locked.add(name)
    code, printed = wsrp("instance=Benedict.json", *QUICK)
    assert (code, all(words in printed for words in (name, "close it there", "OUT OF DATE", "unsaved"))) == (2, True)
    assert {name: content for name, content in contents(out).items() if "unsaved" not in name} == before
    assert (whose(out / "unsaved" / "1"), (out / "earlier").exists()) == ({"Benedict"}, False)


def test_a_locked_checkpoint_only_warns(wsrp, locked):
    locked.add("checkpoint.npz")
    code, printed = wsrp("instance=A05", *QUICK, "stop.generations=3", "checkpoint_seconds=0", "report=false")
    assert (code, printed.count("The run goes on"), printed.count("no longer needed")) == (0, 1, 1)


def test_a_sweeps_job_that_was_not_saved_whole_does_not_pass_for_finished(wsrp, tmp_path):
    (tmp_path / "own.py").write_text(
        "from wsrp_framework import Operator, hookimpl\n"
        "wsrp_output = hookimpl(lambda: [Operator('own', lambda *_: open('mended').close())])"
    )
    words = ("-m", "instance=A05", *QUICK[:3], "plugins=own.py", "hydra.sweep.dir=sweep")
    assert wsrp(*words)[0] == 1
    (tmp_path / "mended").touch()
    assert [wsrp(*words)[1].count("skipped") for _ in range(2)] == [0, 1]


def test_the_same_day_again_replaces_its_run_and_another_days_is_kept_whole(wsrp, out, blank_figures):
    shutil.rmtree(out)
    for seed in (1, 2):
        assert wsrp("instance=Annika.json", *QUICK, "weights.cost=2", f"seed={seed}")[0] == 0
    first = contents(out)
    assert ("adjusted-instance.json" in first, (out / "earlier").exists()) == (True, False)
    (out / "handouts" / "mine.txt").write_text("mine")
    code, printed = wsrp("instance=Benedict.json", *QUICK, "report=false")
    assert (code, f"kept in {out / 'earlier' / '1'}" in printed, contents(out / "earlier" / "1")) == (0, True, first)
    assert [(out / name).exists() for name in ("adjusted-instance.json", "roster.csv", "handouts/mine.txt")] == [
        0,
        0,
        1,
    ]
    assert "Benedict.json" in (out / ".hydra" / "overrides.yaml").read_text()
    assert "Annika" not in wsrp("compare", out, "--out", "compared")[1]


@pytest.mark.parametrize("name", ["roster.csv", "roster.xlsx", "plan.json", "result.json", "handouts/Annika.html"])
def test_an_edited_file_is_never_lost(out, name, caplog):
    assert edited_files(out) == []
    (out / name).write_text("edited")
    assert edited_files(out) == [out / name]
    for _ in range(2):
        result_of(day_of("Annika")).save(out)
    assert [path.read_text() for path in out.glob(f"earlier/*/{name}")] == ["edited"]
    assert f"with the edited {Path(name).name}" in caplog.text


def test_a_file_of_ones_own_with_an_outputs_name_is_kept(tmp_path):
    for name in ("roster.csv", "handouts"):
        (tmp_path / name).write_text("mine")
    result_of(day_of("Annika")).save(tmp_path)
    assert (contents(tmp_path / "earlier" / "1"), whose(tmp_path)) == (
        {"roster.csv": b"mine", "handouts": b"mine"},
        {"Annika"},
    )


def test_a_releases_folder_is_kept_whole_and_its_successor_is_private(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "run-1", tmp_path / "out")
    shutil.copy(ROOT / "tests" / "samples" / "roster-1.csv", folder / "roster.csv")
    before = contents(folder)
    result_of(day_of("Annika")).save(folder, report=False)
    assert (contents(folder / "earlier" / "1"), (folder / "roster.csv").exists()) == (before, False)
    shutil.rmtree(folder / "earlier")
    assert modes(folder) == {(True, 0o700), (False, 0o600)}


def test_the_stored_manifest_and_journal_still_read(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "cut-short-1", tmp_path / "out")
    assert load_plan(folder, day_of("Benedict")).routes[0].worker == "Benedict"
    assert (edited_files(folder), whose(folder), whose(folder / "earlier" / "1")) == ([], {"Benedict"}, {"Annika"})


def test_a_manifest_cannot_reach_outside_its_folder(out):
    (out / "link").symlink_to(out.parent)
    text = (out / ".manifest.json").read_text().replace('"trace.csv"', '"../Annika.json": "", "link/Benedict.json"')
    (out / ".manifest.json").write_text(text)
    result_of(day_of("Benedict")).save(out)
    assert [path.name for path in sorted(out.parent.glob("*.json"))] == ["Annika.json", "Benedict.json"]


def test_all_that_is_written_is_private_unless_a_mode_was_chosen(wsrp, out):
    careless = plugin(output=Operator("own", lambda result, folder: (folder / "own.txt").write_text("Annika")))
    result_of(day_of("Annika")).save(out.parent / "new" / "run", plugins=[careless])
    wsrp("export", "Annika.json", "new/sheets")
    wsrp("-m", "instance=Annika.json", *QUICK[:3], "hydra.sweep.dir=new/sweep")
    assert modes(out.parent / "new") == {(True, 0o700), (False, 0o600)}
    chosen = {out: 0o750, out / "roster.csv": 0o640, out / "handouts": 0o750, out.parent / "Annika.json": 0o640}
    for path, mode in chosen.items():
        path.chmod(mode)
    wsrp("instance=Benedict.json", *QUICK)
    save_instance(day_of("Annika"), "Annika.json")
    assert {path: stat.S_IMODE(path.stat().st_mode) for path in chosen} == chosen


LOAD = """
import numpy as np
from wsrp_framework import Operator, Term, hookimpl

def load(context):
    weights = np.array([call.extra["Kilos"] for call in context.instance.visits], float)
    return Term(lambda route, weights: weights[route.visits[0]] if len(route.visits) else 0.0, data=(weights,))

wsrp_term = hookimpl(lambda: [Operator("load", load)])
"""


def test_no_output_has_text_that_nobody_chose_and_no_term_reads(wsrp, tmp_path):
    extra = {"notes": "Knock twice", "Key safe": "code-4821", "Door": 735901, "Kilos": 7}
    instance = day_of("Annika", extra={"address": "9 Secret Row", "notes": "On probation"})
    save_instance(replace(instance, visits=(visit("a", 480, extra=extra),), date="2026-03-09"), "day.json")
    (tmp_path / "load.py").write_text(LOAD)
    code, printed = wsrp("instance=day.json", *QUICK, "plugins=load.py", "term=load")
    assert code == 0, printed
    written = b" ".join(contents(tmp_path / "out").values())
    assert [word for word in (b"code-4821", b": 735901", b"Secret Row", b"probation") if word in written] == []
    adjusted = load_instance("out/adjusted-instance.json", plugins=["load.py"])
    assert adjusted.visits[0].extra == {"notes": "Knock twice", "Kilos": 7}
    assert score(adjusted, load_plan("out", adjusted)).objective == read("out/result.json")["objective"] == 7


@pytest.mark.parametrize(
    "words",
    [["export", "A05", name] for name in ("day.json", "day.xlsx", "day")] + [["mip", "export", "A05", "day.lp"]],
)
def test_an_export_refuses_a_path_that_exists(wsrp, tmp_path, words):
    (tmp_path / "day").mkdir()
    assert wsrp(*words)[0] == 0
    before = contents(tmp_path)
    code, printed = wsrp(*words[:-2], "A01", words[-1])
    assert (code, "already exists" in printed, contents(tmp_path)) == (2, True, before)
