"""The shape that the design promises, beyond the import contracts in pyproject.toml."""

import ast
import re
import subprocess
import sys

import wsrp_framework
from tests.programs import ROOT
from wsrp_framework import compiled, testing, toolkit
from wsrp_framework.settings.compose import variants

BUILT_INS = ROOT / "plugins" / "wsrp_plugins"
CORE = {path: path.read_text() for path in (ROOT / "wsrp_framework").rglob("*.py")}


def test_the_core_names_no_plugin():
    assert [path.name for path, source in CORE.items() if "wsrp_plugins" in source] == []


def test_only_the_public_faces_are_at_the_top():
    faces = {path.stem for path in (ROOT / "wsrp_framework").glob("*.py")}
    assert faces == {"__init__", "__main__", "api", "events", "testing", "toolkit"}


def test_one_file_reaches_into_hydra():
    private = re.compile(r"hydra\._internal|hydra_plugins|_return_value")
    assert [path.name for path, source in CORE.items() if private.search(source)] == ["patches.py"]


def test_the_built_ins_import_only_what_a_stranger_could():
    public = {module.__name__: set(module.__all__) for module in (wsrp_framework, compiled, testing, toolkit)}
    trespasses = []
    for path in BUILT_INS.rglob("*.py"):
        own = f"wsrp_plugins.{path.relative_to(BUILT_INS).parts[0]}."
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for module, name in _imports(node):
                is_private = module.startswith("wsrp_framework") and name not in public.get(module, ())
                if is_private or (module.startswith(("wsrp_plugins", ".")) and not f"{module}.".startswith(own)):
                    trespasses.append(f"{path.name}: {module} {name}")
            owner = ast.unparse(node.value) if isinstance(node, ast.Attribute) else ""
            if owner.endswith("context") and node.attr.startswith("_"):
                trespasses.append(f"{path.name}: {ast.unparse(node)}")
    assert trespasses == []


def _imports(node):
    if isinstance(node, ast.ImportFrom):
        return [("." * node.level + (node.module or ""), alias.name) for alias in node.names]
    return [(alias.name, None) for alias in node.names] if isinstance(node, ast.Import) else []


def test_the_engine_names_no_variant():
    pattern = re.compile("|".join(f'"{name}"' for name in variants()))
    assert [path.name for path, source in CORE.items() if pattern.search(source)] == []


def test_importing_and_checking_load_nothing_heavy():
    script = (
        "import sys, wsrp_framework as w; w.score(w.load_instance('A01'), w.Plan()); "
        "print(sorted({'numba', 'hydra', 'scipy', 'matplotlib', 'highspy', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_every_public_name_is_documented():
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("python.md", "plugins.md"))
    assert [name for name in wsrp_framework.__all__ if not re.search(rf"`{name}\b", pages)] == []
    page = (ROOT / "docs" / "compiled.md").read_text()
    assert [name for name in compiled.__all__ if not re.search(rf"`(context.shared\()?{name}\b", page)] == []
