"""Which files make up a plugin, and a hash of them. A version number says nothing about an edit."""

import ast
import hashlib
import importlib.util
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import Distribution
from pathlib import Path
from typing import NamedTuple

from wsrp_framework.base import PROJECT

_SUFFIXES = (".py", ".pyd", ".so")
_LAZY_FUNCTION = re.compile(r"(\w+)[\w.]*:[\w.]+")  # As an Operator takes it.


class Code(NamedTuple):
    files: list[Path]
    siblings: set[str]  # The modules in the same folder that it imports, directly or not.
    late: set[str]  # Those of them that may be imported only once an operator runs.


def code_of(files: Iterable[Path], folder: Path, is_sibling: Callable[[str], bool] = lambda name: True) -> Code:
    """These files, and all that they import from `folder`. Other scripts there are no part of the plugin."""
    code = Code(list(files), set(), set())
    for path in code.files:  # It grows as siblings are found.
        for name, is_late in sorted(_imports(path.read_bytes())) if path.suffix == ".py" else ():
            if name not in code.siblings and is_sibling(name) and (found := module_files(folder, name)):
                code.siblings.add(name)
                code.files.extend(item for item in found if item not in code.files)
            if is_late and name in code.siblings:
                code.late.add(name)
    return code


def module_files(folder: Path, name: str) -> list[Path]:
    """The code of a top-level module or package."""
    candidates = (*folder.glob(f"{name}.*"), *(folder / name).rglob("*.*"))
    return sorted(path for path in candidates if path.suffix in _SUFFIXES and path.is_file())


def digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files)).hexdigest()[:12]


def installed_code(package: Distribution, modules: Iterable[str]) -> tuple[str, bool]:
    """The hash of a package with these entry modules, and whether it runs from its source folder."""
    tops = {module.partition(".")[0] for module in modules}
    listed = _listed_modules(package)
    files, is_editable = [], False
    for name in sorted(tops | ({PROJECT} if package.name == PROJECT else set())):
        for folder in import_folders(name):
            if package.name == PROJECT:  # Its packages are whole, and parsing them would slow every start.
                files += module_files(folder, name)
            elif name in listed or folder.name in ("site-packages", "dist-packages"):
                files += [path for top in sorted({name, *listed}) for path in module_files(folder, top)]
            else:
                is_editable = True
                files += code_of(module_files(folder, name), folder, lambda sibling: sibling != PROJECT).files
    return digest(files), is_editable


def _listed_modules(package: Distribution) -> set[str]:
    """The top-level modules and packages that its installer copied."""
    paths = (line.partition(",")[0] for line in (package.read_text("RECORD") or "").splitlines())
    tops = {re.split(r"[/.]", path)[0] for path in paths if path.endswith(_SUFFIXES)}
    return set(filter(str.isidentifier, tops))


def import_folders(name: str) -> list[Path]:
    """The folders that hold a top-level module or package, which is not imported to find out."""
    with suppress(ImportError, ValueError):
        if found := importlib.util.find_spec(name):
            places = found.submodule_search_locations or ([str(found.origin)] if found.has_location else [])
            return [Path(place).parent for place in places]
    return []


@cache
def _imports(source: bytes) -> set[tuple[str, bool]]:
    """Each top-level name that the source imports, and whether that may happen after it has loaded."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return set()  # Importing it will say what is wrong.
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda))
    inner = {node for function in functions for node in ast.walk(function)}
    return {
        (name.partition(".")[0], node in inner or isinstance(node, ast.Constant))
        for node in ast.walk(tree)
        for name in _modules(node)
        if name.partition(".")[0].isidentifier()
    }


def _modules(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Import(names=names) | ast.ImportFrom(module=None, names=names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module=str(module)):
            yield module
        case ast.Call(func=function, args=[ast.Constant(value=str(module)), *_]) if "import" in ast.unparse(function):
            yield module
        case ast.Constant(value=str(text)) if found := _LAZY_FUNCTION.fullmatch(text):
            yield found[1]
