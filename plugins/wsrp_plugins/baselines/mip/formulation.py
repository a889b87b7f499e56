"""The exact model: each worker's route is a path through their own copy of the visits. See docs/compare.md."""

import numpy as np

from wsrp_framework.toolkit import TOLERANCE, fits_windows
from wsrp_plugins.baselines.mip.network import Network, grouped
from wsrp_plugins.baselines.mip.program import ABSENT, Floats, Indices, Program
from wsrp_plugins.baselines.mip.rules import Routes, charge, windows_of
from wsrp_plugins.baselines.mip.staff import assignment_cost, numbered_spans
from wsrp_plugins.baselines.mip.staffing import add_continuity, add_loads, add_wholes
from wsrp_plugins.baselines.mip.timeline import Timeline


class Formulation:
    """A fixed-time day needs no times, and so no big-M constraints: its arcs all point forward."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.program = Program()
        self._instance = network.instance
        self._weights = network.instance.weights
        self._visits = np.arange(len(self._instance.visits))
        self._start = np.full(len(self._visits), ABSENT)
        self._made: dict[int, int] = {}
        self._add_assignments()
        self._add_routes()
        self._add_hours()
        if not self._instance.is_fixed_time:
            self._add_starts()
            self._add_sequence()
            self._add_spans()
            self._add_windows()
        self._add_links()
        self._add_deviation()
        add_wholes(network, self.program, self._unfilled)
        add_loads(network, self.program, self._assign)
        add_continuity(network, self.program, self._assign)
        if network.needs_timeline:
            Timeline(network, self.program, Routes(self._assign, self._first, self._last, self._go, self._start))

    def _add_assignments(self) -> None:
        network, program, instance = self.network, self.program, self._instance
        costs, self._spans = _assignment_costs(network)
        self._assign = program.variables("assign", network.worker, network.visit, cost=costs, integer=True)
        prices = [0.0 if visit.optional else self._weights.unassigned * visit.priority for visit in instance.visits]
        self._unfilled = program.variables("unfilled", self._visits, cost=prices, upper=network.team)
        teams = program.constraints("team", self._visits, lower=network.team, upper=network.team)
        program.add(teams, self._unfilled)
        program.add(teams[network.visit], self._assign)
        self._node = np.full(network.allowed.shape, -1)
        self._node[network.allowed] = np.arange(len(network.nodes))
        for number, visit in enumerate(instance.visits):
            for worker in sorted({instance.worker_positions[name] for name in visit.pinned_workers}):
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
        self._go = program.variables(
            "go", worker[tails], visit[tails], visit[heads], cost=weight * network.onward.money, integer=integer
        )
        homeward = network.homeward
        self._last = program.variables(
            "last", worker, visit, cost=weight * homeward.money, upper=homeward.has_route, integer=integer
        )
        for kind, ends, nodes in (("arrive", self._first, heads), ("leave", self._last, tails)):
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
        after = network.earliest[network.visit[tails]] + network.lag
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
        keys, rows = grouped(network.owner[nodes][matters], visits[matters])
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
        lag = np.minimum(network.lag, network.latest[after] - network.earliest[before])
        least = network.earliest - network.latest[:, None]  # Of the gap between two starts, whatever happens.
        matters = lag - least[before, after] > TOLERANCE / 10
        keys, rows = grouped(owners[matters], before[matters], after[matters])
        sequence = program.constraints("sequence", *keys, lower=least[keys[1], keys[2]])
        program.add(sequence, self._start[keys[2]])
        program.add(sequence, self._start[keys[1]], -1)
        program.add(sequence[rows], self._go[matters], (least[before, after] - lag)[matters])
        # Implied by the above, but big-M rows do little to stop a fractional route going there and back.
        possible = np.zeros(least.shape, dtype=bool)
        possible[before, after] = True
        both = possible[after, before] & shared
        keys, rows = grouped(np.minimum(before, after)[both], np.maximum(before, after)[both])
        program.add(program.constraints("one_way", *keys, upper=1)[rows], self._go[both])

    def _add_spans(self) -> None:
        """Keeping within a span wins back the penalty that the assignment was charged, or is a must if that is hard."""
        network, program = self.network, self.program
        table = np.array(self._spans, dtype=float).reshape(-1, 4)
        nodes, spans = table[:, :2].astype(np.intp).T
        keys = network.worker[nodes], network.visit[nodes], spans
        within = program.variables("within", *keys, cost=-self._weights.present()["availability"], integer=True)
        owners, rows = np.unique(nodes, return_inverse=True)
        least = 0 if self._weights.availability == "hard" else -np.inf
        one_span = program.constraints("one_span", network.worker[owners], network.visit[owners], lower=least, upper=0)
        program.add(one_span, self._assign[owners], -1)
        program.add(one_span[rows], within)
        self._bound_starts("opens", nodes, within, table[:, 2], side=1)
        self._bound_starts("closes", nodes, within, table[:, 3], side=-1)

    def _add_windows(self) -> None:
        """A start is judged by a window that has opened. The last such is the kindest, so the solver picks that."""
        program, visits, weights = self.program, self._instance.visits, self._weights.present()
        is_soft, has_several = self._weights.allows_lateness, np.array([bool(visit.windows) for visit in visits], bool)
        late = np.full(len(visits), ABSENT)
        if is_soft:
            late = program.variables(
                "late", self._visits, cost=weights["lateness"], upper=[0 if one.firm else np.inf for one in visits]
            )
        due = program.constraints(
            "due", self._visits, upper=[one.latest for one in visits], where=has_several | is_soft
        )
        program.add(due, self._start)
        program.add(due, late, -1)
        if is_soft and weights.get("max_lateness"):
            worst = program.constraints("worst", self._visits, upper=0)
            program.add(worst, late)
            program.add(worst, program.variables("most_late", cost=weights["max_lateness"], upper=np.inf), -1)
        for number in np.flatnonzero(has_several):
            opens, closes = np.array(visits[number].windows).T
            chosen = program.variables("window", number, np.arange(len(opens)), integer=True)
            program.add(program.constraints("one_window", number, lower=1, upper=1), chosen)
            opened = program.constraints("opened", number, lower=opens[0])
            program.add(opened, self._start[number])
            program.add(opened, chosen, opens[0] - opens)
            program.add(due[number], chosen, closes[-1] - closes)

    def _add_deviation(self) -> None:
        """A visit that is not made takes the nearest start that is not late, and is let off that distance."""
        program = self.program
        if not (price := charge(self._instance, "deviation")):
            return
        for number, visit in enumerate(self._instance.visits):
            if (aim := visit.preferred_start) is None:
                continue
            away = program.variables("away", number, **price)
            nearest = min(max(opens - aim, aim - closes, 0.0) for opens, closes in windows_of(visit))
            made = self._made_of(number) if nearest else ABSENT
            if visit.earliest == self.network.latest[number]:
                program.add(program.constraints("off_time", number, lower=0), [away[0], made], [1, -nearest])
                continue
            for kind, side in (("after_aim", 1), ("before_aim", -1)):
                row = program.constraints(kind, number, lower=-side * aim - nearest)
                program.add(row, [away[0], self._start[number], made], [1, -side, -nearest])

    def _add_links(self) -> None:
        network, program, instance = self.network, self.program, self._instance
        positions = instance.visit_positions
        ends = [(positions[link.first], positions[link.second]) for link in instance.links]
        made = {visit: self._made_of(visit) for visit in sorted({visit for pair in ends for visit in pair})}
        for number, (link, (first, second)) in enumerate(zip(instance.links, ends, strict=True)):
            both = [made[first], made[second]]
            if not fits_windows(instance, link):
                program.add(program.constraints("either", number, upper=1), both)
                continue
            if not instance.is_fixed_time:
                self._add_gap("min_gap", number, (first, second), link.min_gap, both)
                if link.max_gap is not None:
                    self._add_gap("max_gap", number, (second, first), -link.max_gap, both)
            workers = np.flatnonzero(network.allowed[:, first] & network.allowed[:, second])
            if link.same_worker:
                shared = program.variables("both", number, workers)
                same = program.constraints("same", number, upper=1)
                program.add(same, both)
                program.add(same, shared, -1)
                for kind, visit in (("makes_first", first), ("makes_second", second)):
                    makes = program.constraints(kind, number, workers, upper=0)
                    program.add(makes, shared)
                    program.add(makes, self._assign[self._node[workers, visit]], -1)
            if link.different_workers:
                different = program.constraints("different", number, workers, upper=1)
                for visit in (first, second):
                    program.add(different, self._assign[self._node[workers, visit]])

    def _made_of(self, visit: int) -> int:
        """A variable that is 1 if anybody makes the visit."""
        program, team = self.program, self.network.team[visit]
        if visit not in self._made:
            self._made[visit] = int(program.variables("made", visit, integer=True)[0])
            anybody = program.constraints("anybody", visit, lower=team)
            program.add(anybody, [self._unfilled[visit], self._made[visit]], [1, team])
        return self._made[visit]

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
