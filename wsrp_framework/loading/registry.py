"""Finding plugins, and looking their operators up by role and name."""

import logging
import uuid
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import NamedTuple

import pluggy

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError, PluginError, unknown
from wsrp_framework.base.files import user_path
from wsrp_framework.contract import hookspecs
from wsrp_framework.contract.hookspecs import ROLES, Operator
from wsrp_framework.loading.parts import Entry
from wsrp_framework.loading.plugin_code import installed_code
from wsrp_framework.loading.plugin_files import PluginFile

log = logging.getLogger(PROJECT)

PluginSource = str | Path | object  # A .py file, or a module or object with hook implementations.


class Package(NamedTuple):
    """What supplies plugins: an installed package, a file or an object."""

    name: str
    version: str
    code: str  # A hash of its source.
    is_editable: bool = False


class Registry:
    """The installed plugins and any extra ones. One that is broken only matters once it is needed."""

    def __init__(self, extra: Iterable[PluginSource] = ()) -> None:
        self.broken: dict[str, str] = {}
        self._entries: list[Entry] = []
        self._manager = pluggy.PluginManager(PROJECT)
        self._manager.add_hookspecs(hookspecs)
        self.packages: dict[str, Package] = {}
        for point, package in installed():
            label = f"{point.name!r} (from {package.name})"
            try:
                self._add(label, point.load, package, package.name)
            except PluginError as error:
                self.broken[label] = str(error)
                _warn_once(f"{error}; carrying on without it")
        files: list[PluginFile] = []
        for source in [extra] if isinstance(extra, str | Path) else extra:
            if isinstance(source, str | Path):
                file = _plugin_file(source)
                # Two files of one name must not hide each other's edits.
                is_taken = any(other.path.name == file.path.name and other.path != file.path for other in files)
                package = Package(str(file.path) if is_taken else file.path.name, file.version, file.version)
                self._add(str(file.path), partial(file.load, files), package, str(file.path))
                files.append(file)
            else:
                name = getattr(source, "__name__", type(source).__name__)
                self._add(name, partial(lambda plugin: plugin, source), Package(name, "unknown", "unknown"), name)
        # Installation order must never decide anything in a seeded run.
        self._entries.sort(key=lambda entry: (entry.operator.name, entry.package))

    def entries(self, role: str) -> list[Entry]:
        return [entry for entry in self._entries if entry.role == role]

    def find(self, role: str, name: str) -> Entry:
        entries = self.entries(role)
        matches = [entry for entry in entries if entry.operator.name == name]
        if len(matches) > 1:
            packages = " and ".join(entry.package for entry in matches)
            raise PluginError(f"{packages} both supply the {role} {name!r}; rename or uninstall one")
        if not matches:
            message = unknown(role, name, {entry.operator.name for entry in entries})
            if self.broken:
                raise PluginError("\n  ".join([message, *self.broken.values()]))
            raise ConfigError(message)
        return matches[0]

    def plugin_terms(self) -> set[str]:
        """The names of the terms that a day must list in order to use."""
        return {entry.operator.name for entry in self.entries("term") if not entry.is_working_rule}

    def working_rule(self, name: str) -> Entry:
        for entry in self.entries("term"):
            if entry.is_working_rule and entry.operator.name == name:
                return entry
        missing = f"the built-in term {name!r} is not installed; install {PROJECT} again"
        raise PluginError("\n  ".join([missing, *self.broken.values()]))

    def _add(self, label: str, load: Callable[[], object], package: Package, source: str) -> None:
        try:
            plugin = load()
            if self._manager.is_registered(plugin):
                return
            self._manager.register(plugin, label)
            self._entries += self._operators(plugin, package, source)
            self.packages[package.name] = package
        except (Exception, SystemExit) as error:
            if self._manager.has_plugin(label):
                self._manager.unregister(name=label)
            raise PluginError(f"plugin {label} failed to load: {type(error).__name__}: {error}") from error

    def _operators(self, plugin: object, package: Package, source: str) -> list[Entry]:
        others = self._manager.get_plugins() - {plugin}
        entries = []
        for hook in self._manager.get_hookcallers(plugin) or ():
            if not hook.has_spec():
                raise ValueError(unknown("hook", hook.name, [f"wsrp_{role}" for role in ROLES]))
            for supplied in self._manager.subset_hook_caller(hook.name, others)():
                for operator in [supplied] if isinstance(supplied, Operator) else supplied:
                    if not isinstance(operator, Operator):
                        raise TypeError(f"{hook.name} must return a list of Operator, not {operator!r}")
                    role = hook.name.removeprefix("wsrp_")
                    entries.append(Entry(role, operator, package.name, package.version, source))
        return entries


@cache  # Scanning takes longer than a small job. And a process keeps the code that it started with.
def installed() -> list[tuple[EntryPoint, Package]]:
    points = sorted(entry_points(group=PROJECT), key=str)
    packages = {}
    for found in {point.dist for point in points if point.dist}:
        modules = [point.module for point in points if point.dist is found]
        try:
            packages[found] = Package(found.name, found.version, *installed_code(found, modules))
        except OSError:  # Code that cannot be read cannot be called unchanged.
            packages[found] = Package(found.name, found.version, uuid.uuid4().hex)
    return [(point, packages[point.dist]) for point in points if point.dist]


def _plugin_file(source: str | Path) -> PluginFile:
    path = user_path(source).resolve()
    if not path.is_file():
        raise ConfigError(f"plugins: there is no file {source}")
    try:
        return PluginFile(path)
    except OSError as error:
        raise PluginError(f"{error.filename}: cannot be read: {error.strerror}") from error


@cache
def _warn_once(message: str) -> None:
    log.warning(message)
