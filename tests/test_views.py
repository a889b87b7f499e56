"""A result in a notebook."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

from tests.planned_days import day, plan_of, result_of, visit
from tests.random_days import random_day
from wsrp_framework import Break, ConfigError, InputError, Plan, Travel, Worker, load_instance
from wsrp_framework.results.result import Evaluation

FORMULA = "_$\\nonsense{$ <b>&"


@pytest.fixture(scope="module")
def large():
    return result_of(load_instance("F03"))


@pytest.fixture
def small():
    workers = [Worker(id=FORMULA, start=(3, 4), available=((400, 500), (500, 700))), Worker(id="Ben"), Worker(id="Cy")]
    visits = [
        visit("$\\no$", 480, client="Mrs Hale", duration=60),
        visit("b", 600, location=(3, 0), workers=2),
        visit("c", 610, location=(9, 9)),
    ]
    plan = plan_of(**{FORMULA: [("$\\no$", 480), ("b", 600)], "Ben": [("b", 600)]})
    return result_of(day(workers, visits, name=FORMULA, travel=Travel(cost_per_km=2)), plan)


def axes():
    return Figure(figsize=(10, 4)).add_subplot()


def spans(drawn, kind):
    (bars,) = (collection for collection in drawn.collections if collection.get_label() == kind)
    return [tuple(path.get_extents().intervalx) for path in bars.get_paths()]


def test_a_large_day_shows_in_a_few_lines(large):
    matrix = Travel(metric="matrix", minutes=((1.0,) * 300,) * 300)
    nothing = result_of(large.instance, Plan())
    shown = [*map(repr, (large, large.instance, large.plan, nothing.score, matrix)), large._repr_html_()]
    assert max(map(len, shown)) < 1000
    assert f"{large.objective:,.2f}" in shown[0] and "F03" in shown[1] and "300 rows" in shown[4]


def test_the_html_form_keeps_text_as_text(small):
    shown = ElementTree.fromstring(replace(small, evaluation=Evaluation("<i>", 7))._repr_html_().replace("<br>", ""))
    assert [item.text for item in shown.iter("b")] == [f"test on {FORMULA}"]
    assert {"evaluation <i> 7.00", "3 of 4 places filled, by 2 of 3 workers"} <= set(shown.itertext())


def test_rows(small):
    names = ("worker", "position", "client", "start", "end", "journey_minutes", "journey_cost", "home_km")
    assert [tuple(row[name] for name in names) for row in small.rows()] == [
        (FORMULA, 0, "Mrs Hale", 480, 540, 10, 10, 0),
        (FORMULA, 1, None, 600, 630, 6, 6, 4),
        ("Ben", 0, None, 600, 630, 0, 0, 0),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_rows_add_up_to_the_cost(seed):
    result = result_of(random_day(seed))
    money = sum(row["pay"] + row["journey_cost"] + row["home_cost"] for row in result.rows())
    assert money == pytest.approx(result.score.terms["cost"])


def test_the_timeline(small):
    given = axes()
    assert small.plot_timeline(ax=given) is given
    assert [text.get_text() for text in given.get_yticklabels()] == ["Unfilled", FORMULA, "Ben"]
    assert spans(given, "visit") == [(480, 540), (600, 630), (600, 630)]
    assert spans(given, "travel") == [(470, 480), (594, 600), (630, 638)]
    assert spans(given, "unfilled") == [(610, 640)] and len(spans(given, "available")) == 2
    given.figure.savefig(io.BytesIO())  # It would fail on a name that was taken for a formula.


def test_breaks_modes_and_extras_are_shown():
    lunch, tea = Break(earliest=575, latest=575, duration=15), Break(earliest=700, latest=800, duration=10)
    ann = Worker(id="Ann", mode="foot", breaks=(lunch, tea))
    calls = [visit("a", 480, extra={"key": "12"}), visit("b", 600, location=(5, 0))]
    result = result_of(day([ann], calls, modes={"foot": Travel(speed_kmh=5)}))
    columns = ("mode", "break_start", "break_minutes", "extra.key")
    assert [tuple(map(row.get, columns)) for row in result.rows()] == [("foot", None, 0, "12"), ("foot", 575, 25, None)]
    drawn = result.plot_timeline(axes())
    assert (spans(drawn, "break"), spans(drawn, "travel")) == ([(575, 590), (700, 710)], [(590, 600), (525, 575)])
    drawn = result.plot_map(axes())
    assert (drawn.lines[0].get_linestyle(), drawn.get_legend().get_texts()[1].get_text()) == ("--", "foot")


def test_the_map(small):
    drawn = small.plot_map(axes())
    assert [line.get_xydata().tolist() for line in drawn.lines] == [[[0, 0], [3, 0]], [[3, 0]], [[9, 9]]]
    assert [text.get_text() for text in drawn.get_legend().get_texts()] == [FORMULA, "Ben", "home", "unfilled"]
    assert [text.get_text() for text in drawn.texts] == ["Mrs Hale", "b", "c"]
    drawn.figure.savefig(io.BytesIO())


def test_a_map_across_the_date_line_is_in_one_piece():
    visits = [visit("a", 480, location=(60.0, 179.9)), visit("b", 600, location=(60.0, -179.9))]
    drawn = result_of(day([Worker(id="Ann")], visits, travel=Travel(metric="haversine"))).plot_map(axes())
    assert list(drawn.lines[0].get_xdata()) == pytest.approx([179.9, 180.1])
    assert drawn.get_aspect() == pytest.approx(2)


def test_a_matrix_day_has_a_timeline_but_no_map():
    travel = Travel(metric="matrix", minutes=((0, 5), (None, 0)))
    result = result_of(day([Worker(id="Ann", start=0)], [visit("a", 480, location=1)], travel=travel))
    assert spans(result.plot_timeline(axes()), "travel") == [(475, 480)]
    with pytest.raises(InputError, match="as a matrix"):
        result.plot_map()
    located = result_of(replace(result.instance, coordinates=((52.0, -1.0), (52.1, -1.5))))
    assert located.plot_map(axes()).lines[0].get_xydata().tolist() == [[-1.5, 52.1]]


def test_some_workers_can_be_chosen(small):
    assert [text.get_text() for text in small.plot_timeline(axes(), workers=["Cy", "Ben"]).get_yticklabels()] == [
        "Cy",
        "Ben",
    ]
    assert len(small.plot_map(axes(), workers="Ben").lines) == 1
    with pytest.raises(ConfigError, match="no worker 'Bem'"):
        small.plot_map(workers=["Bem"])


def test_names_do_not_overlap_on_a_large_day(large):
    drawn = large.plot_timeline(axes())
    boxes = [text.get_window_extent() for text in drawn.get_yticklabels()]
    assert len(boxes) > 10 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("method", ["plot_timeline", "plot_map"])
def test_an_empty_day_gets_a_figure_of_its_own(method):
    plt.switch_backend("agg")
    drawn = getattr(result_of(day([], [])), method)()
    assert drawn.figure is plt.gcf()
    drawn.figure.savefig(io.BytesIO())
    plt.close(drawn.figure)
