"""Making what people type fit Hydra's override grammar."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from wsrp_framework import standins
from wsrp_framework.errors import ConfigError, unknown
from wsrp_framework.settings.compose import LIST_ROLES, SINGLE_ROLES, compose
from wsrp_framework.storage import shadows_a_name

_PATH_KEYS = ("instance", "start", "hydra.run.dir", "hydra.sweep.dir")
_LIST_KEYS = ("plugins", "absent", "pin")
_OPEN_KEYS = (*SINGLE_ROLES, *LIST_ROLES, "weights", "stop")  # Their fields are checked later, by name.
_OTHER_GROUPS = ("experiment", "launcher", "hydra")


def split(word: str) -> tuple[str, str] | None:
    """The key and value of an override; None for any other word."""
    key, equals, value = word.partition("=")
    return (key.lstrip("+"), value) if equals and not word.startswith(("-", "~")) else None


def rewritten(words: Sequence[str]) -> list[str]:
    return [_rewrite(word) for word in words]


def list_items(value: str) -> list[str]:
    """The items of `[a, b]`, or a single one."""
    if value == "null" or not (value.startswith("[") and value.endswith("]")):
        return [] if value == "null" else [_unquoted(value)]
    return _items(value[1:-1])


def _rewrite(word: str) -> str:
    pair = split(word)
    if word.startswith("~") and not word.startswith("~hydra"):
        raise ConfigError(f"cannot read {word!r}: a setting cannot be removed; switch a part off with ROLE=none")
    if pair is None:
        return word
    key, value = pair
    head = re.split(r"[./@]", key)[0]
    if head not in (*compose(), *_OTHER_GROUPS):
        raise ConfigError(unknown("setting", head, [*compose(), *_OTHER_GROUPS]))
    if key in _PATH_KEYS:
        return f"{key}={_paths(key, value)}"
    if key in _LIST_KEYS:  # Quoted, so that `007` and `Mary Ann` stay as typed.
        return f"{key}=[{','.join(map(_quoted, list_items(value)))}]"
    if key in (*SINGLE_ROLES, "variant") and "[" in value:
        raise ConfigError(f"{key} takes one name; to sweep several, write -m {key}={value.strip('[]')}")
    if key in (*SINGLE_ROLES, *LIST_ROLES, "variant"):
        value = re.sub(r"(?i)(?<![^,])(null|false|none|)(?![^,])", "none", value)
        word = f"{key}={value}"
    if key in LIST_ROLES and "[" not in value:
        return f"{key}=" + ",".join("[]" if name == "none" else f"[{name}]" for name in value.split(","))
    return f"++{key}={value}" if head in _OPEN_KEYS and "." in key else word


def _paths(key: str, value: str) -> str:
    if os.path.exists(os.path.expanduser(value)) and not _bundled(key, value):
        return _quoted(os.path.expanduser(value))
    if value in ("", "null") or "${" in value or re.fullmatch(r"choice\(.*\)", value):
        return value or "null"
    if key.startswith("hydra."):
        return _quoted(os.path.expanduser(_unquoted(value)))
    names = [name for item in _items(value) for name in _bundled(key, item) or [os.path.expanduser(item)]]
    return ",".join(map(_quoted, names))


def _bundled(key: str, name: str) -> list[str]:
    """The stand-ins that `all`, or the letter of a set, stands for."""
    days = [day for day in standins.SIZES if key == "instance" and name in ("all", day[0])]
    return [] if days and shadows_a_name(Path(name)) else days


def _items(text: str) -> list[str]:
    parts = re.findall(r"""\s*("[^"]*"|'[^']*'|[^,]+?)\s*(?:,|$)""", text)
    return [_unquoted(part) for part in parts if part.strip()]


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _quoted(text: str) -> str:
    text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)  # OmegaConf would read it as an interpolation.
    return '"' + re.sub(r'(\\*)("|\Z)', lambda match: match[1] * 2 + (match[2] and '\\"'), text) + '"'
