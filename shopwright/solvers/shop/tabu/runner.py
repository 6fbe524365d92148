"""Runs tabu searches for Python code, which watches the clock."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.tabu.choice import searcher_for
from shopwright.solvers.shop.tabu.loading import begin, note_beginnings
from shopwright.solvers.shop.tabu.network import Network, Solution
from shopwright.solvers.shop.tabu.search import search

THRIFT = 0.25


@dataclass(frozen=True, eq=False)
class Member:
    makespan: float
    solution: Solution
    """Its order is that in which the nodes begin."""


class Runner:
    """One core's searcher. No search goes on once its makespan is at the `bound`."""

    def __init__(self, network: Network, rng: Array, bound: float) -> None:
        self._searcher, self._bound = searcher_for(network, rng), bound
        self._state, self._count = self._searcher.state[0], len(network.tasks)
        self._ways_each = len(network.ways) / self._count
        self.iterations = 0
        self._state["thrift"] = THRIFT

    def load(self, solution: Solution) -> float:
        """Makes that the solution at hand, and gives its makespan."""
        begin(self._searcher, solution, 0, self._count)
        search(self._searcher, 0, 0.0)
        return self.makespan

    @property
    def makespan(self) -> float:
        """Of the best solution since the last `load`, before any window was searched."""
        return float(self._state["makespan"])

    def improve(self, iterations: int, tenure: int, budget: Budget) -> None:
        self._search(self._count, iterations, tenure, self._bound, budget)

    def improve_window(
        self, low: int, high: int, iterations: int, tenure: int, budget: Budget
    ) -> None:
        """Searches those places of the order. They must overlap or touch the last that were."""
        begin(self._searcher, self._searcher.best, low, high)
        self._search(high - low, iterations, tenure, -np.inf, budget)
        begin(self._searcher, self._searcher.best, low, high)
        search(self._searcher, 0, 0.0)

    @property
    def best(self) -> Solution:
        return self._searcher.best

    def member(self) -> Member:
        """The best solution since the last `load`."""
        graph, makespan = self._searcher.graph, self.load(self._searcher.best)
        moments = np.full(len(graph.nodes), -np.inf)
        note_beginnings(graph, moments)
        solution = deepcopy(self._searcher.best)
        solution.order[:] = solution.order[np.argsort(moments[solution.order], kind="stable")]
        return Member(makespan, solution)

    def _search(
        self, nodes: int, iterations: int, tenure: int, enough: float, budget: Budget
    ) -> None:
        self._state["tenure"], chunk = tenure, 10 + int(2e6 / (nodes * self._ways_each))
        for done in range(0, iterations, chunk):
            before, wanted = int(self._state["iteration"]), min(chunk, iterations - done)
            search(self._searcher, wanted, enough)
            made = int(self._state["iteration"]) - before
            self.iterations += made
            if made < wanted or budget.spent:
                return
