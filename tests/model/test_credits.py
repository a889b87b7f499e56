"""Credits and coordinates travel with a day, and change nothing that a plan is judged by."""

import json
from dataclasses import replace

import pytest

from wsrp_framework import InputError, Instance, Travel, Visit, Worker, load_instance, save_instance, solve
from wsrp_framework.cli.summary import show_summary
from wsrp_framework.model.formats.instance_json import fingerprint, instance_to_json
from wsrp_framework.model.validation.faults import validate

PLAIN = Instance(
    name="day",
    travel=Travel(metric="matrix", minutes=((0, 5), (6, 0))),
    workers=(Worker(id="w", start=0),),
    visits=(Visit(id="v", location=1, duration=30, earliest=480, latest=480),),
)
MAPPED = replace(PLAIN, credits=("Map © its makers",), coordinates=((60.1, 24.9), (60.2, 25.0)))


def test_both_are_stored_only_when_set_and_move_no_fingerprint(tmp_path):
    save_instance(MAPPED, tmp_path / "day.json")
    assert load_instance(tmp_path / "day.json") == MAPPED != PLAIN
    assert not {"credits", "coordinates"} & instance_to_json(PLAIN).keys()
    assert fingerprint(MAPPED) == fingerprint(PLAIN)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"credits": "one line"}, "^credits: must be a list"),
        ({"credits": (" ",)}, "^credits: must be a list"),
        ({"coordinates": ((60.1, 24.9),)}, "^coordinates: has 1 places but the minutes matrix has 2"),
        ({"coordinates": ((60.1, 24.9), (95.0, 0.0))}, r"^coordinates\[1\]: .* must be a latitude"),
        ({"travel": Travel(), "workers": (), "visits": ()}, "^coordinates: is only used with the matrix metric"),
    ],
)
def test_faults_are_named(change, message):
    with pytest.raises(InputError, match=message):
        validate(replace(MAPPED, **change))


def test_a_run_shows_the_credit(tmp_path, capsys):
    result = solve(MAPPED, "ga", generations=1)
    result.save(tmp_path, report=False)
    show_summary(result, tmp_path, [])
    assert json.loads((tmp_path / "result.json").read_bytes())["credits"] == ["Map © its makers"]
    assert "Map © its makers" in capsys.readouterr().out
    assert "Map © its makers" in repr(result)
