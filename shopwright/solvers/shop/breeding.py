"""Many short walks, each from a cross of two good schedules.

One long walk settles early which orders go first, and seldom undoes that. Where there is time
for many, a population that is kept diverse finds better schedules.
"""

from copy import deepcopy
from functools import partial
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.arrays import MAKESPAN, Schedule
from shopwright.solvers.shop.crossing import cross
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.walk import Walk

MOVES_AN_OPTION = 3
"""The length of a child's walk, for each way to run a step."""
CHILDREN_AN_OPTION = 9
"""With time for fewer children, one long walk does better."""
HEATS = (0.3, 0.08)
"""The temperatures of a child's walk, as shares of a long walk's first."""
GAP, WIDEST_GAP = 0.085, 0.8
"""Members keep a share of their first mean distance apart, which falls to none at the end. It sets
out at GAP times the square root of the children for each option."""
CUTS = 0.4
"""The share of children that take one parent's beginning and the other's end."""
SCATTER = 0.7
"""In the first members, each order is put off by up to this share of the makespan."""
MEMBERS = 0.7
"""The size of the population, in square roots of the number of children."""


class Parents(NamedTuple):
    """The arguments of `cross`."""

    one: Schedule
    other: Schedule
    share: float
    cut: float = -inf


def pays(problem: Problem, moves: float) -> bool:
    """Whether so many moves, of all workers together, are better spent on a population."""
    enough = moves / _walk_length(problem) >= CHILDREN_AN_OPTION * _choices(problem)
    return enough and len(problem.jobs) > 2 and not len(problem.shop.anchors)


def _choices(problem: Problem) -> int:
    return max(50, len(problem.options))


def _walk_length(problem: Problem) -> int:
    return MOVES_AN_OPTION * _choices(problem)


class Breeder:
    """Each walk has a core, and raises its share of every generation."""

    def __init__(self, incumbent: Incumbent, goal: int, walks: list[Walk], heat: float) -> None:
        self._incumbent, self._problem, self._goal = incumbent, incumbent.problem, goal
        self._walks, self._heat = walks, heat
        self._random = np.random.default_rng([incumbent.budget.seed, next(incumbent.serial)])

    def breed(self, budget: Budget, moves: float) -> None:
        """The more `moves` are expected, the larger and more diverse the population."""
        incumbent, walks = self._incumbent, self._walks
        children = moves / _walk_length(self._problem)
        first_gap = min(WIDEST_GAP, GAP * sqrt(children / _choices(self._problem)))
        size = min(100, max(8, int(MEMBERS * sqrt(children))))
        size += -size % len(walks)
        members: list[Schedule] = []
        spread = 0.0
        while progress(budget, walks[0].moves) < 1 and not incumbent.reached(self._goal):
            pairs = [self._parents(members) if members else self._scattered() for _ in range(size)]
            tasks = [(walk, pairs[at :: len(walks)]) for at, walk in enumerate(walks)]
            broods = in_parallel(partial(self._children, budget), tasks)
            members = [child for brood in broods for child in brood] + members  # Youth wins ties.
            if not members:
                return
            members.sort(key=lambda member: self._problem.rank(member).round(6).tolist())
            incumbent.offer(members[0])
            ends = self._ends(members)
            spread = spread or float(np.abs(ends - ends[0]).mean())
            gap = first_gap * spread * (1 - progress(budget, walks[0].moves))
            members = [members[at] for at in survivors(ends, size, max(gap, 1e-6))]

    def _scattered(self) -> Parents:
        """The best schedule so far, with its orders in another turn."""
        one, problem = self._incumbent.schedule, self._problem
        other = deepcopy(one)
        delays = self._random.random(len(problem.jobs)) * SCATTER * one.measures[MAKESPAN]
        other.lots["start"] += delays[problem.shop.operations["job"][one.lots["operation"]]]
        return Parents(one, other, 1.0)

    def _parents(self, members: list[Schedule]) -> Parents:
        """The better of two members, and any other."""
        random, count = self._random, len(members)
        first = int(min(random.random(), random.random()) * count)
        one, other = members[first], members[(first + random.integers(1, count)) % count]
        if random.random() < CUTS:
            return Parents(one, other, 1.0, random.uniform(0, 0.8) * one.measures[MAKESPAN])
        return Parents(one, other, random.uniform(0.15, 0.5))

    def _children(self, budget: Budget, task: tuple[Walk, list[Parents]]) -> list[Schedule]:
        (walk, pairs), children = task, []
        for one, other, share, cut in pairs:
            if budget.spent:
                break
            walk.state.jump_to(one)
            cross(walk.shop, walk.state, other, share, cut)
            walk.state.best.measures[:] = inf
            for heat in HEATS:
                walk.go(heat * self._heat, _walk_length(self._problem) // len(HEATS))
            children.append(deepcopy(walk.state.best))
        return children

    def _ends(self, members: list[Schedule]) -> Array:
        """For each member, when each step ends."""
        ends = np.array([member.lots["end"] for member in members])
        return np.maximum.reduceat(ends, self._problem.shop.operations["lot_from"], axis=1)


def survivors(points: Array, size: int, gap: float) -> list[int]:
    """The first rows that differ from one another by a mean of `gap`, then the most distant."""
    chosen: list[int] = []
    nearest = np.full(len(points), inf)
    while len(chosen) < min(size, len(points)):
        chosen.append(int(np.argmax(np.minimum(nearest, gap))))
        nearest = np.minimum(nearest, np.abs(points - points[chosen[-1]]).mean(axis=1))
        nearest[chosen[-1]] = -1.0
    return sorted(chosen)
