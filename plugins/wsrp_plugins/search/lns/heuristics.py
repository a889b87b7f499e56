"""The built-in destroy and repair operators, and how often each is drawn unless it is given a `weight`."""

from collections.abc import Callable
from functools import partial

from wsrp_framework import Context, Heuristic, Phase
from wsrp_framework.compiled import Decoder, build_day
from wsrp_plugins.search.lns import delaying, destroy, ejecting, repair
from wsrp_plugins.search.lns.or_opt import move_string
from wsrp_plugins.search.lns.survey import choosing_share, has_weekly_terms
from wsrp_plugins.search.lns.weeks import choosing, copying, covering, series, trading
from wsrp_plugins.search.lns.weeks.sketching import shift_terms
from wsrp_plugins.search.lns.weeks.tables import clients_of, kin_of, limits_of

_PRICED = {"force": 0.7, "cross_exchange": 0.05, "or_opt": 0.0, "shake": 0.01, "nearest": 0.02}
_OR_OPT, _NEAREST, _MOST_SHAKES = 0.2, 0.05, 0.2
_DELAY = 0.15 / 0.85  # Beside the others' 1.
_SERIES, _REASSIGN, _EXCHANGE = 0.15, 0.25, 0.05
_COVER, _COPY, _TRADE = 4.0, 2.0, 8.0
_CHANGE_DAYS, _BEST_DAY = 0.3, 4.0  # For a week in which every visit has a choice.
_CHAINS = 4.0  # For each other attempt at an unassigned slot.


def _destroy_weight(context: Context, name: str, phase: Phase) -> float:
    options, shakes = phase.options, min(_MOST_SHAKES, 1 / len(context.shared(build_day).slot_visit))
    shares = {"force": options.force_share, "cross_exchange": options.trade_share, "shake": shakes}
    shares = dict(_PRICED) if phase.is_priced else shares | {"or_opt": _OR_OPT, "nearest": _NEAREST}
    shares["or_opt"] *= not has_weekly_terms(context)  # A string that is moved on one day would bring new faces.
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
nearest = _destroy("nearest", destroy.remove_nearest)
force = _destroy("force", destroy.force)
cross_exchange = _destroy("cross_exchange", destroy.cross_exchange)
or_opt = _destroy("or_opt", move_string)
shake = _destroy("shake", destroy.shake)
delay = _destroy("delay", delaying.delay)


def whole_series(context: Context, *, weight: float | None = None) -> Heuristic:
    return _weekly(context, series.remove_series, _SERIES if weight is None else weight)


def copy_day(context: Context, *, weight: float | None = None) -> Heuristic:
    return _weekly(context, copying.copy_day, _COPY if weight is None else weight)


def reassign_series(context: Context, *, weight: float | None = None) -> Heuristic:
    return _weekly(context, series.reassign_series, _REASSIGN if weight is None else weight)


def exchange_weeks(context: Context, *, weight: float | None = None) -> Heuristic:
    return _weekly(context, series.exchange_weeks, _EXCHANGE if weight is None else weight)


def change_days(context: Context, *, weight: float | None = None) -> Heuristic:
    weight = _CHANGE_DAYS * choosing_share(context) if weight is None else weight
    return Heuristic(choosing.change_days, weight=weight)


def best_day(context: Context, *, weight: float | None = None) -> Heuristic:
    return Heuristic(choosing.best_day, weight=_BEST_DAY * choosing_share(context) if weight is None else weight)


def _weekly(context: Context, function: Callable[..., None], weight: float) -> Heuristic:
    """They only pay where a term looks across days."""
    if not has_weekly_terms(context):
        return Heuristic(function, weight=0.0)
    return Heuristic(function, data=(context.shared(kin_of), context.shared(limits_of)), weight=weight)


def trade(context: Context, *, weight: float | None = None) -> Heuristic:
    if not has_weekly_terms(context):
        return Heuristic(trading.trade, weight=0.0)
    data = *clients_of(context), context.shared(limits_of), shift_terms(context)
    share = _TRADE if weight is None else weight
    return Heuristic(trading.trade, data=data, weight=lambda phase: share * (not phase.is_rescue))


def cover(context: Context, *, weight: float | None = None) -> Heuristic:
    weight = _COVER if weight is None else weight
    return Heuristic(covering.cover, data=(context.shared(limits_of),), weight=weight * has_weekly_terms(context))


def greedy(context: Context, *, weight: float = 1.0) -> Heuristic:
    return Heuristic(repair.greedy, weight=weight)


def ejection_chain(context: Context, *, weight: float | None = None) -> Heuristic:
    def by_phase(phase: Phase) -> float:
        """With prices, each step of a chain pays by itself."""
        return _CHAINS * (phase.is_rescue and not phase.is_priced)

    return Heuristic(ejecting.eject, weight=by_phase if weight is None else weight, makes_room=True)
