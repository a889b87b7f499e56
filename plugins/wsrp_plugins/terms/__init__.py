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


@hookimpl
def wsrp_term() -> list[Operator]:
    return [Operator(name, f"{__name__}.{name}:{name}", summary=summary) for name, summary in _SUMMARIES.items()]
