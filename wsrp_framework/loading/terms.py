"""Joining the terms that an instance names to the plugins that define them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wsrp_framework.base.errors import ConfigError, PluginError
from wsrp_framework.base.files import storable
from wsrp_framework.base.functions import rebuilt
from wsrp_framework.contract.context import idle_context
from wsrp_framework.loading.parts import Part
from wsrp_framework.loading.registry import Package, PluginSource, Registry
from wsrp_framework.model.instance import RULE_TERMS, WEIGHT_NAMES, Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import scorer
from wsrp_framework.model.term import HARD, Term
from wsrp_framework.model.validation.faults import weight_faults
from wsrp_framework.model.validation.term_checks import checked_data, checked_per, checked_shape, checked_timing
from wsrp_framework.model.week import BY_THE_WEEK


def score(instance: Instance, plan: Plan, *, plugins: Iterable[PluginSource] = ()) -> scorer.Score:
    """Score any plan, whoever made it, and list the hard rules that it breaks."""
    return scorer.score(joined(instance, plugins), plan)


def joined(instance: Instance, plugins: Iterable[PluginSource] = ()) -> Instance:
    """The instance with a builder and a weight for each of its terms. Plugins are loaded only if one is lacking."""

    def is_ready(name: str) -> bool:
        builder, is_listed = instance.term_builders.get(name), name in instance.terms
        if builder is None:
            return False
        if is_listed and isinstance(builder, Builder) and builder.options != storable(instance.terms[name]):
            return False
        return name in instance.weights.terms or not is_listed

    return instance if all(map(is_ready, instance.term_names)) else with_terms(instance, Registry(plugins))


def with_terms(
    instance: Instance, registry: Registry, chosen: Mapping[str, Mapping[str, Any]] | None = None
) -> Instance:
    """The instance with these terms and options as well as its own, each with its builder, options and weight."""
    chosen = chosen or {}
    if not (instance.term_names or instance.term_builders or chosen):
        return instance
    listed = {*instance.terms, *(chosen.keys() - (set(RULE_TERMS) - registry.plugin_terms()))}
    builders = {name: _builder(instance, registry, name, chosen.get(name)) for name in sorted(listed)}
    stored = {name: builder.options for name, builder in builders.items()}
    for name in instance.rule_names:
        if name in instance.term_names or name in chosen:
            entry = registry.working_rule(_operator_name(instance, name))
            builders[name] = Builder(entry.configured(chosen.get(name)), registry.packages[entry.package])
    instance = replace(instance, terms=stored, term_builders=builders)
    defaults = {
        name: build(instance).weight for name, build in builders.items() if name not in instance.weights.stated()
    }
    return replace(instance, weights=instance.weights.updated(defaults))


def _operator_name(instance: Instance, rule: str) -> str:
    """A week's measures have names of their own, which leaves the plain ones free for plugins' terms on a day."""
    return f"weekly_{rule}" if instance.week and (rule in BY_THE_WEEK or rule not in RULE_TERMS) else rule


def without_terms(instance: Instance) -> Instance:
    """Less the plugins' terms that it lists, with a note."""
    if not instance.terms:
        return instance
    notes = [f"The day has the term {name!r}, which is left out here, as term=none asks." for name in instance.terms]
    kept = {name: weight for name, weight in instance.weights.terms.items() if name not in instance.terms}
    weights = replace(instance.weights, terms=kept)
    return replace(instance, terms={}, term_builders={}, weights=weights, notes=(*instance.notes, *notes))


def _builder(instance: Instance, registry: Registry, name: str, chosen: Mapping[str, Any] | None) -> "Builder":
    """For a plugin's term."""
    if name in (*WEIGHT_NAMES, *instance.rule_names, "broken_pins"):
        raise ConfigError(f"the term {name!r} has the name of a built-in term; rename it, such as to 'own_{name}'")
    if name not in registry.plugin_terms() and name.startswith("weekly_") and name[7:] in instance.rule_names:
        raise ConfigError(f"the term {name!r} is built in; switch it on with weights.{name[7:]}")
    known = instance.term_builders.get(name)
    if name in registry.plugin_terms() or (chosen is not None and known is None):
        entry = registry.find("term", name)
    elif isinstance(known, Builder):
        entry = known.part.entry  # The day has brought its plugin along.
        registry.packages.setdefault(entry.package, known.package)
    else:
        rule = name.removeprefix("own_")  # Loading gave it that prefix, if the file lists a built-in name.
        other = f". For the built-in {rule!r}, give only its weight and leave it out of terms" * (rule in WEIGHT_NAMES)
        raise ConfigError(f"the day uses the term {name!r}; install its plugin, or name its file as a plugin{other}")
    options = instance.terms.get(name, {})
    if isinstance(known, Builder) and known.options == options:
        options = known.part.options  # As they were given, which JSON may not be able to say.
    return Builder(entry.configured({**options, **(chosen or {})}), registry.packages[entry.package])


@dataclass(frozen=True)
class Builder:
    """Makes a term for any instance, so that a changed day never keeps a measure that was made for the old one."""

    part: Part
    package: Package

    @property
    def options(self) -> Any:
        """As an instance lists them."""
        return storable(self.part.options)

    def __call__(self, instance: Instance) -> Term:
        term = self.part(idle_context(instance))
        if not isinstance(term, Term) or not callable(term.measure):
            raise PluginError(f"{self.part} must return a Term of a function, not {type(term).__name__}")
        if not callable(term.combine) and term.combine not in ("sum", "max"):
            raise PluginError(f'{self.part}: combine must be "sum", "max" or a function, not {term.combine!r}')
        for _, fault in weight_faults("weight", term.weight):
            raise PluginError(f"{self.part}: its weight {fault}")
        try:
            per = checked_per(term.per, instance)
            data, timing = checked_data(term.data), checked_timing(term.timing, instance, per)
            term = replace(term, shape=checked_shape(term.shape, timing, instance, per))
        except ValueError as error:
            raise PluginError(f"{self.part}: {error}") from None
        # What the author compiled is made plain again, since numba does not check indexes unless it is told to.
        measure, combine = (rebuilt(function, lambda plain: plain) for function in (term.measure, term.combine))
        weight = term.weight if term.weight == HARD else float(term.weight)
        return replace(term, measure=measure, weight=weight, combine=combine, data=data, timing=timing, per=per)
