import csv
import functools
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from random import Random

from wsrp_framework import load_instance

SEEDS = (1, 2, 3)
THREADS = 2


def needs_data(suite):
    @functools.wraps(suite)
    def checked(out):
        if os.environ.get("WSRP_DATA"):
            return suite(out)
        print("Skipped: WSRP_DATA is not set.")
        return []

    return checked


def data(*parts):
    return Path(os.environ["WSRP_DATA"], *parts)


def read_rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def reference(name):
    return next(row for row in read_rows(data("days", "reference.csv")) if row["day"] == name)


def shared_day(name):
    return load_instance(data("days", f"{name}.json"))


def with_leeway(day):
    """Up to 30 minutes either way."""
    dice = Random(1)
    leeways = [dice.choice([0, 15, 15, 30, 30]) for _ in day.visits]
    visits = (
        replace(v, earliest=v.earliest - n, latest=v.latest + n) for v, n in zip(day.visits, leeways, strict=True)
    )
    return replace(day, visits=tuple(visits))


def above(cost, base):
    return 100 * (cost / float(base) - 1)


def percent(value):
    return f"{value:.3f}%" if abs(value) < 10 else f"{value:,.0f}%"


def process(*arguments, **environment):
    """Run the program. Returns its wall seconds and its peak megabytes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "wsrp_framework", *map(str, arguments)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - began, usage.ru_maxrss / 1024
