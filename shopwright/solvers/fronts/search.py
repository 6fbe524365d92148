"""Pareto local search on the shop kernels.

The shop scheduler first finds each end of the front. Then annealing walks set out from the plans
found so far: each improves one objective, under soft limits on the others that lie in a gap.
"""

from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf

import numpy as np

from shopwright.evaluate import TOLERANCE
from shopwright.model import Budget, NoPlanFound, Plant
from shopwright.solvers import support
from shopwright.solvers.fronts.archive import Archive, Pool
from shopwright.solvers.fronts.extremes import best_alone
from shopwright.solvers.fronts.front_walk import FrontWalk
from shopwright.solvers.jit.compiled import Array, compiling, new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.kernels import highest_heat
from shopwright.solvers.shop.scheduler import (
    DECLINED,
    EXCESS,
    Incumbent,
    Problem,
    Schedule,
    ample_seconds,
    begin,
    improve,
    outcome,
    to_plan,
    to_schedule,
    tune,
)

FOR_THE_ENDS = 0.55
"""The most of the time that they take together."""
ALONE_FROM = 2.0
"""An end that can use more seconds of search is solved as `solve` would, with CP-SAT's help."""
MOST_TUNINGS = 50
WALKS_A_ROUND = (8, 32, 1, 8, 64)
"""Rounds are of equal length: few long walks move the front, and many short ones fill it in."""
LEAST_ROUNDS = 15
MOVES_A_LOT, LEAST_MOVES = 1500, 120_000
"""Of one worker in one round."""
LEAST_STEPS = 8
"""How often a walk cools a little, and shows the archive where it stands."""
SHORTEST_WALK = 40
STRICTNESS = (0.3, 2.0)
"""The range of the first price of a limit, as a factor on the shop scheduler's."""
WARMTH = (0.3, 8.0)
"""The range of a walk's first temperature, as a factor on the shop scheduler's."""


def find(plant: Plant, budget: Budget, pool: Pool) -> bool:
    """Fills the pool, and sets out from the plans that it holds already."""
    first = begin(plant, budget.part(0.3), None)
    finds = FrontSchedules(first.problem, pool)
    finds.take(first.schedule)
    with compiling(budget):
        for plan in list(pool.items)[: pool.wanted]:
            if not budget.spent:
                finds.take(to_schedule(first.problem, plan()))
    if _find_ends(first, finds, budget.part(FOR_THE_ENDS)):
        return True
    if not finds.archive.items:
        improve(first, budget.part(0.7))
        finds.take(first.schedule)
    if not finds.archive.items and not pool.items:
        outcome(first)  # Says which limit is in the way.
    if finds.archive.items:
        _fill_in(finds, budget)
    return False


def standing_of(problem: Problem, schedule: Schedule) -> Array:
    """As `ranking.rank` gives it for a plan."""
    rank = problem.rank(schedule)
    return rank[1:] if DECLINED in problem.order else np.append(0.0, rank[1:])


class FrontSchedules:
    """The undominated schedules, which the pool holds as plans."""

    def __init__(self, problem: Problem, pool: Pool) -> None:
        objectives = problem.plant.objectives
        self.problem, self._pool = problem, pool
        self.columns = np.array([problem.column(name) for name in objectives])
        self.archive = Archive[Schedule](len(objectives), pool.capacity)
        self.turns = [
            replace(problem, plant=replace(problem.plant, objectives=turned))
            for turned in (objectives[k:] + objectives[:k] for k in range(len(objectives)))
        ]
        """The problem with each objective first in turn."""

    def take(self, schedule: Schedule) -> None:
        standing = standing_of(self.problem, schedule)
        if not schedule.measures[EXCESS] and self.archive.offer(standing, schedule):
            self._pool.offer(standing, partial(to_plan, self.problem, schedule))
            self._pool.mark()


