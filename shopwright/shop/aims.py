"""What a walk aims for at each stage of a lexicographic list of objectives."""

from math import inf

import numpy as np

from shopwright.compiled import Array
from shopwright.shop.arrays import (
    CHANGEOVER,
    DECLINED,
    ENERGY,
    EXCESS,
    LATE_ORDERS,
    LOAD,
    MAKESPAN,
    MEASURES,
    PENALTY,
    TARDINESS,
)
from shopwright.shop.problem import Problem
from shopwright.shop.walker import MOVES, Aim

SOFT, HARD = 3.0, 1000.0
"""The first price of passing a limit, in typical steps of the objective for each of the limit."""

GUIDES = {
    EXCESS: {LOAD: 0.5, DECLINED: 1.0},
    MAKESPAN: {LOAD: 2.0},
    TARDINESS: {LOAD: 2.0},
    LATE_ORDERS: {TARDINESS: 0.01},
}
"""Where many moves leave an objective alone, a little of another measure shows the way."""
TUNE = dict(focus=0.8, reorder=4, reassign=3, trade=1, slide=1, batch=1)


def aim_for(problem: Problem, goal: int, reached: Array, floors: Array) -> Aim:
    """Minimises one measure, and holds those that rank before it at what they have reached.

    A walk may stray over a limit that is at its floor, since many schedules meet it. One that a
    search has merely reached would be lost for good.
    """
    steps = typical_steps(problem)
    weights, levels = np.zeros(len(MEASURES)), np.zeros(len(MEASURES))
    for name, share in {goal: 1.0, **GUIDES.get(goal, {})}.items():
        weights[name], levels[name] = share / steps[name], -inf
    for name in problem.order[: problem.order.index(goal)]:
        price = SOFT if reached[name] <= floors[name] and name != DECLINED else HARD
        weights[name], levels[name] = price / steps[name], reached[name]
    erratic = _waiting_pays(problem, weights) or _declining_pays(problem, levels)
    screens = not (erratic or weights[LATE_ORDERS])
    return Aim(weights, levels, np.array(problem.order), TUNE["focus"], problem.mean_work, screens)


def typical_steps(problem: Problem) -> Array:
    """By about how much one move changes each measure."""
    shop, minutes = problem.shop, problem.mean_work
    weight = shop.jobs["weight"].mean() or 1.0
    steps = np.full(len(MEASURES), minutes)
    steps[DECLINED] = 1.0
    steps[ENERGY] = minutes / 60 * (shop.options["kw"].mean() + shop.machines["idle_kw"].mean())
    steps[[TARDINESS, LATE_ORDERS, PENALTY]] = weight * minutes, weight, weight * minutes**2
    steps[CHANGEOVER] = shop.changes["minutes"].mean() if len(shop.changes) else 0.0
    return np.where(steps > 0, steps, 1.0)


def move_odds(problem: Problem, aim: Aim) -> Array:
    """How often each kind of move is tried before anything is known of its yield."""
    shop = problem.shop
    operations = shop.operations
    flexible = np.mean(operations["option_to"] - operations["option_from"] > 1) ** 0.5
    splits = np.mean(operations["lot_to"] - operations["lot_from"] > 1) ** 0.5
    odds = {
        "reorder": TUNE["reorder"],
        "reassign": TUNE["reassign"] * flexible,
        "trade": TUNE["trade"] * flexible,
        "slide": TUNE["slide"],
        "batch": TUNE["batch"] * bool(len(shop.changes)),
        "resize": 4 * splits,
        "wait": 4 * _waiting_pays(problem, aim.weights),
        "reconsider": 2 * _declining_pays(problem, aim.levels),
    }
    return np.array([odds[move] for move in MOVES], float)


def _waiting_pays(problem: Problem, weights: Array) -> bool:
    shop = problem.shop
    return bool(
        (weights[ENERGY] and shop.machines["idle_kw"].any())
        or (weights[PENALTY] and shop.jobs["earliness_weight"].any())
    )


def _declining_pays(problem: Problem, levels: Array) -> bool:
    """Not once a valid plan has been found that declines nothing."""
    return bool(problem.shop.jobs["optional"].any() and levels[DECLINED] != 0)
