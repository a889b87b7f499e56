"""Composing conf/ without Hydra, for the Python API. A test holds the two ways to the same answer.

Hydra's own `compose` takes a tenth of a second for each run, and a state that the caller's program may be using.
"""

import copy
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from wsrp_framework.base.errors import ConfigError, unknown
from wsrp_framework.base.numpy_values import plain

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries conf/ inside the package; a checkout has it alongside.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

SINGLE_ROLES = (
    "solver",
    "encoding",
    "evaluation",
    "selection",
    "crossover",
    "mutation",
    "improvement",
    "acceptance",
    "bounder",
)
LIST_ROLES = ("term", "adaptation", "destroy", "repair", "observer")

Config = dict[str, Any]


class Variant(NamedTuple):
    name: str
    groups: Config  # The operators that it chooses, by role.
    values: Config
    plugins: tuple[str, ...]  # They are loaded as well as any that the run names.


def variants() -> list[str]:
    return sorted(path.stem for path in (CONF / "variant").glob("*.yaml"))


def choice(role: str, name: str) -> Config:
    """The node that selecting an operator adds to its role's group."""
    if name == "none" and role in LIST_ROLES:
        return {name: True} if role == "term" else {}  # It also drops the terms that the day lists.
    return {name: {"name": name}} if role in LIST_ROLES else {"name": name}


def compose(variant: Variant | str | None = None, overrides: Mapping[str, Any] | None = None) -> Config:
    """`overrides` has the command line's keys: {"crossover": "hux", "stop.seconds": 5}."""
    config = copy.deepcopy(_load("config"))
    groups = _groups(config)
    if not isinstance(variant, Variant):
        variant = _built_in(variant or groups["variant"])
    groups |= variant.groups
    # An operator may want its option as an array; `Entry` knows which do.
    values = {key: plain(value, arrays=not _sets_options(key, value)) for key, value in (overrides or {}).items()}
    for role in (*SINGLE_ROLES, *LIST_ROLES):
        # A mapping sets options, as a key with a dot does. In a list role it also selects.
        given = values.get(role, groups[role])
        if not isinstance(given, Mapping):
            values.pop(role, None)
        elif role in SINGLE_ROLES:
            given = groups[role]
        config[role] = {key: node for name in _chosen(role, given) for key, node in choice(role, name).items()}
    config["automatic"] = copy.deepcopy(_load(f"automatic/{groups['automatic']}"))
    config = merged(config, {**copy.deepcopy(variant.values), "variant": variant.name})
    del config["hydra"]
    for key, value in values.items():
        config = merged(config, nested(key, value))
    return _resolved(config) if "${" in repr(variant.values) else config


def _chosen(role: str, given: Any) -> list[str]:
    names = list(given or ()) if isinstance(given or (), list | tuple | set | Mapping) else [given]
    if not all(isinstance(name, str) for name in names):
        raise ConfigError(f"{role} takes the name of an operator, not {given!r}")
    if role in LIST_ROLES:
        return names
    if len(names) > 1:
        raise ConfigError(f"{role} takes one name, not {len(names)}: {', '.join(names)}")
    return names or ["none"]


def nested(key: str, value: Any) -> Config:
    head, dot, rest = key.partition(".")
    return {head: nested(rest, value) if dot else value}


def _built_in(name: str) -> Variant:
    if name not in variants():
        raise ConfigError(unknown("variant", name, variants()))
    values = copy.deepcopy(_load(f"variant/{name}"))
    return Variant(name, _groups(values), values, ())


def _resolved(config: Config) -> Config:
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        resolved: Any = OmegaConf.to_container(OmegaConf.create(config, flags={"allow_objects": True}), resolve=True)
    except OmegaConfBaseException as error:
        raise ConfigError(f"variant {config['variant']!r}: {str(error).splitlines()[0]}") from error
    return dict(resolved)


def _sets_options(key: str, value: Any) -> bool:
    role, dot, _ = key.partition(".")
    return role in (*SINGLE_ROLES, *LIST_ROLES) and bool(dot or isinstance(value, Mapping))


def merged(base: Config, changes: Mapping[str, Any]) -> Config:
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if nested else value
    return result


def flattened(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@cache
def _load(name: str) -> Config:
    loaded: Config = yaml.safe_load((CONF / f"{name}.yaml").read_text(encoding="utf-8"))
    return loaded


def _groups(config: Config) -> Config:
    """Take the defaults list out of a file's content."""
    entries = [entry for entry in config.pop("defaults", ()) if isinstance(entry, dict)]
    return {key.removeprefix("override /"): value for entry in entries for key, value in entry.items()}
