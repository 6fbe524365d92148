"""Which plants are line problems."""

from shopwright.model import Plant
from shopwright.model.features import features
from shopwright.model.work import Job, open_jobs
from shopwright.solvers import support

MOST_UNSPLIT_CHOICES = 300
"""Past so many ways to place lots that cannot be split, a local search does better than a MIP."""


def obstacles(plant: Plant) -> list[str]:
    """The features that keep a plant from being a line problem; empty if it is one.

    Only what bears on the open orders counts.
    """
    return _obstacles(plant, open_jobs(plant))


def has_stops(plant: Plant) -> bool:
    return "downtime.start" in features(plant)


def is_interrupted(plant: Plant) -> bool:
    """Whether a machine stops after the plan's start, and is not merely free later."""
    return has_stops(plant) and any(row.start > 0 for row in plant.downtime)


def line_jobs(plant: Plant, method: str, *, any_lot_size: bool) -> tuple[Job, ...]:
    """The open jobs, or a refusal that names what the method cannot honour."""
    jobs = open_jobs(plant)
    found = _obstacles(plant, jobs) + (_uneven_columns(plant, jobs) if any_lot_size else [])
    support.refuse_for(plant, method, list(dict.fromkeys(found)))
    return jobs


def _obstacles(plant: Plant, jobs: tuple[Job, ...]) -> list[str]:
    """What the line planner does not support, and two things that it supports only so far."""
    found = support.LINES.lacks(plant)
    if plant.within is not None and any(job.order.optional for job in jobs):
        found.append("orders.optional")
    whole = [each for job in jobs for each in job.operations if not each.splits]
    if sum(len(each.options) for each in whole if len(each.options) > 1) > MOST_UNSPLIT_CHOICES:
        found.append("orders.split")
    return found


def _uneven_columns(plant: Plant, jobs: tuple[Job, ...]) -> list[str]:
    """The columns that stop pieces from being shared out one by one at a constant rate."""
    found = ["downtime.start"] if has_stops(plant) else []
    for operation in (operation for job in jobs for operation in job.operations):
        if any(option.routing.minutes_fixed for option in operation.options):
            found.append("routings.minutes_fixed")
        if operation.min_lot > 1 and len(operation.options) > 1:
            found.append("orders.min_lot" if operation.order.min_lot > 1 else "orders.split")
    return found
