"""A week's report, in the browser."""

import re

from tests.planned_days import result_of
from tests.plugins.report.days import printed
from tests.plugins.report.weeks import HOME, PLAN, loaded, planned


def words(locator):
    return [" ".join(text.split()) for text in locator.all_inner_texts()]


def test_the_week_opens_into_its_days_and_its_sheets(show, tmp_path):
    page = show(result_of(loaded(tmp_path), PLAN))
    page.evaluate("window.print = () => {}")
    assert words(page.locator(".total strong"))[:3] == ["5 of 6", "2", "10.0 h"]
    assert re.match("Unfilled Mr Ito Sun 29 Mar 22:00 .* over the limit of 570", *words(page.locator("#problems li")))
    assert words(page.locator("#by-worker tbody tr, #by-client tbody tr"))[1::3] == [
        "Ben Off 22:00–07:00 next day 1 visit · 8 h 08:30–09:00 1 visit · 30 min 8 h 30 2 days",
        "Mr Ito 22:00 Ben 22:00 Unfilled 1 worker",
    ]
    assert words(page.locator("#hours tbody tr"))[0].startswith("Ann 3 1 h 30 3 h 1 h 30 2 max 3 12 h min 11 h")
    assert printed(page) == ["coordinator", "Ann", "Ben"]
    page.click("#print-clients")
    assert printed(page) == ["Mrs Hale", "Mr Ito"]

    page.click("#by-worker tr:has-text('Ben') [href='#day-2']")
    page.wait_for_selector("#timeline")
    assert words(page.locator(".lane[role] .name, #chosen h3:visible")) == ["Ann", "Ben", "Saturday 28 March"]
    assert page.locator("#map circle").count() == 1 and printed(page) == ["coordinator", "Ann", "Ben"]

    page.go_back()
    page.click("#by-client tr:has-text('Ito') [href='#day-3']")
    page.wait_for_selector(".found li")
    assert words(page.locator(".found li")) == ["22:00–06:00 next day Mr Ito sit Unfilled"]

    page.click("#tabs [href='#week']")
    page.wait_for_selector(".totals:visible")  # The search that the cell made is over.
    page.fill("#search", "ito")
    assert words(page.locator(".grid tbody th")) == ["Ben", "Mr Ito"] and printed(page) == ["Ben"]
    page.click("#by-worker button")
    page.click("#chosen .glance a:last-child")
    assert len(words(page.locator("#chosen h3:visible"))) == 3 and page.url.endswith("#week")


def test_a_long_week_fits_a_phone_and_prints_whole(show, tmp_path):
    names = [f"<b>Somebody with a long name {number}" for number in range(60)]
    visits = [{"id": name, "earliest": 480, "days": [0], **HOME} for name in names]
    week = loaded(tmp_path, days=7, date=None, clients=[], workers=[{"id": name} for name in names], visits=visits)
    page = show(result_of(week, planned({name: [(name, 480)] for name in names})), "phone")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert words(page.locator("#tabs a"))[:2] == ["Week", "Day 1"]
    assert page.locator("#by-client .who").count() < 60
    page.locator("#by-worker button").first.press("End")
    assert page.locator("#by-worker tbody tr:last-child time").count() == 1
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#by-client .who").all_text_contents() == names
