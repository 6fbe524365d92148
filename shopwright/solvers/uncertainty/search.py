"""Improves a plan's expected objective: an annealing walk a core, on ever fresh scenarios."""

from copy import deepcopy
from functools import partial
from math import inf

import numpy as np

from shopwright.model import Budget, Plan, Plant
from shopwright.model.ranking import Rank, beats, signed
from shopwright.solvers.jit.compiled import compiling, new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.kernels import (
    CostWeights,
    cost_weights,
    highest_heat,
    move_odds,
    state_at,
    typical_steps,
)
from shopwright.solvers.shop.scheduler import (
    EXCESS,
    MEASURES,
    Problem,
    Schedule,
    flatten,
    to_schedule,
)
from shopwright.solvers.uncertainty.comparison import CommonSamples, plan_with_holds
from shopwright.solvers.uncertainty.sampled_anneal import anneal_on_samples, race_on
from shopwright.solvers.uncertainty.scenarios import Sampler
from shopwright.solvers.uncertainty.simulation import horizons

MEETINGS = (0.4, 0.6, 0.8, 0.9, 1.0)
"""At these points of progress, all walks go on from the best schedule so far."""
TIE_BREAK = 1e-3
"""What each objective counts for, beside the one before it."""
HOTTER, COOLING = 1.5, 0.03
"""The first temperature, beside that of a search on the means; and the last, beside the first."""
CHILL = 0.05
"""Of the temperature, at each meeting by which no walk has beaten the start."""
FEW, MANY = 8, 60
"""Scenarios at a time, at the first temperature and at the last."""


def improve(plant: Plant, budget: Budget, start: Plan, share: float = 1.0) -> Plan:
    """The best plan that walks from a valid `start` meet, in a share of the budget."""
    problem = flatten(plant, next(horizons(plant, start)), start)
    with compiling(budget):
        search = Search(problem, to_schedule(problem, start), budget)
        Walk(search, budget.workers).go(0.0, 1, 0)
    if search.best.measures[EXCESS]:
        return start
    walks = [Walk(search, number) for number in range(budget.workers)]
    timed = budget.part(share, at_most=search.ample_seconds)
    first = search.best
    for meeting in MEETINGS:
        for walk in walks:
            walk.state.jump_to(search.best)
        for rank, schedule in in_parallel(
            partial(Walk.until, meeting=meeting, budget=timed), walks
        ):
            if beats(rank, search.rank):
                search.rank, search.best = rank, schedule
        if search.best is first:
            search.hotter *= CHILL
        budget.tell(signed(plant.objectives[0], search.rank[-len(plant.objectives)]))
    return plan_with_holds(problem, search.best)


class Search:
    """What the walks share."""

    def __init__(self, problem: Problem, start: Schedule, budget: Budget) -> None:
        self.problem, self.seed, self.lots = problem, budget.seed, len(start.lots)
        self.sampler = Sampler(problem)
        self.common_samples = CommonSamples(problem, (budget.seed, "tryout"), 2000, 120_000)
        self.best, self.rank = start, self.common_samples.rank(start)
        self.goal = problem.column(problem.plant.objectives[0])
        self.costs, self.hotter = self._costs(start), HOTTER
        self.ample_seconds = 0.3 + (self.lots / 15) ** 3

    def _costs(self, start: Schedule) -> CostWeights:
        """Hard limits hold on the means alone. But time without a price must not look free."""
        problem, reached = self.problem, start.measures
        costs = cost_weights(problem, self.goal, reached, np.zeros(len(MEASURES)))
        steps = typical_steps(problem, reached)
        for place, name in enumerate(map(problem.column, problem.plant.objectives[1:]), 1):
            costs.weights[name] += TIE_BREAK**place / steps[name]
            costs.levels[name] = -inf
        costs.weights[EXCESS] *= len(problem.shop.tariff) > 0
        return costs

    def heat(self, budget: Budget) -> float:
        """The first temperature. A walk that is too short to recover from a high one stays cool."""
        moves = budget.iterations or budget.seconds * 1e7 / self.lots
        return self.hotter * highest_heat(self.goal) * min(1.0, moves / (4000 * self.lots)) ** 0.5


class Walk:
    def __init__(self, search: Search, number: int) -> None:
        self._search, self._number, self._moves = search, number, 0
        self._shop = deepcopy(search.problem.shop)
        self.state = state_at(search.best, new_rng(search.seed, number))
        odds = move_odds(search.problem, search.costs)
        self.state.yields["odds"] = np.cumsum(odds) / odds.sum()

    def go(self, temperature: float, samples: int, moves: int) -> None:
        """New scenarios each time keep the walk from fitting a few lucky ones."""
        stream = (self._search.seed, self._number, self._moves)
        race = race_on(self._search.sampler.draw(stream, samples, block=samples))
        anneal_on_samples(self._shop, self.state, self._search.costs, race, temperature, moves)
        self._moves += moves

    def until(self, meeting: float, budget: Budget) -> tuple[Rank, Schedule]:
        """Walks on to that point of progress, and returns the best schedule on the way."""
        search, trial = self._search, self.state.trial
        best = search.rank, search.best
        moves = min(2000, 30 + 240_000 // search.lots, 1 + (budget.iterations or 10**9) // 20)
        while (done := progress(budget, self._moves)) < meeting:
            samples = 2 * round(FEW * (MANY / FEW) ** done / 2)
            self.go(search.heat(budget) * COOLING**done, samples, moves)
            if beats(rank := search.common_samples.rank(trial), best[0]):
                best = rank, deepcopy(trial)
        return best
