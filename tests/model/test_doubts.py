"""Notes on doubtful values, and default weights, in the formats that are not spreadsheets."""

import json
import math
from dataclasses import replace

import pytest

from tests.planned_days import day, visit
from wsrp_framework import InputError, Operator, Travel, Weights, Worker, hookimpl, load_instance, save_instance, solve
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.formats.instance_json import instance_to_json
from wsrp_framework.model.validation.doubts import with_slips
from wsrp_framework.model.validation.faults import validate

ANN = Worker(id="Ann", skills=("hoist",), available=((420, 1200),), areas={"north": 1})


def at(*places, **travel):
    calls = [visit(f"v{number}", 600, location=place) for number, place in enumerate(places)]
    return day([ANN], calls, travel=Travel(**travel))


def table(there, back, km=None):
    return at(0, 1, metric="matrix", minutes=((0, there), (back, 0)), km=km and ((0, km), (km, 0)))


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (
            day([ANN], [visit("a", 600, skills=("Hoist",))]),
            "visits[0].skills (id 'a'): no worker has the skill 'Hoist'. Did",
        ),
        (
            day([ANN, Worker(id="Ben", skills=("HOIST",))], [visit("a", 600, skills=("hoist",))]),
            "'HOIST' does not count",
        ),
        (day([ANN], [visit("a", 600, area="nroth")]), "no worker covers 'nroth'. Did you mean 'north'?"),
        (day([ANN], [visit("a", 600, duration=1800)]), "not seconds"),
        (day([ANN], [visit("a", 270)]), "12-hour clock, write 16:30 (minute 990)"),
        (day([replace(ANN, max_minutes=8)], []), "8 minutes, not hours"),
        (day([replace(ANN, available=((8, 16),))], []), "minutes after midnight, not hours"),
        (at((53, -1), (53.1, -1), (-1, 53), metric="haversine"), "coordinates swapped?"),
        (at((451e3, 338e3), (452e3, 339e3), (455e3, 337e3)), "Are x and y metres?"),
        (at((-1.15, 52.95), (-1.2, 52.9)), "Are x and y degrees?"),
        (table(0.2, 0.25), "Are the times hours?"),
        (table(400, 500), "Are the times seconds?"),
        (table(60, 70, km=0.5), "Are the times seconds?"),
        (table(5, 5, km=2500), "Are the distances metres"),
        (at(0, metric="matrix", minutes=((0, 5, 5), (5, 0, 5), (9999, 5, 0))), "If there is no route, write null"),
        (day([replace(ANN, hourly_rate=3e4)], [visit("a", 600)]), "the weight unassigned is less than the 15,000"),
    ],
)
def test_each_doubt_is_noted_once(tmp_path, instance, expected):
    save_instance(instance, tmp_path / "day.json")
    (note,) = with_slips(load_instance(tmp_path / "day.json")).notes
    assert expected in note


@pytest.mark.parametrize("instance", [table(12, math.inf), table(30, 25, km=2), at((0, 0), (9, 9), (40, 5))])
def test_an_ordinary_day_gets_no_note(instance):
    assert with_slips(instance).notes == ()


@pytest.mark.parametrize("name", ["A01", "B06", "C02", "D01"])
def test_the_stand_ins_have_no_doubts(name):
    assert with_slips(load_instance(name)).notes == load_instance(name).notes


def test_a_run_notes_a_day_built_in_python_and_does_not_repeat_a_reader(tmp_path):
    instance = day([ANN], [visit(f"v{number}", 600, duration=0.5) for number in range(9)])
    (note,) = solve(instance, "ga", generations=1).instance.notes
    assert "And 8 more like it" in note
    save_instance(instance, tmp_path / "day")
    (note,) = [note for note in solve(tmp_path / "day", "ga", generations=1).instance.notes if "lasts" in note]
    assert note.startswith("visits.csv, row 2")


def test_the_day_of_a_plugin_reader_is_checked(tmp_path):
    instance = day([ANN], [visit("a", 600, skills=("peg",))], notes=tuple(f"Line {n} is odd." for n in range(9)))

    class Mine:
        @hookimpl
        def wsrp_reader(self):
            return [Operator("mine", lambda source: instance)]

    (tmp_path / "day.mine").write_text("mine")
    own, doubt = load_instance(tmp_path / "day.mine", plugins=[Mine()]).notes
    assert ("And 8 more" in own, "no worker has the skill 'peg'" in doubt) == (True, True)


def test_many_faults_of_one_kind_are_one_line():
    calls = [visit(f"call {letter}", 600, duration=-1) for letter in "abcdefgh"]
    with pytest.raises(InputError) as caught:
        validate(day([replace(ANN, hourly_rate=-1)], calls))
    _, line = str(caught.value).splitlines()
    assert "And 7 more like it: visits[1] 'call b'; visits[2] 'call c'" in line


def test_a_few_lines_and_other_kinds_stay_apart():
    lines = [f"sheet {sheet!r}, row {row}: 'x' is wrong" for sheet in ("visits", "workers") for row in (2, 3, 4)]
    assert condensed(lines) == lines


def loaded(tmp_path, rates, weights, **travel):
    workers = [replace(ANN, id=f"w{rate}", hourly_rate=rate) for rate in rates]
    calls = [visit("a", 600, duration=120), visit("b", 900, location=(10, 0))]
    document = instance_to_json(day(workers, calls, travel=Travel(**travel))) | {"weights": weights}
    (tmp_path / "day.json").write_text(json.dumps(document))
    return load_instance(tmp_path / "day.json")


@pytest.mark.parametrize(
    ("rates", "given", "expected"),
    [
        ((12, 30), None, (5, 200, 1e4, 1e5)),
        ((300, 301), None, (5, 200, 1e4, 1e5)),
        ((200, 330), None, (50, 2e3, 1e5, 1e6)),
        ((6000,), {}, (50, 2e3, 1e5, 1e6)),
        ((12, 30), {"cost": 100}, (500, 2e4, 1e6, 1e7)),
        ((200, 330), {"preference": 1, "unassigned": 4000}, (1, 1000, 4000, 1e6)),
        ((6000,), {"availability": 100}, (25, 100, 1e5, 1e6)),
        ((6000,), {"unassigned": 1e4}, (5, 200, 1e4, 1e5)),
        ((1e5, 1e7), None, (5e6, 6.25e7, 2.5e8, 1e9)),
    ],
)
def test_default_penalties_outrank_money_in_their_order(tmp_path, rates, given, expected):
    instance = loaded(tmp_path, rates, given)
    weights = instance.weights
    assert (weights.preference, weights.availability, weights.unassigned, weights.conflict) == expected
    assert any("are raised" in note for note in instance.notes) == (weights != Weights(**given or {}))


def test_dear_travel_raises_the_penalties_too(tmp_path):
    assert loaded(tmp_path, [0], None, cost_per_km=40).weights.availability == 20_000


def test_infinity_in_json_is_told_to_be_null(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(instance_to_json(table(5, math.inf))).replace("null", "Infinity"))
    with pytest.raises(InputError, match=r"minutes\[1\]\[0\]: expected a finite number, or null for no route"):
        load_instance(tmp_path / "day.json")
