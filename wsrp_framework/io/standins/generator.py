"""A deterministic generator of fixed-time care days.

It uses only `Random.random`, whose sequence Python guarantees, and exact arithmetic, so that a name gives
the same day on every platform. Any change here moves the fingerprints that stored results refer to.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from random import Random
from typing import TypeVar

from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.travel import Travel

Item = TypeVar("Item")
Point = tuple[float, float]

_TRAVEL = Travel(cost_per_km=0.45)
_TOWN_SPACING_KM = 5.0
# For each skill, the share of workers who hold it and of clients who need it.
_SKILLS = {"medication": (0.8, 0.35), "hoist": (0.55, 0.08), "catheter": (0.3, 0.06), "stoma": (0.15, 0.03)}
_NICETIES = ("dementia", "cooking", "driving")
# Each call peak's middle and half-width in minutes, and the share of clients called on in it.
_PEAKS = ((510, 105, 0.8), (750, 75, 0.5), (1020, 75, 0.45), (1230, 75, 0.5))
_DURATIONS = (15, 15, 30, 30, 30, 30, 30, 45, 45, 60)
_FULL_SHIFTS = (((390, 900),), ((870, 1380),), ((390, 1380),), ((390, 840), (960, 1380)))
_PART_SHIFTS = (((390, 720),), ((390, 870),), ((660, 1140),), ((930, 1380),), ((390, 660), (1110, 1380)))


class _Dice:
    def __init__(self, name: str) -> None:
        self.share = Random(int.from_bytes(name.encode(), "big")).random

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self.share() * len(items))]

    def bell(self) -> float:
        """Between -1 and 1, mostly near 0."""
        return (self.share() + self.share() + self.share()) / 1.5 - 1

    def near(self, centre: Point, reach: float) -> Point:
        return round(centre[0] + reach * self.bell(), 2), round(centre[1] + reach * self.bell(), 2)


def generate_day(name: str, *, visits: int, workers: int, areas: int, part_time: float = 0.4) -> Instance:
    """A day in which every slot can be filled. The name is the seed."""
    dice = _Dice(name)
    side = _TOWN_SPACING_KM * math.sqrt(areas)
    towns = {f"a{number + 1}": (side * dice.share(), side * dice.share()) for number in range(areas)}
    nearest = {town: sorted(towns, key=lambda other: _squared(towns[town], towns[other])) for town in towns}
    names = list(towns)
    staff = []
    for number in range(workers):
        town = names[number % areas]
        staff.append(_worker(dice, f"w{number + 1}", towns[town], nearest[town], part_time))
    covering: dict[str, list[Worker]] = {town: [] for town in towns}
    for worker in staff:
        for town in worker.areas or ():
            covering[town].append(worker)

    calls: list[Visit] = []
    diaries: dict[str, list[Visit]] = {worker.id: [] for worker in staff}
    for client in count(1):
        if len(calls) == visits:
            break
        if client > 20 * visits:
            raise ValueError(f"{workers} workers cannot fill {visits} visits")
        served = min(len(calls), len({call.area for call in calls})) if client <= 20 * areas else areas
        town = names[served] if served < areas else dice.pick(names)
        for call in _client_calls(dice, f"c{client}", town, towns[town], covering[town]):
            # Room is kept for one visit in each area that has none yet.
            room = len(calls) < visits - max(0, areas - served - 1)
            if room and _book(call, covering[town], staff, diaries):
                calls.append(replace(call, id=f"v{len(calls) + 1}"))
    return Instance(name=name, travel=_TRAVEL, workers=tuple(staff), visits=tuple(calls))


def _squared(first: Point, second: Point) -> float:
    east, north = first[0] - second[0], first[1] - second[1]
    return east * east + north * north


def _worker(dice: _Dice, name: str, town: Point, nearest: list[str], part_time: float) -> Worker:
    skills = [skill for skill, (held, _) in _SKILLS.items() if dice.share() < held]
    short = dice.share() < part_time
    return Worker(
        id=name,
        skills=(*skills, *(skill for skill in _NICETIES if dice.share() < 0.4)),
        start=dice.near(town, 5.0),
        available=dice.pick(_PART_SHIFTS if short else _FULL_SHIFTS),
        areas={area: 1 - rank / 4 for rank, area in enumerate(nearest[: dice.pick((2, 3, 3, 4))])},
        max_minutes=dice.pick((150, 180, 240) if short else (300, 360, 450)),
        hourly_rate=round(12.2 + 0.4 * len(skills) + 2 * dice.share(), 2),
    )


def _client_calls(dice: _Dice, client: str, town: str, centre: Point, local: list[Worker]) -> Iterator[Visit]:
    home = dice.near(centre, 3.5)
    skills = tuple(skill for skill, (_, needed) in _SKILLS.items() if dice.share() < needed)
    team = 2 if dice.share() < (0.6 if "hoist" in skills else 0.06) else 1
    favourites = dice.pick((0, 0, 2, 3, 5)) if local else 0
    preferred = {dice.pick(local).id: dice.pick((0.5, 1.0)) for _ in range(favourites)}
    niceties = tuple(skill for skill in _NICETIES if dice.share() < 0.15)
    barred = dice.pick(local).id if local and dice.share() < 0.05 else None
    for middle, spread, share in _PEAKS:
        if dice.share() < share:
            start = middle + 15 * round(spread * dice.bell() / 15)
            yield Visit(
                id="",
                client=client,
                location=home,
                area=town,
                earliest=start,
                latest=start,
                duration=dice.pick(_DURATIONS),
                workers=team,
                skills=skills,
                barred_workers=(barred,) if barred and barred not in preferred else (),
                preferred_skills=niceties,
                preferred_workers=preferred,
            )


def _book(call: Visit, local: list[Worker], staff: list[Worker], diaries: dict[str, list[Visit]]) -> bool:
    """Give the call a team in a witness plan, which is what proves that every slot can be filled."""
    team: list[str] = []
    for worker in chain(local, staff):
        if worker.id not in team and call.admits(worker) and _has_room(worker, diaries[worker.id], call):
            team.append(worker.id)
            if len(team) == call.workers:
                for name in team:
                    diaries[name].append(call)
                return True
    return False


def _has_room(worker: Worker, diary: list[Visit], call: Visit) -> bool:
    if sum(other.duration for other in diary) + call.duration > (worker.max_minutes or 0):
        return False
    for other in diary:
        first, second = (other, call) if other.earliest < call.earliest else (call, other)
        spare = second.earliest - first.earliest - first.duration
        if spare < 0 or spare < _TRAVEL.journey(first.location, second.location).minutes:
            return False
    return True
