"""The working rules' terms. Giving one a weight switches it on; docs/formats.md says what each means."""

from wsrp_framework import Operator, hookimpl

_SUMMARIES = {
    "overtime": "minutes back after the latest return",
    "missed_breaks": "breaks that must be left out",
    "waiting": "idle minutes between visits",
    "shortfall": "minutes of visits below the contract",
    "imbalance": "minutes of visits away from a fair share",
    "continuity": "different pairs of client and worker",
    "deviation": "minutes away from the preferred start",
}
_WEEKLY = {
    "weekly_people": {
        "shortfall": "a week's minutes of visits below the contract",
        "imbalance": "a week's minutes of visits away from a fair share",
        "short_rest": "minutes by which rests between days fall short",
        "extra_days": "days worked beyond the limit",
        "extra_minutes": "a week's minutes of visits beyond the limit",
        "overlap": "minutes by which a day begins before the last has ended",
    },
    "weekly_clients": {
        "continuity": "a week's different pairs of client and worker",
        "new_faces": "those pairs in which the client does not know the worker",
        "extra_workers": "workers whom a client sees beyond the limit",
        "spread": "minutes between a visit's earliest and latest start",
        "extra_spread": "those minutes beyond its limit",
    },
}


@hookimpl
def wsrp_term() -> list[Operator]:
    daily = [Operator(name, f"{__name__}.{name}:{name}", summary=summary) for name, summary in _SUMMARIES.items()]
    return daily + [
        Operator(f"weekly_{name}", f"{__name__}.{module}:{name}", summary=summary)
        for module, summaries in _WEEKLY.items()
        for name, summary in summaries.items()
    ]
