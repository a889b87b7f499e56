"""The second example package: a reader whose days bring their own term."""

import pytest
import vrplib

from tests.programs import ROOT
from wsrp_framework import InputError, Plan, Route, Stop, load_instance, load_plan, score, solve

PLUGINS = [ROOT / "plugins" / "example_vrptw" / "wsrp_vrptw.py"]
# One vehicle could make all three for 14, but can carry only two loads.
TINY = """NAME : tiny
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 1
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 5
3 5
4 5
TIME_WINDOW_SECTION
1 0 50
2 0 40
3 0 40
4 0 50
DEPOT_SECTION
1
-1
EOF
"""


def test_capacity_is_kept_and_the_run_is_saved(tmp_path):
    (tmp_path / "tiny.vrp").write_text(TINY)
    result = solve(tmp_path / "tiny.vrp", generations=3, plugins=PLUGINS)
    assert (result.objective, result.instance.visit_by_id["3"].latest) == (6 + 12, 45)
    result.save(tmp_path / "out")
    assert load_plan(tmp_path / "out", result.instance) == result.plan


@pytest.mark.parametrize(
    ("text", "fault"),
    [(TINY[: TINY.index("TIME_W")], "it has no time_window"), (TINY.replace("4 5\n", ""), "cut short")],
)
def test_a_broken_file_is_refused(tmp_path, text, fault):
    (tmp_path / "tiny.vrp").write_text(text)
    with pytest.raises(InputError, match=fault):
        load_instance(tmp_path / "tiny.vrp", plugins=PLUGINS)


def test_a_best_known_solution_scores_to_its_cost(data):
    day = load_instance(data / "vrptw" / "R1_10_1.vrp", plugins=PLUGINS)
    solution, routes = vrplib.read_solution(data / "vrptw" / "R1_10_1.sol"), []
    for worker, nodes in zip(day.workers, solution["routes"], strict=False):
        place, free, stops = 0, 0.0, []
        for visit in (day.visit_by_id[str(node)] for node in nodes):
            stops.append(Stop(visit.id, max(visit.earliest, free + day.travel.journey(place, visit.location).minutes)))
            place, free = visit.location, stops[-1].start + visit.duration
        routes.append(Route(worker.id, tuple(stops)))
    scored = score(day, Plan(tuple(routes)))
    assert (scored.violations, scored.objective) == ((), pytest.approx(solution["cost"]))
