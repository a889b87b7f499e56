import json

import pytest
import yaml

from tests.programs import ROOT, install, read, run
from wsrp_framework import load_instance, save_instance
from wsrp_framework.base.threads import available_cores
from wsrp_framework.cli.hydra.overrides import rewritten
from wsrp_framework.io import standins

SWEEP = ("-m", "variant=ga", "stop.generations=3", "bound=false", "hydra.sweep.dir=sweep")


def plans(folder):
    return {path.parent.name: read(path) for path in folder.glob("*/plan.json")}


def test_a_letter_names_a_set():
    assert rewritten(["instance=B,F03"])[0].count('"') == 2 * 8
    assert rewritten(["instance=all"])[0].count('"') == 2 * 42


def test_the_papers_protocol_is_complete():
    swept = yaml.safe_load((ROOT / "conf" / "experiment" / "paper.yaml").read_text())["hydra"]["sweeper"]["params"]
    assert swept["instance"].replace(" ", "").split(",") == list(standins.SIZES)
    assert (len(swept["variant"].split(",")), swept["seed"]) == (7, "range(1,9)")


def test_the_papers_protocol_can_be_narrowed(wsrp, tmp_path):
    assert wsrp("experiment=paper", "instance=A05", "seed=3", "stop.generations=1", "hydra.sweep.dir=sweep")[0] == 0
    assert len(plans(tmp_path / "sweep")) == 7


def test_the_papers_protocol_gives_each_set_its_own_time(wsrp, tmp_path):
    words = ("experiment=paper", "instance=A05,C02", "seed=1", "variant=ga", "stop.generations=1")
    assert wsrp(*words, "hydra.sweep.dir=sweep")[0] == 0
    results = [read(path) for path in sorted(tmp_path.glob("sweep/*/result.json"))]
    assert [result["settings"]["stop"]["seconds"] for result in results] == [1, 2]
    assert wsrp(*words, "hydra.sweep.dir=sweep")[1].count("already finished") == 2


def test_failures_are_all_listed_and_lose_no_other_job(wsrp, tmp_path):
    code, printed = wsrp(*SWEEP, "instance=gone.json,A05", "mutation.ratio=7,0.5")
    assert code == 1
    assert [printed.count(words) for words in ("failed: sweep", "no such file", "ratio must be")] == [3, 2, 1]
    assert list(plans(tmp_path / "sweep")) == ["A05-ga-seed1-mutation.ratio=0.5"]
    assert not list(tmp_path.rglob("report.html"))


def test_a_second_sweep_runs_only_what_is_new_or_changed(wsrp, tmp_path):
    wsrp("export", "A05", "day.json")
    wsrp(*SWEEP, "instance=A07,day.json", "seed=2")
    assert wsrp(*SWEEP, "instance=A07,day.json", "seed=1,2")[1].count("skipped") == 2
    save_instance(load_instance("B02"), "day.json")
    assert wsrp(*SWEEP, "instance=A07,day.json", "seed=1,2")[1].count("skipped") == 2
    assert "skipped" not in wsrp(*SWEEP, "instance=A07", "stop.generations=4")[1]
    assert "skipped" not in wsrp(*SWEEP, "instance=A07", "stop.generations=4", "report=true")[1]
    assert (len(plans(tmp_path / "sweep")), len(list(tmp_path.rglob("report.html")))) == (5, 1)


def test_editing_a_plugin_in_the_pool_redoes_its_jobs(wsrp, tmp_path):
    arguments = [
        *SWEEP,
        "variant=rcaga",
        "instance=A05",
        "plugins=mine.py",
        "adaptation.random_crossover.pool=[blocks]",
    ]
    source = (ROOT / "plugins" / "example" / "wsrp_example.py").read_text()
    skipped = []
    for text in (source, source, source.replace("0.5", "0.4")):
        (tmp_path / "mine.py").write_text(text)
        skipped.append("skipped" in wsrp(*arguments)[1])
    assert skipped == [False, True, False]


def test_a_job_whose_checkpoint_is_useless_starts_afresh(wsrp, tmp_path):
    (tmp_path / "sweep" / "A05-ga-seed1").mkdir(parents=True)
    (tmp_path / "sweep" / "A05-ga-seed1" / "checkpoint.npz").write_bytes(b"PK\3\4 half")
    assert wsrp(*SWEEP, "instance=A05")[0] == 0
    assert list(plans(tmp_path / "sweep")) == ["A05-ga-seed1"]


def test_swept_limits_get_folders_of_their_own(wsrp, tmp_path):
    wsrp(*SWEEP, "instance=A05", "stop.generations=1,2")
    assert len(plans(tmp_path / "sweep")) == 2


def test_another_limit_is_another_job_with_its_own_folder(wsrp, tmp_path):
    printed = [wsrp(*SWEEP, "instance=A05", f"stop.generations={limit}")[1] for limit in (3, 1, 3, 1)]
    assert ["skipped" in text for text in printed] == [False, False, True, True]
    generations = {path.parent.name: read(path)["generations"] for path in tmp_path.rglob("result.json")}
    assert generations == {"A05-ga-seed1": 3, "A05-ga-seed1-stop.generations=1": 1}


