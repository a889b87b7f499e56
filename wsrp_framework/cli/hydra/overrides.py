"""Making what people type fit Hydra's override grammar, whose parser refuses `absent=[Zoë]` and `a (2).xlsx`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wsrp_framework.base.errors import ConfigError, unknown
from wsrp_framework.io import standins
from wsrp_framework.io.storage import shadows_a_name
from wsrp_framework.settings.compose import LIST_ROLES, SINGLE_ROLES, compose

_PATH_KEYS = ("instance", "columns", "start", "hydra.run.dir", "hydra.sweep.dir")
_LIST_KEYS = ("plugins", "absent", "back", "made", "missed", "pin", "unpin")
_SPOKEN_KEYS = ("now", *_LIST_KEYS[1:])
_OPEN_KEYS = (*SINGLE_ROLES, *LIST_ROLES, "weights", "stop")  # Their fields are checked later, by name.
_OTHER_GROUPS = ("experiment", "launcher", "hydra")


def split(word: str) -> tuple[str, str] | None:
    """The key and value of an override; None for any other word."""
    key, equals, value = word.partition("=")
    return (key.lstrip("+"), value) if equals and not word.startswith(("-", "~")) else None


def rewritten(words: Sequence[str], is_sweep: bool = True) -> list[str]:
    """`absent=Ann,Ben` is two jobs in a sweep, as Hydra has it, and one list in a single run."""
    return [_rewrite(word, is_sweep) for word in unbroken(words)]


def unbroken(words: Sequence[str]) -> list[str]:
    """The shell breaks `now=Wed 11:00` and `absent=Ann until Fri` into words, unless they are quoted."""
    whole: list[str] = []
    for word in words:
        if whole and "=" not in word and word[:1] not in "-~" and whole[-1].partition("=")[0] in _SPOKEN_KEYS:
            whole[-1] += f" {word}"
        else:
            whole.append(word)
    return whole


def value_of(word: str) -> Any:
    """What a single run would make of the word's value."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(_rewrite(word, is_sweep=False))
    except HydraException as error:
        raise unreadable(word) from error
    if override.is_sweep_override():
        raise ConfigError(f"{override.key_or_group} has several values; give one")
    return override.value()


def unreadable(word: str) -> ConfigError:
    return ConfigError(f"cannot read {word!r}: write KEY=VALUE, and quote odd values")


def opened(word: str) -> str:
    """With the `++` that lets it set a field which the composed configuration does not list."""
    key, value = split(word) or ("", "")
    return f"++{key}={value}" if "." in key and key.partition(".")[0] in _OPEN_KEYS else word


def list_items(value: str) -> list[str]:
    """Every item of `a`, `a,b`, `[a,b]` or `[a],[b,c]`."""
    return [item for listed in _lists(value, is_sweep=True) for item in listed]


def _lists(value: str, is_sweep: bool) -> list[list[str]]:
    """The list of each job."""
    choice = re.fullmatch(r"choice\((.*)\)", value)
    parts = _parts(choice[1] if choice else value)
    lists = [items(part[1:-1]) if _is_list(part) else [] if part == "null" else [_unquoted(part)] for part in parts]
    if choice or is_sweep or any(map(_is_list, parts)):
        return lists or [[]]
    return [[item for listed in lists for item in listed]]


def _is_list(text: str) -> bool:
    return text.startswith("[") and text.endswith("]")


def _rewrite(word: str, is_sweep: bool) -> str:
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
    if key == "now" and re.fullmatch(r"[\d, ]+", value):  # Quoted, since 1100 as typed may be a clock time.
        return f"{key}=" + ",".join(map(quoted, items(value)))
    if key == "now" and re.search("[a-z]", value, re.IGNORECASE) and value != "null" and not is_sweep:
        return f"{key}={quoted(_unquoted(value))}"  # A date may have a comma.
    if key in _LIST_KEYS:  # Quoted, so that `007` and `Mary Ann` stay as typed.
        lists = [[value]] if key == "plugins" and os.path.isfile(value) else _lists(value, is_sweep)
        return f"{key}=" + ",".join(f"[{','.join(map(quoted, listed))}]" for listed in lists)
    if key in (*SINGLE_ROLES, "variant") and "[" in value:
        raise ConfigError(f"{key} takes one name; to sweep several, write -m {key}={value.strip('[]')}")
    if key in (*SINGLE_ROLES, *LIST_ROLES, "variant"):
        # `term=none` drops the day's own terms, which a value that is merely empty must not.
        value = re.sub(r"(?i)(?<![^,])(null|false|)(?![^,])", "null" if key == "term" else "none", value)
        value = re.sub(r"(?i)(?<![^,])none(?![^,])", "none", value)
        word = f"{key}={value}"
    if key in LIST_ROLES:
        lists = [[name for name in listed if name != "none" or key == "term"] for listed in _lists(value, is_sweep)]
        return f"{key}=" + ",".join(f"[{','.join(listed)}]" for listed in lists)
    return opened(word)


def _paths(key: str, value: str) -> str:
    if os.path.exists(os.path.expanduser(value)) and not _bundled(key, value):
        return quoted(os.path.expanduser(value))
    if value in ("", "null") or "${" in value or re.fullmatch(r"choice\(.*\)", value):
        return value or "null"
    if key.startswith("hydra."):
        return quoted(os.path.expanduser(_unquoted(value)))
    names = [name for item in items(value) for name in _bundled(key, item) or [os.path.expanduser(item)]]
    return ",".join(map(quoted, names))


def _bundled(key: str, name: str) -> list[str]:
    """The stand-ins that `all`, or the letter of a set, stands for."""
    days = [day for day in standins.SIZES if key == "instance" and name in ("all", day[0])]
    return [] if days and shadows_a_name(Path(name)) else days


def _parts(text: str) -> list[str]:
    """Split at the commas outside quotes and brackets."""
    parts = re.findall(r"""\s*(\[.*?\]|"[^"]*"|'[^']*'|[^,]+?)\s*(?:,|$)""", text)
    return [part for part in parts if part.strip()]


def items(text: str) -> list[str]:
    return list(map(_unquoted, _parts(text)))


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def quoted(text: str) -> str:
    from hydra.core.override_parser.types import Quote, QuotedString

    text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)  # OmegaConf would read it as an interpolation.
    return QuotedString(text, Quote.double).with_quotes()
