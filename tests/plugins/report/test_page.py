import math
import re
from dataclasses import replace
from itertools import pairwise

import pytest

from tests.planned_days import AWKWARD_NAMES, awkward_day, day, plan_of, result_of, rough_plan, visit
from tests.plugins.report.days import RULED_DAY, RULED_PLAN, printed, replanned
from tests.sample_terms import having
from wsrp_framework import Outcomes, Snapshot, Travel, Worker, events
from wsrp_framework.model.changes import changes
from wsrp_framework.results.result import Evaluation
from wsrp_framework.toolkit import Assumption
from wsrp_plugins.planner.report.geography import projection
from wsrp_plugins.planner.spreadsheet.export.example import example_day


def test_totals_problems_and_changes(show):
    workers = [Worker(id="Ann", start=(3, 4), hourly_rate=12, areas={})]
    calls = [visit("a", 480, duration=90, area="north"), visit("b", 480, skills=("peg",))]
    instance, plan = day(workers, calls, travel=Travel(cost_per_km=0.5)), plan_of(Ann=[("a", 480)])
    result = result_of(instance, plan, lower_bound=10_000, changes=changes(instance, plan_of(Cy=[("a", 480)]), plan))
    page = show(result)
    assert page.locator(".total strong").all_inner_texts() == ["1 of 2", "1", "1.5 h", "10 km", "23.00"]
    assert page.inner_text("#method summary small") == "at most 228.00 above optimal"
    assert page.inner_text(".verdict.bad") == "1 unfilled, 1 breach"
    assert re.search("(?s)no worker has the skill peg.*outside their areas", page.text_content("#problems"))
    assert "was Cy at 08:00, now Ann" in page.text_content("#changes")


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
    assert not page.is_visible(".terms")
    page.click("#method summary")
    assert page.locator(".terms tr").last.inner_text().split() == ["spread", "2.00", "hard"]
    assert "The whole plan" in page.text_content("#problems")


def test_a_custom_evaluation_is_shown_as_its_own_figure(show):
    result = result_of(example_day(), evaluation=Evaluation("<cap>", 6072))
    words = " ".join(show(result).inner_text("main").split())
    assert "Evaluation <cap> 6,072.00" in words and result.proof in words


def test_missing_routes_and_spans_that_touch(show):
    travel = Travel(metric="matrix", minutes=((0, 10, None), (None, 0, None), (None, None, 0)))
    ann = Worker(id="Ann", start=0, available=((400, 490), (490, 600)))
    instance = day([ann], [visit("a", 480, location=1), visit("island", 540, location=2)], travel=travel)
    page = show(result_of(instance, plan_of(Ann=[("a", 480)])))
    assert page.locator(".lane .shift").count() == 1 and "no route home" in page.text_content("#problems")
    place = projection(instance)
    assert [math.dist(place(0), place(other)) for other in (1, 2)] == pytest.approx([10, 15])


def test_text_stays_text(show):
    page = show(
        result_of(
            replace(awkward_day(), notes=AWKWARD_NAMES),
            changes=changes(awkward_day(), plan_of(), rough_plan(awkward_day())),
        )
    )
    assert page.locator(".lane[role=button] .name").all_text_contents() == list(AWKWARD_NAMES)
    for name in AWKWARD_NAMES[-3:]:
        page.fill("#search", name)
        assert page.locator("#found .team .link").all_text_contents() == [name]
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]


@pytest.mark.parametrize(("diversity", "lines"), [(None, 1), (0.5, 2)])
def test_plots(show, diversity, lines):
    trace = tuple(Snapshot(n, n / 100, n, 500 + 1e5 / (n + 1), diversity=diversity) for n in range(2000))
    assert show(result_of(example_day(), trace=trace, lower_bound=480)).locator(".plot .line").count() == lines


