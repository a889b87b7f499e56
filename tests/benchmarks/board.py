"""How soon the planning board answers, through its real server and in a real browser."""

import shutil
import time
from functools import partial
from itertools import islice
from random import Random
from statistics import median, quantiles

from tests.benchmarks.common import THREADS, data, needs_data
from tests.boards import Served, chromium
from wsrp_framework import load_instance, solve
from wsrp_framework.toolkit import parted

_DRAGS, _VISITS, _PAINTS, _STEPS = 200, 40, 3, 20
# The frame after the one in which the plan is first in the page.
_PAINTED = """new Promise((done) => (function look() {
    requestAnimationFrame(document.querySelector("#schedule .visit, #by-worker .strip") ? () => done() : look);
})())"""


@needs_data
def board(out):
    """The planning board's first paint, a drag's check at rest and during a search, ranked carers, and a step."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium()).new_page(viewport={"width": 1440, "height": 860})
        for name, file in (("F07", "F07"), ("week-250", data("weeks", "week-250.json"))):
            yield {"instance": name} | _measured(page, file, out / f"board-{name}")


def _measured(page, file, folder):
    instance = load_instance(file)
    result = solve(instance, seconds=5, threads=THREADS)
    shutil.rmtree(folder, ignore_errors=True)
    result.save(folder)
    with Served(folder, file):  # It takes the plan over, and from then on has it stored.
        pass
    starts, paints = [], []
    for _ in range(_PAINTS):
        began = time.perf_counter()
        with Served(folder) as served:
            starts.append(time.perf_counter() - began)
            paints.append(_seconds(lambda: (page.goto(served.link), page.evaluate(_PAINTED))))
            page.goto("about:blank")
    with Served(folder) as served:
        version, moves = served.get("view")["version"], drags(instance, result.plan)
        time.sleep(1)  # Nobody drags sooner than this after the page appears.

        def asking(name, questions):
            return _spread([_seconds(lambda: served.ask(name, version=version, **one)) for one in questions])  # noqa: B023

        row = {"start to link, s": f"{median(starts):.2f}", "first paint, s": f"{median(paints):.2f}"}
        row |= {"check, ms": asking("check", moves), "ranked carers, ms": asking("visit", moves[:_VISITS])}
        search = served.ask("plan", seconds=600, isFree=True)["planning"]["id"]
        while not served.get("pulse")["planning"]["best"]:
            time.sleep(0.1)
        row |= {"check during a search, ms": asking("check", moves)}
        is_running = served.get("pulse")["planning"]["isRunning"]
        served.ask("discard", id=search)
    with Served(folder) as served:
        row |= {"a move saved, ms": _spread(list(islice(_saved(served, moves), _STEPS)))}
    return row | {"search ran throughout": is_running}


def _saved(served, moves):
    for move in moves:
        if "refusal" not in served.ask("check", **move):
            yield _seconds(partial(served.ask, "move", despite=True, **move))


def drags(instance, plan):
    """To any carer who has a round that day; every third one to another time too."""
    dice, found = Random(1), []
    for number in range(_DRAGS):
        route = dice.choice(plan.routes)
        stop, day = dice.choice(route.stops), instance.worker_by_id[route.worker].day
        visit = instance.visit_by_id[stop.visit]
        others = [one.worker for one in plan.routes if visit.admits(instance.worker_by_id[one.worker])]
        names = (parted(name)[0] for name in (stop.visit, route.worker, dice.choice(others)))
        move = dict(zip(("visit", "from", "to"), names, strict=True), day=day)
        found.append(move | ({"start": stop.start + dice.choice([-15, 10, 30])} if number % 3 == 0 else {}))
    return found


def _seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _spread(seconds):
    """The median, the 95th percentile and the longest."""
    return " / ".join(f"{1000 * one:.0f}" for one in (median(seconds), quantiles(seconds, n=20)[-1], max(seconds)))
