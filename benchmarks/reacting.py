"""Dispatching rules that react on line, which are the baselines of a plan made for chance."""

from copy import deepcopy

import numpy as np

from shopwright.model import Budget, Plant
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.kernels import EPSILON
from shopwright.solvers.shop.scheduler import MEASURES, Problem, Rule, first_schedule
from shopwright.solvers.uncertainty.list_scheduling import Priorities, board_for, work_through
from shopwright.solvers.uncertainty.simulation import batches


def react(plant: Plant, rule: Rule, samples: int, seed: int = 0) -> dict[str, Array]:
    """The kernels' measures in each sample, on the luck that `simulate` draws for that seed."""
    problem, schedule = first_schedule(plant, Budget(), rule)
    shop, board, by = deepcopy(problem.shop), board_for(problem.shop), priorities(problem, rule)
    rows = []
    for scenarios in batches(problem, seed, samples):
        for sample in range(scenarios.count):
            work_through(shop, schedule, scenarios, sample, by, board)
            rows.append(schedule.measures.copy())
    return dict(zip(MEASURES, np.transpose(rows), strict=True))


def priorities(problem: Problem, rule: Rule) -> Priorities:
    """A rule on the means. A machine never idles on purpose, so its `patience` plays no part."""
    shop, scale = problem.shop, problem.mean_work
    jobs = shop.jobs[shop.operations["job"]]
    due, remaining = np.minimum(jobs["due"], jobs["limit"]), shop.operations["remaining"]
    urgency = rule.weight * np.log(jobs["weight"] + EPSILON) - rule.due * due / scale
    urgency -= rule.nearly_done * np.log(remaining + EPSILON)
    owners = shop.options["operation"]
    work = shop.options["fixed"] + shop.operations["quantity"][owners] * shop.options["each"]
    merit = urgency[owners] - rule.short * np.log(work + EPSILON)
    rates = (rule.slack / scale, rule.changeover / scale, rule.thrift)
    return Priorities(merit, np.zeros(len(due)), due - rule.lead * remaining, *rates)
