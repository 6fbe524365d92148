"""Runs annealing walks, one a core, for each objective in turn."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from shopwright.compiled import compiling, dice
from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.shop.aims import aim_for
from shopwright.shop.anneal import anneal
from shopwright.shop.arrays import DECLINED, EXCESS
from shopwright.shop.effort import Incumbent, in_parallel, progress
from shopwright.shop.walker import Aim, Walker, walker_at

UNRECORDED = np.zeros(0)
MEETINGS = (0.5, 0.65, 0.8, 0.95, 1.0)
"""At these points of progress, all walks go on from the one that is ahead."""
QUENCH = 0.95
T = dict(hot=0.3, cold=0.02)


@dataclass
class Walk:
    walker: Walker
    aim: Aim
    moves: int = 0


def improve(incumbent: Incumbent, budget: Budget, skip: int = 0) -> None:
    """Gives most of the budget to the first objective that may still gain, and so on."""
    order = incumbent.problem.order
    for place, goal in enumerate(order):
        if 2 <= place < 2 + skip:
            continue
        later = [name for name in order[place + 1 :] if name != DECLINED]
        share = 1.0 if goal == EXCESS or not later else 0.5 if goal == DECLINED else 0.9
        for part in (
            0.03,
            share,
        ):  # A short walk often reaches the floor, and leaves more for later.
            if not budget.spent and not _at_floor(incumbent, goal, incumbent.schedule.measures):
                _cool(incumbent, goal, budget, part)
        if not incumbent.valid:
            return


def _at_floor(incumbent: Incumbent, goal: int, measures: np.ndarray) -> bool:
    return not beats([incumbent.floors[goal]], [measures[goal]])


def _cool(incumbent: Incumbent, goal: int, whole: Budget, share: float) -> None:
    problem, start = incumbent.problem, incumbent.schedule
    aim = aim_for(problem, goal, start.measures, incumbent.floors)
    walks = [
        Walk(
            walker_at(start, dice(whole.seed, goal, worker, round(share * 100))),
            replace(aim, weights=aim.weights.copy()),
        )
        for worker in range(whole.workers)
    ]
    with compiling(whole):
        rise = _typical_rise(incumbent, aim)
    budget = whole.part(share)
    for meeting in MEETINGS:
        in_parallel(lambda walk: _walk(incumbent, goal, walk, budget, rise, meeting), walks)  # noqa: B023
        for walk in walks:
            incumbent.offer(walk.walker.best)
        if budget.spent or _at_floor(incumbent, goal, incumbent.schedule.measures):
            return
        leader = min(walks, key=lambda walk: _cost(aim, walk.walker.kept.measures)).walker.kept
        source = incumbent.schedule if meeting >= QUENCH else leader
        for walk in walks:
            walk.walker.trial.lots[:] = source.lots
            walk.walker.trial.sequence[:] = source.sequence


def _cost(aim: Aim, measures: np.ndarray) -> float:
    return float(aim.weights @ np.maximum(measures, aim.levels))


def _typical_rise(incumbent: Incumbent, aim: Aim) -> float:
    """By how much a bad move usually raises the cost, limits aside: the unit of temperature."""
    walker = walker_at(incumbent.schedule, dice(0))
    rises = np.zeros(min(1000, 40 + 300_000 // len(walker.notes)))
    free = replace(aim, weights=np.where(aim.levels == -inf, aim.weights, 0.0))
    anneal(incumbent.problem.shop, walker, free, 0.0, len(rises), rises)
    rises = rises[rises > 1e-9]
    T["rise"] = float(np.median(rises)) if len(rises) else 1.0
    return T["rise"]


def _walk(
    incumbent: Incumbent, goal: int, walk: Walk, budget: Budget, rise: float, until: float
) -> None:
    walker, aim = walk.walker, walk.aim
    moves = min(1000, 50 + 400_000 // len(walker.notes))
    if budget.iterations is not None:
        moves = min(moves, 1 + budget.iterations // 50)
    limits = np.flatnonzero((aim.levels > -inf) & (aim.weights > 0))
    least = aim.weights / 10
    while (done := progress(budget, walk.moves)) < until:
        temperature = rise * T["hot"] * (T["cold"] / T["hot"]) ** (done / QUENCH)
        if done > QUENCH:
            temperature *= 1e-3 ** ((done - QUENCH) / (1 - QUENCH))
        anneal(incumbent.problem.shop, walker, aim, temperature, moves, UNRECORDED)
        walk.moves += moves
        for (
            name
        ) in limits:  # A limit that is being passed grows dearer, and one that holds cheaper.
            passed = walker.kept.measures[name] > aim.levels[name] + 1e-6
            aim.weights[name] = min(
                1e9, max(least[name], aim.weights[name] * (1.3 if passed else 0.95))
            )
        incumbent.announce(walker.best.measures)
        if _at_floor(incumbent, goal, walker.best.measures):
            return