def test_each_column_of_the_moves_has_its_own_scale(show):
    moves = Outcomes("destroy", "strings", 40_000, 10_000, 8), Outcomes("move", "swap", 10_000, 0, 2)
    page = show(result_of(example_day(), operators=(*moves, Outcomes("move", "unused", 0, 0, 0))))
    assert page.locator(".moves td").all_text_contents()[:4] == ["strings destroy", "40,000", "25.0%", "8"]
    widths = page.locator(".moves i").evaluate_all("bars => bars.map(bar => parseFloat(bar.style.width))")
    assert widths == [100, 25, 100, 25, 0, 25, 0, 0, 0]


def test_an_empty_day(show):
    assert "no visits" in show(result_of(day([], []))).inner_text("#timeline")


def test_a_large_day(show):
    calls = [visit(f"v{number}", 480 + 60 * (number % 2), location=(number, number % 7)) for number in range(500)]
    result = result_of(day([Worker(id=f"w{number}") for number in range(230)], calls))
    page = show(result)
    assert page.locator(".lane[role=button]").count() == len(result.plan.routes)
    assert page.evaluate("document.body.scrollHeight") < 4000
    last = page.locator(".lane").last
    last.scroll_into_view_if_needed()
    last.locator(".visit").first.wait_for()
    assert last.locator(".visit").count() == len(result.plan.routes[-1].stops)


def test_a_matrix_is_sketched_so_that_distances_match_times(show):
    points = [(0, 0), (30, 0), (30, 40), (5, 12)]
    minutes = tuple(tuple(math.dist(origin, end) for end in points) for origin in points)
    calls = [visit(f"v{n}", 480 + 90 * n, location=n) for n in range(4)]
    instance = day([Worker(id="Ann")], calls, travel=Travel(metric="matrix", minutes=minutes))
    place = projection(instance)
    assert [math.dist(place(3), place(n)) for n in range(4)] == pytest.approx(minutes[3])
    page = show(result_of(instance))
    page.click(".lane[role]")
    assert page.locator("#map circle").count() == 4


def test_a_matrix_with_coordinates_is_mapped_by_them(show):
    travel, calls = Travel(metric="matrix", minutes=((0, 9), (9, 0))), [visit("a", 480, location=1)]
    instance = day([Worker(id="Ann", start=0)], calls, travel=travel, coordinates=((60, 0), (60, 0.1)))
    place = projection(instance)
    assert math.dist(place(0), place(1)) == pytest.approx(5.56, abs=0.01)
    assert "km" in show(result_of(instance)).text_content("#map")


def test_the_working_rules_are_shown(show):
    page = show(result_of(RULED_DAY, RULED_PLAN))
    marks = [page.locator(f"#timeline .{kind}").count() for kind in ("rest", "critical", "overtime")]
    assert (marks, page.inner_text(".verdict.warn"), page.locator("#rules").count()) == ([1, 1, 1], "1 on overtime", 0)
    assert [row.split("\t") for row in page.locator("#hours tbody tr").all_inner_texts()][::2] == [
        ["Ann", "2", "1 h", "4 h", "3 h", "40 min", "1 h", "10 min", "09:00", "foot"],
        ["Cy", "no visits", "", "2 h", "2 h", "", "", "", "", ""],
    ]
    totals = " ".join(page.inner_text(".totals").split())
    assert all(words in totals for words in ("2.5 h idle", "0 of 2 5.0 h short", "1.5 2 at most"))
    assert "address; notes; Key safe" in page.text_content("#assumptions") and "4207" not in page.content()
    assert page.inner_text("footer") == RULED_DAY.credits[0]


