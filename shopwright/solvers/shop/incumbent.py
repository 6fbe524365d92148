"""The best schedule so far, which the searches share."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import count
from threading import Lock

import numpy as np

from shopwright.model import Budget, Plan
from shopwright.model.objectives import describe
from shopwright.model.ranking import beats, signed
from shopwright.solvers.jit.compiled import Array, compiling, new_rng
from shopwright.solvers.shop.arrays import EXCESS, MEASURES, Schedule
from shopwright.solvers.shop.plans import to_plan, to_schedule
from shopwright.solvers.shop.problem import Problem


@dataclass
class Incumbent:
    """The best schedule so far, and the bounds that say how much better one could be."""

    problem: Problem
    schedule: Schedule
    budget: Budget
    bounds: dict[str, float]
    serial: Iterator[int] = field(default_factory=count)
    """Numbers the streams of random numbers, so that no two searches repeat each other."""
    _told: float | None = None
    _lock: Lock = field(default_factory=Lock)

    @property
    def valid(self) -> bool:
        return not self.schedule.measures[EXCESS]

    @property
    def floors(self) -> Array:
        known = {name: describe(name).ideal for name in MEASURES} | self.bounds
        floors = np.array([signed(name, known[name]) for name in MEASURES])
        for name in self.problem.plant.objectives:
            floors[self.problem.column(name)] = signed(name, known.get(name, describe(name).ideal))
        return floors

    @property
    def unbeatable(self) -> bool:
        return not beats(self.floors[self.problem.order], self.problem.rank(self.schedule))

    @property
    def plan(self) -> Plan | None:
        return to_plan(self.problem, self.schedule) if self.valid else None

    def reached(self, goal: int) -> bool:
        """Whether a valid schedule has brought a measure down to its floor."""
        return self.valid and not beats([self.floors[goal]], [self.schedule.measures[goal]])

    def streams(self, budget: Budget) -> list[Array]:
        """Fresh random numbers for each worker."""
        return [new_rng(budget.seed, next(self.serial)) for _ in range(budget.workers)]

    def adopt(self, plan: Plan) -> None:
        """Offers a plan, first without its waits on purpose, which few moves would take away."""
        problem = self.problem.pegged_as(plan)
        eager = tuple(replace(lot, not_before=None) for lot in plan)
        with compiling(self.budget):
            for each in (plan,) if eager == plan else (eager, plan):
                self.offer(to_schedule(problem, each), problem)

    def offer(self, schedule: Schedule, pegged: Problem | None = None) -> None:
        """`pegged` is the problem with other pegs, if the schedule is for those."""
        if beats(self.problem.rank(schedule), self.problem.rank(self.schedule)):
            self.problem, self.schedule = pegged or self.problem, deepcopy(schedule)
        self.announce(self.schedule.measures)

    def announce(self, measures: Array) -> None:
        """Tells the user of a valid schedule that is better. Any thread may call this."""
        objective = self.problem.plant.objectives[0]
        figure = float(measures[self.problem.column(objective)])
        with self._lock:
            if not measures[EXCESS] and (self._told is None or figure < self._told):
                self._told = figure
                self.budget.tell(signed(objective, figure), self.bounds.get(objective))
