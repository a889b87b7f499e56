"""A trial of a few visits, against scoring the whole plan before and after."""

from random import Random

import pytest

from tests.care_weeks import week
from tests.planned_days import rough_plan
from tests.random_days import grown_plan, on_the_road, random_day
from tests.tiny_weeks import tiny_week
from wsrp_framework import Plan, score
from wsrp_framework.loading.terms import joined
from wsrp_framework.toolkit import Trials


def case(seed):
    if seed % 3 == 0:
        return week(**tiny_week(seed)), Plan()
    day = random_day(seed, rules=True, gaps=True)
    day = joined(on_the_road(day, Random(seed)) if seed % 4 == 0 else day)
    return day, grown_plan(day, seed) if seed % 2 else rough_plan(day)


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_the_scorer(seed):
    (instance, plan), dice = case(seed), Random(seed)
    for _ in range(12):
        teams = {}
        for visit in dice.sample(instance.visits, min(len(instance.visits), dice.choice([1, 1, 2]))):
            staff = [worker.id for worker in instance.workers if worker.day == visit.day]
            team = dice.sample(staff, min(len(staff), dice.choice([0, 1, visit.workers, visit.workers])))
            teams[visit.id] = dict.fromkeys(team, visit.earliest + dice.choice([0, 0, 10, 45]))
        trials = Trials(instance, plan)
        trials.opening(instance.visits[0].id, next(w.id for w in instance.workers))  # It must leave no trace.
        trial = trials.of(teams)
        before, after = score(instance, plan), score(instance, plan := Plan.of(plan.stops() | trial.routes))
        assert trial.rises == pytest.approx({name: after.terms[name] - before.terms[name] for name in trial.rises})
        told, found = ({(one.rule, one.visit, one.worker) for one in own.violations} for own in (trial, after))
        assert told <= found
        known = {(one.rule, one.worker) for one in (*before.violations, *trial.violations)}
        assert {(one.rule, one.worker) for one in after.violations if one.rule != "skipped"} <= known
