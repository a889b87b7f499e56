"""Small weeks for the tests of records, reasons and commands. Each begins on a Monday."""

from wsrp_framework import Plan, Route, Stop, solve
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.clock_changes import in_real_minutes
from wsrp_framework.model.formats.week_json import week_from_json
from wsrp_framework.model.validation.faults import validate


def carer(name, rate=12, days=None, **fields):
    shifts = {} if days is None else {"shifts": [{"day": day} for day in days]}
    return {"id": name, "start": [0, 0], "hourly_rate": rate, **shifts, **fields}


def call(name, earliest=540, **fields):
    return {"id": name, "client": name.title(), "location": [1, 0], "duration": 30, "earliest": earliest, **fields}


def document(workers=None, visits=None, **fields):
    """Ann is cheaper than Ben, so she makes all that she can."""
    return {
        "format": "wsrp-week-1",
        "name": "week",
        "date": "2026-03-09",
        "travel": {"metric": "euclidean"},
        "workers": workers or [carer("Ann"), carer("Ben", 15)],
        "visits": visits or [call("wash"), call("tea", 1020)],
        **fields,
    }


def week(*arguments, **fields):
    return in_real_minutes(joined(validate(week_from_json(document(*arguments, **fields))[0])))


def planned(*stops):
    """From (person, visit, days, start)."""
    routes = {}
    for person, visit, days, start in sorted(stops, key=lambda stop: stop[3]):
        for day in days:
            routes.setdefault(f"{person}@{day}", []).append(Stop(f"{visit}@{day}", start))
    return Plan(tuple(Route(shift, tuple(own)) for shift, own in routes.items()), is_week=True)


def run(instance, start=None, now=None, week=None, **settings):
    result = solve(instance, generations=1, start=start, now=now, week=week, settings={"bound": False, **settings})
    assert result.score.violations == ()
    return result


def who(result, visit):
    """The initial of its worker on each day, or a dot."""
    teams = result.plan.teams()
    return "".join(min(teams.get(f"{visit}@{day}", "."))[0] for day in range(result.instance.week.days))


ALL = range(7)
BY_ANN = planned(("Ann", "wash", ALL, 540), ("Ann", "tea", ALL, 1020))
