"""Tabu search with path relinking in a small population."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from math import inf
from statistics import fmean

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.arrays import NONE
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.tabu.network import (
    Network,
    Solution,
    solution_of,
)
from shopwright.solvers.shop.tabu.relink import distance, relink
from shopwright.solvers.shop.tabu.runner import ENDLESS, Member, Runner, Team
from shopwright.solvers.shop.tabu.starts import random_start

MOST_CHILDREN = 200
LEAST_ITERATIONS = 100
"""For each child and operation, where the time allows eight children."""
DESCENT = 20
"""So many for each operation take a first plan most of the way. No search gets fewer."""
GENERATIONS = 6
TENURES, FLEXIBLE_TENURES = (4, 11), (3, 8)
"""The range from which each search draws its least number of iterations for a ban."""
FIRST_GAP = 0.3
"""Members keep this share of their first mean distance apart, falling to none at the end."""


def evolve(team: Team, budget: Budget) -> None:
    """Each core improves one child at a time. The more time there is, the larger the population."""
    network, runners, first = team.network, team.runners, team.first
    breeder = Breeder(team.problem, network, first, team.random)
    total = budget.iterations or _pace(runners[0], first, budget) * budget.seconds
    operations, total = len(network.tasks), total * budget.workers
    each = int(min(total / 8, max(total / MOST_CHILDREN, LEAST_ITERATIONS * operations))) + 1
    each = max(each, int(min(total / budget.workers, DESCENT * operations)))
    size = int(np.clip(total / each / GENERATIONS, 2, 30))
    usual = FLEXIBLE_TENURES if len(network.ways) > operations else TENURES
    members: list[Member] = []
    done, spread = 0, 0.0
    while progress(budget, done) < 1 and team.makespan > team.bound:
        starts = [breeder.start(members, size) for _ in runners]
        if not members:
            starts[0] = first
        tenures = breeder.random.integers(*usual, len(runners)).tolist()
        tasks = zip(runners, starts, tenures, strict=True)
        for member in in_parallel(partial(_improved, each, budget), tasks):
            members.append(member)
            team.offer(member)
        done += each
        if len(members) >= size:
            best = min(members, key=lambda member: member.makespan)
            spread = spread or fmean(breeder.apart(best.solution, m.solution) for m in members)
            gap = FIRST_GAP * spread * (1 - progress(budget, done))
            members = breeder.survivors(members, size, max(1.0, gap))


def _pace(runner: Runner, start: Solution, budget: Budget) -> float:
    """Iterations a second."""
    trial, before = budget.part(0.01, at_most=0.05), runner.iterations
    _improved(ENDLESS, trial, (runner, start, TENURES[0]))
    return (runner.iterations - before) / (trial.elapsed + 1e-6)


def _improved(iterations: int, budget: Budget, task: tuple[Runner, Solution, int]) -> Member:
    runner, start, tenure = task
    runner.load(start)
    runner.improve(iterations, tenure, budget)
    return runner.member()


@dataclass(frozen=True)
class Breeder:
    """Makes the solutions from which searches start, and decides which results are kept."""

    problem: Problem
    network: Network
    first: Solution
    random: np.random.Generator
    _distances: dict[tuple[Member, Member], int] = field(default_factory=dict)

    def start(self, members: list[Member], size: int) -> Solution:
        if len(members) >= size:
            one, other = self.random.choice(len(members), 2, replace=False)
            return self.child(members[one].solution, members[other].solution)
        return solution_of(self.network, random_start(self.problem, self.random), self.first.ways)

    def child(self, one: Solution, other: Solution) -> Solution:
        """A solution about halfway along a random path between two."""
        child, share = deepcopy(one), self.random.uniform(0.35, 0.6)
        swaps, rolls = (
            int(share * self.apart(one, other)),
            new_rng(int(self.random.integers(2**31))),
        )
        relink(self.network, child, other, share, swaps, np.empty_like(one.order), rolls)
        child.held[:] = NONE
        return child

    def apart(self, one: Solution, other: Solution) -> int:
        chain = np.empty(len(one.order) + len(self.network.resources), np.int32)
        return distance(self.network, one, other, np.empty_like(one.order), chain)

    def survivors(self, members: list[Member], size: int, gap: float) -> list[Member]:
        """The best that keep that distance from each other, and then the most distant."""
        waiting = members[::-1]  # The young win ties.
        waiting.sort(key=lambda member: member.makespan)
        known, nearest = dict(self._distances), np.full(len(waiting), inf)
        self._distances.clear()
        chosen: list[Member] = []
        while len(chosen) < size:
            at = int(np.argmax(np.minimum(nearest, gap)))
            chosen.append(one := waiting.pop(at))
            for other in waiting:
                apart = known.get((one, other)) or self.apart(one.solution, other.solution)
                self._distances[one, other] = self._distances[other, one] = apart
            distances = [self._distances[one, other] for other in waiting]
            nearest = np.minimum(np.delete(nearest, at), distances)
        return chosen