@pytest.mark.parametrize("width", [340, 800, 1400])
def test_eighteen_workers_fit_any_screen_with_legible_hours(show, width):
    workers = [Worker(id=f"A rather long name {number}") for number in range(18)]
    plan = plan_of(**{worker.id: [(worker.id, 360 + 60 * number)] for number, worker in enumerate(workers)})
    page = show(result_of(day(workers, [visit(route.worker, route.stops[0].start) for route in plan.routes]), plan))
    page.set_viewport_size({"width": width, "height": 700})
    page.reload()
    scrolls = "node => [node.scrollWidth > node.clientWidth, node.scrollHeight > node.clientHeight + 1]"
    assert (page.eval_on_selector("#timeline", scrolls)[1], page.eval_on_selector("html", scrolls)[0]) == (False, False)
    labels = [label.bounding_box() for label in page.locator(".axis span:visible").all()]
    assert len(labels) >= 4 and all(left["x"] + left["width"] < right["x"] for left, right in pairwise(labels))
    page.locator(".lane[role]").first.click()
    assert page.locator("#chosen .line > div").bounding_box()["width"] > 200


def test_a_worker_who_lost_every_visit_has_a_sheet_to_print(show):
    earlier = plan_of(Cy=[("lunch", 720)])
    page = show(result_of(RULED_DAY, RULED_PLAN, changes=changes(RULED_DAY, earlier, RULED_PLAN)))
    assert printed(page) == ["coordinator", "Ann", "Ben", "Cy"]
    page.evaluate("window.print = () => {}")
    page.click("#print-changed")
    assert printed(page) == ["Ann", "Ben", "Cy"]
    page.fill("#search", "cy")
    assert "Taken away Mr Ito was at 12:00" in " ".join(page.inner_text("#chosen").split())


def test_an_absence_is_on_the_lane_the_sheet_and_the_hours(show):
    away = [events.Absent("Ann", "11:00"), events.Absent("Cy"), events.Back("Cy", "12:00")]
    page = show(replanned(RULED_DAY, RULED_PLAN, RULED_PLAN, events=away))
    for name, words in (("Ann", "Absent from 11:00"), ("Cy", "Absent until 12:00")):
        lane = page.locator(".lane[role]", has_text=name)
        lane.click()
        assert lane.locator(".absent").text_content() == words
        assert all(
            words in page.locator(place, has_text=name).inner_text() for place in ("#chosen", "#hours tr", "#news")
        )
        assert "Your visits are as on your last sheet" in page.inner_text("#chosen")
    assert "Sheet 2" in page.inner_text("#chosen") and "Hand a new sheet to Ann, Cy" in page.inner_text("#news")


def test_a_search_finds_what_was_cancelled(show):
    result = replanned(RULED_DAY, RULED_PLAN, plan_of(Ann=[("meds", 480)]), events=[events.Cancelled("lunch")])
    page = show(replace(result, instance=replace(result.instance, visits=RULED_DAY.visits[:2])))
    page.fill("#search", "ito")
    assert page.inner_text(".found li").split() == ["12:00–12:30", "Mr", "Ito", "lunch", "Cancelled"]
    assert page.inner_text("#changes .tally") == "1 of 2"


def test_assumptions_fold_away_and_other_notes_do_not(show):
    page = show(result_of(replace(RULED_DAY, notes=(Assumption("Walkers walk."), "Row 7 is struck out.")), RULED_PLAN))
    words = page.inner_text("main")
    assert ("Row 7" in words, "Walkers walk" in words, "Key safe" in words) == (True, False, False)
    page.click("#assumptions summary")
    assert "Walkers walk" in page.inner_text("#assumptions")


def test_the_timeline_has_real_minutes_and_the_wall_clock_s_hours(show):
    calls = [visit("a", 1485), visit("b", 1560)]
    page = show(result_of(day([Worker(id="Ann")], calls, date="2026-03-28", timezone="Europe/London")))
    assert page.locator(".axis span").all_text_contents() == ["00:00", "02:00", "03:00", "04:00"]
    first, second = page.locator(".lane .visit").all()
    assert first.get_attribute("title").startswith("a, 00:45–02:15 next day")
    assert first.bounding_box()["width"] == pytest.approx(second.bounding_box()["width"], abs=1)
