"""Runs annealing walks, one a core, for each objective in turn."""

from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.jit.compiled import Array, compiling, new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.anneal import anneal
from shopwright.solvers.shop.anneal_state import CostWeights, state_at
from shopwright.solvers.shop.arrays import DECLINED, EXCESS, THAWED, Schedule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.stages import cost_weights, highest_heat, move_odds

SHORT = 0.03
"""The share of a first, short walk. It often reaches the floor, and leaves the time to others."""
MEETINGS = (0.5, 0.65, 0.8, 0.95, 1.0)
"""At these points of progress, all walks go on from the one that is ahead."""
QUENCH = 0.95
"""From here on the walks polish the best schedule, at a temperature that falls to almost none."""
COOLING = 0.15
"""The temperature at the quench, as a share of the first."""


def improve(
    incumbent: Incumbent,
    budget: Budget,
    settled: int | None = None,
    only: int | None = None,
    hottest: float = inf,
) -> None:
    """Gives most of the budget to the first measure that may still gain, and so on.

    `settled` is a measure that another search has seen to, and `only` the one to work on. The
    temperature stays below `hottest`, in typical steps, so that a walk stays near its start.
    """
    order = incumbent.problem.order
    for goal in order if only is None else [only]:
        share = 1.0 if goal in (EXCESS, order[-1]) else 0.5 if goal in (THAWED, DECLINED) else 0.9
        for part in (SHORT, share):
            if not (budget.spent or goal == settled or _at_floor(incumbent, goal)):
                _cool(incumbent, goal, budget, part, hottest)
        if not incumbent.valid:
            return


class Walk:
    """One walk, with the prices of its limits and the odds of its moves, which both adapt."""

    def __init__(self, problem: Problem, start: Schedule, costs: CostWeights, rolls: Array) -> None:
        self.state = state_at(start, rolls)
        self.moves = 0
        self.shop = problem.shop
        self.costs = replace(costs, weights=costs.weights.copy())
        self._limits = np.flatnonzero((costs.levels > -inf) & (costs.weights > 0))
        self._least_prices = costs.weights / 10
        self._first_odds = move_odds(problem, costs)

    def go(self, temperature: float, moves: int, rises: Array | None = None) -> None:
        self.adapt_odds()
        recorded = np.zeros(0) if rises is None else rises
        anneal(self.shop, self.state, self.costs, temperature, moves, recorded)
        self.moves += moves
        self.adapt_prices()

    def adapt_odds(self) -> None:
        """Favours the moves that have lately gained the most for their effort."""
        yields = self.state.yields
        gain, effort = yields["gain"], yields["effort"]
        odds = self._first_odds
        if gain.sum() > 0:
            relative = gain / (effort + 1) * effort.sum() / gain.sum()
            odds = odds * np.clip(relative, 0.1, 3)
        yields["odds"] = np.cumsum(odds) / odds.sum()
        gain *= 0.95
        effort *= 0.95

    def adapt_prices(self) -> None:
        """A limit that is being passed grows dearer, and one that holds cheaper."""
        weights, levels = self.costs.weights, self.costs.levels
        for name in self._limits:
            factor = 1.3 if self.state.kept.measures[name] > levels[name] + 1e-6 else 0.95
            weights[name] = min(1e6, max(self._least_prices[name], weights[name] * factor))


def _at_floor(incumbent: Incumbent, goal: int, schedule: Schedule | None = None) -> bool:
    measures = (schedule or incumbent.schedule).measures
    return not beats([incumbent.floors[goal]], [measures[goal]])


def _cool(incumbent: Incumbent, goal: int, whole: Budget, share: float, hottest: float) -> None:
    problem, start = incumbent.problem, incumbent.schedule
    costs = cost_weights(problem, goal, start.measures, incumbent.floors)
    with compiling(whole):
        heat = min(hottest, highest_heat(goal), 0.3 * _typical_rise(problem, start, costs))
    streams = [new_rng(whole.seed, next(incumbent.serial)) for _ in range(whole.workers)]
    walks = [Walk(problem, start, costs, rolls) for rolls in streams]
    budget = whole.part(share)
    for meeting in MEETINGS:
        in_parallel(partial(_walk, incumbent, goal, budget, heat, meeting), walks)
        for walk in walks:
            incumbent.offer(walk.state.best)
        if budget.spent or _at_floor(incumbent, goal):
            return
        leader = min(
            (walk.state.kept for walk in walks),
            key=lambda schedule: float(costs.weights @ np.maximum(schedule.measures, costs.levels)),
        )
        for walk in walks:
            walk.state.jump_to(incumbent.schedule if meeting >= QUENCH else leader)


def _typical_rise(problem: Problem, start: Schedule, costs: CostWeights) -> float:
    """By how much a bad move usually raises the cost, limits aside."""
    free = replace(costs, weights=np.where(costs.levels == -inf, costs.weights, 0.0))
    rises = np.zeros(min(1000, 20 + 200_000 // len(start.lots)))
    Walk(problem, start, free, new_rng(0)).go(0.3, len(rises), rises)
    rises = rises[rises > 1e-9]
    return float(np.median(rises)) if len(rises) else 1.0


def _walk(
    incumbent: Incumbent, goal: int, budget: Budget, heat: float, until: float, walk: Walk
) -> None:
    moves = min(2000, 30 + 500_000 // len(walk.state.notes))
    if budget.iterations is not None:
        moves = min(moves, 1 + budget.iterations // 50)
    while (done := progress(budget, walk.moves)) < until:
        temperature = heat * COOLING ** (done / QUENCH)
        if done > QUENCH:
            temperature *= 1e-3 ** ((done - QUENCH) / (1 - QUENCH))
        walk.go(temperature, moves)
        incumbent.announce(walk.state.best.measures)
        if _at_floor(incumbent, goal, walk.state.best):
            return
