"""The exact model: each worker's route is a path through their own copy of the visits. See docs/mip.md."""

import numpy as np

from wsrp_framework.toolkit import TOLERANCE, fits_windows
from wsrp_plugins.baselines.mip.network import Network
from wsrp_plugins.baselines.mip.program import Floats, Indices, Program
from wsrp_plugins.baselines.mip.staff import assignment_cost, numbered_spans


class Formulation:
    """A fixed-time day needs no times, and so no big-M constraints: its arcs all point forward."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.program = Program()
        self._instance = network.instance
        self._weights = network.instance.weights
        self._visits = np.arange(len(self._instance.visits))
        self._add_assignments()
        self._add_routes()
        self._add_hours()
        if not self._instance.is_fixed_time:
            self._add_starts()
            self._add_sequence()
            self._add_spans()
            self._add_lateness()
        self._add_links()

    def _add_assignments(self) -> None:
        network, program, instance = self.network, self.program, self._instance
        costs, self._spans = _assignment_costs(network)
        self._assign = program.variables("assign", network.worker, network.visit, cost=costs, integer=True)
        self._unfilled = program.variables("unfilled", self._visits, cost=self._weights.unassigned, upper=network.team)
        teams = program.constraints("team", self._visits, lower=network.team, upper=network.team)
        program.add(teams, self._unfilled)
        program.add(teams[network.visit], self._assign)
        self._node = np.full(network.allowed.shape, -1)
        self._node[network.allowed] = np.arange(len(network.nodes))
        positions = {worker.id: position for position, worker in enumerate(instance.workers)}
        for number, visit in enumerate(instance.visits):
            for worker in sorted({positions[name] for name in visit.pinned_workers}):
                pin = program.constraints("pin", worker, number, lower=1)
                if network.allowed[worker, number]:  # Otherwise the model is rightly infeasible.
                    program.add(pin, self._assign[self._node[worker, number]])

    def _add_routes(self) -> None:
        network, program, weight = self.network, self.program, self._weights.cost
        worker, visit, (tails, heads) = network.worker, network.visit, network.arcs
        # With fixed times a worker's visits have only one order, so whole assignments make whole routes.
        integer = not self._instance.is_fixed_time
        reachable = network.outward.has_route & (network.arrival <= network.latest[visit] + TOLERANCE)
        self._first = program.variables(
            "first", worker, visit, cost=weight * network.outward.money, upper=reachable, integer=integer
        )
        money = network.between.money[visit[tails], visit[heads]]
        self._go = program.variables(
            "go", worker[tails], visit[tails], visit[heads], cost=weight * money, integer=integer
        )
        homeward = network.homeward
        last = program.variables(
            "last", worker, visit, cost=weight * homeward.money, upper=homeward.has_route, integer=integer
        )
        for kind, ends, nodes in (("arrive", self._first, heads), ("leave", last, tails)):
            balance = program.constraints(kind, worker, visit, lower=0, upper=0)
            program.add(balance, self._assign, -1)
            program.add(balance, ends)
            program.add(balance[nodes], self._go)
        workers, rows = np.unique(worker, return_inverse=True)
        program.add(program.constraints("route", workers, upper=1)[rows], self._first)

    def _add_hours(self) -> None:
        """Multiplying the limit by "the worker sets out" cuts off many fractional routes."""
        network, program = self.network, self.program
        binding = network.allowed @ network.duration > network.limit + TOLERANCE
        nodes = np.flatnonzero(binding[network.worker])
        workers, rows = np.unique(network.worker[nodes], return_inverse=True)
        hours = program.constraints("hours", workers, upper=0)[rows]
        program.add(hours, self._assign[nodes], network.duration[network.visit[nodes]])
        program.add(hours, self._first[nodes], -network.limit[workers][rows])

    def _add_starts(self) -> None:
        network, program = self.network, self.program
        self._start = program.variables("start", self._visits, lower=network.earliest, upper=network.latest)
        tails, heads = network.arcs
        after = network.earliest[network.visit[tails]] + network.lag[network.visit[tails], network.visit[heads]]
        nodes = np.concatenate([np.arange(len(network.nodes)), heads])
        ways_in = np.concatenate([self._first, self._go])
        self._bound_starts("reach", nodes, ways_in, np.concatenate([network.arrival, after]), side=1)

    def _bound_starts(self, kind: str, nodes: Indices, choices: Indices, times: Floats, side: int) -> None:
        """If a choice is made, its node starts at that time or later (side 1) or earlier (side -1).

        A node's choices exclude each other, and so do all those of a one-worker visit, so they share a row.
        """
        network, visits = self.network, self.network.visit[nodes]
        edge = network.earliest if side > 0 else network.latest
        shifts = np.clip(times, network.earliest[visits], network.latest[visits]) - edge[visits]
        matters = np.abs(shifts) > TOLERANCE / 10
        owners = np.where(network.team[visits] > 1, network.worker[nodes], -1)
        keys, rows = _grouped(owners[matters], visits[matters])
        added = self.program.constraints(kind, *keys, lower=side * edge[keys[1]])
        self.program.add(added, self._start[keys[1]], side)
        self.program.add(added[rows], choices[matters], -side * shifts[matters])

    def _add_sequence(self) -> None:
        """A visit starts after the one before it. Since every visit takes time, this also forbids loops."""
        network, program = self.network, self.program
        tails, heads = network.arcs
        before, after = network.visit[tails], network.visit[heads]
        # If either visit has one worker, only one worker can make the journey, and all share a row.
        shared = np.minimum(network.team[before], network.team[after]) == 1
        owners = np.where(shared, -1, network.worker[tails])
        lag = np.minimum(network.lag, network.latest - network.earliest[:, None])
        least = network.earliest - network.latest[:, None]  # Of the gap between two starts, whatever happens.
        matters = (lag - least)[before, after] > TOLERANCE / 10
        keys, rows = _grouped(owners[matters], before[matters], after[matters])
        sequence = program.constraints("sequence", *keys, lower=least[keys[1], keys[2]])
        program.add(sequence, self._start[keys[2]])
        program.add(sequence, self._start[keys[1]], -1)
        program.add(sequence[rows], self._go[matters], (least - lag)[before, after][matters])
        # Implied by the above, but big-M rows do little to stop a fractional route going there and back.
        possible = np.zeros(lag.shape, dtype=bool)
        possible[before, after] = True
        both = possible[after, before] & shared
        keys, rows = _grouped(np.minimum(before, after)[both], np.maximum(before, after)[both])
        program.add(program.constraints("one_way", *keys, upper=1)[rows], self._go[both])

    def _add_spans(self) -> None:
        """Keeping within a span wins back the penalty that the assignment was charged."""
        network, program = self.network, self.program
        table = np.array(self._spans, dtype=float).reshape(-1, 4)
        nodes, spans = table[:, :2].astype(np.intp).T
        keys = network.worker[nodes], network.visit[nodes], spans
        within = program.variables("within", *keys, cost=-self._weights.availability, integer=True)
        owners, rows = np.unique(nodes, return_inverse=True)
        one_span = program.constraints("one_span", network.worker[owners], network.visit[owners], upper=0)
        program.add(one_span, self._assign[owners], -1)
        program.add(one_span[rows], within)
        self._bound_starts("opens", nodes, within, table[:, 2], side=1)
        self._bound_starts("closes", nodes, within, table[:, 3], side=-1)

    def _add_lateness(self) -> None:
        program, weights = self.program, self._weights
        if weights.lateness is None:
            return
        late = program.variables("late", self._visits, cost=weights.lateness, upper=np.inf)
        due = program.constraints("due", self._visits, upper=[item.latest for item in self._instance.visits])
        program.add(due, self._start)
        program.add(due, late, -1)
        if weights.max_lateness:
            worst = program.constraints("worst", self._visits, upper=0)
            program.add(worst, late)
            program.add(worst, program.variables("most_late", cost=weights.max_lateness, upper=np.inf), -1)

    def _add_links(self) -> None:
        network, program, instance = self.network, self.program, self._instance
        positions = {visit.id: position for position, visit in enumerate(instance.visits)}
        ends = [(positions[link.first], positions[link.second]) for link in instance.links]
        made = {visit: self._add_made(visit) for visit in sorted({visit for pair in ends for visit in pair})}
        for number, (link, (first, second)) in enumerate(zip(instance.links, ends, strict=True)):
            both = [made[first], made[second]]
            if not fits_windows(instance, link):
                program.add(program.constraints("either", number, upper=1), both)
                continue
            if not instance.is_fixed_time:
                self._add_gap("min_gap", number, (first, second), link.min_gap, both)
                if link.max_gap is not None:
                    self._add_gap("max_gap", number, (second, first), -link.max_gap, both)
            if link.different_workers:
                workers = np.flatnonzero(network.allowed[:, first] & network.allowed[:, second])
                different = program.constraints("different", number, workers, upper=1)
                for visit in (first, second):
                    program.add(different, self._assign[self._node[workers, visit]])

    def _add_made(self, visit: int) -> int:
        """A variable that is 1 if anybody makes the visit."""
        program, team = self.program, self.network.team[visit]
        made = program.variables("made", visit, integer=True)
        anybody = program.constraints("anybody", visit, lower=team)
        program.add(anybody, [self._unfilled[visit], made[0]], [1, team])
        return int(made[0])

    def _add_gap(self, kind: str, number: int, visits: tuple[int, int], gap: float, made: list[int]) -> None:
        """If both visits are made, the second starts at least `gap` after the first."""
        network, (first, second) = self.network, visits
        gap = min(gap, network.latest[second] - network.earliest[first])
        slack = gap - (network.earliest[second] - network.latest[first])
        if slack > TOLERANCE / 10:
            row = self.program.constraints(kind, number, lower=gap - 2 * slack)
            self.program.add(row, [self._start[second], self._start[first], *made], [1, -1, -slack, -slack])


def _assignment_costs(network: Network) -> tuple[Floats, list[tuple[int, int, float, float]]]:
    """Each node's weighted cost; and, where that depends on the start, the starts that each span allows."""
    weights = network.instance.weights.present()
    costs, choices = np.zeros(len(network.nodes)), []
    for node, (worker_number, visit_number) in enumerate(network.nodes):
        worker, visit = network.instance.workers[worker_number], network.instance.visits[visit_number]
        latest = float(network.latest[visit_number])
        start = visit.earliest
        if not worker.is_available(visit.earliest, latest + visit.duration):
            start = -np.inf  # Outside every span.
            for number, opens, closes in numbered_spans(worker):
                if max(opens, visit.earliest) <= min(closes - visit.duration, latest) + TOLERANCE:
                    choices.append((node, number, opens, closes - visit.duration))
        costs[node] = assignment_cost(weights, visit, worker, start)
    return costs, choices


def _grouped(*keys: Indices) -> tuple[Indices, Indices]:
    """The distinct combinations of keys, one key a row, and the combination that each item has."""
    shifted = np.array(keys) + 1
    codes = np.ravel_multi_index(tuple(shifted), tuple(shifted.max(axis=1, initial=0) + 1))
    _, firsts, rows = np.unique(codes, return_index=True, return_inverse=True)
    return shifted[:, firsts] - 1, rows
