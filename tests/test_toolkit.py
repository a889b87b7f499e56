import re

import pytest

from tests.planned_days import day, plan_of, visit
from tests.programs import ROOT
from wsrp_framework import (
    ConfigError,
    InputError,
    Operator,
    PluginError,
    Worker,
    hookimpl,
    save_instance,
    save_plan,
    toolkit,
)

PAGE = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8").partition("## The toolkit")[2]


def test_every_name_is_in_the_table():
    table = PAGE.partition("| For |")[2]
    assert [name for name in (*toolkit.__all__, *toolkit.expect.__all__) if not re.search(rf"`{name}[`(]", table)] == []


def test_the_built_ins_use_only_its_promised_names():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "plugins").rglob("*.py"))
    imported = " ".join(re.findall(r"from wsrp_framework\.toolkit import (\([^)]*\)|.*)", sources))
    assert set(re.findall(r"\w+", re.sub(r" as \w+", "", imported))) - set(toolkit.__all__) == set()


def test_the_example(tmp_path, capsys):
    save_instance(day([Worker(id="Ann")], [visit("a", 480)]), tmp_path / "day.json")
    save_plan(plan_of(Ann=[("a", 480)]), tmp_path / "plan.json")
    (tmp_path / "calls.py").write_text(PAGE.split("```")[1].removeprefix("python"))
    (command,) = (
        found for found in toolkit.operators("command", [tmp_path / "calls.py"]) if "first-calls" in str(found)
    )
    assert command([tmp_path / "day.json", tmp_path / "plan.json"]) == 0
    assert capsys.readouterr().out == "Ann starts at 08:00 with a (08:00)\n"


def test_a_broken_operator_fails_only_when_it_is_called():
    class Plugin:
        @hookimpl
        def wsrp_importer(self):
            return [Operator("absent", "no_such_module:read")]

    broken, *others = toolkit.operators("importer", [Plugin()])
    assert others
    with pytest.raises(PluginError, match=r"'absent'.*failed to load"):
        broken(None)
    with pytest.raises(ConfigError, match="Did you mean 'importer'"):
        toolkit.operators("importers")


def test_a_bad_value_is_placed():
    with pytest.raises(InputError, match=r"terms\.cost: expected a finite number"):
        toolkit.expect.mapping_of(toolkit.expect.number)({"cost": "low"}, "terms")
