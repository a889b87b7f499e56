"""What one worker at one visit adds to the objective."""

from wsrp_framework.model.instance import Visit, Worker


def assignment_terms(visit: Visit, worker: Worker, start: float) -> dict[str, float]:
    """What one worker at one visit adds to each term, travel aside."""
    outside_area = not worker.covers(visit.area)
    outside_hours = not worker.is_available(start, start + visit.duration)
    return {
        "cost": worker.hourly_rate * visit.duration / 60,
        "preference": 3 - _satisfaction(visit, worker),
        "availability": outside_area + outside_hours,
        "change": bool(visit.previous_workers) and worker.id not in visit.previous_workers,
    }


def _satisfaction(visit: Visit, worker: Worker) -> float:
    """The paper's rho, from 0 to 3."""
    for_worker = visit.preferred_workers.get(worker.id, 0.0) if visit.preferred_workers else 1.0
    for_area = 1.0 if visit.area is None or worker.areas is None else worker.areas.get(visit.area, 0.0)
    wanted = set(visit.preferred_skills)
    for_skills = len(wanted.intersection(worker.skills)) / len(wanted) if wanted else 1.0
    return for_worker + for_area + for_skills
