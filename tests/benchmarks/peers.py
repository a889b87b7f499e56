"""PyVRP and OR-Tools on fixed-time days, in the best formulation that we found for each.

A place is a node and a worker is a vehicle whose arc costs include its flat costs. The places of a team overlap in
time, so they go to different workers by themselves. PyVRP's times and loads are scaled like its costs, which lets its
penalties outweigh ours. OR-Tools runs guided local search from two kinds of cheapest insertion. Building a model is
not timed. Giving OR-Tools the flat costs as a dimension saves memory, but did worse on d and found no plan on f.
"""

import importlib.util
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from wsrp_framework import Plan, Route, Stop, score
from wsrp_framework.model.scoring.assignments import assignment_terms

SCALE = 1000  # Both want whole numbers.
FORBIDDEN = 10**8
MOST_BYTES = 6e9
RUNS = 2  # Neither search is parallel, so each gets the better of two runs side by side.


def run(peer, day, seconds):
    """The reference scorer's cost of the peer's plan, or why there is none."""
    if importlib.util.find_spec(PEERS[peer].__name__.removeprefix("with_")) is None:
        return "not installed"
    with ProcessPoolExecutor(RUNS, multiprocessing.get_context("spawn")) as pool:
        plans = list(pool.map(PEERS[peer], [day] * RUNS, [seconds] * RUNS, range(RUNS)))
    scores = [score(day, plan) for plan in plans if isinstance(plan, Plan)]
    valid = [scored.objective for scored in scores if scored.is_valid]
    return min(valid) if valid else "invalid plan" if scores else plans[0]


def pyvrp_on_file(path, seconds):
    """On its own ground: a VRPLIB file, read and costed by PyVRP itself."""
    with ProcessPoolExecutor(RUNS, multiprocessing.get_context("spawn")) as pool:
        return min(pool.map(_solve_file, [path] * RUNS, [seconds] * RUNS, range(RUNS)))


def _solve_file(path, seconds, seed):
    import pyvrp

    problem = pyvrp.read(path, round_func="dimacs")  # In tenths.
    return pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).cost() / 10


class Model:
    """Nodes are the places, then one that stands for the home of whichever worker drives."""

    def __init__(self, day):
        self.day, weights = day, day.weights.present()
        self.places = [visit for visit in day.visits for _ in range(visit.workers)]
        points = np.array([visit.location for visit in self.places] + [worker.start for worker in day.workers])
        km = np.linalg.norm(points[:, np.newaxis] - points[: len(self.places)], axis=2) * day.travel.detour
        minutes = np.ceil(km / day.travel.speed_kmh * 60 - 1e-9).astype(np.int64)
        money = km * day.travel.cost_per_km + minutes * day.travel.cost_per_minute
        self.minutes = np.pad(minutes[: len(self.places)], (0, 1))  # Workers may leave home as early as they like.
        self.fares = np.rint(SCALE * weights["cost"] * money).astype(np.int64)
        self.flat = np.full((len(day.workers), len(self.places)), FORBIDDEN)
        for place, visit in enumerate(self.places):
            for number, worker in enumerate(day.workers):
                if visit.admits(worker):
                    terms = assignment_terms(visit, worker, visit.earliest)
                    self.flat[number, place] = round(SCALE * sum(weights.get(name, 0) * terms[name] for name in terms))
        self.unassigned = round(SCALE * weights["unassigned"])
        self.allowed = self.flat < FORBIDDEN

    def costs(self, worker):
        count = len(self.places)
        matrix = np.pad(self.fares[:count], (0, 1))
        matrix[count, :count] = matrix[:count, count] = self.fares[count + worker]
        matrix[:, :count] += self.flat[worker]
        np.fill_diagonal(matrix, 0)
        return matrix

    def plan(self, routes):
        return Plan(
            tuple(
                Route(
                    self.day.workers[worker].id, tuple(Stop(self.places[n].id, self.places[n].earliest) for n in nodes)
                )
                for worker, nodes in routes.items()
                if nodes
            )
        )


def with_pyvrp(day, seconds, seed):
    import pyvrp

    model = Model(day)
    count, workers = len(model.places), len(day.workers)
    if 16 * workers * (count + 1) ** 2 > MOST_BYTES:
        return "too large"
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(count + 1)],
        clients=[
            pyvrp.Client(
                place,
                delivery=[SCALE * round(visit.duration)],
                service_duration=SCALE * round(visit.duration),
                tw_early=SCALE * round(visit.earliest),
                tw_late=SCALE * round(visit.earliest),
            )
            for place, visit in enumerate(model.places)
        ],
        depots=[pyvrp.Depot(count)],
        vehicle_types=[
            pyvrp.VehicleType(capacity=[SCALE * round(worker.max_minutes)], profile=n)
            for n, worker in enumerate(day.workers)
        ],
        distance_matrices=[model.costs(worker) for worker in range(workers)],
        duration_matrices=[SCALE * model.minutes] * workers,
    )
    best = pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return model.plan(
        {route.vehicle_type(): [step.idx for step in route if step.is_client()] for route in best.routes()}
    )


def with_ortools(day, seconds, seed):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    model = Model(day)
    count, workers = len(model.places), len(day.workers)
    if 8 * workers * (count + 1) ** 2 > MOST_BYTES:
        return "too large"
    manager = pywrapcp.RoutingIndexManager(count + 1, workers, count)
    routing = pywrapcp.RoutingModel(manager)
    for worker in range(workers):
        routing.SetArcCostEvaluatorOfVehicle(routing.RegisterTransitMatrix(model.costs(worker).tolist()), worker)
    durations = np.array([round(visit.duration) for visit in model.places] + [0])
    limits = [round(worker.max_minutes) for worker in day.workers]
    routing.AddDimensionWithVehicleCapacity(
        routing.RegisterUnaryTransitVector(durations.tolist()), 0, limits, True, "hours"
    )
    steps = routing.RegisterTransitMatrix((model.minutes + durations[:, np.newaxis]).tolist())
    routing.AddDimension(steps, 3000, 3000, False, "time")
    for place, visit in enumerate(model.places):
        index = manager.NodeToIndex(place)
        routing.GetDimensionOrDie("time").CumulVar(index).SetValue(round(visit.earliest))
        routing.AddDisjunction([index], model.unassigned)
        routing.VehicleVar(index).SetValues([-1, *map(int, np.flatnonzero(model.allowed[:, place]))])
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = (
        strategies.LOCAL_CHEAPEST_INSERTION,
        strategies.LOCAL_CHEAPEST_COST_INSERTION,
    )[seed]
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = routing.SolveWithParameters(parameters)
    if solution is None:
        return "no plan"
    routes = {worker: [] for worker in range(workers)}
    for worker, nodes in routes.items():
        index = routing.Start(worker)
        while (node := manager.IndexToNode(index := solution.Value(routing.NextVar(index)))) < count:
            nodes.append(node)
    return model.plan(routes)


PEERS = {"PyVRP": with_pyvrp, "OR-Tools": with_ortools}
