"""The size of the open work, in figures that a planner can hold against what she knows."""

from collections import defaultdict
from dataclasses import dataclass

from shopwright.model.plant import Plant
from shopwright.model.work import open_jobs


@dataclass(frozen=True)
class Totals:
    orders: int
    """Those with work left."""
    operations: int
    """The steps that those orders have yet to pass."""
    pieces: float
    """Those that have yet to pass their order's last step."""
    hours: dict[str, float]
    """Of work on each machine, the busiest first, without changeovers.

    An operation that several machines can do is shared evenly among them.
    """


def totals(plant: Plant) -> Totals:
    jobs = open_jobs(plant)
    operations = [operation for job in jobs for operation in job.operations]
    hours: dict[str, float] = defaultdict(float)
    for operation in operations:
        for option in operation.options:
            minutes = option.minutes(operation.quantity) / len(operation.options)
            hours[plant.units[option.machine].machine] += minutes / 60
    pieces = sum(o.quantity for j in jobs for o in j.operations if o.step == j.operations[-1].step)
    steps = {(operation.order.order, operation.step) for operation in operations}
    busiest_first = dict(sorted(hours.items(), key=lambda pair: -pair[1]))
    return Totals(len(jobs), len(steps), pieces, busiest_first)
