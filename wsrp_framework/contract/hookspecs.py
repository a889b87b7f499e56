"""The whole plugin contract.

A plugin implements the hook of each role it supplies, and returns named `Operator`s from it. Each hook's
docstring gives the call that the engine makes to those operators. An operator's keyword-only parameters are
its options, set from the configuration. Array arguments are read-only, a batch of genes has one row per
individual, and all randomness must come from `rng`. docs/plugins.md describes the argument types.
"""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import pluggy

from wsrp_framework.base import PROJECT

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@dataclass(frozen=True)
class Operator:
    """One named part that a plugin supplies.

    `function` is a callable, or "module:attribute" to put off the import until the operator is used.
    `encodings` names the encodings whose genes it understands; None means any but those in `not_for`.
    `honours` holds its promises. A solver is refused a run with "terms" or a custom "evaluation" that it does not
    honour, and an improvement that does not honour "evaluation" gets a warning. An evaluation that returns exactly
    the "objective" says so, and bounds then apply. A solver may honour single working rules, such as "overtime".
    An improvement or a solver that honours "destroy", "repair" or "acceptance" gets the operators of that role.
    `every_generation` is for a controller: it is called after each generation, and not on stagnation.
    """

    name: str
    function: Callable[..., Any] | str
    _: KW_ONLY
    encodings: tuple[str, ...] | None = None
    summary: str = ""
    honours: tuple[str, ...] = ()
    not_for: tuple[str, ...] = ()
    every_generation: bool = False


Operators = Iterable[Operator]


@_hookspec
def wsrp_term() -> Operators | None:
    """`(context) -> Term`: one more part of the objective, or one more hard rule."""


@_hookspec
def wsrp_encoding() -> Operators | None:
    """`(context) -> Encoding`: how genes stand for plans."""


@_hookspec
def wsrp_evaluation() -> Operators | None:
    """`(decoded, context) -> costs`: one number per individual, lower is better."""


@_hookspec
def wsrp_selection() -> Operators | None:
    """`(costs, context, rng) -> (elite, parents)`: the rows kept, and an (n, 2) array of rows to mate.

    There must be enough pairs to fill the rest of the population at two children each.
    """


@_hookspec
def wsrp_crossover() -> Operators | None:
    """`(first, second, context, rng) -> (children, children)`: row i of both parents is one pair."""


@_hookspec
def wsrp_mutation() -> Operators | None:
    """`(genes, context, rng) -> genes`: mutate every row; the engine has already applied the rate."""


@_hookspec
def wsrp_adaptation() -> Operators | None:
    """`(controls, feedback, context, rng) -> Controls`: called in the order listed, on stagnation or as it asks."""


@_hookspec
def wsrp_improvement() -> Operators | None:
    """`(genes, costs, context, rng) -> genes`: improve any rows of each new population."""


@_hookspec
def wsrp_destroy() -> Operators | None:
    """`(context) -> Heuristic` of `(day, table, move, slot)`: take visits out of the plan, around this slot."""


@_hookspec
def wsrp_repair() -> Operators | None:
    """`(context) -> Heuristic` of `(day, table, move)`: put the removed visits back. False gives the move up."""


@_hookspec
def wsrp_acceptance() -> Operators | None:
    """`(context) -> Heuristic` of `(walker) -> threshold`: the cost that the next move must stay under."""


@_hookspec
def wsrp_solver() -> Operators | None:
    """`(context) -> None`: a whole method in place of the GA. It hands its plans to `context.offer`."""


@_hookspec
def wsrp_bounder() -> Operators | None:
    """`(context) -> float | None`: a proven lower bound, asked for after a search that proved none."""


@_hookspec
def wsrp_observer() -> Operators | None:
    """`(snapshot) -> None`: told of each generation, or of each better plan from a whole solver."""


@_hookspec
def wsrp_reader() -> Operators | None:
    """`(source) -> Instance | None`: read a file or folder; None if it is not in this format."""


@_hookspec
def wsrp_plan_reader() -> Operators | None:
    """`(source, instance) -> Plan | None`: read a plan; None if it is not in this format."""


@_hookspec
def wsrp_exporter() -> Operators | None:
    """`(instance, path) -> bool`: write an instance; False if the path asks for another format."""


@_hookspec
def wsrp_output() -> Operators | None:
    """`(result, folder) -> None`: add files to every run's folder."""


@_hookspec
def wsrp_report() -> Operators | None:
    """`(result, folder) -> None`: add files for people to read. Sweeps skip these unless asked."""


@_hookspec
def wsrp_importer() -> Operators | None:
    """`(source) -> list[Record] | None`: read results for `wsrp compare`; None if not in this format."""


@_hookspec
def wsrp_command() -> Operators | None:
    """`(arguments) -> int`: a `wsrp` subcommand. It takes the words after its name, returns the exit code."""


ROLES = tuple(name.removeprefix("wsrp_") for name in list(globals()) if name.startswith("wsrp_"))
