"""Keeping lists of notes and errors short enough to be read."""

import re
from collections.abc import Iterable

_APART = 3  # Up to this many of one kind keep a line each.
_LISTED = 10
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
_WHERE = r"\brow \d+(?:, column [A-Z]+(?=:))?|\w+(?:\[\d+\])+"
_NUMBER = r"-?\b\w*\d\w*(?:[.,:]\d+)*"
_PARTICULAR = re.compile(rf"(sheet {_QUOTED})|({_WHERE}|{_QUOTED}|{_NUMBER})")
_SUGGESTION = re.compile(rf" Did you mean {_QUOTED}\?")


def some(items: Iterable[str], shown: int = 5, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    listed = list(items)
    return separator.join(listed[:shown]) + (f" and {len(listed) - shown:,} more" if len(listed) > shown else "")


def condensed(lines: Iterable[str]) -> list[str]:
    """Many lines that differ only in rows, numbers and quoted names become the first, with a list of the rest."""
    kinds: dict[str, list[str]] = {}
    for line in dict.fromkeys(lines):
        kinds.setdefault(_kind(line), []).append(line)
    return [line for alike in kinds.values() for line in (alike if len(alike) <= _APART else [_summary(alike)])]


def _kind(line: str) -> str:
    def general(found: re.Match[str]) -> str:
        return found[1] or (found[2].partition("[")[0] if found[2].endswith("]") else "")

    return _PARTICULAR.sub(general, _SUGGESTION.sub("", line))


def _particulars(line: str) -> list[str]:
    return [particular for _, particular in _PARTICULAR.findall(_SUGGESTION.sub("", line)) if particular]


def _summary(alike: list[str]) -> str:
    first, *rest = alike
    known = _particulars(first)

    def label(line: str) -> str:
        own = [item for item, other in zip(_particulars(line), known, strict=False) if item != other]
        return " ".join(own[:1] + [item for item in own[1:] if item[0] in "'\""][:1])

    listed = "; ".join(filter(None, map(label, rest[:_LISTED]))) + ("; ..." if len(rest) > _LISTED else "")
    opening = first.removesuffix(".") + ("" if first.endswith("?") else ".")
    return type(first)(f"{opening} And {len(rest):,} more like it: {listed}")  # An Assumption stays one.
