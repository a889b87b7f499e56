"""The built-in destroy and repair operators, and how often each is drawn unless it is given a `weight`."""

from collections.abc import Callable
from functools import partial

from wsrp_framework import Context, Heuristic, Phase
from wsrp_framework.compiled import Decoder, build_day
from wsrp_plugins.search.lns import delaying, destroy, ejecting, repair
from wsrp_plugins.search.lns.or_opt import exchange_at_gaps, move_string
from wsrp_plugins.search.lns.survey import fleets, has_weekly_terms

_PRICED = {"force": 0.7, "cross_exchange": 0.05, "or_opt": 0.0, "shake": 0.01, "nearest": 0.02}
_OR_OPT, _NEAREST, _MOST_SHAKES = 0.2, 0.05, 0.2
_CROSS_STRINGS = 0.25  # If any two workers could exchange their routes.
_DELAY = 0.15 / 0.85  # Beside the others' 1.
_CHAINS = 4.0  # For each other attempt at an unassigned slot.


def _destroy_weight(context: Context, name: str, phase: Phase) -> float:
    options, shakes = phase.options, min(_MOST_SHAKES, 1 / len(context.shared(build_day).slot_visit))
    shares = {"force": options.force_share, "cross_exchange": options.trade_share, "shake": shakes}
    shares = dict(_PRICED) if phase.is_priced else shares | {"or_opt": _OR_OPT, "nearest": _NEAREST}
    shares["or_opt"] *= not has_weekly_terms(context)  # A string that is moved on one day would bring new faces.
    alike = sum(len(fleet) ** 2 for fleet in context.shared(fleets)) / len(context.instance.workers) ** 2
    shares["cross_strings"] = _CROSS_STRINGS * alike * (not phase.is_priced and not phase.is_rescue)
    shares["strings"] = max(0.0, 1 - sum(shares.values()))
    shares["delay"] = _DELAY * (context.shared(Decoder).can_hold and not phase.is_rescue)
    if phase.is_rescue and not phase.is_priced:  # Half are forced, and a string moved elsewhere would make no room.
        shares |= {"force": 1 + shares["force"], "nearest": _NEAREST + _OR_OPT, "or_opt": 0.0}
    return float(shares[name])


def _destroy(name: str, function: Callable[..., None]) -> Callable[..., Heuristic]:
    def build(context: Context, *, weight: float | None = None) -> Heuristic:
        return Heuristic(function, weight=partial(_destroy_weight, context, name) if weight is None else weight)

    return build


strings = _destroy("strings", destroy.remove_strings)
cross_strings = _destroy("cross_strings", exchange_at_gaps)
nearest = _destroy("nearest", destroy.remove_nearest)
force = _destroy("force", destroy.force)
cross_exchange = _destroy("cross_exchange", destroy.cross_exchange)
or_opt = _destroy("or_opt", move_string)
shake = _destroy("shake", destroy.shake)
delay = _destroy("delay", delaying.delay)


def greedy(context: Context, *, weight: float = 1.0) -> Heuristic:
    return Heuristic(repair.greedy, weight=weight)


def ejection_chain(context: Context, *, weight: float | None = None) -> Heuristic:
    def by_phase(phase: Phase) -> float:
        """With prices, each step of a chain pays by itself."""
        return _CHAINS * (phase.is_rescue and not phase.is_priced)

    return Heuristic(ejecting.eject, weight=by_phase if weight is None else weight, makes_room=True)
