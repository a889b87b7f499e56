"""What a researcher gives is used, or refused. None of it is dropped in silence."""

import sys
from dataclasses import replace
from types import ModuleType

import pytest
import yaml

from tests.engine.strangers import CAP, plugin
from tests.planned_days import day, plan_of, visit
from wsrp_framework import ConfigError, Operator, Term, Worker, score, solve
from wsrp_framework.loading.plugin_data import data_digest
from wsrp_framework.testing import check_operator

DAY = day([Worker(id="Ann")], [visit("a", 480), visit("b", 600)])
PLUGINS = [plugin(term=CAP)]


@pytest.mark.parametrize("plugins", [PLUGINS, []])
def test_changed_options_of_a_term_count(plugins):
    settings = {"term": {"cap": {"most": 2}}, "weights.cap": 1, "bound": False}
    instance = solve(DAY, "ga", generations=0, settings=settings, plugins=PLUGINS).instance
    days = [instance, replace(instance, terms={"cap": {"most": 0}}), replace(instance, terms={"cap": {}})]
    plan = plan_of(Ann=[("a", 480), ("b", 600)])
    assert [score(one, plan, plugins=plugins).terms["cap"] for one in days] == [0, 2, 1]


@pytest.mark.parametrize("role", ["improvement", "crossover", "solver", "variant"])
def test_a_list_for_a_single_role_is_refused(role):
    with pytest.raises(ConfigError, match=f"{role} takes one name"):
        solve(DAY, generations=0, settings={role: ["first", "second"]})


def test_a_list_of_one_and_a_mapping_of_options_are_used():
    settings = {"crossover": ["hux"], "mutation": {"name": "fcf", "ratio": 0.5}, "bound": False}
    used = solve(DAY, "ga", generations=0, settings=settings).settings
    assert (used["crossover"]["name"], used["mutation"]["ratio"]) == ("hux", 0.5)


def test_a_helper_that_is_called_through_its_module_compiles(monkeypatch):
    tools, inner = ModuleType("tools"), ModuleType("tools.inner")
    exec("def floor(value): return max(0, value)", vars(inner))
    tools.inner, inner.tools = inner, tools
    exec("MOST = 1\ndef excess(count): return inner.floor(count - MOST)", vars(tools))
    for module in (tools, inner):
        monkeypatch.setitem(sys.modules, module.__name__, module)

    def few(context):
        return Term(lambda route: tools.excess(len(route.visits)) + tools.inner.floor(-1))

    plugins = [plugin(term=Operator("few", few))]
    check_operator("term", "few", plugins=plugins, instance=DAY)  # It fails unless the term compiles.
    tools.MOST = 0
    result = solve(DAY, "ga", generations=1, settings={"term": "few", "bound": False}, plugins=plugins)
    assert result.trace[-1].best == result.objective == 2


def test_a_plugins_data_is_its_own_values_and_not_a_librarys_state(monkeypatch):
    limits = {"most": 1}

    def measure(route):
        return limits["most"] + len(yaml.SafeLoader.yaml_constructors)

    before = data_digest(measure)
    monkeypatch.setitem(yaml.SafeLoader.yaml_constructors, "!mine", None)
    assert data_digest(measure) == before
    limits["most"] = 2
    assert data_digest(measure) != before
