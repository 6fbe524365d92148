"""A front against the makespan, by an exact solver that is given one cap on it after another.

On lines this is a parametric LP, with the cap as its parameter.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from math import hypot

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.bounds.paths import may_decline
from shopwright.model import Budget, NoPlanFound, Plan, Plant
from shopwright.model.ranking import beats
from shopwright.solvers.fronts.archive import Pool
from shopwright.solvers.methods import Method

STEP = 2 * TOLERANCE
"""Minutes. Makespans that are closer count as one."""
MOST_POINTS = 200
"""Unless more are asked for. A front of divisible work has as good as no end of them."""


@dataclass(frozen=True)
class Point:
    makespan: float
    cost: float
    plan: Plan


@dataclass(frozen=True, order=True)
class Gap:
    """Between two neighbours on the front."""

    urgency: float
    quick: Point = field(compare=False)
    slow: Point = field(compare=False)
    cleared: float
    """No plan that ends by then is cheaper than the quick one."""
    halved: bool = False
    """The middle brought nothing new, so the next cap is just short of the slow one."""

    @property
    def cap(self) -> float:
        last = self.slow.makespan - STEP
        return last if self.halved else min(last, (self.cleared + self.slow.makespan) / 2)


class Sweep:
    """Always cuts the widest gap, so that the front is well spread whenever it has to stop."""

    def __init__(self, plant: Plant, other: str, solver: Method, pool: Pool) -> None:
        self._columns = [1 + plant.objectives.index(name) for name in ("makespan", other)]
        if not may_decline(plant):  # A cap must not become a ground for declining.
            plant = replace(plant, orders=tuple(replace(o, optional=False) for o in plant.orders))
        self._plant, self._other, self._solver, self._pool = plant, other, solver, pool
        self._gaps: list[Gap] = []
        self._ranges = (1.0, 1.0)
        self._proved = True

    def run(self, budget: Budget) -> bool:
        """Whether the front is proved complete."""
        quick = self._solve(("makespan", self._other), self._plant.within, budget.part(0.2))
        if quick is None:
            return False
        slow = self._cheapest(self._plant.within, budget.part(0.25), quick.plan)
        if slow is not None and beats([slow.cost], [quick.cost]):
            self._ranges = (max(STEP, slow.makespan - quick.makespan), quick.cost - slow.cost)
            self._open(quick, slow, quick.makespan)
        wanted = self._pool.wanted
        most = wanted if MOST_POINTS < wanted < self._pool.capacity else MOST_POINTS
        probes = 0
        while self._gaps and not budget.spent and probes < 3 * most:
            if len(self._pool.items) >= min(most, 3 * wanted):
                break
            self._cut(heappop(self._gaps), budget.part(0.1))
            probes += 1
        return self._proved and not self._gaps

    def _cut(self, gap: Gap, budget: Budget) -> None:
        new = self._cheapest(gap.cap, budget, gap.quick.plan)
        if new is not None and beats([new.cost], [gap.quick.cost]):
            self._open(gap.quick, new, gap.cleared)
            self._open(new, gap.slow, gap.cap)
        else:
            self._open(gap.quick, gap.slow, gap.cap, halved=True)

    def _open(self, quick: Point, slow: Point, cleared: float, halved: bool = False) -> None:
        if cleared < slow.makespan - STEP and beats([slow.cost], [quick.cost]):
            minutes, cost = self._ranges
            width = hypot((slow.makespan - cleared) / minutes, (quick.cost - slow.cost) / cost)
            heappush(self._gaps, Gap(-width, quick, slow, cleared, halved))

    def _cheapest(self, cap: float | None, budget: Budget, start: Plan) -> Point | None:
        return self._solve((self._other, "makespan"), cap, budget, start)

    def _solve(
        self, goals: tuple[str, str], cap: float | None, budget: Budget, start: Plan | None = None
    ) -> Point | None:
        with suppress(NoPlanFound):
            found = self._solver(replace(self._plant, objectives=goals, within=cap), budget, start)
            if standing := self._pool.add(found.plan):
                self._proved &= found.proved
                makespan, cost = (standing[column] for column in self._columns)
                return Point(makespan, cost, found.plan)
        self._proved = False
        return None
