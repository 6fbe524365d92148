"""Runs tabu searches for Python code, which watches the clock."""

from copy import deepcopy
from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array, new_rng
from shopwright.solvers.shop.arrays import EPSILON, MAKESPAN, NONE
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.tabu.choice import searcher_for
from shopwright.solvers.shop.tabu.loading import begin, note_beginnings, note_shares
from shopwright.solvers.shop.tabu.network import (
    Network,
    Solution,
    network_of,
    schedule_of,
    solution_of,
)
from shopwright.solvers.shop.tabu.search import search

THRIFT = 0.25
"""Minutes of makespan that a move may cost for each minute of work that it saves."""
ENDLESS = 10**9
"""Iterations, where the clock ends the search."""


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
        self, low: int, high: int, tenure: int, drifts: bool, budget: Budget
    ) -> None:
        """Searches those places of the order, which must overlap the last that were searched.

        If it `drifts`, it keeps the best of its second half, even where that is a step back.
        """
        searcher, enough = self._searcher, self._bound if high - low == self._count else -inf
        begin(searcher, searcher.best, low, high)
        if drifts:
            half = budget.part(0.5)
            self._search(high - low, half.iterations or ENDLESS, tenure, enough, half)
            self._state["best"], budget = inf, half if budget.iterations else budget
        self._search(high - low, budget.iterations or ENDLESS, tenure, enough, budget)
        begin(searcher, searcher.best, low, high)
        search(searcher, 0, 0.0)

    @property
    def best(self) -> Solution:
        return self._searcher.best

    def member(self) -> Member:
        """The best solution since the last `load`."""
        graph, makespan = self._searcher.graph, self.load(self._searcher.best)
        moments = np.full(len(graph.nodes), -inf)
        note_beginnings(graph, moments)
        solution = deepcopy(self._searcher.best)
        solution.order[:] = solution.order[np.argsort(moments[solution.order], kind="stable")]
        return Member(makespan, solution)

    def paced(self, solution: Solution) -> Solution:
        """With its ways, the solution in which all jobs get through their work at one pace."""
        self.load(solution)
        shares = np.zeros(self._count)
        note_shares(self._searcher.graph, shares, np.zeros(self._count))
        order = solution.order[np.argsort(shares[solution.order], kind="stable")]
        return Solution(order, solution.ways, np.full_like(solution.held, NONE))

    def _search(
        self, nodes: int, iterations: int, tenure: int, enough: float, budget: Budget
    ) -> None:
        self._state["tenure"], chunk = tenure, 5 + int(4e5 / (nodes * self._ways_each))
        for done in range(0, iterations, chunk):
            before, wanted = int(self._state["iteration"]), min(chunk, iterations - done)
            search(self._searcher, wanted, enough)
            made = int(self._state["iteration"]) - before
            self.iterations += made
            if made < wanted or budget.spent:
                return


class Team:
    """A runner for each core, on the lots of the incumbent."""

    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self.problem, self._incumbent, self._like = incumbent.problem, incumbent, incumbent.schedule
        self.network = network_of(self.problem.shop, self._like)
        self.first = solution_of(self.network, self._like)
        self.bound = float(incumbent.floors[MAKESPAN]) + EPSILON
        seeds = budget.seed, next(incumbent.serial)
        self.random = np.random.default_rng(seeds)
        streams = (new_rng(*seeds, number) for number in range(budget.workers))
        self.runners = [Runner(self.network, rng, self.bound) for rng in streams]

    @property
    def makespan(self) -> float:
        return float(self._incumbent.schedule.measures[MAKESPAN])

    def offer(self, member: Member) -> None:
        if member.makespan < self.makespan:
            shop = self.problem.shop
            self._incumbent.offer(schedule_of(shop, self.network, member.solution, self._like))
