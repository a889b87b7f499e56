"""Finding plugins, and looking their operators up by role and name."""

import hashlib
import importlib.util
import logging
import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

import pluggy

from wsrp_framework import hookspecs
from wsrp_framework.errors import ConfigError, PluginError, unknown
from wsrp_framework.files import user_path
from wsrp_framework.hookspecs import PROJECT, ROLES, Operator
from wsrp_framework.parts import Entry

log = logging.getLogger(PROJECT)

PluginSource = str | Path | object  # A .py file, or a module or object with hook implementations.


class Registry:
    """The installed plugins and any extra ones. One that is broken only matters once it is needed."""

    def __init__(self, extra: Iterable[PluginSource] = ()) -> None:
        self.broken: dict[str, str] = {}
        self._entries: list[Entry] = []
        self._manager = pluggy.PluginManager(PROJECT)
        self._manager.add_hookspecs(hookspecs)
        for point, package, version in _installed():
            label = f"{point.name!r} (from {package})"
            try:
                self._add(label, point.load, package, version)
            except PluginError as error:
                self.broken[label] = str(error)
                _warn_once(f"{error}; carrying on without it")
        for source in extra:
            if isinstance(source, str | Path):
                path = user_path(source).resolve()
                if not path.is_file():
                    raise ConfigError(f"plugins: there is no file {source}")
                version = hashlib.sha256(path.read_bytes()).hexdigest()[:12]
                self._add(str(path), partial(_import_file, path, version), path.name, version)
            else:
                name = getattr(source, "__name__", type(source).__name__)
                self._add(name, partial(lambda plugin: plugin, source), name, "unknown")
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

    def _add(self, label: str, load: Callable[[], object], package: str, version: str) -> None:
        try:
            plugin = load()
            if self._manager.is_registered(plugin):
                return
            self._manager.register(plugin, label)
            self._entries += self._operators(plugin, package, version)
        except (Exception, SystemExit) as error:
            if self._manager.has_plugin(label):
                self._manager.unregister(name=label)
            raise PluginError(f"plugin {label} failed to load: {type(error).__name__}: {error}") from error

    def _operators(self, plugin: object, package: str, version: str) -> list[Entry]:
        others = self._manager.get_plugins() - {plugin}
        entries = []
        for hook in self._manager.get_hookcallers(plugin) or ():
            if not hook.has_spec():
                raise ValueError(unknown("hook", hook.name, [f"wsrp_{role}" for role in ROLES]))
            for supplied in self._manager.subset_hook_caller(hook.name, others)():
                for operator in [supplied] if isinstance(supplied, Operator) else supplied:
                    if not isinstance(operator, Operator):
                        raise TypeError(f"{hook.name} must return a list of Operator, not {operator!r}")
                    entries.append(Entry(hook.name.removeprefix("wsrp_"), operator, package, version))
        return entries


@cache  # Scanning the installed packages takes longer than a small job.
def _installed() -> list[tuple[EntryPoint, str, str]]:
    packages = {point: point.dist for point in entry_points(group=PROJECT)}
    described = {package: (package.name, package.version) for package in set(packages.values()) if package}
    return [(point, *described[package]) for point, package in sorted(packages.items(), key=str) if package]


@cache
def _warn_once(message: str) -> None:
    log.warning(message)


def _import_file(path: Path, version: str) -> object:
    name = f"wsrp_local_{path.stem}_{version}"
    if name not in sys.modules:
        specification = importlib.util.spec_from_file_location(name, path)
        if specification is None or specification.loader is None:
            raise ImportError("not a .py file")
        sys.modules[name] = module = importlib.util.module_from_spec(specification)
        try:
            specification.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
