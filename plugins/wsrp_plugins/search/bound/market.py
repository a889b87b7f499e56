"""The visits that are on offer to each worker at a set of prices."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import PINNED, Day, Floats, Ranking, Records, by_reference, kernel, ranked, record_type

LAST = -1
_RANKING_ERROR = 2.0**-35  # The ranking drops the low bits of flat costs, so it is in order only to this share.
# A visit on offer to a worker. `regret` is a lower bound on what taking it adds to their best route.
OFFER = record_type("flat regret taken", "visit worker marks next")
# `value` is that of the worker's best route. `rent` and `shortfall` are where the next search for it begins.
BIDDER = record_type("value rent shortfall", "first_offer", "work")


@by_reference
class Market(NamedTuple):
    prices: Floats
    margins: Floats  # A visit is offered to those whose flat cost is within this of its price.
    flat_weight: float  # 1, or 0 to count places alone.
    pin_reward: float  # For keeping a pin. It must be paid back, and any reward up to the rules' own gives a bound.
    is_rough: bool  # Whether a rent stands in for each worker's hours. It is quicker, and gives a lower bound.
    offers: Records
    bidders: Records


@kernel
def make_offers(day: Day, ranking: Ranking, market: Market) -> int:
    """Chain each worker's offers in time order. Returns their count, or the array's size if it is too small."""
    for bidder in market.bidders:
        bidder.first_offer = LAST
    count = 0
    for visit in range(len(day.visits) - 1, -1, -1):
        pins, team, pins_seen = day.visits[visit].pins, day.visits[visit].team, 0
        for rank in range(ranking.counts[visit]):
            choice = ranked(day, ranking, visit, rank)
            flat = market.flat_weight * choice.flat
            lowest_to_come = flat - _RANKING_ERROR * (flat + 1)
            if choice.marks & PINNED:
                flat += day.rules.pin - market.pin_reward
                pins_seen += 1
            elif pins_seen == team or (lowest_to_come > market.prices[visit] + market.margins[visit] and rank >= pins):
                break
            if count == len(market.offers):
                return count
            offer, bidder = market.offers[count], market.bidders[choice.worker]
            offer.flat, offer.visit, offer.worker, offer.marks = flat, visit, choice.worker, choice.marks
            offer.regret, offer.taken = math.inf, 0.0
            offer.next, bidder.first_offer = bidder.first_offer, count
            count += 1
    return count


@kernel
def subtract_taken(offers: Records, wanted: Floats) -> None:
    for offer in offers:
        wanted[offer.visit] -= offer.taken