READING = """
from pathlib import Path
from wsrp_framework import Operator, Term, hookimpl

def most():
    return int(Path("most.txt").read_text())

def as_data(context):
    return Term(lambda route, most: max(0, len(route.visits) - most), data=(most(),))

def captured(context):
    limit = most()
    return Term(lambda route: max(0, len(route.visits) - limit))

TABLE = {"most": most()}
wsrp_term = hookimpl(lambda: [Operator("as_data", as_data), Operator("captured", captured)])
wsrp_mutation = hookimpl(lambda: [Operator("held", lambda genes, context, rng: genes.clip(0, TABLE["most"]))])
"""


@pytest.mark.parametrize("word", ["term=as_data", "term=captured", "mutation=held"])
def test_a_job_is_redone_when_data_that_its_plugin_read_has_changed(wsrp, tmp_path, word):
    (tmp_path / "reading.py").write_text(READING)
    words, skipped = (*SWEEP, "instance=A05", "plugins=reading.py", word), []
    for most in ("5", "5", "1"):
        (tmp_path / "most.txt").write_text(most)
        # A new process must agree on the hash, and only a new one reads a module's table again.
        is_new = len(skipped) == 1 or (skipped and word == "mutation=held")
        skipped.append("skipped" in (run(*words, folder=tmp_path).stdout if is_new else wsrp(*words)[1]))
    assert skipped == [False, True, False]


def test_runs_whose_terms_had_other_data_are_never_ranked_together(wsrp, tmp_path, blank_figures):
    (tmp_path / "reading.py").write_text(READING)
    for most in ("5", "1"):
        (tmp_path / "most.txt").write_text(most)
        wsrp(*SWEEP, "instance=A05", "plugins=reading.py", "term=as_data", f"hydra.sweep.dir=sweep/{most}")
    assert "never ranked against each other" in " ".join(wsrp("compare", "sweep", "--out", "compared")[1].split())


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return install(ROOT / "plugins" / "example", tmp_path_factory.mktemp("site"))


WITH_BLOCKS = (*SWEEP, "instance=A01,gone.json", "crossover=blocks", "crossover.count=2,5")


@pytest.fixture(scope="module")
def basic_plans(tmp_path_factory, example):
    folder = tmp_path_factory.mktemp("basic")
    assert run(*WITH_BLOCKS, folder=folder, **example).returncode == 1
    return plans(folder / "sweep")


@pytest.mark.parametrize(("launcher", "is_cold"), [("joblib", True), ("submitit_local", False)])
def test_a_launcher_gives_the_same_plans_with_a_strangers_plugin(tmp_path, example, basic_plans, launcher, is_cold):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cold")} if is_cold else {}  # Its jobs then fill one cache at once.
    launched = run(*WITH_BLOCKS, f"launcher={launcher}", folder=tmp_path, **cache, **example)
    assert (launched.returncode, launched.stderr.count("failed: sweep")) == (1, 2), launched.stderr
    assert len(basic_plans) == 2
    assert plans(tmp_path / "sweep") == basic_plans
    result = read(next((tmp_path / "sweep").glob("*/result.json")))
    assert (result["settings"]["threads"], result["versions"]["wsrp-example"]) == (1, "0.1.0")
    hydra = yaml.safe_load((tmp_path / "sweep" / "multirun.yaml").read_text())["hydra"]
    assert available_cores() in (hydra["launcher"].get("n_jobs"), hydra["sweeper"]["max_batch_size"])


def test_the_slurm_config_composes(wsrp):
    launcher = yaml.safe_load(wsrp("launcher=slurm", "--cfg", "hydra", "-p", "hydra.launcher")[1])
    assert ("SlurmLauncher" in launcher["_target_"], launcher["cpus_per_task"]) == (True, 1)


@pytest.mark.parametrize(
    ("word", "lists"),
    [("absent=w1,w2", ["w1", "w2"]), ("absent=[w1,w2]", ["w1, w2"]), ("absent=[w1,w2],[w3]", ["w1, w2", "w3"])],
)
def test_lists_are_swept_as_hydra_sweeps_them(wsrp, tmp_path, word, lists):
    wsrp(*SWEEP, "instance=A01", word)
    notes = [note for path in tmp_path.glob("sweep/*/result.json") for note in read(path)["notes"] if "Absent" in note]
    assert sorted(notes) == [f"Absent: {names}." for names in lists]


def test_only_the_plugins_own_code_redoes_its_jobs(wsrp, tmp_path):
    source = (ROOT / "plugins" / "example" / "wsrp_example.py").read_text()
    (tmp_path / "mine.py").write_text("from my_operators import wsrp_crossover")
    skipped = []
    for name, text in (("my_operators", source), ("plots", ""), ("my_operators", source.replace("0.5", "0.4"))):
        (tmp_path / f"{name}.py").write_text(text)
        code, printed = wsrp(*SWEEP, "instance=A05", "plugins=mine.py", "crossover=blocks")
        skipped.append((code, "skipped" in printed))
    assert skipped == [(0, False), (0, True), (0, False)]


def test_a_result_from_before_code_was_recorded_still_counts(wsrp, tmp_path):
    wsrp(*SWEEP, "instance=A05")
    path = tmp_path / "sweep" / "A05-ga-seed1" / "result.json"
    newer = ("code", "plan_file", "term_plugins", "term_options", "evaluation")
    path.write_text(json.dumps({key: value for key, value in read(path).items() if key not in newer}))
    assert "skipped" in wsrp(*SWEEP, "instance=A05")[1]
