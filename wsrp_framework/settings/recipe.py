"""The parts of one run: `auto` resolved for the instance, names looked up, options checked."""

import logging
from collections.abc import Mapping
from typing import Any

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError
from wsrp_framework.contract.hookspecs import Operator
from wsrp_framework.loading.parts import Part
from wsrp_framework.loading.plugin_data import data_digest
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import Builder
from wsrp_framework.model.instance import Instance
from wsrp_framework.settings.compose import Config, choice, merged
from wsrp_framework.settings.schema import AUTO, MAX_POPULATION, START_VALUES, Settings, number, selected
from wsrp_framework.settings.sets import set_of

NONE = "none"
_GENETIC_ROLES = ("selection", "crossover", "mutation", "improvement")
HEURISTIC_ROLES = ("destroy", "repair", "acceptance")
OPTIONAL_ROLES = ("solver", "improvement", "bounder")

log = logging.getLogger(PROJECT)


class Recipe:
    def __init__(self, settings: Settings, instance: Instance, registry: Registry) -> None:
        self._registry = registry
        self._method = method = settings.method
        self._encoding: str | None = None
        self._automatic: Config = {}
        self.parts: dict[str, Part] = {}
        self.controllers: list[Part] = []
        self.start_values: dict[str, Any] = {}
        self.patience: int = number("patience", method["patience"], whole=True, low=1)
        self.observers = self._several("observer", method["observer"])
        self._choose("solver")
        if settings.bound:
            self._choose("bounder")
        self._terms = {name: item.part for name, item in instance.term_builders.items() if isinstance(item, Builder)}
        self._choose_genes(instance)
        self.has_own_evaluation = "objective" not in self.parts["evaluation"].entry.operator.honours
        if "solver" in self.parts:
            self._check_solver(self.parts["solver"], instance)
        else:
            self._choose_genetic(instance)
        self.heuristics = [part for role in HEURISTIC_ROLES for part in self._heuristics(role)]
        self._crossovers = {part.name: part for role, part in self.parts.items() if role == "crossover"}

    def crossover(self, name: str) -> Part:
        """The configured crossover, or one that a controller switches to."""
        if name not in self._crossovers:
            self._crossovers[name] = self._part("crossover", name, {})
        return self._crossovers[name]

    def described(self) -> Config:
        def told(part: Part) -> Config:
            return {"name": part.name, **part.options}

        genetic = {
            **self.start_values,
            "patience": self.patience,
            "adaptation": list(map(told, self.controllers)),
        }
        parts: Config = {role: told(part) for role, part in self.parts.items()}
        if "solver" in parts and "evaluation" not in self.parts["solver"].entry.operator.honours:
            del parts["encoding"], parts["evaluation"]  # It has not said that it uses genes.
        for role in dict.fromkeys(part.entry.role for part in self.heuristics):
            parts[role] = [told(part) for part in self.heuristics if part.entry.role == role]
        if self._terms:
            parts["term_versions"] = {name: part.entry.version for name, part in self._terms.items()}
        return parts | ({} if "solver" in parts else {"improvement": None, **parts, **genetic})

    def operator_data(self) -> dict[str, str]:
        """By role and name, for those that are not built in."""
        parts = [*self.parts.values(), *self.controllers, *self.heuristics]
        entries = (part.entry for part in parts if part.entry.package != PROJECT)
        return {f"{entry.role}.{entry.operator.name}": data_digest(entry.function) for entry in entries}

    def versions(self) -> dict[str, str]:
        parts = [*self.parts.values(), *self.controllers, *self.observers, *self._crossovers.values()]
        return {part.entry.package: part.entry.version for part in [*parts, *self.heuristics, *self._terms.values()]}

    def _check_solver(self, solver: Part, instance: Instance) -> None:
        honours = solver.entry.operator.honours
        self._part("solver", solver.name, solver.options)  # Only now is there an encoding for it to fit.
        if instance.week and not {"terms", "week"} & set(honours):
            raise ConfigError(f"{solver} cannot plan a week; use another variant")
        stated = instance.weights.stated()
        ignored = [
            name for name in instance.term_names if name in instance.terms or (stated[name] and name not in honours)
        ]
        if ignored and "terms" not in honours:
            names = ", ".join(map(repr, ignored))
            raise ConfigError(f"{solver} cannot honour the term {names}; leave the term out, or use another variant")
        if instance.now is not None and "now" not in honours:
            raise ConfigError(f"{solver} cannot honour `now`, a day that is under way; use another variant")
        if self.has_own_evaluation and "evaluation" not in honours:
            raise ConfigError(f"{solver} would ignore the {self.parts['evaluation']}; use a genetic variant")

    def _choose_genes(self, instance: Instance) -> None:
        tables = self._method["automatic"]
        # Destroy and repair operators work on timetables, which only the flexible encoding's search has.
        is_plain = _is_plain(instance) and not (self._method["destroy"] or self._method["repair"])
        self._automatic = {"encoding": tables["encoding"]["fixed_time" if is_plain else "flexible"]}
        self._choose("encoding")
        self._encoding = self.parts["encoding"].name
        self._choose("evaluation")

    def _choose_genetic(self, instance: Instance) -> None:
        tables = self._method["automatic"]
        own = tables["by_encoding"].get(self._encoding, tables.get("other_encodings", {}))
        self._automatic = merged(set_of(tables, instance), own)
        for role in _GENETIC_ROLES:
            self._choose(role)
        self._warn_of_improvement()
        self.controllers = self._several("adaptation", self._method["adaptation"])
        size, crossover_rate, mutation_rate = (
            self._automatic[name] if self._method[name] is None else self._method[name] for name in START_VALUES
        )
        self.start_values = {
            "population_size": number("population_size", size, True, 1, MAX_POPULATION),
            "crossover_rate": float(number("crossover_rate", crossover_rate, high=1)),
            "mutation_rate": float(number("mutation_rate", mutation_rate, high=1)),
        }

    def _heuristics(self, role: str) -> list[Part]:
        """With none named, or `auto` among them, the automatic ones count."""
        group, user = dict(self._method[role] or {}), self.parts.get("solver") or self.parts.get("improvement")
        automatic = self._method["automatic"]["heuristics"][role]
        if user is None or role not in user.entry.operator.honours:
            if group not in ({}, choice(role, AUTO)):
                raise ConfigError(f"{role} is set, but {user or 'a plain GA'} takes no {role} operators")
            return []
        if role == "acceptance":
            name = group.pop("name")
            return [self._part(role, automatic if name == AUTO else name, group)]
        if group.pop(AUTO, None) or not selected(group):
            group = merged({name: {"name": name} for name in automatic}, group)
        return self._several(role, group)

    def _warn_of_improvement(self) -> None:
        part = self.parts.get("improvement")
        if part is None and self._method["improvement"]["name"] == AUTO:
            log.warning("there is no automatic improvement for the %r encoding, so this is a plain GA", self._encoding)
        elif part and self.has_own_evaluation and "evaluation" not in part.entry.operator.honours:
            log.warning(
                "the improvement %r steers by equation (1), not by the evaluation %r, so expect a poorer plan. "
                "Write the rule as a term, which every search sees; with per= it may span routes",
                part.name,
                self.parts["evaluation"].name,
            )

    def _choose(self, role: str) -> None:
        options = dict(self._method[role])
        name = options.pop("name")
        if name == AUTO:
            if role not in self._automatic:
                raise ConfigError(f"there is no automatic {role} for this run; name one with {role}=")
            name = self._automatic[role]
        if name != NONE or role not in OPTIONAL_ROLES:
            self.parts[role] = self._part(role, name, options)
        elif options:
            raise ConfigError(f"{role}.{next(iter(options))} is set, but this run has no {role}")

    def _several(self, role: str, group: Config | None) -> list[Part]:
        parts = []
        for name, node in (group or {}).items():
            self._registry.find(role, name)
            if not isinstance(node, Mapping):
                raise ConfigError(f"set an option as {role}.{name}.OPTION=VALUE, or select it with {role}={name}")
            options = {key: value for key, value in node.items() if key != "name"}
            part = self._part(role, name, merged(self._automatic.get(role, {}).get(name, {}), options))
            if name in selected(group):
                parts.append(part)
            else:  # Only a warning, so that one sweep can cover variants with and without it.
                log.warning("%s.%s has options but is not part of this run", role, name)
        return parts

    def _part(self, role: str, name: str, options: Mapping[str, Any]) -> Part:
        entry = self._registry.find(role, name)
        if self._encoding and not self._fits(entry.operator):
            others = [other.operator for other in self._registry.entries(role)]
            fitting = ", ".join(other.name for other in others if self._fits(other)) or "none"
            raise ConfigError(f"{entry} does not fit the {self._encoding!r} encoding. These do: {fitting}")
        return entry.configured(options)

    def _fits(self, operator: Operator) -> bool:
        named = operator.encodings is None or self._encoding in operator.encodings
        return named and self._encoding not in operator.not_for


def _is_plain(instance: Instance) -> bool:
    """Whether times are fixed, and each place can be filled or left whatever happens to the others."""
    is_bundled = any(
        visit.group is not None or (visit.workers > 1 and (visit.whole_team or visit.optional))
        for visit in instance.visits
    )
    is_bound = (
        is_bundled
        or bool(instance.week)
        or instance.now is not None
        or any(link.same_worker for link in instance.links)
    )
    return instance.is_fixed_time and not is_bound
