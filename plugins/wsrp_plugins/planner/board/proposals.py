"""A search's proposal, as its differences from the board."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from wsrp_framework import Change, Result
from wsrp_framework.toolkit import TOLERANCE, Assumption, changes, parted
from wsrp_plugins.planner.board.planning import Planning
from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.board.views import plan_data, totals_of
from wsrp_plugins.planner.report.notices import summary
from wsrp_plugins.planner.report.page_data import Item
from wsrp_plugins.planner.report.week.overview import other_days
from wsrp_plugins.planner.report.wording import DayLabel


def proposal_data(planning: Planning) -> Item:
    """The proposal's plan, and how it differs from the board's."""
    base, proposal, result = planning.base, planning.proposal, planning.result
    assert proposal and result
    found = changes(proposal.result.instance, base.result.plan, proposal.result.plan, proposal.result.given)
    found = tuple(one for one in found if one.workers_before or one.workers_after)  # Not what was missed already.
    known = set(base.result.instance.notes)
    held, elsewhere = set(_lost_pins(base, proposal)), _new_days(proposal, found)

    def difference(change: Change) -> Item:
        day = (parted(change.visit)[1] or 0) if base.day.week else 0
        plain = change.plain() if base.day.week else change
        kind, _, text = summary(proposal.overviews[day].result.instance, plain, elsewhere[day].get(plain.visit))
        visit = base.result.instance.visit_by_id.get(change.visit)
        return {
            "day": day,
            "visit": plain.visit,
            "client": change.client,
            "kind": kind,
            "text": text,
            "wasHeld": change.visit in held,
            "before": {
                "workers": plain.workers_before,
                "start": change.start_before,
                "duration": visit and visit.duration,
            },
        }

    differences = sorted(map(difference, found), key=lambda one: (not one["wasHeld"], one["day"]))
    return plan_data(proposal, found if base.teams else ()) | {
        "proposal": {
            "differences": differences,
            "before": totals_of(base),
            "notes": [note for note in result.instance.notes if not (isinstance(note, Assumption) or note in known)],
            "proof": proof_of(result),
        }
    }


def _new_days(proposal: State, found: Sequence[Change]) -> Sequence[Mapping[str, DayLabel]]:
    """By day. A visit that goes to another of its days is not dropped."""
    if proposal.week is None:
        return [{}]
    days = [
        replace(day.result, changes=tuple(one.plain() for one in found if parted(one.visit)[1] == number))
        for number, day in enumerate(proposal.overviews)
    ]
    return other_days(days, proposal.week.labels)


def proof_of(result: Result) -> str | None:
    """What the lower bound means to a planner. One that is far off, or missing, means nothing."""
    if result.gap is None or result.is_bound_loose or result.evaluation:
        return None
    if result.gap == 0:
        return "A longer search could not improve on it."
    percent = math.ceil(1000 * result.gap) / 10  # Rounded up, so that the claim stays true.
    return f"A longer search could improve on it by {percent if percent < 1 else math.ceil(percent):g}% at most."


def _lost_pins(base: State, proposal: State) -> Iterator[str]:
    """A change of carer pins only that carer: the partner and the time are still free."""
    moved = base.record.moved
    for route in base.result.plan.routes:
        for stop in (stop for stop in route.stops if stop.pinned):
            start = proposal.teams.get(stop.visit, {}).get(route.worker)
            if start is None or (moved.get(stop.visit, True) and abs(start - stop.start) > TOLERANCE):
                yield stop.visit
