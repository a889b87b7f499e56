"""The day as arrays, and what kernels can do with it. docs/compiled.md describes each name.

Only the names exported here are public; the modules behind them may change. Importing this imports numba.
"""

from wsrp_framework.compiled.data.build import build_day
from wsrp_framework.compiled.data.costs import assess, journey
from wsrp_framework.compiled.data.day import (
    CHANGED,
    NOBODY,
    OUTSIDE_AREA,
    OUTSIDE_HOURS,
    OWN_TRAVEL,
    PINNED,
    WAIT_IF_USEFUL,
    Day,
    Floats,
    Integers,
    Records,
    record_type,
)
from wsrp_framework.compiled.data.neighbours import adjacent_visits, nearest_visits
from wsrp_framework.compiled.data.ranking import Ranking, build_ranking, flat_spread, ranked
from wsrp_framework.compiled.decoding.decoder import Decoder, lanes
from wsrp_framework.compiled.decoding.keeping_pins import valid_start
from wsrp_framework.compiled.decoding.plans import individual_of, schedule_of
from wsrp_framework.compiled.dice import Dice, allowance, below, bits, new_dice, share
from wsrp_framework.compiled.solution.booking import book_terms, planned_start, postpone_terms, write_starts
from wsrp_framework.compiled.solution.confining import confine
from wsrp_framework.compiled.solution.editing import remove
from wsrp_framework.compiled.solution.holding import aim_of, grant_wishes, hold, is_held, shed_holds, tune_holds
from wsrp_framework.compiled.solution.placing import Candidates, place, place_among, put
from wsrp_framework.compiled.solution.strays import first_stray
from wsrp_framework.compiled.solution.timetable import (
    END,
    Timetable,
    conclude,
    copy_timetable,
    effort,
    filled_cost,
    first_stop,
    is_changed,
    next_stop,
    previous_stop,
    start_of,
    total_cost,
    worker_of,
)
from wsrp_framework.compiled.solution.timing import begin_trial, retime
from wsrp_framework.compiled.terms.ledger import (
    Ledger,
    conclude_ledger,
    is_dormant,
    ledger_cost,
    most_relief,
    quote,
    rebook,
    relief,
    spans_routes,
    tick_of,
    typical_swing,
    write_stop,
)
from wsrp_framework.jit.decorators import claim, inline, kernel, subroutine, truth, unsigned, wide
from wsrp_framework.jit.references import by_reference
from wsrp_framework.model.instance import TOLERANCE

__all__ = [
    "CHANGED",
    "END",
    "NOBODY",
    "OUTSIDE_AREA",
    "OUTSIDE_HOURS",
    "OWN_TRAVEL",
    "PINNED",
    "TOLERANCE",
    "WAIT_IF_USEFUL",
    "Candidates",
    "Day",
    "Decoder",
    "Dice",
    "Floats",
    "Integers",
    "Ledger",
    "Ranking",
    "Records",
    "Timetable",
    "adjacent_visits",
    "aim_of",
    "allowance",
    "assess",
    "begin_trial",
    "below",
    "bits",
    "book_terms",
    "build_day",
    "build_ranking",
    "by_reference",
    "claim",
    "conclude",
    "conclude_ledger",
    "confine",
    "copy_timetable",
    "effort",
    "filled_cost",
    "first_stop",
    "first_stray",
    "flat_spread",
    "grant_wishes",
    "hold",
    "individual_of",
    "inline",
    "is_changed",
    "is_dormant",
    "is_held",
    "journey",
    "kernel",
    "lanes",
    "ledger_cost",
    "most_relief",
    "nearest_visits",
    "new_dice",
    "next_stop",
    "place",
    "place_among",
    "planned_start",
    "postpone_terms",
    "previous_stop",
    "put",
    "quote",
    "ranked",
    "rebook",
    "record_type",
    "relief",
    "remove",
    "retime",
    "schedule_of",
    "share",
    "shed_holds",
    "spans_routes",
    "start_of",
    "subroutine",
    "tick_of",
    "total_cost",
    "truth",
    "tune_holds",
    "typical_swing",
    "unsigned",
    "valid_start",
    "wide",
    "worker_of",
    "write_starts",
    "write_stop",
]
