"""Checks for plugin authors to run on their own operators. The built-ins pass them too."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wsrp_framework.base.arrays import Genes, frozen
from wsrp_framework.base.errors import ConfigError, PluginError, unknown
from wsrp_framework.base.threads import Pool
from wsrp_framework.contract.hookspecs import Operator, hookimpl
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.types import Controls, Feedback
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.genetic.operators import Operators
from wsrp_framework.engine.genetic.population import Population, breed
from wsrp_framework.io.standins.generator import generate_day
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.model.scoring.shapes import promised
from wsrp_framework.model.term import Timing
from wsrp_framework.replanning.adjusting import reweighted
from wsrp_framework.settings.compose import LIST_ROLES, compose
from wsrp_framework.settings.recipe import HEURISTIC_ROLES, Recipe
from wsrp_framework.settings.schema import parse_settings
from wsrp_framework.settings.sets import with_seconds

__all__ = ["check_operator", "operator_context"]

_SIZES = ((1, 3), (2, 6), (40, 20))  # Visits and workers. The tiny days catch cut points that do not exist.
_BATCHES = (1, 2, 7)
_TERM_PLANS = 20
_HEURISTIC_GENERATIONS, _WINDOW = 2, 45
_IDLE = "(idle)"


class _Bystanders:
    """Operators that fit any encoding, to fill the roles that are not under test."""

    @hookimpl
    def wsrp_crossover(self) -> list[Operator]:
        return [Operator(_IDLE, lambda first, second, *_: (first, second))]

    @hookimpl
    def wsrp_mutation(self) -> list[Operator]:
        return [Operator(_IDLE, lambda genes, *_: genes)]


@contextmanager
def operator_context(
    instance: Instance, settings: Mapping[str, Any] | None = None, plugins: Iterable[PluginSource] = ()
) -> Iterator[RunContext]:
    """The context that an operator would get in a plain GA with these settings, for calling it directly."""
    plain = {"stop.generations": 10, "bound": False, "improvement": "none", "adaptation": []}
    parsed = parse_settings(compose(None, plain | dict(settings or {})))
    threads, registry = parsed.threads or 1, Registry(plugins)
    instance = reweighted(instance, parsed, registry)
    parsed = with_seconds(parsed, instance)
    recipe = Recipe(parsed, instance, registry)
    with closing(Pool(threads)) as pool:
        yield RunContext(instance, Search(parsed.stop, instance.weights.present()), pool, parsed.seed, threads, recipe)


def check_operator(
    role: str,
    name: str,
    *,
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[PluginSource] = (),
    instance: Instance | None = None,
) -> None:
    """Raise PluginError unless the operator's output is valid, its inputs untouched, and its seed decisive.

    It is tried on batches and days of several sizes, or on `instance`, under each encoding that it declares.
    A term must compile for its data, give the same values compiled as in plain Python, and keep to one `timing`.
    A destroy, repair or acceptance operator must compile, keep its indexes in range, and lead to an accepted move.
    """
    if role not in _CALLS:
        raise ConfigError(unknown("role to check", role, _CALLS))
    plugins = [*plugins, _Bystanders()]
    entry = Registry(plugins).find(role, name)
    prefix = f"{role}.{name}" if role in LIST_ROLES else role
    settings = {role: name} | {f"{prefix}.{key}": value for key, value in (options or {}).items()}
    if role == "term":  # Were it hard, the decoder would avoid every route on which it is not 0.
        settings[f"weights.{name}"] = 1
    days = [instance] if instance else [generate_day("check", visits=v, workers=w, areas=1) for v, w in _SIZES]
    if role in HEURISTIC_ROLES:
        settings |= {"improvement": "auto", "stop.generations": _HEURISTIC_GENERATIONS}
        days = days if instance else list(map(_with_windows, days))
    for encoding in entry.operator.encodings or ("auto",):
        for day in days:
            for batch in _BATCHES[-1:] if role in ("term", *HEURISTIC_ROLES) else _BATCHES:  # These never see one.
                chosen = {"encoding": encoding, "crossover": _IDLE, "mutation": _IDLE, **settings}
                first, second = (_trial(role, name, day, chosen | {"threads": n}, plugins, batch) for n in (1, 2))
                if not all(map(np.array_equal, first, second)):
                    advice = "it must depend on the day alone" if role == "term" else "take all randomness from rng"
                    advice = advice.replace("rng", "the dice") if role in HEURISTIC_ROLES else advice
                    raise PluginError(f"{entry} gave two results for one seed; {advice}")
    if role in HEURISTIC_ROLES and not first[-1]:
        raise PluginError(f"{entry} never led to an accepted move on a day of {len(days[-1].visits)} visits")


def _with_windows(day: Instance) -> Instance:
    return replace(day, visits=tuple(replace(visit, latest=visit.latest + _WINDOW) for visit in day.visits))


def _trial(
    role: str, name: str, day: Instance, settings: dict[str, Any], plugins: list[PluginSource], batch: int
) -> list[Any]:
    with operator_context(day, settings, plugins) as context:
        operators, rng = Operators(context._recipe, context), np.random.default_rng(batch)
        genes = operators.random(2 * batch, rng)
        before = genes.copy()
        answer = _CALLS[role](operators, context, name, genes, rng)
        if not np.array_equal(genes, before):
            raise PluginError(f"the {role} {name!r} changed its input; work on a copy")
        return answer


def _encoding(operators: Operators, context: RunContext, name: str, genes: Genes, rng: Any) -> list[Any]:
    terms, weights = context.encoding.decode(frozen(genes)), context.instance.weights.present()
    for row, individual in enumerate(frozen(genes)):
        plan = context.encoding.plan(individual)
        scored = score(context.instance, plan)
        claimed = sum(weights[term] * values[row] for term, values in terms.items() if term in weights)
        claimed += sum(weights[term] * scored.terms[term] for term in context.instance.term_names if term not in terms)
        is_valid = all(broken.rule in ("pin", *context.instance.weights.hard) for broken in scored.violations)
        if not is_valid or not np.isclose(claimed, scored.objective, rtol=1e-9, atol=1e-6):
            raise PluginError(f"the encoding {name!r} decodes to {claimed}, but its plan scores {scored}")
        context.evaluate(context.encoding.encode(plan)[np.newaxis])
    return [genes, *terms.values()]


def _term(operators: Operators, context: RunContext, name: str, genes: Genes, rng: Any) -> list[Any]:
    from wsrp_framework.compiled.terms.measures import Measures
    from wsrp_framework.jit.callbacks import measure_callback
    from wsrp_framework.jit.pointers import VISITS_ONLY

    problem, instance = context.problem, context.instance
    score(instance, Plan())  # Plain Python words a fault better than numba does.
    if obstacle := context.shared(Measures).obstacles.get(name):
        raise PluginError(f"the term {name!r} would run slowly, because numba cannot compile it: {obstacle}")
    term = instance.built_terms[name]
    reads = measure_callback(term.measure, term.data, term.per != "route").reads
    if term.timing not in (None, Timing()) and reads == VISITS_ONLY:
        raise PluginError(f"the term {name!r} has a timing, but its measure never reads route.starts")
    values = []
    for filled in np.linspace(0, 1, _TERM_PLANS):  # From the empty plan on.
        order = np.argsort(rng.uniform(problem.earliest, problem.latest), kind="stable")
        few = rng.integers(len(instance.workers), size=rng.integers(1, len(instance.workers) + 1))  # For long routes.
        workers = np.where(rng.random(len(problem.gene_visits)) < filled, rng.choice(few, len(problem.gene_visits)), -1)
        compiled, plan = problem.decode([order], [workers])[name][0], problem.plan(order, workers)
        plain = score(instance, plan).terms[name]
        routes = {route.worker: [stop.visit for stop in route.stops] for route in plan.routes}
        if term.shape and (least := promised(instance, term, plan)) > plain + 1e-6:
            raise PluginError(
                f"the term {name!r} is {plain:g} but its shape promises {least:g}, for the routes {routes}"
            )
        if not np.isclose(compiled, plain, rtol=1e-9, atol=1e-9):
            raise PluginError(
                f"the term {name!r} is {compiled:g} compiled but {plain:g} in plain Python, for the routes {routes}. "
                "It must depend on its argument alone, and keep integers within 64 bits"
            )
        values.append(plain)
    return [*values, repr(term.timing)]


def _adaptation(operators: Operators, context: RunContext, name: str, genes: Genes, rng: Any) -> list[Any]:
    start = Controls(operators.first_crossover, 0.5, 0.5, 100)
    feedback = Feedback(start, tuple(rng.random(len(genes)).tolist()), 1.0, 0.5, frozen(operators.costs(genes)))
    old = Population(frozen(genes), feedback.costs)
    watched = replace(feedback, offspring=breed(old, start, operators, rng, len).offspring(old, start.crossover))
    return [repr(operators.adapt(start, told, rng)) for told in (feedback, watched)]


def _heuristic(role: str, operators: Operators, context: RunContext, name: str, genes: Genes, rng: Any) -> list[Any]:
    """The genes after some generations of the search, and how many of the operator's moves it has accepted."""
    for _ in range(_HEURISTIC_GENERATIONS):
        genes = np.asarray(operators.improve(genes, operators.costs(genes), rng))
    return [genes, context._search.tally.operators.get(role, {}).get(name, [0, 0])[1]]


_CALLS: dict[str, Callable[[Operators, RunContext, str, Genes, Any], list[Any]]] = {
    "term": _term,
    **{role: partial(_heuristic, role) for role in HEURISTIC_ROLES},
    "encoding": _encoding,
    "evaluation": lambda operators, _, name, genes, rng: [operators.costs(genes)],
    "selection": lambda operators, _, name, genes, rng: list(operators.select(operators.costs(genes), rng)),
    "crossover": lambda operators, _, name, genes, rng: list(operators.cross(name, *_halves(genes), rng)),
    "mutation": lambda operators, _, name, genes, rng: [operators.mutate(genes, rng)],
    "adaptation": _adaptation,
    "improvement": lambda operators, _, name, genes, rng: [operators.improve(genes, operators.costs(genes), rng)],
}


def _halves(genes: Genes) -> tuple[Genes, Genes]:
    return genes[: len(genes) // 2], genes[len(genes) // 2 :]
