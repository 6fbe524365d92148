"""Turns several costs into one score, which aims at a random part of the front."""

import math
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inner, uniform
from shopwright.solvers.recipes.candidates import Candidate, CandidateRows

NARROWEST = 0.02
"""A cost's range counts as at least this share of the cost."""


@dataclass(frozen=True, eq=False)
class Scalarising(Bundle):
    ideal: Array
    ranges: Array
    target: Array
    sharpness: Array

    def frame(self, front: list[Candidate]) -> None:
        costs = np.array([candidate.costs for candidate in front])
        self.ideal[:] = costs.min(axis=0)
        ranges = np.maximum(np.ptp(costs, axis=0), NARROWEST * np.abs(costs).max(axis=0))
        self.ranges[:] = np.where(ranges > 0, ranges, 1.0)

    def score(self, costs: Array) -> tuple[float, Array]:
        """As `score`, with its gradient."""
        misses = self.sharpness[0] * (costs - self.target) / self.ranges
        total = np.logaddexp.reduce(misses)
        return total / self.sharpness[0], np.exp(misses - total) / self.ranges


def scalarising_for(objectives: int) -> Scalarising:
    return Scalarising(np.zeros(objectives), np.ones(objectives), np.zeros(objectives), np.ones(1))


@inner
def choose_target(scalarising: Scalarising, front: CandidateRows, rng: Array) -> int:
    """Picks a target, at times past an end of the front, and gives the row that comes nearest."""
    scalarising.sharpness[0] = 3.0 * 15.0 ** uniform(rng)
    for cost in range(front.objectives):
        reach = 1.5 if uniform(rng) < 0.88 else 15.0
        scalarising.target[cost] = scalarising.ideal[cost] + scalarising.ranges[
            cost
        ] * reach * uniform(rng)
    nearest, least = 0, np.inf
    for row in range(front.used[0]):
        miss = _worst_miss(scalarising, front, row)
        if miss < least:
            nearest, least = row, miss
    return nearest


@inner
def score(scalarising: Scalarising, candidate: CandidateRows) -> float:
    """A smooth maximum of the misses, so that hollows of the front are reached too."""
    worst, total = _worst_miss(scalarising, candidate, 0), 0.0
    for cost in range(candidate.objectives):
        miss = (candidate.costs[cost] - scalarising.target[cost]) / scalarising.ranges[cost]
        total += math.exp(scalarising.sharpness[0] * (miss - worst))
    return worst + math.log(total) / scalarising.sharpness[0]


@inner
def _worst_miss(scalarising: Scalarising, candidates: CandidateRows, row: int) -> float:
    worst = -np.inf
    for cost in range(candidates.objectives):
        excess = candidates.costs[row * candidates.objectives + cost] - scalarising.target[cost]
        worst = max(worst, excess / scalarising.ranges[cost])
    return worst
