"""Crossovers: the paper's eight, and those that work on whole routes."""

from wsrp_framework import Operator, hookimpl

_TEXTBOOK = (
    ("1px", "textbook:one_point", "one cut point"),
    ("2px", "textbook:two_point", "two cut points"),
    ("ux", "textbook:uniform", "each gene from either parent"),
    ("hux", "textbook:half_uniform", "swap half of the differing genes"),
)
_BY_ENCODING = {
    "rank": (
        ("fcx", "flat_cost:fcx", "lower flat cost to the first child"),
        ("pmfcx", "flat_cost:pmfcx", "swap a segment; FCX outside it"),
        ("cgx", "greedy:cgx", "lower true cost to the first child"),
        ("pmgreedyx", "greedy:pmgreedyx", "swap a segment; CGX outside it"),
    ),
    "order": (
        ("time_cut", "ordered:time_cut", "one parent's morning, the other's afternoon"),
        ("route_copy", "ordered:route_copy", "copy some whole routes across"),
    ),
}


@hookimpl
def wsrp_crossover() -> list[Operator]:
    # Swapping genes in place would repeat some visits of an order, and lose others.
    return [
        Operator(name, f"{__name__}.{function}", not_for=("order",), summary=summary)
        for name, function, summary in _TEXTBOOK
    ] + [
        Operator(name, f"{__name__}.{function}", encodings=(encoding,), summary=summary)
        for encoding, crossovers in _BY_ENCODING.items()
        for name, function, summary in crossovers
    ]
