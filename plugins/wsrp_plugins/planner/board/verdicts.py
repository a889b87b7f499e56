"""Whether a move fits, what it costs and what it breaks, in a planner's words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from wsrp_framework.toolkit import TOLERANCE, Trial
from wsrp_plugins.planner.board.moves import Move, Teams
from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.report.wording import length

_NOTICEABLE = 0.005
_WORDS = {
    "cost": "pay and travel",
    "preference": "preferences",
    "waiting": "idle time",
    "shortfall": "contracted hours",
    "imbalance": "fair shares",
    "continuity": "carers per client",
    "deviation": "usual times",
    "spread": "same time each day",
    "availability": "hours and areas",
}
# What the rules allow at a price, and a planner should still be told of.
CAUTIONS = {
    "availability": "It is outside their hours or areas",
    "lateness": "It adds {} of lateness",
    "overtime": "It adds {} of overtime",
    "missed_breaks": "A break is missed",
    "short_rest": "It takes {} from a night's rest",
    "extra_days": "It is a day more than they may work",
    "extra_workers": "The client sees more carers than their limit",
}
# How an absence shows in the instance. It is told as what it is.
_OF_AN_ABSENCE = ("max_minutes", "availability", "barred", "now", "earliest_departure")


class Verdict(NamedTuple):
    broken: list[str]
    cautions: list[str]
    parts: dict[str, float]  # Of the rise in the objective.
    trial: Trial

    @property
    def cost(self) -> float:
        return sum(self.parts.values())

    def data(self) -> dict[str, Any]:
        parts = sorted(self.parts.items(), key=lambda part: -abs(part[1]))
        return {
            "tone": "bad" if self.broken else "warn" if self.cautions else "good",
            "broken": self.broken,
            "cautions": self.cautions,
            "cost": self.cost,
            "parts": [(_WORDS.get(name, name.replace("_", " ")), rise) for name, rise in parts],
            "km": self.trial.km,
            "minutes": self.trial.minutes,
        }


def judged(state: State, teams: Teams) -> Verdict:
    trial, instance = state.trials.of(teams), state.result.instance
    stops = ((worker, start) for team in teams.values() for worker, start in team.items())
    away = dict.fromkeys(worker for worker, start in stops if state.record.is_absent(worker, start))
    broken = [f"{state.plain(name)} is absent then{state.on(instance.worker_by_id[name].day)}" for name in away]
    broken += [one.message for one in trial.violations if one.worker not in away or one.rule not in _OF_AN_ABSENCE]
    # `change` only steadies a search. To a planner, who means to make the change, it is no cost.
    weights = {name: weight for name, weight in instance.weights.present().items() if name != "change"}
    rises = {name: rise for name, rise in trial.rises.items() if weights.get(name)}
    cautions = [text.format(length(rises[name])) for name, text in CAUTIONS.items() if rises.get(name, 0) > TOLERANCE]
    parts = {name: weights[name] * rise for name, rise in rises.items() if abs(weights[name] * rise) >= _NOTICEABLE}
    return Verdict(list(dict.fromkeys(broken)), cautions, parts, trial)


def move_data(state: State, move: Move) -> dict[str, Any]:
    visit, team = move.visit, move.teams[move.visit.id]
    start, clock = min(team.values(), default=None), state.overviews[visit.day].clock
    who = " and ".join(map(state.plain, team))
    verdict = judged(state, move.teams | move.pushed)
    gap = {} if team or verdict.broken else {"tone": "warn", "says": "Leaves it unfilled"}
    return (
        verdict.data()
        | gap
        | {
            "heading": "Nobody" if start is None else f"{who}, {clock.period(start, start + visit.duration)}",
            "start": start,
            "remarks": [*_remarks(state, move), *move.remarks],
            "count": sum(name == visit.id or bool(own) == bool(team) for name, own in move.teams.items()),
            "later": sum(one.id in state.teams or one.id in state.result.score.unfilled for one in state.later(visit)),
        }
    )


def _remarks(state: State, move: Move) -> Iterator[str]:
    visits = state.result.instance.visit_by_id
    for name, team in (move.teams | move.pushed).items():
        if team and name in state.teams and (name in move.pushed or not move.is_timed):
            visit, old, new = visits[name], min(state.teams[name].values()), min(team.values())
            if abs(old - new) > TOLERANCE:
                day, time = state.on(visit.day) * (visit.day != move.visit.day), state.overviews[visit.day].clock.time
                yield f"{state.title(visit)}{day} moves from {time(old)} to {time(new)}"
    if 0 < len(team := move.teams[move.visit.id]) < move.visit.workers:
        yield f"It still needs {move.visit.workers - len(team)} more"
