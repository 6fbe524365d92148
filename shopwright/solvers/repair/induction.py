"""Trujillo, Pasek and Baeyens's repair: work is served in the order of its induced potential."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.shop.scheduler import (
    MAKESPAN,
    ON_TIME,
    Problem,
    Rule,
    Schedule,
    dispatched,
    evaluate,
)

BY_POTENTIAL = Rule(weight=1.0, slack=1.0)
"""The logarithm of the potential, less x. The chosen lot goes where the load lets it end first."""


def induce(problem: Problem, conflict: Schedule) -> Schedule:
    """An interpretation of Eqs. 16 and 17, whose symbols the paper leaves undefined.

    An order's potential is (1 + W)(1 + w)(1 + s)(1 + c) exp(-x). W and w are its weights of
    tardiness and earliness, s the mean number of substitutes for its machines, c is 1 if it is on
    a critical path of the `conflict` scenario, and x its slack in typical operations.
    """
    shop, lots = problem.shop, conflict.lots
    jobs, operations = shop.jobs.copy(), shop.operations
    ends = np.zeros(len(jobs))
    np.maximum.at(ends, operations["job"][lots["operation"]], lots["end"])
    critical = (ends > jobs["due"] + ON_TIME) | (ends >= conflict.measures[MAKESPAN] - ON_TIME)
    others = operations["option_to"] - operations["option_from"] - 1
    substitutes = np.bincount(operations["job"], others) / np.bincount(operations["job"])
    factors = (jobs["weight"], jobs["earliness_weight"], substitutes, critical)
    jobs["weight"] = np.prod([1.0 + factor for factor in factors], axis=0)
    jobs["due"] = np.where(np.isfinite(jobs["due"]), jobs["due"], conflict.measures[MAKESPAN])
    schedule = dispatched(replace(problem, shop=replace(shop, jobs=jobs)), BY_POTENTIAL)
    evaluate(shop, schedule)
    return schedule
