"""The routes as straight lines between places."""

import math
from collections.abc import Callable, Iterable
from itertools import cycle
from statistics import median
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.travel import Place
from wsrp_framework.results.views.drawing import (
    AS_TEXT,
    FONT_SIZE,
    GREY,
    RED,
    chosen_routes,
    colour,
    finish,
    label,
    new_axes,
)

Point = tuple[float, float]

_MOST_NAMED = 8  # With more routes than colours, a legend would mislead.
_CROWDED = 40  # Routes.
_MODE_LINES = ("--", "-.", (0, (5, 1, 1, 1, 1, 1)))  # `travel` is solid, and dots are for the way home.
_MOST_LABELS = 25
_MOST_STRETCH = 10  # Near a pole, a degree east is next to nothing.


def draw_map(
    instance: Instance, plan: Plan, unfilled: Iterable[str], axes: Axes | None, workers: Iterable[str] | None
) -> Axes:
    if instance.travel.metric == "matrix" and instance.coordinates is None:
        raise InputError(
            f"{instance.name} gives its journeys as a matrix, so its places have no positions to draw on a map; "
            "report.html has a sketch made from the travel times"
        )
    routes = [route for route in chosen_routes(instance, plan, workers) if route.stops]
    axes = axes or new_axes(8, 6.5)
    point = _set_up(instance, axes)
    scale = 0.5 if len(routes) > _CROWDED else 1.0
    key: list[tuple[Artist, str]] = []
    homeward, homes = [], []
    used = {instance.worker_by_id[route.worker].mode for route in routes}
    styles: dict[str | None, Any] = dict(zip((mode for mode in instance.modes if mode in used), cycle(_MODE_LINES)))
    for number, route in enumerate(routes):
        worker = instance.worker_by_id[route.worker]
        stops = [point(instance.visit_by_id[stop.visit].location) for stop in route.stops]
        look = {"color": colour(number), "ls": styles.get(worker.mode, "-"), "lw": 1.4 * scale, "ms": 5 * scale}
        (line,) = axes.plot(*zip(*stops, strict=True), marker="o", **look)
        if len(routes) <= _MOST_NAMED:
            key.append((line, worker.id))
        for home, stop in ((worker.start, stops[0]), (worker.end, stops[-1])):
            if home is not None:
                homeward.append([point(home), stop])
                homes.append(colour(number))
    if len(routes) > _MOST_NAMED:
        key.append((Line2D([], [], marker="o", color=GREY, ms=5), "visit"))
    key += [(Line2D([], [], color=GREY, ls=style), str(mode)) for mode, style in styles.items()]
    if homes:
        axes.add_collection(LineCollection(homeward, colors=homes, linewidths=0.9 * scale, linestyles=":", alpha=0.7))
        x, y = zip(*(leg[0] for leg in homeward), strict=True)
        axes.scatter(x, y, s=30 * scale**2, marker="s", facecolors="white", edgecolors=homes, lw=scale, zorder=2)
        key.append((Line2D([], [], marker="s", linestyle=":", color=GREY, mfc="white", ms=5), "home"))
    short = [instance.visit_by_id[name] for name in unfilled if workers is None]
    if missed := [point(visit.location) for visit in short]:
        key.append((axes.plot(*zip(*missed, strict=True), "x", color=RED, ms=8, mew=2, zorder=3)[0], "unfilled"))
    _name_places(axes, [instance.visit_by_id[stop.visit] for route in routes for stop in route.stops] + short, point)
    finish(axes, instance.name, key)
    return axes


def _name_places(axes: Axes, visits: list[Visit], point: Callable[[Place], Point]) -> None:
    """After the first client at each, if they are few enough to read."""
    names: dict[Place, str] = {}
    for visit in visits:
        names.setdefault(visit.location, visit.client or visit.id)
    for place, name in names.items() if len(names) <= _MOST_LABELS else ():
        axes.annotate(label(name), point(place), (5, 5), textcoords="offset points", fontsize=FONT_SIZE, **AS_TEXT)


def _set_up(instance: Instance, axes: Axes) -> Callable[[Place], Point]:
    """Give the axes one scale in km, and say where a place is on them."""

    def located(place: Place) -> Point:
        return (instance.coordinates or ())[place] if isinstance(place, int) else place

    is_flat = instance.travel.metric == "euclidean"
    places = [located(visit.location) for visit in instance.visits] or [(0.0, 0.0)]
    squeeze = 1.0 if is_flat else math.cos(math.radians(median(latitude for latitude, _ in places)))
    axes.set_aspect(1 / max(squeeze, 1 / _MOST_STRETCH), adjustable="datalim")
    axes.set_xlabel("x (km)" if is_flat else "Longitude", fontsize=FONT_SIZE)
    axes.set_ylabel("y (km)" if is_flat else "Latitude", fontsize=FONT_SIZE)
    axes.ticklabel_format(useOffset=False)
    meridian = places[0][1]

    def point(place: Place) -> Point:
        place = located(place)
        # The day may straddle the date line.
        return place if is_flat else (meridian + (place[1] - meridian + 180) % 360 - 180, place[0])

    return point
