"""Raises the prices of machine time where the orders ask for too much of it."""

import numpy as np

from shopwright.evaluate.bounds.paths import may_decline, paths
from shopwright.model import Budget, Plant
from shopwright.model.work import open_jobs, required
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.jit.workers import progress
from shopwright.solvers.pricing.chains import chains_of
from shopwright.solvers.pricing.cheapest import cheapest, market_for

MOST_ROUNDS = 400
FIRST_STEP, LAST_STEP = 4.0, 0.08
"""As multiples of Polyak's step."""
FRESH = 0.3
"""The weight of the latest subgradient in the direction of a step."""


def priced_bound(plant: Plant, budget: Budget, reached: float, horizon: float) -> float:
    """A bound on the first objective, which is one of `chains.COSTS`. An iteration is a round.

    At any prices, no plan costs less than the orders' cheapest times less the price of all machine
    time. `reached` is the figure of a good plan, and prices matter until about `horizon`. Both
    only steer the search.
    """
    jobs = required(open_jobs(plant)) if may_decline(plant) else open_jobs(plant)
    if (chains := chains_of(plant, paths(plant, jobs), horizon)) is None:
        return 0.0
    market = market_for(chains)
    with compiling(budget, "bound", then="bounding"):
        best = cheapest(chains, market)
    prices, direction = np.zeros((2, len(chains.capacity)))
    rounds, timed = 0, budget.part(1.0)
    while (done := max(progress(timed, rounds), rounds / MOST_ROUNDS)) < 1 and best < reached:
        excess = market.use - chains.capacity
        slope = np.where(prices > 0, excess, np.maximum(excess, 0.0))
        if (steepness := np.square(slope).sum()) < 1e-9:
            break
        direction += FRESH * (slope - direction)
        step = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done * (reached - best) / steepness
        prices = np.maximum(0.0, prices + step * direction)
        market.reopen(prices)
        best = max(best, cheapest(chains, market) - float((prices * chains.capacity).sum()))
        rounds += 1
    return best
