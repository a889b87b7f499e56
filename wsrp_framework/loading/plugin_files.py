"""Importing a plugin from a .py file, with the modules beside it.

Its folder is not put on `sys.path`, where any script in it could hide a library. Only the siblings that the
plugin imports can be found, and they are imported again once they have changed.
"""

import importlib.util
import re
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from wsrp_framework.base import PROJECT
from wsrp_framework.loading.plugin_code import code_of, digest, import_folders, module_files

_PREFIX = "wsrp_local_"


class PluginFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.code = code_of([path], path.parent, self._is_sibling)
        self.version = digest(self.code.files)

    def load(self, others: Sequence["PluginFile"]) -> ModuleType:
        """`others` are those that the same run has loaded."""
        for other in others:
            clashes = self.code.siblings & other.code.siblings & (self.code.late | other.code.late)
            if clashes and other.path.parent != self.path.parent:
                raise ImportError(f"it and {other.path} each have a module named {min(clashes)!r}; rename one")
        for sibling in sorted(self.code.siblings):
            _finder.offer(sibling, self.path.parent, self._sibling_version(sibling))
        name = _PREFIX + re.sub(r"\W", "_", self.path.stem) + f"_{self.version}"
        if name not in sys.modules:
            if self.path.suffix != ".py":
                raise ImportError("not a .py file")
            specification = importlib.util.spec_from_file_location(
                name,
                self.path,
                loader=_SourceLoader(name, str(self.path)),
                submodule_search_locations=[str(self.path.parent)],  # For `from . import helpers`.
            )
            assert specification and specification.loader
            sys.modules[name] = module = importlib.util.module_from_spec(specification)
            try:
                specification.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]

    def _sibling_version(self, name: str) -> str:
        folder = self.path.parent
        return digest(code_of(module_files(folder, name), folder, self._is_sibling).files)

    def _is_sibling(self, name: str) -> bool:
        if name == PROJECT or name in sys.stdlib_module_names:
            return False
        folder = self.path.parent
        if name != self.path.stem and ((folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file()):
            return True
        # A library comes before a bare folder of its name, and before a plugin that is named after it.
        return name in _finder.offered or import_folders(name) in ([], [folder])


class _SourceLoader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Never from a .pyc, which misses an edit that keeps the file's size within the same second."""
        return self.source_to_code(self.get_data(self.path), self.path)


class _SiblingFinder:
    def __init__(self) -> None:
        self.offered: dict[str, tuple[Path, str]] = {}

    def offer(self, name: str, folder: Path, version: str) -> None:
        if self.offered.get(name) == (folder, version):
            return
        if name in sys.modules and name not in self.offered:
            if folder not in [place.resolve() for place in import_folders(name)]:
                raise ImportError(f"its module {name!r} has the name of one that is already imported; rename it")
        else:
            for loaded in [loaded for loaded in sys.modules if loaded.partition(".")[0] == name]:
                del sys.modules[loaded]
        self.offered[name] = folder, version
        sys.path_importer_cache.pop(str(folder), None)  # Its listing may be older than the file.
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top not in self.offered and not (path and top.startswith(_PREFIX)):
            return None
        found = PathFinder.find_spec(name, path or [str(self.offered[top][0])])
        if found and isinstance(found.loader, SourceFileLoader):
            found.loader = _SourceLoader(name, found.loader.path)
        return found


_finder = _SiblingFinder()
