"""A small week over the spring change of the clocks, whose figures can be checked by hand."""

import html
import json
import re
from copy import deepcopy

from tests.planned_days import plan_of
from wsrp_framework import load_instance, week_plan

HOME = {"location": [0, 0], "duration": 30}
BREAK = {"earliest": 700, "latest": 720, "duration": 20}
WEEK = {
    "format": "wsrp-week-1",
    "name": "week",
    "days": 3,
    "date": "2026-03-27",  # A Friday.
    "timezone": "Europe/London",
    "travel": {"metric": "euclidean"},
    "credits": ["Roads © a map's makers"],
    "clients": [{"id": "Mrs Hale", "max_workers": 2, "known_workers": ["Ann"]}],
    "workers": [
        {"id": "Ann", "min_minutes": 180, "max_days": 3, "min_rest": 660, "last_end": -240, "breaks": [BREAK]}
        | {"extra": {"phone": "07700 900123", "notes": "On probation"}},
        {"id": "Ben", "skills": ["night"], "max_minutes": 570, "shifts": [{"day": 1}, {"day": 2}]},
        {"id": "Cy", "shifts": [{"day": 0, "available": []}]},
    ],
    "visits": [
        {"id": "meds", "client": "Mrs Hale", "earliest": 480, "latest": 540, **HOME}
        | {"extra": {"address": "1 Mill Lane", "notes": "Can be rude", "Key safe": "4207"}},
        {"id": "bath", "client": "Mrs Hale", "earliest": 600, "latest": 660, "days": [0, 2], "times": 1, **HOME},
        {"id": "sit", "client": "Mr Ito", "earliest": 1320, "days": [1, 2], "skills": ["night"], **HOME}
        | {"duration": 480},
    ],
}


def loaded(folder, change=lambda week: None, **fields):
    change(week := deepcopy(WEEK) | fields)
    (folder / "week.json").write_text(json.dumps({name: value for name, value in week.items() if value is not None}))
    return load_instance(folder / "week.json")


def words_of(path):
    body = re.sub("(Sheet 1, i|I)ssued [^<]*|<.*?>", " ", path.read_text("utf-8").partition('"own">')[2])
    return " ".join(html.unescape(body).split())


def planned(*days):
    return week_plan({number: plan_of(**routes) for number, routes in enumerate(days)})


# Ben has no hours left for Sunday night.
FRI, SAT = {"Ann": [("meds", 480), ("bath", 600)]}, {"Ann": [("meds", 480)], "Ben": [("sit", 1320)]}
SUN = {"Ben": [("meds", 510)]}
PLAN = planned(FRI, SAT, SUN)
