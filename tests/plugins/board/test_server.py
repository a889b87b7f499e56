"""The real server in its own process, and a real browser."""

import re
import socket

import pytest

from tests.boards import RefusedError, Served
from tests.plugins.board.days import DAY, ODD, PLAN, WEEK, stored
from tests.plugins.board.test_files import QUICK, export
from tests.plugins.report.conftest import SCREENS


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    with Served(folder / "out", stored(folder, DAY, PLAN), *QUICK) as server:
        yield server


@pytest.fixture(scope="module")
def tabs(browser):
    return {}


@pytest.fixture
def show(served, browser, tabs):
    """The board at its first step. The test fails if a page reports an error, or asks for anything from elsewhere."""
    troubles = tabs.setdefault("troubles", [])

    def open_page(screen="laptop"):
        if screen not in tabs:
            page = tabs[screen] = browser.new_page(**SCREENS[screen])
            page.set_default_timeout(60_000)
            page.on("pageerror", lambda error: troubles.append(error))
            page.on("console", lambda message: "status of 4" in message.text or troubles.append(message.text))
            page.on("request", lambda request: request.url.startswith(served.link) or troubles.append(request.url))
        tabs[screen].goto(served.link)
        tabs[screen].wait_for_selector("#schedule .visit")
        return tabs[screen]

    while served.get("view")["undo"]:
        served.ask("undo")
    yield open_page
    for screen in SCREENS.keys() & tabs.keys():
        assert not re.search(r"\b(NaN|undefined|null|false)\b|\[object", tabs[screen].inner_text("body"))
        tabs[screen].goto("about:blank")
    assert not troubles


def key(name):
    return f'[data-key="{name}"]'


def middle(page, name):
    box = page.locator(key(name)).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_only_the_link_from_its_own_page_gets_in(served):
    paths = ["", "api/view", "board/assets/scripts/main.js", "payroll.csv"]
    assert [served.send(path).status for path in paths] == [200] * 4
    for path in paths:
        refused = [served.send(f"/{path}"), served.send(f"{served.address.path[:-2]}/{path}")]
        refused += [served.send(path, Host=f"example.org:{served.address.port}")]
        refused += [served.send(path, Origin=origin) for origin in ("http://example.org", "http://127.0.0.1:1", "null")]
        assert {(one.status, b"Ann" in one.content) for one in refused} == {(403, False)}
    assert served.send("api/undo", "{}", Origin="http://example.org").status == 403
    policy = served.send("").headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert socket.inet_aton(served.address.hostname) == bytes([127, 0, 0, 1])


def test_it_serves_nothing_else_and_takes_nothing_too_large(served):
    for path in ("published/record.json", "published/handouts/../state/day.json", "board/assets/../board.py"):
        assert served.send(path).status == 404
    assert served.send("api/open", "", **{"Content-Length": str(70 << 20)}).status == 413
    assert served.send("api/move", iter([b" " * (1 << 20), b"{}"])).status == 413  # In chunks, with no length.
    assert [served.send("api/move", body).status for body in ("[", "[]", '{"version": 0}')] == [400, 400, 409]


def test_after_a_kill_it_opens_as_it_was_with_its_undo(tmp_path):
    file = stored(tmp_path, DAY, PLAN)
    with Served(tmp_path / "out", file) as first:
        moved = first.ask("move", visit="lunch", **{"from": "Ben", "to": "Cy"})
        sick = first.ask("event", kind="sick", worker="Ann", now="09:00")
        first.ask("event", kind="cancelled", visit="lunch")
        last = first.ask("undo")
    with Served(tmp_path / "out", file) as second:
        assert second.link != first.link
        assert second.get("view") == last and last["plan"] == sick["plan"]
        assert second.ask("undo")["plan"] == moved["plan"]
        with pytest.raises(RefusedError, match="409"):
            second.ask("redo", version=last["version"])


def test_a_drag_is_judged_before_the_drop_and_a_second_tab_is_told(show, served):
    page, other = show(), show("phone")
    assert (page.locator("main img").count(), page.inner_text(f"{key('visit Ben lunch')} span")) == (0, ODD)

    def carry(name, worker, says):
        page.mouse.move(*(start := middle(page, name)))
        page.mouse.down()
        page.mouse.move(start[0] + 4, middle(page, f"carer {worker}")[1], steps=2)
        page.wait_for_selector(f"#carried >> text={says}")
        page.mouse.up()

    carry("visit Ann pills", "Cy", "Cy lacks the skill meds")
    page.wait_for_selector("dialog .danger")
    page.keyboard.press("Enter")  # A habit's Enter is a no.
    carry("visit Ann pills", "Cy", "Breaks a rule")
    page.click("text=Move anyway")
    assert "lacks the skill" in page.get_attribute(f"{key('visit Cy pills')}:has(.badge)", "aria-label")

    other.evaluate("dispatchEvent(new Event('focus'))")
    other.wait_for_selector("text=This view is out of date")
    assert other.is_disabled("#plan")
    other.tap("text=Show the latest")
    other.wait_for_selector(key("visit Cy pills"))


