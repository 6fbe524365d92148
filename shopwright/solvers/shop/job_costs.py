"""The first objective as a sum over jobs, for searches that retime only a few jobs in a move."""

import numpy as np

from shopwright.solvers.jit.compiled import Array, Record, inline
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import (
    LATE_ORDERS,
    MAKESPAN,
    MAX_TARDINESS,
    PENALTY,
    TARDINESS,
    Schedule,
)
from shopwright.solvers.shop.measures import ON_TIME
from shopwright.solvers.shop.problem import Problem

# A job that ends after it is `due` costs so much `once`, a `minute`, and a `square` minute.
JOB_COST = record("due once minute square limit overrun", "")
GOALS = (MAKESPAN, MAX_TARDINESS, TARDINESS, LATE_ORDERS, PENALTY)
OVERRUN = 100.0
"""What passing a hard limit by a typical operation costs."""


def job_costs(problem: Problem, start: Schedule) -> Array:
    """Scaled so that delaying a late job by a typical operation costs about 1.

    A maximum is no sum. Its place is taken by the squares of what comes near the `start`'s.
    """
    jobs, minutes, goal = problem.shop.jobs, problem.mean_work, problem.goal
    costs = np.zeros(len(jobs), JOB_COST)
    costs["due"], costs["limit"], costs["overrun"] = jobs["due"], jobs["limit"], OVERRUN / minutes
    weights = jobs["weight"] / (jobs["weight"].mean() or 1.0)
    if goal in (MAKESPAN, MAX_TARDINESS):
        near = max(minutes, start.measures[goal] / 3)
        costs["due"] = (jobs["due"] if goal == MAX_TARDINESS else 0) + start.measures[goal] - near
        costs["square"] = 1 / (near * minutes)
    elif goal == PENALTY:
        costs["square"] = weights / (minutes * max(minutes, start.measures[MAX_TARDINESS]))
    elif goal == LATE_ORDERS:
        costs["once"], costs["minute"] = weights, 0.01 * weights / minutes
    else:
        costs["minute"] = weights / minutes
    return costs


@inline
def job_cost(job: Record, end: float) -> float:
    late = max(0.0, end - job.due)
    cost = job.once * (late > ON_TIME) + late * (job.minute + late * job.square)
    return cost + job.overrun * max(0.0, end - job.limit)
