"""What the timeline and the map share."""

from collections.abc import Iterable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route

RED, GREY = "#c62828", "#52667a"
FONT_SIZE = 8  # Points.
# A dollar sign in a name is not the start of a formula.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_COLOURS = ("#19767d", "#b85c1e", "#4263b8", "#8a4fa8", "#3f7d35", "#b0427a", "#806a14", "#37474f")
_LONGEST_NAME = 28


def new_axes(width: float, height: float) -> Axes:
    import matplotlib.pyplot as plt  # It starts a backend, which a caller with axes of their own may not want.

    return plt.subplots(figsize=(width, height), layout="constrained")[1]


def chosen_routes(instance: Instance, plan: Plan, workers: Iterable[str] | None) -> list[Route]:
    """Those of these workers, in their order; or of all who make a visit."""
    if workers is None:
        return [route for route in plan.routes if route.stops]
    names = dict.fromkeys([workers] if isinstance(workers, str) else workers)
    for name in names:
        if name not in instance.worker_by_id:
            raise ConfigError(f"workers: {instance.name} has no worker {name!r}")
    routes = {route.worker: route for route in plan.routes}
    return [routes.get(name, Route(name, ())) for name in names]


def colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def label(name: str, longest: int = _LONGEST_NAME) -> str:
    """On one line, and cut to length."""
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= longest else f"{name[: longest - 1]}…"


def finish(axes: Axes, title: str, key: list[tuple[Artist, str]]) -> None:
    axes.set_title(label(title, 3 * _LONGEST_NAME), loc="left", **AS_TEXT)
    axes.tick_params(labelsize=FONT_SIZE)
    axes.spines[["top", "right"]].set_visible(False)
    if key:
        # The names are set afterwards, because a legend drops those that start with an underscore.
        handles = [handle for handle, _ in key]
        look: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False, "fontsize": FONT_SIZE}
        for text, (_, name) in zip(axes.legend(handles, ["?"] * len(key), **look).get_texts(), key, strict=True):
            text.set(text=label(name), **AS_TEXT)
