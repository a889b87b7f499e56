"""Variants of users' own."""

import shutil

import pytest

from tests.programs import ROOT, read, run
from wsrp_framework import ConfigError, solve

QUICK = ("instance=A05", "stop.generations=2", "bound=false", "report=false")
PLAIN = """
defaults: [aga]
plugins: [blocks.py]
crossover: blocks
crossover.count: 4
mutation_rate: 1e-1
population_size: 12
patience: ${population_size}
"""
HYDRAS = """# @package _global_
defaults:
  - override /crossover: blocks
  - override /adaptation: [adaptive_rates]
variant: aga
plugins: [blocks.py]
crossover: {count: 4}
mutation_rate: 0.1
population_size: 12
patience: 12
"""


def written(folder, text=PLAIN, name="mine.yaml"):
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "plugins" / "example" / "wsrp_example.py", folder / "blocks.py")
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("text", [PLAIN, HYDRAS], ids=["plain", "hydras"])
@pytest.mark.parametrize(
    "words",
    [
        ["variant=my conf/variant/mine.yaml"],
        ["variant=mine", "--config-dir", "my conf"],
        ["variant=mine", "hydra.searchpath=['file://my conf']"],
    ],
)
def test_the_command_line_and_solve_agree(wsrp, tmp_path, text, words):
    path = written(tmp_path / "my conf" / "variant", text)
    code, printed = wsrp(*words, *QUICK, "selection.size=3", "hydra.run.dir=out")
    assert code == 0, printed
    stored, result = (
        read("out/result.json"),
        solve("A05", path, generations=2, settings={"selection.size": 3, "bound": False}),
    )
    assert (
        (stored["variant"], stored["overrides"])
        == (result.variant, result.overrides)
        == ("mine", {"selection.size": 3})
    )
    assert (stored["settings"], stored["objective"]) == (result.settings, result.objective)
    settings = result.settings
    assert (settings["crossover"], settings["patience"]) == ({"name": "blocks", "count": 4}, 12)
    assert [part["name"] for part in settings["adaptation"]] == ["adaptive_rates"]


def test_the_command_line_overrules_the_file(wsrp, tmp_path):
    written(tmp_path, "crossover: {name: blocks}\nplugins: blocks.py")
    wsrp("variant=mine.yaml", "crossover=hux", *QUICK, "hydra.run.dir=out")
    assert read("out/result.json")["overrides"] == {"crossover": "hux"}


def test_an_experiment_can_name_one(wsrp, tmp_path):
    written(tmp_path / "conf" / "variant")
    experiment = "# @package _global_\nhydra: {mode: MULTIRUN, sweeper: {params: {variant: 'ga,mine'}}}"
    written(tmp_path / "conf" / "experiment", experiment, "trial.yaml")
    assert wsrp("-cd", "conf", "experiment=trial", *QUICK, "absent=w1,w2", "hydra.sweep.dir=sweep")[0] == 0
    assert sorted(read(path)["variant"] for path in tmp_path.glob("sweep/*/result.json")) == [
        "ga",
        "ga",
        "mine",
        "mine",
    ]


def test_a_package_and_a_file_under_a_launcher_and_an_edit_of_the_package(tmp_path):
    site = tmp_path / "site"
    written(site / "stripes" / "conf" / "variant", "crossover: blocks", "packaged.yaml")
    (site / "stripes" / "__init__.py").write_text("from stripes_operators import wsrp_crossover")
    source = (ROOT / "plugins" / "example" / "wsrp_example.py").read_text()
    (site / "stripes_operators.py").write_text(source)
    (site / "stripes-1.dist-info").mkdir()
    (site / "stripes-1.dist-info" / "METADATA").write_text("Name: stripes\nVersion: 1")
    (site / "stripes-1.dist-info" / "entry_points.txt").write_text("[wsrp_framework]\nstripes = stripes")
    (tmp_path / "small.yaml").write_text("population_size: 6")
    words = ("-m", "variant=packaged,small.yaml", *QUICK, "hydra.sweep.dir=sweep")
    done = run(*words, "launcher=joblib", folder=tmp_path, PYTHONPATH=str(site))
    assert done.returncode == 0, done.stderr
    packaged, small = (read(tmp_path / "sweep" / f"A05-{name}-seed1" / "result.json") for name in ("packaged", "small"))
    assert (packaged["settings"]["crossover"]["name"], small["settings"]["population_size"]) == ("blocks", 6)
    assert packaged["overrides"] == small["overrides"] == {}
    (site / "stripes_operators.py").write_text(source.replace("0.5", "0.25"))
    printed = run(*words, folder=tmp_path, PYTHONPATH=str(site)).stdout
    assert ("small-seed1: skipped" in printed, "packaged-seed1: skipped" in printed) == (True, False)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ga.yaml", "seed: 2", "a built-in variant has this name"),
        ("mine.yaml", "crosover: ux", "Did you mean 'crossover'"),
        ("mine.yaml", "crossover: [ux, hux]", "takes one name"),
        ("mine.yaml", "defaults: [mine]", "back to itself"),
        ("mine.yaml", "defaults: [memtic]", "Did you mean 'memetic'"),
        ("mine.yaml", "plugins: [gone.py]", "no file gone.py"),
        ("mine.yaml", "seed: [", "not valid YAML"),
        ("mine.yaml", "- ux", "must hold settings"),
    ],
)
def test_a_mistake_names_the_file(wsrp, tmp_path, name, text, message):
    with pytest.raises(ConfigError, match=f"{name}: .*{message}"):
        solve("A05", written(tmp_path, text, name))
    code, printed = wsrp(f"variant={name}", *QUICK)
    assert (code, message in printed, printed.count("\n")) == (2, True, 1), printed
