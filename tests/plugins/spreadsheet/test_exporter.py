from dataclasses import fields, replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.planned_days import awkward_day, day, visit
from tests.random_days import random_day
from wsrp_framework import (
    Break,
    InputError,
    Instance,
    Link,
    Travel,
    Visit,
    Weights,
    Worker,
    load_instance,
    save_instance,
)
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.instance import WEIGHT_NAMES
from wsrp_plugins.planner.spreadsheet.export.example import example_day

ROOT = Path(__file__).parents[3]


@pytest.fixture(params=["day.xlsx", "day"])
def check_round_trip(request, tmp_path):
    def check(instance):
        save_instance(instance, tmp_path / request.param)
        again = load_instance(tmp_path / request.param)
        assert again == instance
        assert fingerprint(again) == fingerprint(instance)

    return check


def test_random_days_come_back_equal_even_over_an_earlier_export(check_round_trip):
    for seed in range(12):
        check_round_trip(random_day(seed))


def test_days_with_every_rule_come_back_equal(check_round_trip):
    for seed in range(8):
        check_round_trip(random_day(seed, rules=True))


def test_every_field_of_the_model_comes_back(check_round_trip):
    """A field that is added to the model must be added here, and so to the sheets."""
    worker = {"id": "Ann", "skills": ("a",), "start": 0, "end": 1, "earliest_departure": 400, "areas": {"n": 0.5}}
    worker |= {"available": ((420, 900),), "max_minutes": 300, "hourly_rate": 12, "mode": "foot", "extra": {"a": 1}}
    worker |= {"latest_return": 930, "breaks": (Break(earliest=700, latest=720, duration=20),), "min_minutes": 60}
    worker |= {"heading_to": "v", "attributes": {"gender": ("F", "female"), "Lang: x": ("a or b", "any")}}
    call = {"id": "v", "location": 1, "duration": 30, "earliest": 500, "latest": 700, "client": "Gill", "area": "n"}
    call |= {"workers": 2, "skills": ("a",), "barred_workers": ("Ben",), "preferred_skills": ("a",), "priority": 2}
    call |= {"preferred_workers": {"Ann": 1}, "pinned_workers": ("Ann",), "previous_workers": ("Cy",), "group": "g"}
    call |= {"whole_team": True, "preferred_start": 510, "windows": ((500, 550), (650, 700)), "optional": True}
    call |= {"firm": True, "extra": {"address": "1 Lane"}, "status": "made", "requires": {"gender": ("female",)}}
    link = {"first": "v", "second": "w", "min_gap": 5, "max_gap": 400, "different_workers": False, "same_worker": True}
    travel = {"metric": "matrix", "speed_kmh": 20, "detour": 2, "minutes": ((0, 1), (2, 0)), "km": ((0, 3), (4, 0))}
    travel |= {"cost_per_km": 1, "cost_per_minute": 2, "setup_minutes": 3}
    whole = {"name": "all", "travel": Travel(**travel), "modes": {"foot": Travel(**travel)}, "now": 490, "terms": {}}
    whole |= {"workers": (Worker(**worker), Worker(id="Ben")), "visits": (Visit(**call), visit("w", 800, location=0))}
    whole |= {"links": (Link(**link),), "credits": ("Map",), "coordinates": ((1, 2), (1, 2.01)), "shown": ("a",)}
    whole |= {"date": "2026-03-09", "timezone": "UTC", "weights": Weights().updated(dict.fromkeys(WEIGHT_NAMES, 3))}
    under_way = {"sets_out", "position", "late_limit"}
    of_a_week = {"week", "day", "person", "series"}  # test_weeks.py has those.
    for kind, values in ((Worker, worker), (Visit, call), (Link, link), (Travel, travel), (Instance, whole)):
        assert values.keys() == {field.name for field in fields(kind) if field.compare} - under_way - of_a_week
    check_round_trip(Instance(**whole))
    with pytest.raises(InputError, match=r"export it as \.json"):
        check_round_trip(Instance(**whole, late_limit=30))


def test_rules_that_a_planner_would_mean_otherwise_come_back_equal(check_round_trip):
    rests = (Break(earliest=60, latest=90.5, duration=1 / 3), Break(earliest=-30, latest=-30, duration=300))
    workers = [
        Worker(id="night", available=((1320, 1800),), latest_return=390, breaks=rests, min_minutes=2250),
        Worker(id="off", available=(), min_minutes=60, breaks=rests[:1], latest_return=0),
        Worker(id="any", mode="car", breaks=(Break(earliest=0, latest=4000, duration=30),)),
    ]
    calls = [
        visit("a", 1400, latest=1500, preferred_start=10, workers=2, client="Gill", priority=0),
        visit("b", 0, whole_team=True, client="gill", optional=True, group="none", priority=25),
        visit("c", 60, latest=300, windows=((60, 60), (120, 300)), client="Gill", group="None"),
    ]
    instance = replace(day(workers, calls), modes={"car": Travel(speed_kmh=50)}, weights=Weights(overtime=0))
    check_round_trip(replace(instance, date="2026-03-09", timezone="Europe/Oslo", shown=("no, such", "column")))
    check_round_trip(replace(instance, weights=Weights(preference="hard", waiting="hard", lateness="hard"), shown=()))


