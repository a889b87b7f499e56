"""A worker's best route on a day of fixed times."""

from typing import Any

from wsrp_framework.compiled import Day, inline
from wsrp_plugins.search.bound.bidding import FOUND, SLACK, Router, route_chooser
from wsrp_plugins.search.bound.hours import within_hours
from wsrp_plugins.search.bound.market import LAST, Market
from wsrp_plugins.search.bound.paths import HOME, Paths, look_hither, look_onward


@inline
def _lay_out(day: Day, market: Market, worker: Any, bidder: Any, paths: Paths) -> int:
    count, position = 0, bidder.first_offer
    while position != LAST:
        offer, stop = market.offers[position], paths.stops[count]
        visit = day.visits[offer.visit]
        stop.start, stop.duration, stop.place = visit.earliest, visit.duration, visit.place
        stop.offer, stop.gain = position, offer.flat - market.prices[offer.visit]
        count += visit.duration <= worker.max_minutes + SLACK
        position = offer.next
    return count


@inline
def _rented_route(day: Day, worker: Any, bidder: Any, paths: Paths, count: int) -> tuple[float, float, int]:
    rented, position = look_onward(day, worker, paths.stops[:count], bidder.rent)
    bidder.work += count * count // 4 + count
    length, minutes = 0, 0.0
    while position != HOME:
        stop = paths.stops[position]
        paths.routes[FOUND, length] = stop.offer
        length, minutes, position = length + 1, minutes + stop.duration, stop.next
    return rented - bidder.rent * minutes, minutes, length


@inline
def _rate_offers(day: Day, market: Market, worker: Any, bidder: Any, paths: Paths, count: int) -> None:
    stops, rent = paths.stops[:count], bidder.rent
    look_hither(day, worker, stops, rent)
    credit = rent * worker.max_minutes if rent else 0.0
    for stop in stops:
        through = stop.hither + stop.onward - stop.gain - rent * stop.duration - credit
        market.offers[stop.offer].regret = through - bidder.value


choose_fixed_routes = route_chooser(Router(_lay_out, _rented_route, within_hours, _rate_offers))
