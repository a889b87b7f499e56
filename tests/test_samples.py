"""Files that a release wrote must open in every later one. The samples never change."""

import shutil

import pytest

from tests.programs import ROOT, read
from wsrp_framework import load_instance, load_plan, score, solve
from wsrp_framework.toolkit import fingerprint

SAMPLES = ROOT / "tests" / "samples"


def test_an_instance_with_every_field_and_its_plan():
    instance, result = load_instance(SAMPLES / "instance-1.json"), read(SAMPLES / "run-1" / "result.json")
    scored = score(instance, load_plan(SAMPLES / "run-1", instance))
    assert (scored.violations, scored.terms) == ((), pytest.approx(result["terms"]))
    assert solve(instance, generations=1).fingerprint == result["fingerprint"]


def test_an_instance_with_every_working_rule():
    instance = load_instance(SAMPLES / "rules-1" / "day.json")
    scored = score(instance, load_plan(SAMPLES / "rules-1" / "plan.json", instance))
    terms = {"cost": 38.8, "unassigned": 0.5, "lateness": 5, "skipped": 2, "overtime": 7, "waiting": 109}
    terms |= {"shortfall": 30, "imbalance": 70, "continuity": 4, "deviation": 10}
    assert ({name: value for name, value in scored.terms.items() if value}, scored.violations) == (
        pytest.approx(terms),
        (),
    )
    assert fingerprint(instance) == "0f88f5f4bdd10ffc"


def test_a_result_with_its_trace_and_a_failure(wsrp, blank_figures):
    code, printed = wsrp("compare", SAMPLES / "run-1", SAMPLES / "failure-1", "--out", "compared")
    assert code == 0
    assert f"{read(SAMPLES / 'run-1' / 'result.json')['objective']:.2f}" in printed.replace(",", "")
    assert "Failed jobs" in printed


@pytest.mark.parametrize(
    ("name", "instance", "variant", "settings"),
    [
        ("1-ga", "A05", "rcagadp", {"bound": False}),
        ("1-fixed-time", "A01", "memetic", {"bound": False}),
        ("1-windows", SAMPLES / "instance-1.json", "memetic", {}),
        ("2-bandit", "A05", "bandit", {"bound": False, "population_size": 10}),
    ],
)
def test_a_checkpoint_resumes(tmp_path, name, instance, variant, settings):
    shutil.copy(SAMPLES / f"checkpoint-{name}.npz", tmp_path / "run.npz")
    seen = []
    result = solve(
        instance, variant, generations=8, settings=settings, checkpoint=tmp_path / "run.npz", observer=seen.append
    )
    assert [row.generation for row in seen] == [5, 6, 7, 8]
    assert (len(result.trace), result.score.is_valid) == (9, True)
