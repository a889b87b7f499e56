"""The best carers for a visit, and the best slots for a new one."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from wsrp_framework import Candidate, Visit, candidates
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.planner.board.moves import Teams
from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.board.verdicts import CAUTIONS, Verdict, judged

Item = dict[str, Any]

_PRICED = 30  # Of the carers who are free. The rest are only named.
_OFFERS = 4
_LEADS = 6  # Carers who are tried for the whole week.


def ranked_carers(state: State, visit: Visit, giver: str | None) -> Item:
    """Who could take it from `giver`, or fill it, while all other visits stay. It keeps its time if they can."""
    instance, team = state.result.instance, state.teams.get(visit.id, {})
    leaver = state.id_of(giver, visit.day) if giver else None
    if leaver is None and len(team) >= visit.workers:
        leaver = next(iter(team))
    stays, kept = [name for name in team if name != leaver], min(team.values(), default=None)
    fitting, dearer, others = list[tuple[Verdict, str, float]](), dict[str, bool](), list[Item]()
    for one in candidates(instance, state.result.plan, visit.id, replacing=leaver):
        name, reason = state.plain(one.worker), one.reason
        if one.worker == leaver:
            continue
        if one.fits and len(fitting) >= _PRICED:
            dearer[name] = not any(one.rises.get(term, 0.0) > TOLERANCE for term in CAUTIONS)
            continue
        starts = [start for start in dict.fromkeys((kept, one.start)) if start is not None and one.fits]
        for start in (start for start in starts if start >= instance.now_on(visit.day)):
            verdict = judged(state, {visit.id: dict.fromkeys([*stays, one.worker], start)})
            if not verdict.broken:
                fitting.append((verdict, name, start))
                break
            reason = verdict.broken[0]
        else:
            is_away = state.record.is_absent(one.worker, visit.earliest if kept is None else kept)
            others.append({"worker": name, "reason": f"{name} is absent then" if is_away else reason})
    off = (name for name in instance.people if state.id_of(name, visit.day) not in instance.worker_by_id)
    others += [{"worker": name, "reason": f"{name} has no shift{state.on(visit.day)}"} for name in off]
    time = state.overviews[visit.day].clock.time
    best = [
        verdict.data() | {"worker": name, "at": time(start), "isRetimed": kept not in (None, start)}
        for verdict, name, start in sorted(fitting, key=lambda found: found[0].cost)
    ]
    free = [name for verdict, name, _ in fitting if not verdict.cautions] + [name for name in dearer if dearer[name]]
    return {
        "from": leaver and state.plain(leaver),
        "best": best,
        "dearer": list(dearer),
        "free": free,
        "others": others,
    }


def best_slots(state: State, name: str, times: int) -> list[Item]:
    """Ways to make a new, unplanned visit on this many of its days: by one carer, or by the cheapest of each day."""
    instance, plan = state.result.instance, state.result.plan
    visits = instance.occurrences.get(name, ()) if instance.week else [instance.visit_by_id[name]]
    free = {visit.id: [one for one in candidates(instance, plan, visit.id) if one.fits] for visit in visits}
    costs: dict[str, list[Candidate]] = {}
    for one in (one for own in free.values() for one in own):
        costs.setdefault(state.plain(one.worker), []).append(one)
    leads = sorted(
        costs, key=lambda who: (-min(times, len(costs[who])), sum(sorted(c.cost for c in costs[who])[:times]))
    )
    offers = [_offer(state, free, times, None, None)]
    for lead in leads[:_LEADS]:
        starts = sorted(one.start for one in costs[lead] if one.start is not None)
        tries = (_offer(state, free, times, lead, start) for start in {starts[0], starts[len(starts) // 2], starts[-1]})
        offers.append(min(tries, key=lambda teams: _rank(state, teams)))
    distinct = {repr(sorted(teams.items())): teams for teams in offers if teams}
    return [_described(state, one, times) for one in sorted(distinct.values(), key=lambda t: _rank(state, t))[:_OFFERS]]


def _rank(state: State, teams: Teams) -> tuple[int, float]:
    return -len(teams), judged(state, teams).cost


def _offer(
    state: State, free: Mapping[str, Sequence[Candidate]], times: int, lead: str | None, start: float | None
) -> Teams:
    """Day by day, so that each is judged with those before it by the rules that span the week."""

    def order(one: Candidate) -> tuple[bool, float]:
        return state.plain(one.worker) != lead, one.cost

    teams: Teams = {}
    ranked = {name: sorted(own, key=order) for name, own in free.items() if own}
    for name in sorted(ranked, key=lambda name: order(ranked[name][0])):
        if len(teams) < times and (team := next(_teams(state, teams, name, ranked[name], start), None)):
            teams[name] = team
    return teams


def _teams(
    state: State, teams: Teams, name: str, free: Sequence[Candidate], wanted: float | None
) -> Iterator[dict[str, float]]:
    visit = state.result.instance.visit_by_id[name]
    for first in free[:_LEADS]:
        for start in (start for start in dict.fromkeys((wanted, first.start)) if start is not None):

            def fits(team: Sequence[str], start: float = start) -> bool:
                return not judged(state, teams | {name: dict.fromkeys(team, start)}).broken

            if fits([first.worker]):
                partners = (one.worker for one in free if one is not first and fits([first.worker, one.worker]))
                team = [first.worker, *islice(partners, visit.workers - 1)]
                if len(team) == visit.workers and (len(team) <= 2 or fits(team)):
                    yield dict.fromkeys(team, start)


def _described(state: State, teams: Teams, times: int) -> Item:
    visits = state.result.instance.visit_by_id
    stops = [
        {
            "day": (day := visits[name].day),
            "workers": list(map(state.plain, team)),
            "start": (start := min(team.values())),
            "at": state.clock(start, day),
        }
        for name, team in sorted(teams.items())
    ]
    return judged(state, teams).data() | {"stops": stops, "short": times - len(teams)}
