"""A composed configuration, checked and typed."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wsrp_framework.base.errors import ConfigError, unknown
from wsrp_framework.base.files import storable
from wsrp_framework.contract.limits import DEFAULT_SECONDS, Limits
from wsrp_framework.io.dating import first_date
from wsrp_framework.model.instance import WEIGHT_NAMES
from wsrp_framework.model.term import HARD, Weight
from wsrp_framework.model.validation.faults import NEVER_HARD
from wsrp_framework.settings.compose import LIST_ROLES, SINGLE_ROLES, Config, Variant, compose, flattened, variants
from wsrp_framework.settings.times import Reading, reading

AUTO, NEXT = "auto", "next"
MAX_POPULATION = 100_000
START_VALUES = ("population_size", "crossover_rate", "mutation_rate")
# Terms, like weights, are part of the day and not of the method.
_METHOD_LISTS = tuple(role for role in LIST_ROLES if role != "term")
_METHOD = (*SINGLE_ROLES, *_METHOD_LISTS, *START_VALUES, "patience", "automatic", "change_cost")


@dataclass(frozen=True)
class Settings:
    variant: str
    seed: int
    threads: int | None
    stop: Limits
    has_limit: bool  # Whether the user gave one.
    has_automatic_seconds: bool  # Whether `stop.seconds` is still to be looked up for the day.
    bound: bool
    report: bool | None
    checkpoint_seconds: float
    plugins: tuple[str, ...]
    weights: Mapping[str, Weight]
    unset_weights: tuple[str, ...]  # Given as null, which ends what the day's record has in force.
    terms: Config  # The `term` group.
    drops_terms: bool  # Whether `term=none` leaves out those that the day lists.
    columns: str | None
    start: str | None
    week: str | None  # Its first date, or NEXT.
    now: Reading | None
    absent: tuple[str, ...]
    back: tuple[str, ...]
    made: tuple[str, ...]
    missed: tuple[str, ...]
    pin: tuple[str, ...]
    unpin: tuple[str, ...]
    change_cost: float | None  # For these two, None leaves what the day's record has in force.
    late_limit: float | None
    method: Config  # The parts and their options, with `auto` still to be resolved.
    overrides: Mapping[str, Any]


def parse_settings(config: Config, variant: Variant | None = None) -> Settings:
    """`variant` is the one that `config` was composed from, unless that is built in."""
    config = {role: {} for role in LIST_ROLES} | config  # Hydra leaves out a group with nothing selected.
    _known("setting", config, list(compose()))
    _known("stop limit", config["stop"], [field.name for field in dataclasses.fields(Limits)])
    if not isinstance(config["weights"], Mapping):  # The names are checked later, since the day may have terms.
        _known("weight", config["weights"], list(WEIGHT_NAMES))
    is_automatic = config["stop"].get("seconds") == AUTO
    limits: dict[str, Any] = {
        name: number(f"stop.{name}", value, whole=name != "seconds")
        for name, value in (config["stop"] | {"seconds": DEFAULT_SECONDS} if is_automatic else config["stop"]).items()
        if value is not None
    }
    weights = {name: value for name, value in config["weights"].items() if value is not None}
    return Settings(
        variant=str(config["variant"]),
        seed=number("seed", config["seed"], whole=True, high=2**64),
        threads=None if config["threads"] is None else number("threads", config["threads"], True, 1, 1024),
        stop=Limits(**limits) if limits else Limits(seconds=DEFAULT_SECONDS),
        has_limit=bool(limits),
        has_automatic_seconds=is_automatic,
        bound=_flag("bound", config["bound"]),
        report=None if config["report"] is None else _flag("report", config["report"]),
        checkpoint_seconds=number("checkpoint_seconds", config["checkpoint_seconds"]),
        plugins=(*(variant.plugins if variant else ()), *names(config["plugins"])),
        weights={name: _weight(name, value) for name, value in weights.items()},
        unset_weights=tuple(config["weights"].keys() - weights.keys()),
        terms={name: node for name, node in (config["term"] or {}).items() if name != "none"},
        drops_terms="none" in (config["term"] or {}),
        columns=None if config["columns"] is None else str(config["columns"]),
        start=None if config["start"] is None else str(config["start"]),
        week=_week(config["week"]),
        now=None if config["now"] is None else reading("now", config["now"]),
        absent=names(config["absent"]),
        back=names(config["back"]),
        made=names(config["made"]),
        missed=names(config["missed"]),
        pin=names(config["pin"]),
        unpin=names(config["unpin"]),
        change_cost=_amount("change_cost", config["change_cost"]),
        late_limit=_amount("late_limit", config["late_limit"]),
        method={key: config[key] for key in _METHOD},
        overrides=_overrides(config, variant),
    )


def number(key: str, value: Any, whole: bool = False, low: float = 0, high: float = 1e18) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        is_too_large = isinstance(value, int | float) and value > high
        limits = f"{low:g} or more" if high >= 1e9 and not is_too_large else f"from {low:g} to {high:g}"
        raise ConfigError(f"{key} must be a {'whole ' if whole else ''}number, {limits}, not {value!r}")
    if whole and value != int(value):
        raise ConfigError(f"{key} must be a whole number, not {value!r}")
    return int(value) if whole else value


def names(value: Any) -> tuple[str, ...]:
    """One name or a list of them."""
    if value is None:
        return ()
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def _week(value: Any) -> str | None:
    return None if value is None else NEXT if str(value).lower() == NEXT else first_date(value)


def _amount(key: str, value: Any) -> float | None:
    return None if value is None else float(number(key, value, high=1e9))


def _weight(name: str, value: Any) -> Weight:
    if name not in NEVER_HARD and str(value).lower() == HARD:
        return "hard"
    return float(number(f"weights.{name}", value, high=1e9))


def _flag(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise ConfigError(f"{key} must be true or false, not {value!r}")
    return value


def _known(kind: str, given: Any, valid: list[str]) -> None:
    if not isinstance(given, Mapping):
        raise ConfigError(f"{given!r} names no {kind}. Valid: {', '.join(valid)}")
    for key in given:
        if key not in valid:
            raise ConfigError(unknown(kind, key, valid))


def _overrides(config: Config, variant: Variant | None) -> dict[str, Any]:
    """How the method differs from its variant, which is what tells two methods apart in a comparison."""
    if variant is None and config["variant"] not in variants():
        return {}
    plain = compose(variant or config["variant"])
    before = dict(flattened({key: plain[key] for key in _METHOD}))
    found = {}
    for role in _METHOD_LISTS:
        if role != "observer" and selected(config[role]) != selected(plain[role]):
            found[role] = selected(config[role])
    for key, value in flattened({key: config[key] for key in _METHOD}):
        role, *rest = key.split(".")
        if role in LIST_ROLES and (role == "observer" or rest[-1] == "name" or rest[0] not in selected(config[role])):
            continue
        if storable(before.get(key)) != storable(value) and (key, value) != ("change_cost", 0):
            found[key.removesuffix(".name")] = value
    return found


def selected(group: Mapping[str, Any] | None) -> list[str]:
    """The operators chosen in a list role. Options given for others do not switch those on."""
    return [name for name, node in (group or {}).items() if isinstance(node, Mapping) and "name" in node]
