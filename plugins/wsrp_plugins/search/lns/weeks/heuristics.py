"""The week's destroy and repair operators, and their weights beside the day's, which add up to about 1."""

from collections.abc import Callable

from wsrp_framework import Context, Heuristic
from wsrp_plugins.search.lns.survey import choosing_share, has_weekly_terms
from wsrp_plugins.search.lns.weeks import choosing, copying, covering, series, trading
from wsrp_plugins.search.lns.weeks.sketching import shift_terms
from wsrp_plugins.search.lns.weeks.tables import clients_of, kin_of, limits_of

_TRADE, _COVER = 8.0, 4.0
_CHANGE_DAYS, _BEST_DAY = 0.3, 4.0  # For a week in which every visit has a choice.


def _across_days(function: Callable[..., None], usual: float) -> Callable[..., Heuristic]:
    """They only pay where a term looks across days."""

    def build(context: Context, *, weight: float | None = None) -> Heuristic:
        data = context.shared(kin_of), context.shared(limits_of)
        return Heuristic(function, data=data, weight=usual * has_weekly_terms(context) if weight is None else weight)

    return build


whole_series = _across_days(series.remove_series, 0.15)
copy_day = _across_days(copying.copy_day, 2.0)
reassign_series = _across_days(series.reassign_series, 0.25)
exchange_weeks = _across_days(series.exchange_weeks, 0.05)


def trade(context: Context, *, weight: float | None = None) -> Heuristic:
    share = _TRADE * has_weekly_terms(context) if weight is None else weight
    data = *clients_of(context), context.shared(limits_of), shift_terms(context)
    return Heuristic(trading.trade, data=data, weight=lambda phase: share * (not phase.is_rescue))


def cover(context: Context, *, weight: float | None = None) -> Heuristic:
    weight = _COVER * has_weekly_terms(context) if weight is None else weight
    return Heuristic(covering.cover, data=(context.shared(limits_of),), weight=weight)


def change_days(context: Context, *, weight: float | None = None) -> Heuristic:
    return Heuristic(choosing.change_days, weight=_CHANGE_DAYS * choosing_share(context) if weight is None else weight)


def best_day(context: Context, *, weight: float | None = None) -> Heuristic:
    return Heuristic(choosing.best_day, weight=_BEST_DAY * choosing_share(context) if weight is None else weight)
