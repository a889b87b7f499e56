import re
from functools import cache

import pytest

from tests.boards import chromium
from wsrp_plugins.planner.report.handouts import write

SCREENS = {
    "laptop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True},
}


@pytest.fixture(scope="module")  # Playwright's event loop must not outlive the tests that use it.
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if (program := chromium()) is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def tab(browser):
    """A screen's one tab. A new one takes a process, which costs more than most tests."""
    return cache(lambda screen: browser.new_page(offline=True, **SCREENS[screen]))


@pytest.fixture
def show(tab, tmp_path):
    """Open one of a result's pages. The test fails if the page reports an error or asks for any other file."""
    listeners, troubles = [], []

    def open_page(result, screen="laptop", name="report.html"):
        page, folder = tab(screen), tmp_path / str(len(listeners))
        write(result, folder)
        path = folder / name
        page.set_default_timeout(10_000)
        page.set_viewport_size(SCREENS[screen]["viewport"])
        for event, listener in (
            ("pageerror", lambda error: troubles.append(error)),
            ("console", lambda message: troubles.append(message.text)),
            ("request", lambda request: request.url == path.as_uri() or troubles.append(request.url)),
        ):
            page.on(event, listener)
            listeners.append((page, event, listener))
        page.goto(path.as_uri())
        assert not re.search(r"\b(NaN|undefined|Infinity|null|None)\b", page.inner_html("main, .own"))
        return page

    yield open_page
    for page, event, listener in listeners:
        page.remove_listener(event, listener)
    assert not troubles
