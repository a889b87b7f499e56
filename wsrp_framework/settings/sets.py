"""The settings that go by a day's size: those of the nearest of the paper's sets."""

import math
from dataclasses import replace

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.io import standins
from wsrp_framework.model.instance import Instance
from wsrp_framework.settings.compose import Config
from wsrp_framework.settings.schema import Settings, number


def set_of(tables: Config, instance: Instance) -> Config:
    """A stand-in's own set; for any other instance, the set nearest in visits and workers."""
    sets = tables["sets"]
    if instance.origin == standins.ORIGIN and instance.name[:1] in sets:
        return dict(sets[instance.name[0]])

    def distance(values: Config) -> float:
        sizes = (len(instance.visits), values["visits"]), (len(instance.workers), values["workers"])
        return math.hypot(*(math.log(max(ours, 1) / theirs) for ours, theirs in sizes))

    return dict(min(sets.values(), key=distance))


def with_seconds(settings: Settings, instance: Instance) -> Settings:
    """With `stop.seconds=auto` looked up."""
    if not settings.has_automatic_seconds:
        return settings
    seconds = set_of(settings.method["automatic"], instance).get("seconds")
    if seconds is None:
        raise ConfigError("stop.seconds=auto needs `seconds` for each of `automatic.sets`; give those, or a number")
    stop = replace(settings.stop, seconds=number("`seconds` in automatic.sets", seconds))
    return replace(settings, stop=stop, has_automatic_seconds=False)
