"""`wsrp roads`."""

import argparse
import math
from collections.abc import Mapping

from wsrp_framework import InputError, Instance
from wsrp_framework.toolkit import say, user_path
from wsrp_plugins.planner.roads.addresses import addresses_of, concerns, distance
from wsrp_plugins.planner.roads.destination import Destination
from wsrp_plugins.planner.roads.installation import require_osrm
from wsrp_plugins.planner.roads.mode_tables import mode_tables
from wsrp_plugins.planner.roads.positions import Day
from wsrp_plugins.planner.roads.profiles import DEFAULT, WAYS, Mode, choose_profiles
from wsrp_plugins.planner.roads.progress import step
from wsrp_plugins.planner.roads.road_map import SUFFIXES, RoadMap, default_cache
from wsrp_plugins.planner.roads.routing import Routes, find_routes, is_by_a_road
from wsrp_plugins.planner.roads.tables import CREDIT, Point
from wsrp_plugins.planner.roads.writing import check_format, write_day
from wsrp_plugins.planner.spreadsheet.api import MOST_LOCATIONS


def roads(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    require_osrm()
    if options.day.endswith(SUFFIXES):
        raise InputError(f"{options.day}: is a map; give the day first: wsrp roads DAY MAP")
    road_map = RoadMap(options.map, options.cache)
    with step(f"Reading {options.day}"):
        day = Day(options.day, options.plugin, options.columns)
    for note in day.notes:
        say(f"Note: {note}")
    profiles = choose_profiles(day.located, options.mode)
    addresses = addresses_of(day.located)
    if not 0 < len(addresses) <= MOST_LOCATIONS:
        advice = "; split the day by region" if addresses else ""
        raise InputError(
            f"{options.day}: has {len(addresses):,} addresses, but a table takes 1 to {MOST_LOCATIONS:,}{advice}"
        )
    destination = Destination(day.path, options.out, options.force, options.plugin)
    check_format(day, len(addresses), destination.path, options.plugin)

    points = [address.point for address in addresses]
    used = dict.fromkeys(filter(None, profiles.values()))
    routes = {profile: _routes(road_map, profile, points, options.reach) for profile in used}
    _require_an_address(road_map, routes, points, options.reach)
    tables, sources = mode_tables(day, profiles, routes, points)
    with step("Writing"), destination.writing() as draft:
        remark = write_day(day, tables, draft, options.plugin)

    say(f"\nWrote {destination.path}: travel between {len(points):,} addresses.")
    for mode, source in sources.items():
        say(f"  {DEFAULT if mode is None else mode} ({_workers(day.located, mode)}): {source}")
    if day.had_tables:
        say("These tables replace the day's earlier ones, with any changes that were made to them by hand.")
    if remark:
        say(remark)
    for line in concerns(addresses, routes, profiles):
        say(line)
    say(CREDIT)
    return 0


def _routes(road_map: RoadMap, profile: str, points: list[Point], reach: float) -> Routes:
    network = road_map.network(profile, len(points))
    with step(f"Finding routes {WAYS[profile]}") as remark:
        return find_routes(network, points, reach, remark)


def _require_an_address(road_map: RoadMap, routes: Mapping[str, Routes], points: list[Point], reach: float) -> None:
    nearest = min(found.nearest_metres.min() for found in routes.values())
    if nearest > reach:
        latitude, longitude = points[0]
        is_swapped = is_by_a_road(road_map.network(next(iter(routes)), len(points)), (longitude, latitude), reach)
        advice = "Their lat and lon are swapped." if is_swapped else "Is it the map of another region?"
        raise InputError(
            f"{road_map.path}: none of the day's addresses is on this map; "
            f"the closest is {distance(nearest)} from its roads. {advice}"
        )


def _workers(day: Instance, mode: Mode) -> str:
    count = len({worker.person or worker.id for worker in day.workers if worker.mode == mode})
    return "1 worker" if count == 1 else f"{count:,} workers"


def _parser() -> argparse.ArgumentParser:
    description = "Write a day or a week again with travel times and distances from an OpenStreetMap file, offline."
    parser = argparse.ArgumentParser(prog="wsrp roads", description=description)
    add = parser.add_argument
    add("day", help="a workbook, a folder of CSV files or a JSON file, with the lat and lon of each place")
    add("map", type=user_path, help="an .osm.pbf or .osm file that covers the day")
    formats = ".xlsx, .json, or no ending for CSV (default: DAY-roads, beside it)"
    add("--out", type=user_path, metavar="FILE", help=formats)
    add("--columns", type=user_path, metavar="FILE", help="the mapping file that says what the day's headings mean")
    add("--force", action="store_true", help="let --out replace a file that this command wrote earlier")
    choices = f"such as bus=car or {DEFAULT}=foot; the profiles are {', '.join(WAYS)}"
    add("--mode", action="append", default=[], metavar="MODE=PROFILE", help=choices)
    reach = "an address further from any road has no route (default: %(default)s)"
    add("--reach", type=_metres, default=500, metavar="METRES", help=reach)
    cache = "where built maps are kept (default: %(default)s)"
    add("--cache", type=user_path, default=default_cache(), metavar="DIR", help=cache)
    add("--plugin", action="append", default=[], metavar="FILE", help="load a local .py plugin")
    return parser


def _metres(text: str) -> float:
    try:
        metres = float(text)
    except ValueError:
        metres = math.nan
    if not 0 < metres < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of metres above 0")
    return metres
