"""A day and a week for the board. Everyone lives at the origin, and a kilometre takes two minutes."""

import json

from tests.care_weeks import ALL, call, carer, document, planned
from tests.planned_days import plan_of
from wsrp_framework import DayRecord, WeekRecord, load_instance, review, save_plan, save_record

HOURS = [[420, 840]]
ODD = "<img src=x onerror=alert(1)>"
DAY = {
    "format": "wsrp-instance-1",
    "name": "monday",
    "date": "2026-03-09",
    "travel": {"metric": "euclidean", "cost_per_km": 0.5},
    "weights": {"availability": "hard"},
    "workers": [
        carer("Ann", skills=["meds"], available=HOURS),
        carer("Ben", 15, skills=["meds"], available=HOURS),
        carer("Cy", 18, available=HOURS),
    ],
    "visits": [
        call("pills", 480, latest=540, skills=["meds"]),
        call("wash", 480, latest=540, location=[2, 0]),
        call("hoist", 600, latest=630, workers=2, whole_team=True),
        call("lunch", 720, latest=750, client=ODD),
    ],
}
PLAN = plan_of(Ann=[("pills", 480), ("hoist", 600)], Ben=[("wash", 490), ("hoist", 600), ("lunch", 720)])
WEEK = document(
    [carer("Ann", available=[[420, 1200]]), carer("Ben", 15, days=[0, 1, 2, 3, 4, 6]), carer("Cy", 18, max_days=2)],
    [call("wash", latest=600), call("tea", 1020), call("bath", 720, days=[1, 3, 5], times=1)],
)
WEEK_PLAN = planned(("Ann", "wash", ALL, 540), ("Ann", "tea", ALL, 1020), ("Ann", "bath", [1], 720))


def stored(folder, content, plan):
    """The file, whose plan is then in `out` as a run that handed out nothing left it."""
    (path := folder / "given.json").write_text(json.dumps(content))
    instance = load_instance(path)
    result = review(instance, (WeekRecord if instance.week else DayRecord).of(instance, plan))
    save_plan(result.plan, folder / "out" / "plan.json")
    save_record(result.record, folder / "out" / "record.json")
    return path


def who(desk, visit):
    """The initial of its carer on each day, or a dot."""
    return "".join(min(desk.teams.get(f"{visit}@{day}", "."))[0] for day in ALL)
