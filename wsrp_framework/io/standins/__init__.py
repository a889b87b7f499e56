"""A01 to F07: generated days with the sizes of the paper's instances. They are not the paper's data."""

from dataclasses import replace
from functools import lru_cache

from wsrp_framework.io.standins.generator import generate_day
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.validation.penalties import with_open_weights

ORIGIN = "stand-in"
NOTICE = (
    "This is a generated stand-in with the size of the paper's instance. "
    "Its costs cannot be compared with the paper's tables."
)

# Visits, workers and areas, from Table II of Algethami and Landa-Silva (2017).
_TABLE_II = {
    "A": ((31, 31, 38, 28, 13, 28, 13), (23, 22, 22, 19, 19, 21, 21), (6, 4, 5, 4, 4, 8, 4)),
    "B": ((36, 12, 69, 30, 61, 57, 61), (25, 25, 34, 34, 32, 32, 32), (6, 5, 7, 5, 8, 8, 7)),
    "C": ((177, 7, 150, 32, 29, 158, 6), (1037, 618, 1077, 979, 821, 816, 349), (8, 4, 7, 8, 6, 11, 6)),
    "D": (
        (483, 454, 585, 520, 538, 610, 611),
        (164, 166, 174, 174, 173, 174, 173),
        (13, 12, 15, 15, 15, 15, 15),
    ),
    "E": (
        (418, 425, 462, 351, 461, 301, 498),
        (243, 244, 267, 266, 278, 278, 302),
        (13, 14, 15, 13, 15, 13, 16),
    ),
    "F": (
        (1211, 1243, 1479, 1448, 1599, 1582, 1726),
        (805, 769, 898, 789, 889, 783, 1011),
        (45, 46, 54, 47, 59, 44, 64),
    ),
}
SIZES = {
    f"{letter}{day:02d}": size
    for letter, columns in _TABLE_II.items()
    for day, size in enumerate(zip(*columns, strict=True), start=1)
}
_SHORT_STAFFED_DAY = "06"  # Each set is one week, and on its Saturday more of the staff are part-time.


@lru_cache(maxsize=4)  # A sweep asks for the same day many times in a row.
def stand_in(name: str) -> Instance:
    visits, workers, areas = SIZES[name]
    part_time = 0.75 if name.endswith(_SHORT_STAFFED_DAY) else 0.4
    day = generate_day(name, visits=visits, workers=workers, areas=areas, part_time=part_time)
    return replace(with_open_weights(day), notes=(NOTICE,), origin=ORIGIN)