def test_by_keys_alone(show, served):
    page = show()
    page.focus(key("carer Ann"))
    for name in ("ArrowDown", "End", " ", "ArrowDown", "ArrowRight", "ArrowRight"):
        page.keyboard.press(name)
    page.wait_for_selector("#spoken:has-text('Fits Cy, 12:10')", state="attached")
    page.keyboard.press("Enter")
    page.wait_for_selector(f"{key('visit Cy lunch')}:focus")
    page.keyboard.press("Enter")
    page.wait_for_selector("#panel >> text=Best carers in place of Cy")
    page.keyboard.press("Escape")
    page.wait_for_selector(f"{key('visit Cy lunch')}:focus")
    page.keyboard.press("Control+z")
    page.wait_for_selector(key("visit Ben lunch"))
    page.keyboard.type("/pills")
    assert page.locator("#schedule button.head b").all_inner_texts() == ["Ann"]


def test_by_touch_alone(show):
    page = show("phone")
    touch, (x, y) = page.context.new_cdp_session(page), middle(page, "visit Ben wash")
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    page.wait_for_selector("#carried")
    for to in (y + 20, middle(page, "carer Cy")[1]):
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": to}]})
    page.wait_for_selector("#carried >> text=Cy, 08:10")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.tap(key("visit Cy wash"))
    page.tap("[title='Give it to Ben']")
    page.wait_for_selector(key("visit Ben wash"))
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_from_a_sick_call_to_new_sheets(show, served):
    page = show()
    page.click(key("carer Ben"))
    assert page.locator("#panel .map circle").count() == 3
    page.click("#panel >> text=Off sick")
    page.fill("[name=now]", "soon")
    page.keyboard.press("Enter")
    page.wait_for_selector("dialog .error:has-text('soon')")
    page.fill("[name=now]", "09:30")
    page.keyboard.press("Enter")
    page.wait_for_selector("#verdict:has-text('2 need cover')")
    page.wait_for_selector(f"{key('action Off sick')}:focus")
    for target in ("#plan", "dialog .primary"):
        page.click(target)
    assert page.locator(".visit:has(.held) time:visible").all_inner_texts() == ["08:00", "08:10"]
    page.wait_for_selector(".difference", timeout=600_000)  # It may have to compile.
    assert (page.locator(".difference").count(), page.locator(".former").count() > 1) == (2, True)
    assert page.locator("#panel .card").count() == served.get("view")["plan"]["problemCount"]
    for target in (key("accept"), "#publish", "dialog .primary"):
        page.click(target)
    report = page.get_attribute(".documents a", "href")
    assert page.locator("dialog .told b:not(.tag)").all_inner_texts() == ["Ann", "Ben", "Cy"]
    page.goto(served.link + report)
    page.wait_for_selector("#timeline .visit")


def test_a_dropped_export_and_then_a_week(show, tmp_path):
    page = show()
    files = [{"name": path.name, "text": path.read_text()} for path in export(tmp_path, "2026-03-10")]
    drop = """(files) => {
        const dataTransfer = new DataTransfer();
        for (const { name, text } of files) dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(drop, files)
    assert "2" in page.inner_text(".samples")
    page.check("[name=doubt0] >> nth=0")
    page.click("dialog .primary")
    page.wait_for_selector("text=0 of 3 places")

    page.set_input_files("#files", stored(tmp_path, WEEK, None))
    page.click("text=Plan the week")
    page.wait_for_selector("#by-worker .strip i", timeout=600_000)
    page.wait_for_selector(".tiles")
    page.click(key("tab clients"))
    page.click("#by-client tr:has-text('Tea') td a >> nth=4")
    page.click("[title='Give it to Cy']")
    page.check("[name=onward][value=true]")
    page.wait_for_selector("dialog >> text=Move 3 visits anyway")
    page.check("[name=onward][value=false]")
    page.click("dialog .primary")
    page.wait_for_selector(key("visit Cy tea"))
    page.click("#new-visit")
    for name, text in {"client": "Tea", "earliest": "19:00"}.items():
        page.fill(f"[name={name}]", text)
    for target in ("text=Find the best slots", "text=Add the visit"):
        page.click(target)
    page.wait_for_selector('[data-visit="Tea 19:00"]')
