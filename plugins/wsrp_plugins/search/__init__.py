"""The default improvement operators, their moves, and the lower bound whose prices steer them."""

from wsrp_framework import Operator, hookimpl


def _operators(module: str, summaries: dict[str, str]) -> list[Operator]:
    return [Operator(name, f"{__name__}.{module}:{name}", summary=summary) for name, summary in summaries.items()]


@hookimpl
def wsrp_improvement() -> list[Operator]:
    return [
        Operator(
            "ruin_recreate",
            f"{__name__}.fixed_time.improvement:ruin_recreate",
            encodings=("rank",),
            summary="annealed ruin and recreate, steered by the bound's prices",
            honours=("acceptance",),
        ),
        Operator(
            "string_removal",
            f"{__name__}.lns.improvement:string_removal",
            encodings=("order",),
            summary="large neighbourhood search, by the destroy and repair operators",
            honours=("destroy", "repair", "acceptance"),
        ),
    ]


@hookimpl
def wsrp_destroy() -> list[Operator]:
    summaries = {
        "strings": "runs of consecutive visits from nearby routes",
        "cross_strings": "the same, and two of those routes exchange their ends",
        "nearest": "the visits nearest to one",
        "force": "a visit meant for another worker, and what clashes",
        "cross_exchange": "a stretch of the day that two workers exchange",
        "or_opt": "a long string that is moved, turned round or exchanged whole",
        "shake": "a team, one of whom goes to a random position",
        "delay": "nothing: one visit is held until another time",
    }
    weekly = {
        "whole_series": "a few neighbouring series, on every day",
        "copy_day": "a chain of visits, each meant for its carer of another day",
        "trade": "stops that two carers trade, on one day or on all of a series",
        "reassign_series": "one carer's visits of a series, or to a client, on every day",
        "exchange_weeks": "a stretch that two carers exchange on every day",
        "change_days": "neighbouring series that go to another day",
    }
    return _operators("lns.heuristics", summaries) + _operators("lns.weeks.heuristics", weekly)


@hookimpl
def wsrp_repair() -> list[Operator]:
    summaries = {
        "greedy": "each visit where it costs least",
        "ejection_chain": "a visit takes others' positions",
    }
    weekly = {
        "cover": "a client's visits, by the carers who can make the most of them",
        "best_day": "as greedy, but on whichever of its days costs least",
    }
    return _operators("lns.heuristics", summaries) + _operators("lns.weeks.heuristics", weekly)


@hookimpl
def wsrp_acceptance() -> list[Operator]:
    summaries = {
        "annealing": "worse plans, less often as it cools",
        "record_to_record": "anything near the best",
        "late_acceptance": "anything no worse than a while ago",
    }
    return _operators("acceptance", summaries)


@hookimpl
def wsrp_bounder() -> list[Operator]:
    return _operators("bound.bounder", {"lagrangian": "prices, and each worker's best route"})


@hookimpl
def wsrp_crossover() -> list[Operator]:
    summary = "the best mixture of two plans' routes"
    return [Operator("partition", f"{__name__}.partition:partition", encodings=("rank", "order"), summary=summary)]
