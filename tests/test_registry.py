"""Other people's plugins, good and bad."""

import numpy as np
import pytest

from tests.programs import run
from wsrp_framework import Encoding, Operator, Plan, PluginError, Route, Stop, hookimpl, solve
from wsrp_framework.loading.registry import Registry
from wsrp_framework.testing import check_operator


def supplying(role, function, name="mine"):
    return type("Mine", (), {f"wsrp_{role}": hookimpl(lambda self: [Operator(name, function)])})()


def solve_with(role, function, **settings):
    return solve("A01", "ga", generations=9, settings={role: "mine", **settings}, plugins=[supplying(role, function)])


def scribble(first, second, context, rng):
    first[:] = 0
    return first, second


@pytest.mark.parametrize(
    ("role", "function", "message"),
    [
        ("crossover", lambda a, b, *_: (a + 500, b), "returned 5.. for gene 0"),
        ("crossover", lambda a, b, *_: (a.astype(int) + 2**16, b), "returned 655"),
        ("crossover", lambda a, b, *_: (a, -1 - b), "returned -"),
        ("crossover", lambda a, b, *_: (a / 2, b), "must return integers"),
        ("crossover", lambda a, b, *_: (a[:, 1:], b), "shape"),
        ("crossover", lambda a, b, *_: a, "two arrays"),
        ("crossover", lambda *_: 1 / 0, "ZeroDivisionError"),
        ("crossover", scribble, "read-only"),
        ("mutation", lambda genes, *_: genes.tolist(), "NumPy array"),
        ("improvement", lambda genes, *_: genes[:1], "shape"),
        (
            "selection",
            lambda costs, *_: (np.array([0]), np.full((len(costs), 2), len(costs))),
            "outside the population",
        ),
        ("evaluation", lambda decoded, _: decoded.terms["cost"] * np.nan, "finite"),
        ("adaptation", lambda *_: None, "must return Controls"),
        ("solver", lambda context: context.offer(Plan((Route("w1", (Stop("v1", -5),)),))), "breaks a hard rule"),
    ],
)
def test_a_bad_operator_is_named(role, function, message):
    with pytest.raises(PluginError, match=rf"{role} 'mine' \(from Mine\).*{message}"):
        solve_with(role, function)


def test_an_encoding_must_be_one():
    with pytest.raises(PluginError, match=r"encoding 'mine'.*must return a wsrp_framework.Encoding"):
        check_operator("encoding", "mine", plugins=[supplying("encoding", lambda context: None)])


def test_a_false_bound_is_caught():
    with pytest.raises(PluginError, match="claimed the lower bound"):
        solve_with("bounder", lambda context: 1e9)


def test_an_order_that_repeats_a_visit_never_reaches_a_kernel():
    with pytest.raises(PluginError, match="exactly once"):
        solve_with("mutation", lambda genes, *_: genes * 0, encoding="order")


def test_children_may_be_the_parents_themselves():
    swapped, copied = (solve_with("crossover", lambda a, b, *_, f=f: (f(b), f(a))) for f in (np.asarray, np.copy))
    assert [row.mean for row in swapped.trace] == [row.mean for row in copied.trace]


def test_another_evaluation_steers_the_search_but_the_result_is_equation_1():
    result = solve_with("evaluation", lambda decoded, _: -decoded.terms["preference"])
    assert result.score.terms["preference"] > solve("A01").score.terms["preference"] + 20
    assert result.trace[-1].best == result.evaluation.value == pytest.approx(-result.score.terms["preference"])


def test_an_encoding_needs_only_public_names():
    class WhoTakesTheFirstVisit(Encoding):
        def __init__(self, context):
            from wsrp_framework import score

            self.call = context.instance.visits[0]
            self.able = list(filter(self.call.admits, context.instance.workers))
            self.limits = np.array([len(self.able)])
            self.terms = lambda genes: score(context.instance, self.plan(genes)).terms

        def random(self, count, rng):
            return rng.integers(self.limits, size=(count, 1))

        def decode(self, genes):
            rows = list(map(self.terms, genes))
            return {name: np.array([row[name] for row in rows]) for name in rows[0]}

        def plan(self, individual):
            return Plan((Route(self.able[individual[0]].id, (Stop(self.call.id, self.call.earliest),)),))

        def encode(self, plan):
            return np.array([[worker.id for worker in self.able].index(plan.routes[0].worker)])

    plugins = [
        supplying("encoding", WhoTakesTheFirstVisit),
        supplying("crossover", lambda first, second, *_: (second, first)),
        supplying("mutation", lambda genes, context, rng: context.encoding.random(len(genes), rng)),
    ]
    for number, plugin in enumerate(plugins):
        plugin.__name__ = f"plugin{number}"
    settings = {"encoding": "mine", "crossover": "mine", "mutation": "mine", "population_size": 10}
    assert list(solve("A01", "aga", generations=9, settings=settings, plugins=plugins).plan.teams()) == ["v1"]
    check_operator("encoding", "mine", plugins=plugins)


def test_observers_hear_of_each_generation():
    heard = []
    solve_with("observer", heard.append)
    assert [snapshot.generation for snapshot in heard] == list(range(10))


def test_the_checks_catch_what_a_run_would_not():
    def unseeded(first, second, context, rng):
        return np.where(np.random.default_rng().random(first.shape) < 0.5, first, second), second

    def forced(first, second, context, rng):
        first.flags.writeable = True
        return scribble(first, second, context, rng)

    for function, message in ((unseeded, "two results for one seed"), (forced, "changed its input")):
        with pytest.raises(PluginError, match=message):
            check_operator("crossover", "mine", plugins=[supplying("crossover", function)])


def test_a_misspelt_hook_and_a_taken_name_are_errors():
    with pytest.raises(PluginError, match=r"unknown hook 'wsrp_crosover'. Did you mean 'wsrp_crossover'"):
        Registry([supplying("crosover", print)])
    with pytest.raises(PluginError, match="Mine and wsrp_framework both supply the crossover 'ux'"):
        Registry([supplying("crossover", print, "ux")]).find("crossover", "ux")


def test_a_broken_package_only_warns_until_it_is_needed(tmp_path):
    (tmp_path / "broken.py").write_text("import a_missing_library")
    metadata = tmp_path / "broken-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: broken-package\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[wsrp_framework]\nbroken = broken\n")
    arguments = ["instance=A05", "variant=ga", "stop.generations=1", "bound=false", "report=false"]
    unused = run(*arguments, folder=tmp_path, PYTHONPATH=str(tmp_path))
    assert (unused.returncode, unused.stderr.count("warning: plugin 'broken' (from broken-package)")) == (0, 1)
    needed = run(*arguments, "crossover=theirs", folder=tmp_path, PYTHONPATH=str(tmp_path))
    assert needed.returncode == 2
    assert "a_missing_library" in needed.stderr.partition("error:")[2]
