import math
import re
import shutil
from dataclasses import replace

import pytest

from tests.planned_days import AWKWARD_NAMES, awkward_day, day, plan_of, result_of, rough_plan, visit
from tests.sample_terms import having
from wsrp_framework import Snapshot, Travel, Worker, load_instance
from wsrp_framework.model.changes import changes
from wsrp_framework.result import Evaluation
from wsrp_plugins.planner.report.geography import projection
from wsrp_plugins.planner.report.overview import overview
from wsrp_plugins.planner.report.page import write_page
from wsrp_plugins.planner.spreadsheet.example import example_day


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's report. The test fails if the page reports an error or asks for any other file."""
    page, troubles, path = browser.new_page(offline=True), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))

    def open_report(result):
        write_page(path, overview(result))
        page.goto(path.as_uri())
        assert not re.search(r"\b(NaN|undefined|Infinity|null)\b", page.inner_html("main"))
        return page

    yield open_report
    page.close()
    assert not troubles


def test_totals_problems_and_changes(show):
    workers = [Worker(id="Ann", start=(3, 4), hourly_rate=12, areas={})]
    calls = [visit("a", 480, duration=90, area="north"), visit("b", 480, skills=("peg",))]
    instance, plan = day(workers, calls, travel=Travel(cost_per_km=0.5)), plan_of(Ann=[("a", 480)])
    page = show(result_of(instance, plan, lower_bound=10_000, changes=changes(plan_of(Cy=[("a", 480)]), plan)))
    assert page.locator(".total strong").all_inner_texts() == [
        "1 of 2",
        "1",
        "23.00",
        "1.5 h",
        "10 km",
        "228.00",
    ]
    assert "Incomplete" in page.inner_text(".verdict")
    assert re.search("(?s)no worker has the skill peg.*outside their areas", page.text_content("#problems"))
    assert "was Cy at 08:00, now Ann" in page.text_content("#changes")


@pytest.mark.parametrize(("bound", "gap"), [(None, "unknown"), (10_003, "100.00%"), (10_006, "none")])
def test_the_gap_is_that_of_the_result(show, bound, gap):
    instance = day([Worker(id="Ann", hourly_rate=12)], [visit("a", 480), visit("b", 480)])
    result = result_of(instance, lower_bound=bound)
    assert show(result).locator(".total dd").last.text_content() == gap + result.proof


def test_terms_and_the_routes_behind_them(show):
    calls = [visit(name, 480 + 60 * number) for number, name in enumerate("abcd")]
    instance = day([Worker(id="<b>Ann"), Worker(id="Ben")], calls)
    instance = having(instance, at_most=30, late_finish="hard", never_alone="hard", spread="hard")
    plan = plan_of(**{"<b>Ann": [("a", 480), ("b", 540), ("c", 600)], "Ben": [("d", 660)]})
    page = show(result_of(instance, plan))
    assert [" ".join(text.split()) for text in page.locator("#rules li").all_text_contents()] == [
        "at_most 1 at weight 30 (most=2) The sum over the routes: <b>Ann (1)",
        "late_finish hard, kept (by=700.0) No route adds to it.",
        "never_alone hard, broken The sum over the routes: Ben (1)",
        "spread hard, broken Its own function of the routes: <b>Ann (3), Ben (1)",
    ]
    assert page.locator(".terms tr").last.inner_text().split() == ["spread", "2.00", "hard"]
    assert "The whole plan" in page.text_content("#problems")


def test_a_custom_evaluation_is_shown_as_its_own_figure(show):
    result = result_of(example_day(), evaluation=Evaluation("<cap>", 6072))
    totals = " ".join(show(result).inner_text(".totals").split())
    assert "Evaluation <cap> 6,072.00" in totals and result.proof in totals


def test_missing_routes_and_spans_that_touch(show):
    travel = Travel(metric="matrix", minutes=((0, 10, None), (None, 0, None), (None, None, 0)))
    ann = Worker(id="Ann", start=0, available=((400, 490), (490, 600)))
    instance = day([ann], [visit("a", 480, location=1), visit("island", 540, location=2)], travel=travel)
    page = show(result_of(instance, plan_of(Ann=[("a", 480)])))
    assert page.locator(".lane .shift").count() == 1 and "no route home" in page.text_content("#problems")
    place = projection(instance)
    assert [math.dist(place(0), place(other)) for other in (1, 2)] == pytest.approx([10, 15])


def test_search_choose_and_print(show):
    result = result_of(example_day())
    page = show(result)
    lanes = page.locator(".lane[role=button] .name")
    assert lanes.all_text_contents() == [route.worker for route in result.plan.routes]
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == len(result.plan.routes)
    page.fill("#search", "IQBAL")
    assert lanes.all_text_contents() == list(result.plan.teams()["Iqbal am"])
    lanes.last.click()
    assert page.inner_text("#chosen h2").startswith(lanes.last.text_content())
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == 2
    page.fill("#search", "nobody at all")
    assert "No visit matches" in page.inner_text("#timeline")


def test_text_stays_text(show):
    page = show(
        result_of(replace(awkward_day(), notes=AWKWARD_NAMES), changes=changes(plan_of(), rough_plan(awkward_day())))
    )
    assert page.locator(".lane[role=button] .name").all_text_contents() == list(AWKWARD_NAMES)
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]


@pytest.mark.parametrize(("diversity", "lines"), [(None, 1), (0.5, 2)])
def test_plots(show, diversity, lines):
    trace = tuple(Snapshot(n, n / 100, n, 500 + 1e5 / (n + 1), diversity=diversity) for n in range(2000))
    assert show(result_of(example_day(), trace=trace, lower_bound=480)).locator(".plot .line").count() == lines


def test_an_empty_day(show):
    assert "no visits" in show(result_of(day([], []))).inner_text("#timeline")


def test_a_large_day(show):
    result = result_of(load_instance("F07"))
    page = show(result)
    assert page.locator(".lane[role=button]").count() == len(result.plan.routes)
    assert page.evaluate("document.body.scrollHeight") < 3000
    last = page.locator(".lane").last
    last.scroll_into_view_if_needed()
    last.locator(".visit").first.wait_for()
    assert last.locator(".visit").count() == len(result.plan.routes[-1].stops)


def test_a_click_on_the_map_chooses_a_worker(show):
    calls = [visit("a", 480, location=(-5, 0)), visit("b", 480), visit("c", 540, location=(5, 0))]
    plan = plan_of(Ann=[("a", 480), ("c", 540)], Ben=[("b", 480)])
    page = show(result_of(day([Worker(id="Ann"), Worker(id="Ben")], calls), plan))
    page.click("#map")
    assert page.inner_text("#chosen h2").startswith("Ben")


def test_a_matrix_is_sketched_so_that_distances_match_times(show):
    points = [(0, 0), (30, 0), (30, 40), (5, 12)]
    minutes = tuple(tuple(math.dist(origin, end) for end in points) for origin in points)
    calls = [visit(f"v{n}", 480 + 90 * n, location=n) for n in range(4)]
    instance = day([Worker(id="Ann")], calls, travel=Travel(metric="matrix", minutes=minutes))
    place = projection(instance)
    assert [math.dist(place(3), place(n)) for n in range(4)] == pytest.approx(minutes[3])
    assert show(result_of(instance)).locator("#map circle").count() == 4
