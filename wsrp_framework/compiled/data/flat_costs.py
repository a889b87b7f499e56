"""Every worker's flat cost at every visit, for `context.problem`."""

import numpy as np

from wsrp_framework.compiled.data.build import build_day
from wsrp_framework.compiled.data.costs import assess
from wsrp_framework.compiled.data.day import BARRED, Day, Floats, Integers
from wsrp_framework.compiled.host import Host
from wsrp_framework.jit.decorators import kernel


def flat_cost_table(context: Host, visits: Integers) -> Floats:
    """A row for each of these visits. A pin steers the search, but is no part of the cost."""
    day = context.shared(build_day)
    table = np.empty((len(visits), len(day.workers)))
    _tabulate(day._replace(rules=day.rules._replace(pin=0.0)), visits, table)
    return table


@kernel
def _tabulate(day: Day, visits: Integers, table: Floats) -> None:
    for row in range(len(visits)):
        for worker in range(len(day.workers)):
            choice = assess(day, day.visits[visits[row]], worker)
            table[row, worker] = np.inf if choice.marks & BARRED else choice.flat
