"""The rules that depend only on who makes which visit: wholes, contracts, fair shares and continuity."""

import numpy as np

from wsrp_framework import Plan
from wsrp_framework.toolkit import route_values
from wsrp_plugins.baselines.mip.network import Network, grouped
from wsrp_plugins.baselines.mip.program import Indices, Program
from wsrp_plugins.baselines.mip.rules import charge, wholes


def add_wholes(network: Network, program: Program, unfilled: Indices) -> None:
    """One variable leaves every slot of a whole unfilled. It is named after the first of its visits."""
    instance = network.instance
    for whole in wholes(instance):
        visits, first = [instance.visit_positions[visit.id] for visit in whole], whole[0]
        price = charge(instance, "skipped") if first.optional and first.priority > 0 else {}
        cost, most = first.priority * price.get("cost", 0.0), min(1.0, price.get("upper", 1.0))
        dropped = program.variables("dropped", visits[0], cost=cost, upper=most, integer=True)
        rows = program.constraints("whole", visits, lower=0, upper=0)
        program.add(rows, unfilled[visits])
        program.add(rows, dropped, -network.team[visits])


def add_loads(network: Network, program: Program, assign: Indices) -> None:
    instance, minutes = network.instance, network.duration[network.visit]
    workers = np.arange(len(instance.workers))
    if price := charge(instance, "shortfall"):
        contracts = np.array([worker.min_minutes for worker in instance.workers])
        rows = program.constraints("contract", workers, lower=contracts, where=contracts > 0)
        program.add(rows, program.variables("short", workers, **price, where=contracts > 0))
        program.add(rows[network.worker], assign, minutes)
    if price := charge(instance, "imbalance"):
        shares = route_values(instance, Plan())["imbalance"]  # An idle worker is their whole share away from it.
        rows = program.constraints("share", workers, lower=shares, upper=shares)
        program.add(rows, program.variables("below", workers, **price))
        program.add(rows, program.variables("above", workers, **price), -1)
        program.add(rows[network.worker], assign, minutes)


def add_continuity(network: Network, program: Program, assign: Indices) -> None:
    """A client is named by the first of their visits."""
    if not (price := charge(network.instance, "continuity")):
        return
    firsts: dict[str | None, int] = {None: -1}
    clients = [firsts.setdefault(visit.client, number) for number, visit in enumerate(network.instance.visits)]
    of_nodes = np.array(clients, np.intp)[network.visit]
    nodes = np.flatnonzero(of_nodes >= 0)
    keys, pairs = grouped(network.worker[nodes], of_nodes[nodes])
    rows = program.constraints("meets", network.worker[nodes], network.visit[nodes], upper=0)
    program.add(rows, assign[nodes])
    program.add(rows, program.variables("sees", *keys, **price)[pairs], -1)
