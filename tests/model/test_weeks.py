"""A week's file, its objective and its hard rules."""

import json
import os
from pathlib import Path

import pytest

from tests.care_weeks import call, carer, document, planned, week
from tests.programs import ROOT
from wsrp_framework import InputError, load_instance, load_plan, save_instance, score
from wsrp_framework.toolkit import fingerprint

SAMPLE = ROOT / "tests" / "samples" / "week-1"


def test_the_sample_is_scored_and_saved_whole(tmp_path):
    given = load_instance(SAMPLE / "week.json")
    scored = score(given, load_plan(SAMPLE / "plan.json", given))
    terms = {"cost": 6 + 6 + 12 + 8, "shortfall": 200 - 135, "continuity": 3, "new_faces": 1, "spread": 20 + 30}
    assert ({name: value for name, value in scored.terms.items() if value}, scored.violations) == (terms, ())
    save_instance(given, tmp_path / "again.json")
    assert fingerprint(load_instance(tmp_path / "again.json")) == fingerprint(given)


@pytest.mark.skipif(not os.environ.get("WSRP_DATA"), reason="needs WSRP_DATA")
def test_the_scorer_agrees_with_an_independent_one():
    folder = Path(os.environ["WSRP_DATA"], "weeks")
    for line in (folder / "reference.csv").read_text().splitlines()[1:3]:
        name, _, _, _, objective, *_ = line.split(",")
        given = load_instance(folder / f"{name}.json")
        scored = score(given, load_plan(folder / f"{name}.plan.json", given))
        assert (scored.objective, scored.violations) == (pytest.approx(float(objective), abs=1e-3), ())


@pytest.mark.parametrize(
    ("ann", "wash", "stops", "rule"),
    [
        ({"max_days": 1}, {}, [([0, 1], 540)], "extra_days"),
        ({"max_minutes": 59}, {}, [([0, 1], 540)], "extra_minutes"),
        ({"min_rest": 1420}, {}, [([0, 1], 540)], "short_rest"),
        ({"min_rest": 660, "last_end": -60}, {}, [([0], 540)], "short_rest"),
        ({}, {"max_spread": 10}, [([0], 540), ([1], 551)], "extra_spread"),
        ({}, {"latest": 2000}, [([0], 2000), ([1], 540)], "overlap"),
        ({}, {"times": 1}, [([0, 1], 540)], "times"),
        ({}, {"times": 2, "min_days_apart": 2}, [([0, 1], 540)], "min_days_apart"),
        ({}, {"patterns": [[0, 2], [1, 3]]}, [([0, 1], 540)], "patterns"),
    ],
)
def test_each_hard_rule(ann, wash, stops, rule):
    given = week([carer("Ann", **ann)], [call("wash", **{"latest": 600} | wash)])
    plan = planned(*(("Ann", "wash", days, start) for days, start in stops))
    assert {broken.rule for broken in score(given, plan).violations} == {rule}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"days": 8}, "from 1 to 7"),
        ({"visits": [call("wash", times=3, days=[0, 1])]}, "due 3 times but its days allow only 2"),
        ({"visits": [call("wash", times=4, min_days_apart=3)]}, "at least 3 days apart, but its days allow only 3"),
        ({"visits": [call("wash", patterns=[[0], [1, 2]])]}, "the same number of days"),
        ({"workers": [carer("Ann", min_minutes=60, max_minutes=30)]}, "above max_minutes"),
        ({"visits": [call(f"v{number}") for number in range(4600)]}, "32,200 visits.*over the limit of 32,000"),
    ],
)
def test_a_contradictory_or_huge_week_is_refused(tmp_path, fields, words):
    (tmp_path / "week.json").write_text(json.dumps(document(**fields)))
    with pytest.raises(InputError, match=words):
        load_instance(tmp_path / "week.json")
