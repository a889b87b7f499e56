"""Results for the tests of rosters, reports and explanations, made without a search."""

from dataclasses import replace

from wsrp_framework import Instance, Link, Plan, Result, Route, Stop, Travel, Visit, Worker, score
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms

AWKWARD_NAMES = (
    *("007", "7", "=1+1", "'=x", "-a", "@a", "a;b", "a:0.5", "Smith, Ann", 'say "hi"', '"q"', "back\\slash"),
    *(
        " pad ",
        "two  spaces",
        "line\nbreak",
        "nul\0",
        "Zoë",
        "Zoe\u0308",
        "Ann",
        "ann",
        "none",
        "all",
        "-",
        "n/a",
    ),
    *("Total", "# note", "#N/A", "1,5", "1e3", "TRUE", "<r>x</r>", "_x000D_", "_x0041_", "id", "张伟", "---"),
    *("[red]x", "</script><script>window.hacked=1</script>", "<img src=x onerror=window.hacked=1>"),
)


def awkward_day():
    """Every name is an id, a client, a skill and an area."""
    pairs = list(zip(AWKWARD_NAMES, AWKWARD_NAMES[1:] + AWKWARD_NAMES[:1], strict=True))
    workers = [Worker(id=name, skills=(name, other), areas={name: 1, other: 0.25}) for name, other in pairs]
    visits = [
        visit(name, 480, client=name, area=name, skills=(name,), barred_workers=(other,), pinned_workers=(name,))
        for name, other in pairs
    ]
    visits = [
        replace(call, preferred_workers={call.id: 0.5}, previous_workers=(call.id.upper(), "gone")) for call in visits
    ]
    links = tuple(Link(first=name, second=other) for name, other in pairs[:-1])
    return replace(day(workers, visits), name="=<script>window.hacked=1</script>", links=links)


def visit(name, earliest, **fields):
    return Visit(**{"location": (0, 0), "duration": 30, "latest": earliest, **fields}, id=name, earliest=earliest)


def day(workers, visits, **fields):
    return Instance(**{"name": "day", "travel": Travel(), **fields}, workers=tuple(workers), visits=tuple(visits))


def plan_of(**routes):
    return Plan(tuple(Route(worker, tuple(Stop(*stop) for stop in stops)) for worker, stops in routes.items()))


def rough_plan(instance):
    """Each visit at its earliest, with the first skilled workers who are free. It may break rules."""
    stops = {worker.id: [] for worker in instance.workers}
    free = dict.fromkeys(stops, float("-inf"))
    for call in sorted(instance.visits, key=lambda call: call.earliest):
        able = (worker.id for worker in instance.workers if free[worker.id] <= call.earliest and call.admits(worker))
        for _, name in zip(range(call.workers), call.pinned_workers or able, strict=False):
            stops[name].append(Stop(call.id, call.earliest))
            free[name] = call.earliest + call.duration + 15
    return Plan(tuple(Route(name, tuple(route)) for name, route in stops.items() if route))


def result_of(instance, plan=None, **fields):
    plan, instance = plan or rough_plan(instance), with_terms(instance, Registry(()), {})
    return Result(
        instance=instance,
        plan=plan,
        score=score(instance, plan),
        variant="test",
        stop_reason="done",
        **fields,
    )
