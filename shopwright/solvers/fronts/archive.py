"""What a search for a front has found so far."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from shopwright.evaluate import check, choice
from shopwright.evaluate.pareto import Points, well_spread
from shopwright.model import Budget, Plan, Plant
from shopwright.model.ranking import Rank

Item = TypeVar("Item")

NOISE = 2e-6
"""Figures that differ by less are equal."""
MOMENTS_APART = 1.3
"""Each moment of a history is at least so many times as late as the one before."""


class Archive(Generic[Item]):
    """The items that no other beats. Past twice its capacity, a well-spread part is kept."""

    def __init__(self, objectives: int, capacity: int) -> None:
        self.points: Points = np.zeros((0, objectives))
        """A row an item. Less is better in every column."""
        self.items: list[Item] = []
        self.capacity = capacity
        self.declined = np.inf
        """Where value is no objective, only the plans that decline the fewest orders compete."""

    def admits(self, standing: Sequence[float] | Points) -> bool:
        """`standing` is as `ranking.rank` gives it. What only equals a member is refused."""
        if standing[0] != self.declined:
            return bool(standing[0] < self.declined)
        point = np.asarray(standing[1:])
        return not (self.points <= point + _noise(point)).all(axis=1).any()

    def offer(self, standing: Sequence[float] | Points, item: Item) -> bool:
        if not self.admits(standing):
            return False
        point = np.asarray(standing[1:])
        unbeaten = (self.points < point - _noise(point)).any(axis=1)
        self._keep(np.flatnonzero(unbeaten & (standing[0] == self.declined)).tolist())
        self.declined = standing[0]
        self.points, self.items = np.vstack([self.points, point]), [*self.items, item]
        if len(self.items) > 2 * self.capacity:
            self._keep(well_spread(self.points, self.capacity))
        return True

    def clear(self) -> None:
        self._keep([])
        self.declined = np.inf

    def _keep(self, places: list[int]) -> None:
        self.points, self.items = self.points[places], [self.items[place] for place in places]


def _noise(point: Points) -> Points:
    return NOISE + 1e-9 * np.abs(point)


class Pool(Archive[Callable[[], Plan]]):
    """What a method fills. A plan is spelt out only if it reaches the front."""

    def __init__(self, plant: Plant, budget: Budget, capacity: int, wanted: int) -> None:
        super().__init__(len(plant.objectives), capacity)
        self.wanted = wanted
        """At most so many plans will be issued."""
        self.history: list[tuple[float, Points]] = []
        self._plant, self._budget = plant, budget

    def add(self, plan: Plan) -> Rank | None:
        """Offers a plan at the checker's figures, and gives those if it is valid."""
        verdict = check(self._plant, plan)
        if not verdict.ok:
            return None
        reached = choice.standing(self._plant, verdict)
        self.offer(reached, lambda: plan)
        self.mark()
        return reached

    def mark(self) -> None:
        """Now and then notes the front as it stands, and tells the user of it."""
        now = self._budget.elapsed
        if self.items and (not self.history or now > MOMENTS_APART * self.history[-1][0] + 0.05):
            self.history.append((now, self.points))
            self._budget.tell(note=f"plans on the front: {len(self.items):,}")
