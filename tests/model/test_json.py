import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.random_days import random_day
from wsrp_framework import InputError, load_instance, save_instance
from wsrp_framework.model.formats.instance_json import fingerprint, instance_from_json, instance_to_json


def document():
    visits = [{"id": name, "location": [1, 2], "duration": 30, "earliest": 480, "latest": 900} for name in "abc"]
    workers = [{"id": "w"}]
    return {
        "format": "wsrp-instance-1",
        "name": "x",
        "travel": {"metric": "euclidean"},
        "workers": workers,
        "visits": visits,
    }


@given(st.integers(0, 10**9))
def test_writing_and_reading_loses_nothing(seed):
    instance = random_day(seed)
    again = instance_from_json(json.loads(json.dumps(instance_to_json(instance))))
    assert (again, fingerprint(again)) == (instance, fingerprint(instance))


def test_the_fingerprint_follows_content_and_not_the_name():
    instance = random_day(1)
    assert fingerprint(replace(instance, name="other")) == fingerprint(instance)
    assert fingerprint(replace(instance, weights=replace(instance.weights, cost=9))) != fingerprint(instance)


@pytest.mark.parametrize("stated", [{"date": "2026-03-09"}, {"timezone": "Europe/London"}, {"shown": ()}])
def test_what_is_only_for_handouts_is_stored_but_moves_no_fingerprint(stated):
    plain = random_day(1)
    dated = replace(plain, **stated)
    assert instance_to_json(dated).keys() - instance_to_json(plain).keys() == stated.keys()
    assert (instance_from_json(instance_to_json(dated)), fingerprint(dated)) == (dated, fingerprint(plain))


CYCLE = [{"first": first, "second": second, "min_gap": 10} for first, second in ("ab", "bc", "ca")]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("visits", 1, "id"), "a", r"visits\[1\].id.*duplicate id 'a'"),
        (("visits", 0, "barred_workers"), ["q"], r"barred_workers.*unknown worker 'q'"),
        (("visits", 0, "durration"), 3, r"visits\[0\].*unknown field 'durration'. Did you mean 'duration'"),
        (("visits", 0, "duration"), float("nan"), r"visits\[0\].duration.*finite number"),
        (("visits", 0, "duration"), 10**400, "finite number"),
        (("visits", 0, "duration"), -5, "must be above 0"),
        (("visits", 0, "duration"), "30", "expected a finite number, found '30'"),
        (("visits", 0, "duration"), None, "'duration' is missing"),
        (("visits", 0, "workers"), 1.5, "whole number"),
        (("visits", 0, "latest"), 400, "before earliest"),
        (("visits", 0, "location"), 3, "needs two coordinates"),
        (("visits", 0, "id"), "\ud800", "valid Unicode"),
        (("workers", 0, "areas"), {"n": 2}, "from 0 to 1"),
        (("workers", 0, "available"), [[900, 100]], "ends before it starts"),
        (("travel",), {"metric": "matrix", "minutes": [[0, 1], [1]]}, "row 1 has 1 entries"),
        (("travel",), {"metric": "matrix", "minutes": [[0, -1], [1, 0]]}, r"minutes\[0\]\[1\].*0 or more"),
        (("travel", "metric"), "euclid", "Did you mean 'euclidean'"),
        (("workers", 0, "hourly_rate"), None, r"workers\[0\].hourly_rate: expected a number"),
        (("weights",), {"cost": -1}, "weights.cost"),
        (("links",), [{"first": "a", "second": "q"}], "unknown visit 'q'"),
        (("links",), CYCLE, "visits a, b, c contradict each other"),
        (("date",), "2026-02-30", "date: is '2026-02-30' but must be a date"),
        (("date",), "20260309", "written as 2026-03-09"),
        (("timezone",), "london", "Did you mean 'Europe/London'"),
        (("timezone",), "Europe", "must name a time zone"),
        (("shown",), [""], "must be a list of names"),
        (("format",), "wsrp-instance-2", "upgrade"),
        (("visits",), [{}] * 25_001, "25,001 visits is over the limit of 25,000"),
        (("workers",), [{}] * 12_001, "over the limit of 12,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isascii() else "",
)
def test_a_fault_is_named_with_its_file_and_place(tmp_path, path, value, message):
    content = parent = document()
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    (tmp_path / "day.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=r"(?s)day\.json: .*" + message):
        load_instance(tmp_path / "day.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(document())[:90].encode(), "ends too early"),
        (b"", "ends too early"),
        (b'{"name": "a", "name": "b"}', "appears twice"),
        (b'{"name": "M\xfcller"}', "not UTF-8"),
        (b"[" * 100_000, "not valid JSON"),
        (b"[]", '"format" must be'),
    ],
    ids=range(6),
)
def test_broken_json(tmp_path, content, message):
    (tmp_path / "day.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_instance(tmp_path / "day.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_recognised_in_any_unicode_form_and_under_any_name(tmp_path, encoding):
    (tmp_path / "day.txt").write_text(json.dumps(document() | {"name": "Müller"}, ensure_ascii=False), encoding)
    assert load_instance(tmp_path / "day.txt").name == "Müller"


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    save_instance(random_day(1), tmp_path / "day.json")
    with pytest.raises(UnicodeError):
        save_instance(replace(random_day(2), name="\ud800"), tmp_path / "day.json")
    assert [load_instance(path) for path in tmp_path.iterdir()] == [random_day(1)]
