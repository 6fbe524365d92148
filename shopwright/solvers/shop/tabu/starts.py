"""Plans by random rules, from which the first members of a population set out."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import EPSILON, Schedule, Shop
from shopwright.solvers.shop.dispatch import Rule
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.rules import dispatched

BY_SLOPE = 0.6
"""The share of the plans that take the jobs in turn."""
BLUR = 0.2
"""The noise on the slopes, in their standard deviations."""


def random_start(problem: Problem, random: np.random.Generator) -> Schedule:
    """Either the jobs with the most work left go first, or those with the steepest slope.

    Where many jobs flow one way, tabu search is too slow to find that turn by itself.
    """
    draw, shop = random.uniform, problem.shop
    rule = Rule(changeover=draw(0, 5), detour=draw(0, 3), thrift=draw(0, 4), patience=draw(0, 0.5))
    if draw() >= BY_SLOPE:
        return dispatched(problem, replace(rule, short=draw(-0.3, 0.5), nearly_done=draw(-3, 0)))
    jobs, keys = shop.jobs.copy(), -slopes(shop)
    jobs["due"] = random.normal(keys, BLUR * keys.std()).argsort().argsort() * problem.mean_work
    return dispatched(replace(problem, shop=replace(shop, jobs=jobs)), replace(rule, due=1))


def slopes(shop: Shop) -> Array:
    """For each job, how far down the shop's flow its work lies, as in Palmer's rule.

    A machine lies as far down as the jobs that come to it have got, on the mean.
    """
    operations, ways = shop.operations, shop.options[shop.operations["option_from"]]
    jobs, machines = operations["job"], ways["machine"]
    work = ways["fixed"] + operations["quantity"] * ways["each"] + EPSILON
    whole = np.maximum.reduceat(operations["remaining"], shop.jobs["operation_from"]) + EPSILON
    done = 1 - operations["remaining"] / whole[jobs]
    places = np.bincount(machines, done)[machines] / np.bincount(machines)[machines]
    weighted: Array = np.bincount(jobs, work * places) / np.bincount(jobs, work)
    return weighted
