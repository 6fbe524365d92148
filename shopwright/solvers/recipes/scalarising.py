"""Turns several costs into one score, which aims at a random part of the front."""

import math
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inner, uniform
from shopwright.solvers.recipes.candidates import Candidate, Drafts

NARROWEST = 0.02
"""A cost's range counts as at least this share of the cost."""


@dataclass(frozen=True, eq=False)
class Scalarising(Bundle):
    ideal: Array
    ranges: Array
    target: Array
    sharpness: Array

    def frame(self, front: list[Candidate]) -> None:
        costs = np.array([draft.costs for draft in front])
        self.ideal[:] = costs.min(axis=0)
        ranges = np.maximum(np.ptp(costs, axis=0), NARROWEST * np.abs(costs).max(axis=0))
        self.ranges[:] = np.where(ranges > 0, ranges, 1.0)

    def score(self, costs: Array) -> tuple[float, Array]:
        """As `score`, with its gradient."""
        misses = self.sharpness[0] * (costs - self.target) / self.ranges
        total = np.logaddexp.reduce(misses)
        return total / self.sharpness[0], np.exp(misses - total) / self.ranges


def aim_for(objectives: int) -> Scalarising:
    return Scalarising(np.zeros(objectives), np.ones(objectives), np.zeros(objectives), np.ones(1))


@inner
def take_aim(aim: Scalarising, front: Drafts, rng: Array) -> int:
    """Picks a target, at times past an end of the front, and gives the row that comes nearest."""
    aim.sharpness[0] = 3.0 * 15.0 ** uniform(rng)
    for cost in range(front.objectives):
        reach = 1.5 if uniform(rng) < 0.88 else 15.0
        aim.target[cost] = aim.ideal[cost] + aim.ranges[cost] * reach * uniform(rng)
    nearest, least = 0, np.inf
    for row in range(front.used[0]):
        miss = _worst_miss(aim, front, row)
        if miss < least:
            nearest, least = row, miss
    return nearest


@inner
def score(aim: Scalarising, draft: Drafts) -> float:
    """A smooth maximum of the misses, so that hollows of the front are reached too."""
    worst, total = _worst_miss(aim, draft, 0), 0.0
    for cost in range(draft.objectives):
        miss = (draft.costs[cost] - aim.target[cost]) / aim.ranges[cost]
        total += math.exp(aim.sharpness[0] * (miss - worst))
    return worst + math.log(total) / aim.sharpness[0]


@inner
def _worst_miss(aim: Scalarising, drafts: Drafts, row: int) -> float:
    worst = -np.inf
    for cost in range(drafts.objectives):
        excess = drafts.costs[row * drafts.objectives + cost] - aim.target[cost]
        worst = max(worst, excess / aim.ranges[cost])
    return worst
