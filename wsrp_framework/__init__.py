"""Workforce scheduling and routing. The names exported here and in `testing` are the public API."""

from wsrp_framework import events
from wsrp_framework.api import Run, best_times, candidates, review, solve
from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.base.errors import ConfigError, InputError, PluginError, WsrpError
from wsrp_framework.base.files import Source
from wsrp_framework.contract.context import Context
from wsrp_framework.contract.heuristics import Heuristic, Outcomes, Phase, WalkerView
from wsrp_framework.contract.hookspecs import Operator, hookimpl
from wsrp_framework.contract.problem import Problem
from wsrp_framework.contract.records import Record
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.contract.types import Controls, Decoded, Encoding, Feedback, Offspring
from wsrp_framework.io.storage import load_instance, load_plan, save_instance, save_plan
from wsrp_framework.loading.terms import score
from wsrp_framework.model.changes import Change
from wsrp_framework.model.explain.openings import Candidate, Obstacle
from wsrp_framework.model.instance import Cancellation, Instance, Link, Visit, Weights, Worker
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.scoring.scorer import Score
from wsrp_framework.model.term import Break, GroupView, RouteView, Shape, Term, Timing
from wsrp_framework.model.timing.plan_mode import TimedPlan
from wsrp_framework.model.travel import Travel
from wsrp_framework.model.week import Client, Person, Series, Week
from wsrp_framework.model.weeks.days import day_of, plan_on, week_of, week_plan
from wsrp_framework.replanning.handouts import Booking, Handout
from wsrp_framework.replanning.record import DayRecord
from wsrp_framework.replanning.record_files import load_record, save_record
from wsrp_framework.replanning.weeks.record import WeekRecord
from wsrp_framework.results.result import Evaluation, Result

__all__ = [
    "Booking",
    "Break",
    "Cancellation",
    "Candidate",
    "Change",
    "Client",
    "ConfigError",
    "Context",
    "Controls",
    "Costs",
    "DayRecord",
    "Decoded",
    "Encoding",
    "Evaluation",
    "Feedback",
    "Genes",
    "GroupView",
    "Handout",
    "Heuristic",
    "InputError",
    "Instance",
    "Link",
    "Obstacle",
    "Offspring",
    "Operator",
    "Outcomes",
    "Person",
    "Phase",
    "Plan",
    "PluginError",
    "Problem",
    "Record",
    "Result",
    "Route",
    "RouteView",
    "Run",
    "Score",
    "Series",
    "Shape",
    "Snapshot",
    "Source",
    "Stop",
    "Term",
    "TimedPlan",
    "Timing",
    "Travel",
    "Violation",
    "Visit",
    "WalkerView",
    "Week",
    "WeekRecord",
    "Weights",
    "Worker",
    "WsrpError",
    "best_times",
    "candidates",
    "day_of",
    "events",
    "hookimpl",
    "load_instance",
    "load_plan",
    "load_record",
    "plan_on",
    "review",
    "save_instance",
    "save_plan",
    "save_record",
    "score",
    "solve",
    "week_of",
    "week_plan",
]
