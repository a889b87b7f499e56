"""Variants of users' own: a YAML file, or one in the `conf/variant/` of an installed plugin's package."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError, unknown
from wsrp_framework.base.files import user_path
from wsrp_framework.loading.plugin_code import import_folders
from wsrp_framework.loading.registry import installed
from wsrp_framework.settings.compose import (
    CONF,
    LIST_ROLES,
    SINGLE_ROLES,
    Config,
    Variant,
    compose,
    merged,
    nested,
    variants,
)
from wsrp_framework.settings.schema import Settings, names, parse_settings

_ROLES = (*SINGLE_ROLES, *LIST_ROLES)


def settings_of(variant: str | Path | None, overrides: Mapping[str, Any]) -> Settings:
    """Of a run without Hydra."""
    if variant and not isinstance(variant, str | Path):
        raise ConfigError(f"variant takes one name or file, not {variant!r}")
    own = own_variant(variant) if variant else None
    return parse_settings(compose(own or (str(variant) if variant else None), overrides), own)


def is_file_name(name: str | Path) -> bool:
    return isinstance(name, Path) or name.lower().endswith((".yaml", ".yml"))


def variant_files(folders: Iterable[Path] = ()) -> dict[str, list[Path]]:
    """The variants that packages, and these config folders, add. A name may have been used twice."""
    found: dict[str, list[Path]] = {}
    for folder in dict.fromkeys(folder.resolve() for folder in (*folders, *_packaged_folders())):
        for path in sorted(folder.glob("variant/*.yaml")) if folder != CONF else ():
            found.setdefault(path.stem, []).append(path)
    return found


def own_variant(name: str | Path, folders: Iterable[Path] = ()) -> Variant | None:
    """The variant in this file or of this name; None for a built-in one."""
    folders = list(folders)
    known = variant_files(folders)
    paths = [user_path(name).resolve()] if is_file_name(name) else known.get(str(name), [])
    if not paths:
        if name not in variants():
            raise ConfigError(unknown("variant", name, [*variants(), *known]))
        return None
    if len(paths) > 1:
        raise ConfigError(f"{paths[0]} and {paths[1]} both define the variant {name!r}; give the path of one")
    if paths[0].stem in variants():  # Its results would pass for the built-in's.
        raise ConfigError(f"{paths[0]}: a built-in variant has this name; rename the file")
    return _read(paths[0], known, ())


def read_config(path: Path) -> Config:
    """As Hydra reads it, so that `1e-3` is a number."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        content: Any = OmegaConf.to_container(OmegaConf.load(path))
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror or error}") from error
    except (yaml.YAMLError, OmegaConfBaseException, UnicodeDecodeError) as error:
        raise ConfigError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
    except RecursionError as error:
        raise ConfigError(f"{path}: not valid YAML: it is nested too deeply") from error
    if not isinstance(content, dict):
        raise ConfigError(f"{path}: must hold settings, one KEY: VALUE to a line")
    return content


@cache
def _packaged_folders() -> list[Path]:
    tops = sorted({point.module.partition(".")[0] for point, package in installed() if package.name != PROJECT})
    return [folder / top / "conf" for top in tops for folder in import_folders(top)]


def _read(path: Path, known: Mapping[str, list[Path]], heirs: tuple[Path, ...]) -> Variant:
    if path in heirs:
        raise ConfigError(f"{path}: its defaults lead back to itself")
    content, variant = read_config(path), Variant(path.stem, {}, {}, ())
    groups: Config = {}
    defaults = content.pop("defaults", None) or []
    for entry in defaults if isinstance(defaults, list) else [defaults]:
        for key, value in entry.items() if isinstance(entry, dict) else [("variant", entry)]:
            group = str(key).removeprefix("override ").strip().lstrip("/")
            if group != "variant":
                groups[group] = value
            elif value != "_self_":
                variant = _extended(variant, _read(_parent(path, str(value), known), known, (*heirs, path)))
    values: Config = {}
    for key, value in content.items():
        values = merged(values, nested(str(key), value) if "." in str(key) else _setting(key, value, groups))
    for role in SINGLE_ROLES:  # Left among the values, a name would overrule the command line.
        if isinstance(values.get(role), dict) and "name" in values[role]:
            groups[role] = values[role].pop("name")
    valid = [*compose(), "hydra"]
    for key in (*values, *groups):
        if key.partition("/")[0] not in (*valid, "launcher"):
            raise ConfigError(f"{path}: {unknown('setting', key, valid)}")
    if "automatic" in groups:
        table = Path("automatic", f"{groups.pop('automatic')}.yaml")
        table = CONF / table if (CONF / table).is_file() else path.parent.parent / table
        values = merged({"automatic": read_config(table)}, values)
    for role in groups.keys() & _ROLES:
        groups[role] = _chosen(path, role, groups[role])
    stated = values.pop("variant", None)
    # A copy of another variant's file still has that one's name inside.
    name = path.stem if stated is None or stated in (*variants(), *known) else str(stated)
    plugins = tuple(_beside(path, plugin) for plugin in names(values.pop("plugins", None)))
    return _extended(variant, Variant(name, groups, values, plugins))


def _setting(key: Any, value: Any, groups: Config) -> Config:
    """`crossover: hux` chooses an operator, as on the command line."""
    if key in _ROLES and not isinstance(value, dict):
        groups[key] = value
        return {}
    if key == "term" and key not in groups:  # A term's options can only mean that it counts.
        groups[key] = list(value)
    return {str(key): value}


def _chosen(path: Path, role: str, value: Any) -> str | list[str]:
    chosen = [name for name in names(value or None) if name != "none" or role == "term"]
    if role in LIST_ROLES:
        return chosen
    if len(chosen) > 1:
        raise ConfigError(f"{path}: {role} takes one name, not {len(chosen)}")
    return chosen[0] if chosen else "none"


def _parent(path: Path, reference: str, known: Mapping[str, list[Path]]) -> Path:
    name = reference.partition("@")[0].removeprefix("/").removeprefix("variant/").removesuffix(".yaml")
    for candidate in (CONF / "variant" / f"{name}.yaml", path.parent / f"{name}.yaml", *known.get(name, ())):
        if candidate.is_file():
            return candidate.resolve()
    raise ConfigError(f"{path}: defaults: {unknown('variant', name, [*variants(), *known])}")


def _extended(base: Variant, changes: Variant) -> Variant:
    """The options of an operator go with it when it is replaced."""
    values = dict(base.values)
    for role, chosen in changes.groups.items():
        if role in LIST_ROLES and role in values:
            values[role] = {name: options for name, options in values[role].items() if name in chosen}
        elif role in SINGLE_ROLES and chosen != base.groups.get(role):
            values.pop(role, None)
    plugins = tuple(dict.fromkeys([*base.plugins, *changes.plugins]))
    return Variant(changes.name, base.groups | changes.groups, merged(values, changes.values), plugins)


def _beside(path: Path, plugin: str) -> str:
    for folder in (path.parent, Path.cwd()):
        if (folder / user_path(plugin)).is_file():
            return str((folder / user_path(plugin)).resolve())
    raise ConfigError(f"{path}: plugins: there is no file {plugin} beside it")
