"""The examples in the docs are run, and their figures and links checked."""

import csv
import inspect
import json
import os
import re
import shlex
import subprocess
import sys
from statistics import fmean
from textwrap import dedent

import pytest

from tests import sample_terms
from tests.benchmarks import study, study_replay
from tests.programs import ROOT, install, run
from wsrp_framework import load_instance, solve

BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def test_the_plugin_tutorial(tmp_path):
    environment, printed = {}, ""
    for language, title, text in BLOCK.findall((ROOT / "docs" / "plugin-tutorial.md").read_text()):
        if title:
            (tmp_path / title).write_text(text)
        for program, *arguments in map(shlex.split, text.splitlines() if language == "sh" else ()):
            if program == "pip":
                environment = install(tmp_path, tmp_path / "site")
            elif program == "python":
                subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=os.environ | environment, check=True)
            else:
                done = run(*arguments, folder=tmp_path, **environment)
                assert done.returncode == 0, done.stderr
                printed += done.stdout
    assert re.search(r"heavy_lifting +0.0000 +hard", printed)
    assert re.search(r"stripes +wsrp-stripes 1.0", printed)
    moves = json.loads((tmp_path / "moves" / "result.json").read_text())["operators"]
    assert all(row["gains"] for row in moves if row["name"] in ("strings", "same_client")) and len(moves) > 7
    assert "crossover=stripes" in printed.rpartition("The sweep is in")[2]


@pytest.mark.parametrize(("page", "name"), [("README.md", "few_visits"), ("docs/plugins.md", "workload")])
def test_the_short_terms(tmp_path, page, name):
    sources = [text for language, _, text in BLOCK.findall((ROOT / page).read_text()) if language == "python"]
    (tmp_path / "rule.py").write_text(next(text for text in sources if f'Operator("{name}"' in text))
    settings = {"term": name, f"weights.{name}": "hard"}
    result = solve("B03", "ga", generations=1, settings=settings, plugins=[tmp_path / "rule.py"])
    assert (result.score.terms[name], result.score.is_valid) == (0, True)


def test_the_rule_across_routes_is_the_one_that_is_tested():
    page = (ROOT / "docs" / "plugins.md").read_text()
    for function in (sample_terms.overlap, sample_terms.one_at_a_time):
        assert re.sub(r' +""".*\n', "", inspect.getsource(function)) in page


def test_the_references_mutation(tmp_path):
    (tmp_path / "lower.py").write_text(BLOCK.findall((ROOT / "docs" / "plugins.md").read_text())[0][2])
    options = {"settings": {"mutation": "lower", "crossover_rate": 0}, "plugins": [tmp_path / "lower.py"]}
    trace = solve("B03", "ga", generations=10, **options).trace
    assert trace[-1].best < trace[0].best


def test_the_compiled_solver(tmp_path):
    [(_, _, source)] = BLOCK.findall((ROOT / "docs" / "compiled.md").read_text())
    (tmp_path / "mine.py").write_text(source)
    result = solve("B03", "ga", generations=2, settings={"solver": "relocation"}, plugins=[tmp_path / "mine.py"])
    assert (result.score.unfilled, result.gap < 0.5) == ({}, True)


def test_the_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, _, text in BLOCK.findall((ROOT / "docs" / "python.md").read_text()):
        if language == "python":
            exec(text, names)
    assert names["result"].score.is_valid
    assert (tmp_path / "out" / "plan.json").is_file()


def test_the_smallest_day_and_the_mapping(tmp_path):
    page = (ROOT / "docs" / "spreadsheets.md").read_text(encoding="utf-8")
    for name, table in zip(("visits", "workers"), re.findall(r"(?m)(?:^    .*\n)+", page), strict=False):
        (tmp_path / f"{name}.csv").write_text(re.sub(r"  +", ",", dedent(table)))
    assert [visit.id for visit in load_instance(tmp_path).visits] == ["Mrs Gill 08:00"]

    export, mapping = tmp_path / "export", tmp_path / "columns.yaml"
    export.mkdir()
    mapping.write_text(BLOCK.findall(page)[0][2].replace("tomorrow", "2026-03-10"))
    (export / "bookings_10.csv").write_text(
        "client,x,y,Begins,Secs,Call type,Branch,Hoist,Key safe\n"
        "Gill,1,1,08:00,1800,Double,North,yes,A1\nHale,2,2,09:00,900,Single,South,no,B2\n"
    )
    (export / "Rota.csv").write_text("id,skills,Di\nAnn,Hoist,E\n")
    (export / "Mileage.csv").write_text("id,km\nAnn,9\n")
    day = load_instance(export, columns=mapping)
    assert [(visit.client, visit.duration, visit.workers) for visit in day.visits] == [("Gill", 30, 2)]
    assert (day.workers[0].available, "Key safe" in day.shown) == (((420, 840),), True)


@pytest.mark.parametrize("suite", study.TABLES, ids=lambda suite: suite.__name__)
def test_the_studys_tables_are_those_of_its_runs(suite, tmp_path):
    rows = list(suite(tmp_path))
    assert rows
    table = "".join(f"| {' | '.join(row.values())} |\n" for row in rows)
    assert table in (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["tuned", "bandit", "rcagadp", "aga-peak", "agadp-as_printed"])
def test_the_studys_runs_are_those_of_this_code(method):
    """If one differs, the paper's operators have changed, and the study must be run again."""
    kept = study_replay.drawn(method, "C")
    assert study_replay.replayed(kept)[0] == study_replay.ending(kept)


@pytest.mark.parametrize(("suite", "fewest", "most"), [("hhcrsp", 0, 100), ("hhcrsp", 101, 400), ("uhhc", 0, 400)])
def test_a_mean_gap_is_that_of_its_instances(suite, fewest, most):
    rows = csv.DictReader((ROOT / "docs" / "benchmarks" / f"{suite}.csv").read_text().splitlines())
    gaps = [float(row["ours"]) / float(row["listed"]) - 1 for row in rows if fewest <= int(row["patients"]) <= most]
    assert f"{fmean(gaps):.2%}" in (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\(([\w/.-]*)#([^)]+)", page.read_text(encoding="utf-8")):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (target or page.name)).read_text(encoding="utf-8"))
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
