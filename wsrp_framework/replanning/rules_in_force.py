"""The weights and terms of earlier runs, which hold until a run says otherwise."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.instance import RULE_TERMS, WEIGHT_NAMES, Assumption, Instance
from wsrp_framework.model.week import WEEK_TERMS
from wsrp_framework.replanning.record import RulesInForce
from wsrp_framework.settings.schema import Settings, selected

_INFINITE = {"inf": math.inf, "-inf": -math.inf}  # JSON has no such number.


def in_force(
    old: RulesInForce, settings: Settings, day: Instance, registry: Registry
) -> tuple[RulesInForce, Settings, list[str]]:
    """The rules with the run's own added, the settings that give them, and notes on what was kept."""
    notes: list[str] = []
    if settings.drops_terms:
        dropped = [name for name in old.terms if name not in selected(settings.terms)]
        notes += [
            f"The plan's run had the term {name!r}, which is left out here, as term=none asks." for name in dropped
        ]
        old = replace(old, terms={})
    drops_terms = old.drops_terms or settings.drops_terms
    listed = {} if drops_terms else day.terms
    terms: dict[str, Any] = {}
    for name, options in old.terms.items():
        if name not in (*registry.plugin_terms(), *listed, *RULE_TERMS):
            raise ConfigError(missing_plugin(name, old.plugins.get(name, "")))
        terms[name] = {"name": name, **{option: _revived(value) for option, value in options.items()}}
    for name, node in settings.terms.items():
        terms[name] = {**terms.get(name, {}), **node} if isinstance(node, Mapping) else node
    known = {*WEIGHT_NAMES, *(WEEK_TERMS if day.week else ()), *listed, *terms}.difference(settings.unset_weights)
    old = replace(old, weights={name: weight for name, weight in old.weights.items() if name in known})
    chosen = {name: node for name, node in terms.items() if isinstance(node, Mapping)}
    rules = RulesInForce(
        weights={**old.weights, **settings.weights},
        terms={name: {key: value for key, value in node.items() if key != "name"} for name, node in chosen.items()},
        plugins={name: registry.find("term", name).source for name in chosen if name in registry.plugin_terms()},
        drops_terms=drops_terms,
        change_cost=old.change_cost if settings.change_cost is None else settings.change_cost,
        late_limit=old.late_limit if settings.late_limit is None else settings.late_limit,
    )
    if kept := list(_kept(old, settings)):
        notes.append(Assumption(f"Still in force from the {'week' if day.week else 'day'}'s record: {' '.join(kept)}."))
    settings = replace(
        settings, weights=rules.weights, terms=terms, drops_terms=drops_terms, change_cost=rules.change_cost
    )
    return rules, settings, notes


def _revived(value: Any) -> Any:
    return _INFINITE.get(value, value) if isinstance(value, str) else value


def missing_plugin(name: str, source: str) -> str:
    supply = f'add plugins="{source}"' if source.endswith(".py") else "add plugins=FILE"
    if source and not source.endswith(".py"):
        supply += f", or install {source}"
    cures = f"{supply}. To do without it, add term=none"
    return f"the plan was made with the term {name!r}, whose plugin is not loaded: {cures}"


def _kept(old: RulesInForce, settings: Settings) -> Iterator[str]:
    """As a command line would give them."""
    yield from (f"term={name}" for name in old.terms if name not in selected(settings.terms))
    for name, weight in old.weights.items():
        if name not in settings.weights:
            yield f"weights.{name}={weight if isinstance(weight, str) else format(weight, 'g')}"
    if old.change_cost and settings.change_cost is None:
        yield f"change_cost={old.change_cost:g}"
    if old.late_limit is not None and settings.late_limit is None:
        yield f"late_limit={old.late_limit:g}"
