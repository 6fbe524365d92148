"""One annealing walk, as Python steers it."""

from dataclasses import replace
from math import inf

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.anneal import anneal
from shopwright.solvers.shop.anneal_state import CostWeights, state_at
from shopwright.solvers.shop.arrays import CHANGEOVER, Schedule
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.stages import move_odds


class Walk:
    """One walk, with the prices of its limits and the odds of its moves, which both adapt.

    A minute of changeovers costs it `lean` times the temperature, if that is set.
    """

    def __init__(
        self, problem: Problem, start: Schedule, costs: CostWeights, rolls: Array, lean: float = 0.0
    ) -> None:
        self.state = state_at(start, rolls)
        self.moves = 0
        self.shop = problem.shop
        self.costs = replace(costs, weights=costs.weights.copy())
        self._limits = np.flatnonzero((costs.levels > -inf) & (costs.weights > 0))
        self._least_prices = costs.weights / 10
        self._lean = lean
        self._first_odds = move_odds(problem, costs)

    def go(self, temperature: float, moves: int, rises: Array | None = None) -> None:
        self.adapt_odds()
        if self._lean:
            self.costs.weights[CHANGEOVER] = self._lean * temperature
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
