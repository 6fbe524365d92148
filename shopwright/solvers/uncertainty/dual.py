"""The dual problem: at given prices of machine time, each order plans for itself alone."""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.uncertainty.buckets import Chain, Grid, Way

DEFLECTION = 1.5
"""How far a subgradient that turns back is bent: Camerini, Fratta and Maffioli's choice."""
FIRST_STEP, SMALLEST_STEP = 0.1, 1e-4
"""As shares of Polyak's step, which is far too long while the best plan is far from the bound."""
GROWTH, DECAY = 1.1, 0.92
"""Of the step, after a round with a higher dual value and after any other."""


@dataclass(frozen=True, slots=True)
class StepPolicy:
    """What an order's policy does with one step. Times are in buckets."""

    way: Way
    """The likeliest."""
    start: float
    """Expected."""
    earliest: int


@dataclass(frozen=True)
class Relaxed:
    costs: Array
    """Each order's least expected cost, with what it pays for machines."""
    rent: float
    """The price of all the machine time that there is."""
    excess: Array
    """The subgradient: by machine type and bucket, the expected use less the capacity."""
    intents: list[StepPolicy]

    @property
    def value(self) -> float:
        """Eq. 10."""
        return float(self.costs.sum()) - self.rent


def relax(grid: Grid, prices: Array) -> Relaxed:
    paid = np.concatenate([np.zeros((len(prices), 1)), np.cumsum(prices, axis=1)], axis=1)
    changes, costs, intents = np.zeros_like(paid), [], []
    for chain in grid.chains:
        cost, policy = _backward(chain, paid)
        costs.append(cost)
        intents += _forward(chain, policy, changes)
    excess = np.cumsum(changes, axis=1)[:, :-1] - grid.capacity
    return Relaxed(np.array(costs), float((prices * grid.capacity).sum()), excess, intents)


def _backward(chain: Chain, paid: Array) -> tuple[float, list[tuple[Array, Array]]]:
    """Eqs. 13 to 15. A policy gives a start for each bucket of readiness, and a way for each start.

    `paid` is the price of a machine from the plan's start to each bucket.
    """
    buckets = np.arange(paid.shape[1])
    to_go, policy = np.zeros(len(buckets)), []
    for ways in reversed(chain.steps):
        costs = np.empty((len(ways), len(buckets)))
        for cost, way in zip(costs, ways, strict=True):
            after = paid[way.machine] + to_go.take(buckets + way.wait, mode="clip")
            cost[:] = way.chances @ after.take(way.ends) - paid[way.machine] + way.cost
        least = costs.min(axis=0)
        to_go = _least_from(least)
        good = least <= to_go + 1e-9 * (1 + to_go)
        policy.append((_least_from(np.where(good, buckets, buckets[-1])), costs.argmin(axis=0)))
    return float(chain.arrival @ to_go), policy[::-1]


def _least_from(figures: Array) -> Array:
    return np.minimum.accumulate(figures[::-1])[::-1]


def _forward(chain: Chain, policy: list[tuple[Array, Array]], changes: Array) -> list[StepPolicy]:
    """Follows a policy, and adds to `changes` the chance of taking and of leaving each machine."""
    ready, size, intents = chain.arrival, len(chain.arrival), []
    for ways, (start_at, way_at) in zip(chain.steps, policy, strict=True):
        starting = np.bincount(start_at, ready, size)
        starts = np.flatnonzero(starting)
        shares = np.bincount(way_at[starts], starting[starts])
        ready = np.zeros(size)
        for number in np.flatnonzero(shares):
            way, own = ways[number], starts[way_at[starts] == number]
            ends, chances = way.ends[:, own].ravel(), np.outer(way.chances, starting[own]).ravel()
            changes[way.machine, own] += starting[own]
            changes[way.machine] -= np.bincount(ends, chances, size)
            ready += np.bincount(np.minimum(ends + way.wait, size - 1), chances, size)
        expected = float(starts @ starting[starts])
        intents.append(StepPolicy(ways[shares.argmax()], expected, starts[0]))
    return intents


class Ascent:
    """Moves the multipliers by conjugate subgradients."""

    def __init__(self, grid: Grid) -> None:
        self.prices = self.best_prices = np.zeros((len(grid.machines), grid.size))
        self._direction = np.zeros_like(self.prices)
        self._highest, self._step = -np.inf, FIRST_STEP

    @property
    def settled(self) -> bool:
        return self._step < SMALLEST_STEP

    def move(self, relaxed: Relaxed, target: float) -> None:
        """Takes Polyak's step towards `target`, the expected cost of the best plan known."""
        if relaxed.value > self._highest:
            self._highest, self.best_prices = relaxed.value, self.prices
            self._step = min(1.0, self._step * GROWTH)
        else:
            self._step *= DECAY
        slope, last = self._projected(relaxed.excess), self._projected(self._direction)
        if (turn := np.vdot(slope, last)) < 0:
            slope = slope - DEFLECTION * turn / np.vdot(last, last) * last
        length = np.vdot(slope, slope)
        if length < 1e-12 or target <= relaxed.value:
            self._step = 0.0
            return
        self._direction = slope
        step = self._step * (target - relaxed.value) / length
        self.prices = np.maximum(0.0, self.prices + step * slope)

    def _projected(self, direction: Array) -> Array:
        return np.where(self.prices > 0, direction, np.maximum(direction, 0.0))
