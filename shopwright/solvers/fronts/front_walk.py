"""An annealing walk that stops whenever it stands on a schedule that belongs on the front."""

from collections.abc import Iterator
from math import inf

import numpy as np

from shopwright.solvers.fronts.archive import Archive
from shopwright.solvers.fronts.front_anneal import walk_front
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.kernels import Walk, cost_weights
from shopwright.solvers.shop.scheduler import DECLINED, Problem, Schedule


class FrontWalk(Walk):
    """Improves the problem's last objective. It is used again and again, as a new one is dear."""

    def __init__(self, problem: Problem, start: Schedule, columns: Array, rolls: Array) -> None:
        costs = cost_weights(problem, problem.order[-1], start.measures, start.measures)
        super().__init__(problem, start, costs, rolls)
        self._columns, self._first_prices = columns, costs.weights
        self._limited = np.array(problem.order[:-1])
        self._declines_freely = DECLINED not in problem.order

    def set_out(self, start: Schedule, limits: Array, strictness: float) -> None:
        """Takes limits on all objectives, and a factor on the price of passing them."""
        levels, prices = start.measures.copy(), self._first_prices.copy()
        levels[self._columns] = limits
        prices[self._columns] *= strictness
        self.costs.levels[self._limited] = levels[self._limited]
        self.costs.weights[self._limited] = prices[self._limited]
        self.state.jump_to(start)
        self.moves = 0

    def stops(self, heat: float, moves: int, archive: Archive[Schedule]) -> Iterator[Schedule]:
        """Makes so many moves, and gives each schedule that may be new, to be copied at once."""
        self.adapt_odds()
        last = self.moves + moves
        while left := last - self.moves:
            declined = inf if self._declines_freely else float(archive.declined)
            front = (archive.points, self._columns, declined)
            self.moves += walk_front(
                self.shop, self.state, self.costs, heat, left, *front, np.zeros(0)
            )
            yield self.state.kept
        self.adapt_prices()
