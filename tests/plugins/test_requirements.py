"""Every method honours what a visit requires of its workers' attributes."""

from dataclasses import replace
from random import Random

import pytest

from tests.planned_days import day, visit
from tests.random_days import random_day, with_requirements
from wsrp_framework import InputError, Worker, solve
from wsrp_framework.model.explain.reasons import shortfalls
from wsrp_framework.testing import operator_context
from wsrp_plugins.baselines.mip.staff import admitted

STAFF = (
    Worker(id="ann", skills=("Polish",)),
    Worker(id="ben", hourly_rate=10, attributes={"language": ("Polish",), "gender": ("male",)}),
    Worker(id="cat", hourly_rate=20, attributes={"language": ("English", "Czech"), "gender": ("female",)}),
)
POLISH = {"language": ("Polish", "Czech")}


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns", "mip", "decomposition"])
def test_only_those_who_meet_every_requirement_are_sent(variant):
    calls = [
        visit("a", 480, requires=POLISH),
        visit("b", 540, requires=POLISH | {"gender": ("female",)}),
        visit("c", 600, requires={"language": ("Welsh",)}),
    ]
    result = solve(day(STAFF, calls), variant, generations=3)
    assert result.plan.teams() == {"a": {"ben": 480}, "b": {"cat": 540}}
    assert result.lower_bound == pytest.approx(10_015, abs=0.1)
    (unfilled,) = shortfalls(result.instance, result.plan)
    assert unfilled.impossible and unfilled.reasons == (
        "ann, ben, cat are without the language Welsh that it requires",
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_kernels_and_the_exact_model_admit_whom_the_scorer_does(seed):
    instance = with_requirements(random_day(seed, workers=6), Random(seed))
    instance = replace(instance, workers=tuple(replace(w, available=None, max_minutes=None) for w in instance.workers))
    expected = [[call.admits(worker) for worker in instance.workers] for call in instance.visits]
    with operator_context(instance) as context:
        assert (context.problem.flat_costs < float("inf")).tolist() == expected
    assert admitted(instance).T.tolist() == expected


def test_a_pin_against_a_requirement_is_refused():
    with pytest.raises(InputError, match="pin someone else"):
        solve(day(STAFF, [visit("a", 480, requires=POLISH, pinned_workers=("ann",))]), generations=1)