EXTRA_NAMES = st.sampled_from(["address", "Address", "notes", "priority", "hours", "AM/PM", "extra: a", "Key safe", ""])
EXTRA_VALUES = st.sampled_from(["007", "2", "2,5", "PM", "-", "", "=A1", "a\nb", '"a"', "#N/A", " a", 2.0, -0.1, 1e22])


@pytest.mark.parametrize("file", ["day.xlsx", "day"])
@settings(max_examples=10)
@given(st.lists(st.dictionaries(EXTRA_NAMES | st.text(max_size=4), EXTRA_VALUES | st.text(max_size=4)), max_size=3))
def test_any_extra_comes_back_equal(tmp_path, file, extras):
    workers = [Worker(id=f"w{n}", extra=extra) for n, extra in enumerate(extras)]
    calls = [visit(f"v{n}", 480, client="aab"[n], extra=extra) for n, extra in enumerate(extras)]
    save_instance(instance := day(workers, calls), tmp_path / file)
    assert load_instance(tmp_path / file) == instance


TERM = """
from wsrp_framework import Operator, Term, hookimpl

def lifting(context, *, most=1, skill="hoist", table=None):
    return Term(lambda route: 0.0)

@hookimpl
def wsrp_term():
    return [Operator("lifting", lifting)]
"""


@pytest.mark.parametrize("file", ["day.xlsx", "day"])
def test_a_plugins_term_comes_back_with_its_options(tmp_path, file):
    (plugin := tmp_path / "lifting.py").write_text(TERM)
    options = {"most": -2, "skill": "7", "table": {"Zoë": [1.5, None, True]}}
    instance = replace(day([], []), terms={"lifting": options}, weights=Weights(terms={"lifting": "hard"}))
    save_instance(instance, tmp_path / file)
    assert load_instance(tmp_path / file, plugins=[plugin]) == instance


def test_another_days_clients_are_moved_aside_and_not_lost(tmp_path):
    save_instance(example_day(), tmp_path)
    clients = (tmp_path / "clients.csv").read_bytes()
    save_instance(instance := day([], [visit("a", 0, client="New")]), tmp_path)
    assert load_instance(tmp_path) == instance
    assert (tmp_path / "clients.csv.old").read_bytes() == clients


def test_awkward_names_come_back_equal(check_round_trip):
    check_round_trip(awkward_day())


def test_a_stand_in_comes_back_equal(check_round_trip):
    check_round_trip(load_instance("B03"))


@pytest.mark.parametrize("name", "abg")
def test_benchmark_days_come_back_equal(check_round_trip, data, name):
    check_round_trip(load_instance(data / "days" / f"{name}.json"))


def test_edge_cases_come_back_equal(check_round_trip):
    workers = [
        Worker(id="none", available=(), areas={}, end=(1, 2), earliest_departure=-30),
        Worker(id="night", available=((1320, 1800), (-60, -0.5), (5, 5), (0, 5000)), start=(0.1 + 0.2, 1e-9)),
    ]
    calls = [visit("a", 1500, latest=4000.123456789, client="", area=""), visit("b", 1 / 3, duration=1.234)]
    check_round_trip(day(workers, calls))
    check_round_trip(day([], []))
    check_round_trip(day([], [], travel=Travel(metric="matrix", minutes=())))
    check_round_trip(day([], [visit("a", 0, location=0)], travel=Travel(metric="matrix", minutes=((2.5,),))))


@pytest.mark.parametrize("file", ["day.xlsx", "day"])
@settings(max_examples=20)
@given(st.lists(st.text(min_size=1, max_size=6), min_size=2, max_size=2, unique=True), st.floats(-1e6, 1e6))
def test_any_text_and_time_come_back_equal(tmp_path, file, texts, minute):
    workers = [Worker(id=text, skills=tuple(texts), areas=dict.fromkeys(texts, 0.5)) for text in texts]
    calls = [visit(text, minute, client=text, area=text, barred_workers=tuple(texts)) for text in texts]
    save_instance(instance := replace(day(workers, calls), name=texts[0]), tmp_path / file)
    assert load_instance(tmp_path / file) == instance


def test_no_text_becomes_a_formula(tmp_path):
    save_instance(awkward_day(), tmp_path / "day.xlsx")
    save_instance(awkward_day(), tmp_path / "day")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= {"s", "n", "d"}
    assert "\n'=1+1,'=1+1," in (tmp_path / "day" / "visits.csv").read_text("utf-8-sig")


def test_the_shipped_example_is_the_template_and_needs_no_warning():
    shipped = load_instance(ROOT / "docs" / "example-day.xlsx")
    assert shipped == replace(example_day(), name="example-day")
    assert [note[:18] for note in shipped.notes] == ["These rules are on"]


def test_the_template_never_overwrites(wsrp, tmp_path):
    assert wsrp("template", "monday.xlsx")[0] == 0
    assert load_instance(tmp_path / "monday.xlsx") == replace(example_day(), name="monday")
    code, printed = wsrp("template", "monday.xlsx")
    assert code == 2
    assert "already exists" in printed
