"""The errors that users can mend. The command line shows them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class WsrpError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(WsrpError):
    """An instance, plan or other file is wrong."""


class CheckpointError(InputError):
    """A checkpoint is damaged, or belongs to another run."""


class ConfigError(WsrpError):
    """A setting is unknown, out of range or does not fit the others."""


class PluginError(WsrpError):
    """A plugin failed to load, raised, or returned something invalid."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Word the complaint about a name that is not among the valid ones."""
    names = sorted(valid)
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    return f"unknown {kind} {name!r}.{hint} Valid: {', '.join(names) or 'none'}"
