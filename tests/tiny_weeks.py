"""Random weeks of a few visits, and their optima by a search that shares no code with the package.

All times are whole hours, and so are the journeys, so some best plan starts every visit on the hour.
"""

import math
from itertools import pairwise, product
from random import Random

_HOURS = ((7, 14), (13, 22), (20, 34), (6, 25), (6, 25), (6, 34))  # Some run through the night.
_WEIGHTS = {"unassigned": 1000, "continuity": 10, "spread": 0.1, "shortfall": 0.15, "new_faces": 4}


def tiny_week(seed):
    dice, workers, visits, room = Random(seed), [], [], 7
    for name in ("Ann", "Bo"):
        shifts = [{"day": day, "available": [[60 * h for h in dice.choice(_HOURS)]]} for day in range(3)]
        rules = {"max_days": 2, "max_minutes": 180, "min_minutes": 120, "min_rest": 660, "last_end": -60}
        worker = {"id": name, "start": [dice.randrange(2), 0], "hourly_rate": dice.choice([10, 14])}
        worker["shifts"] = sorted(dice.sample(shifts, dice.choice([2, 3, 3])), key=lambda shift: shift["day"])
        workers.append(worker | {key: value for key, value in rules.items() if dice.random() < 0.4})
    while room:
        days = sorted(dice.sample(range(3), min(room, dice.choice([1, 2, 3, 3]))))
        room -= len(days)
        opens = 60 * dice.choice([7, 8, 13, 20, 21, 23, 30])
        visit = {"id": f"v{len(visits)}", "client": dice.choice("xy"), "location": [dice.randrange(2), 0]}
        visit |= {"duration": dice.choice([60, 120]), "earliest": opens, "latest": opens + dice.choice([0, 60, 120])}
        choices = [{"days": days}, {"days": days, "times": 1}, {"days": days, "max_spread": dice.choice([0, 60])}]
        if len(days) == 3:
            choices += [{"times": 2, "min_days_apart": dice.choice([1, 2])}, {"patterns": [[0, 1], [1, 2]]}]
        visits.append(visit | dice.choice(choices))
    rules = [{}, {"max_workers": 1}, {"known_workers": ["Ann"]}]
    return {
        "format": "wsrp-week-1",
        "days": 3,
        "travel": {"metric": "euclidean", "speed_kmh": 1, "cost_per_km": 3},
        "weights": _WEIGHTS,
        "clients": [{"id": name} | dice.choice(rules) for name in sorted({visit["client"] for visit in visits})],
        "workers": workers,
        "visits": visits,
    }


def optimum(week):
    """Each series' ways are listed, and then combined."""
    ways = [list(_ways(week, visit)) for visit in week["visits"]]
    return min(_cost(week, chosen) for chosen in product(*ways))


def _ways(week, visit):
    """Its cost by itself, and its stops as (day, start, worker, visit)."""
    patterns = visit.get("patterns") or [visit.get("days", range(3))]
    due = visit.get("times", len(patterns[0]))
    starts = range(visit["earliest"], visit["latest"] + 1, 60)
    options = [
        [None]
        + [
            (day, start, worker["id"], visit)
            for worker, start in product(week["workers"], starts)
            for shift in worker["shifts"]
            if shift["day"] == day and shift["available"][0][0] <= start <= shift["available"][0][1] - visit["duration"]
        ]
        for day in range(3)
    ]
    for chosen in product(*options):
        stops = [stop for stop in chosen if stop]
        days, times = [stop[0] for stop in stops], [stop[1] for stop in stops]
        spread = max(times, default=0) - min(times, default=0)
        is_allowed = len(days) <= due and any(set(days) <= set(pattern) for pattern in patterns)
        is_allowed &= all(second - first >= visit.get("min_days_apart", 1) for first, second in pairwise(days))
        if is_allowed and spread <= visit.get("max_spread", math.inf):
            yield _WEIGHTS["unassigned"] * (due - len(days)) + _WEIGHTS["spread"] * spread, stops


def _cost(week, chosen):
    cost, stops = sum(own for own, _ in chosen), [stop for _, own in chosen for stop in own]
    for client in week["clients"]:
        seen = {worker for _, _, worker, visit in stops if visit["client"] == client["id"]}
        if len(seen) > client.get("max_workers", math.inf):
            return math.inf
        cost += _WEIGHTS["continuity"] * len(seen)
        cost += _WEIGHTS["new_faces"] * len(seen - set(client.get("known_workers", seen)))
    for worker in week["workers"]:
        cost += _persons_cost(worker, sorted((stop for stop in stops if stop[2] == worker["id"]), key=lambda s: s[:2]))
    return cost


def _persons_cost(worker, stops):
    minutes, home = sum(visit["duration"] for *_, visit in stops), worker["start"][0]
    if minutes > worker.get("max_minutes", math.inf) or len({stop[0] for stop in stops}) > worker.get("max_days", 3):
        return math.inf
    km, here, today, end = 0, home, None, worker.get("last_end", -math.inf)
    for day, start, _, visit in stops:
        there, start = visit["location"][0], 1440 * day + start
        if start - end < (60 * abs(there - here) if day == today else worker.get("min_rest", 0)):
            return math.inf
        km += abs(there - here) if day == today else abs(home - here) + abs(there - home)
        here, today, end = there, day, start + visit["duration"]
    short = max(0, worker.get("min_minutes", 0) - minutes)
    return 3 * (km + abs(home - here)) + worker["hourly_rate"] * minutes / 60 + _WEIGHTS["shortfall"] * short
