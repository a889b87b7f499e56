"""The sketch with time warp, and the interlude that uses it."""

from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks.agency_days import agency_day
from wsrp_framework import Link, Run, score, solve
from wsrp_framework.compiled import Decoder
from wsrp_plugins.search.packing import packer

QUICK = {"improvement.insertions": 2000, "bound": False}


def short_day(seed):
    day = agency_day(seed, visits=130, workers=15)
    apart = (Link(first=f"c{n}-1", second=f"c{n + 1}-1", different_workers=True) for n in range(1, 40))
    return replace(day, links=(*day.links, *(one for one in apart if {one.first, one.second} <= set(day.visit_by_id))))


@pytest.fixture
def sketched(monkeypatch):
    """The scores of the plans that packing ends with, before the decoder has mended them."""
    scores, advance = [], packer.Packer.advance

    def watched(self, course, *rest):
        plan = advance(self, course, *rest)
        if course.closing:
            scores.append(score(self._context.instance, self._context.shared(Decoder).to_plan(*plan)))
        return plan

    monkeypatch.setattr(packer.Packer, "advance", watched)
    return scores


@pytest.mark.parametrize("seed", [1, 2])
def test_a_sketch_keeps_every_rule_and_the_search_keeps_what_it_filled(sketched, seed):
    result = solve(short_day(seed), generations=60, threads=1, settings=QUICK)
    [sketch] = sketched
    assert sketch.violations == () and result.score.is_valid
    assert 0 < result.score.terms["unassigned"] <= sketch.terms["unassigned"]


def test_packing_fills_more_than_ejections_alone(monkeypatch):
    day = agency_day(visits=520, workers=80)
    packed = solve(day, generations=60, threads=2, settings=QUICK)
    monkeypatch.setattr(packer, "_can_be_sketched", lambda context: False)
    plain = solve(day, generations=60, threads=2, settings=QUICK)
    assert packed.score.terms["unassigned"] < plain.score.terms["unassigned"]


def test_the_packed_plan_does_not_depend_on_threads(sketched):
    day = agency_day(visits=520, workers=80)
    one, two = (solve(day, generations=14, threads=threads, settings=QUICK) for threads in (1, 2))
    assert len(sketched) == 2 and one.plan == two.plan


def test_a_sketch_gives_no_pinned_visit_to_another_worker(sketched):
    day = short_day(1)
    teams = solve(day, generations=2, threads=1, settings=QUICK).plan.teams()
    visits = (
        replace(one, pinned_workers=tuple(teams.get(one.id, ())) * (n % 4 == 0)) for n, one in enumerate(day.visits)
    )
    result = solve(replace(day, visits=tuple(visits)), generations=30, threads=1, settings=QUICK)
    [sketch] = sketched  # It leaves out what is still late, pinned or not, and the search puts pins back.
    assert {violation.visit for violation in sketch.violations} <= set(sketch.unfilled) and result.score.is_valid


def test_a_day_with_a_rule_that_a_sketch_cannot_see_is_not_packed(sketched):
    day = short_day(1)
    day = replace(day, weights=day.weights.updated({"waiting": "hard"}))
    assert solve(day, generations=10, threads=1, settings=QUICK).score.unfilled and not sketched


def test_the_kept_figures_of_a_route_are_those_of_timing_it_afresh(monkeypatch):
    anneal, drifts = packer.anneal, []

    def twice(day, sketch, dice, moves, temperatures, prices):
        anneal(day, sketch, dice, moves, temperatures, prices)
        kept, again = sketch.routes.copy(), sketch._replace(own=sketch.own[:0])
        anneal(day, again, dice, 0, temperatures[:0], prices[:0])
        drifts.extend(np.abs(kept[name] - sketch.routes[name]).max() for name in ("warp", "money"))

    monkeypatch.setattr(packer, "anneal", twice)
    solve(short_day(2), generations=20, threads=1, settings=QUICK)
    assert drifts and max(drifts) < 1e-6


def test_a_checkpoint_taken_while_packing_resumes_to_the_same_plan(tmp_path, sketched):
    day, options = short_day(1), {"generations": 40, "threads": 1, "settings": QUICK}
    run = Run(day, checkpoint=tmp_path / "run.npz", **options)
    for _ in range(10):
        run.step()
    run.stop()
    assert not sketched
    assert solve(day, checkpoint=tmp_path / "run.npz", **options).plan == solve(day, **options).plan