def _find_ends(first: Incumbent, finds: FrontSchedules, budget: Budget) -> bool:
    """Whether one plan meets every bound, and so is the whole front."""
    for place, turn in enumerate(finds.turns):
        end = Incumbent(turn, first.schedule, budget, first.bounds, first.serial)
        for schedule in finds.archive.items:
            end.offer(schedule)
        effort = budget.part(1 / (len(finds.turns) - place), at_most=ample_seconds(turn))
        modelled = turn.plant.objectives[0] in support.CP_SAT.known
        if modelled and ample_seconds(turn) > ALONE_FROM:
            with suppress(NoPlanFound):
                end.adopt(best_alone(turn.plant, effort.part(0.8)))
        elif place:
            tune(end, effort.part(0.15), min(MOST_TUNINGS, len(turn.operations) // 25))
        improve(end, effort)
        finds.take(end.schedule)
        first.offer(end.schedule)
        if end.unbeatable:
            return True
    return False


def _fill_in(finds: FrontSchedules, budget: Budget) -> None:
    """Rounds end together, so that a run with `iterations` repeats exactly."""
    moves = max(LEAST_MOVES, MOVES_A_LOT * len(finds.archive.items[0].lots))
    if budget.iterations is not None:
        moves = min(moves, 1 + budget.iterations // LEAST_ROUNDS)
    seconds = budget.left / LEAST_ROUNDS if budget.iterations is None else inf
    workers = [FrontWorker(finds, budget, worker) for worker in range(budget.workers)]
    with compiling(budget):
        workers[0].explore(1, 1, inf)
    for number in count():
        if progress(budget, number * moves) >= 1:
            return
        walks = max(1, min(WALKS_A_ROUND[number % len(WALKS_A_ROUND)], moves // SHORTEST_WALK))
        explore = partial(FrontWorker.explore, walks=walks, moves=moves, seconds=seconds)
        for schedules in in_parallel(explore, workers):
            for schedule in schedules:
                finds.take(schedule)


class FrontWorker:
    """One worker. For a round it has its own copy of the archive."""

    def __init__(self, finds: FrontSchedules, budget: Budget, worker: int) -> None:
        self._finds, self._budget, self._archive = finds, budget, finds.archive
        self._random = np.random.default_rng([budget.seed, worker])
        turns, rolls = [*finds.turns[1:], finds.turns[0]], new_rng(budget.seed, worker, 1)
        start = finds.archive.items[0]
        self._walks = [FrontWalk(turn, start, finds.columns, rolls) for turn in turns]
        """By the objective that each improves, which ranks last in its problem."""

    def explore(self, walks: int, moves: int, seconds: float) -> list[Schedule]:
        """Gives the schedules that it has added to the front."""
        self._archive = copy(self._finds.archive)
        known = set(self._archive.items)
        outing = replace(self._budget.part(1.0, at_most=seconds), iterations=None)
        for left in range(walks, 0, -1):
            if not outing.spent:
                goal = int(self._random.integers(len(self._walks)))
                self._walks[goal].set_out(*self._errand(goal), self._between(*STRICTNESS))
                self._walk(goal, 1 + moves // walks, outing.part(1 / left))
        return [schedule for schedule in self._archive.items if schedule not in known]

    def _errand(self, goal: int) -> tuple[Schedule, Array]:
        """A start, and limits anywhere on the front, so mostly in gaps, or just beside a plan."""
        points, random = self._archive.points, self._random
        others = [column for column in range(points.shape[1]) if column != goal]
        axis = others[random.integers(len(others))]
        figures = points[:, axis]
        if random.random() < 0.5:
            level = figures.min() + np.ptp(figures) * random.uniform(-0.02, 1.1)
            near = np.abs(figures - level).argmin()
        else:
            near = random.integers(len(points))
            level = figures[near] - np.ptp(figures) * 0.05 * random.random() ** 3 - TOLERANCE
        limits = points[near].copy()
        limits[axis] = level
        keeping = np.flatnonzero((points <= limits)[:, others].all(axis=1))
        if len(keeping) and random.random() < 0.5:
            near = keeping[points[keeping, goal].argmin()]
        return self._archive.items[near], limits

    def _walk(self, goal: int, moves: int, budget: Budget) -> None:
        finds, walk = self._finds, self._walks[goal]
        heat = highest_heat(finds.columns[goal]) * self._between(*WARMTH)
        stride = 1 + min(moves // LEAST_STEPS, 2000, 30 + 500_000 // len(walk.state.notes))
        while (done := max(walk.moves / moves, progress(budget, 0))) < 1:
            for kept in walk.stops(heat * 0.01 ** (done**2), stride, self._archive):
                standing = standing_of(finds.problem, kept)
                if not kept.measures[EXCESS] and self._archive.admits(standing):
                    self._archive.offer(standing, deepcopy(kept))

    def _between(self, low: float, high: float) -> float:
        """A random factor, as likely on every scale."""
        return low * (high / low) ** self._random.random()
