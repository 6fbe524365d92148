"""CP-SAT for proofs, bounds and large-neighbourhood search. OR-Tools is imported only on use."""

from shopwright.model import BadInput, Budget, Found, Plan, Plant
from shopwright.model.stopwatch import loading
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.shop.cpsat.slots import MOST_BOOLEANS, booleans

__all__ = ["improve", "size", "solve"]

MOST_LOTS = 10_000
"""Every neighbourhood's model holds all the lots of the plan."""


def size(plant: Plant) -> int:
    """Roughly how many Boolean variables the plant's model has."""
    return booleans(plant, open_jobs(plant))


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    """The best plan that the whole model gives in the time, never worse than a valid `start`."""
    support.require(plant, "cpsat")
    if (needed := size(plant)) > MOST_BOOLEANS:
        raise BadInput(
            f"This plant is too large for method cpsat: its model would have about {needed:,} "
            f"choices, and the limit is {MOST_BOOLEANS:,}. Use --method auto."
        )
    with loading():
        from shopwright.solvers.shop.cpsat.whole import solve_whole

    return solve_whole(plant, budget, start)


def improve(plant: Plant, budget: Budget, start: Plan) -> Found:
    """A plan at least as good as the valid `start`, by solving one part of it after another."""
    support.require(plant, "lns")
    if len(start) > MOST_LOTS:
        raise BadInput(
            f"This plant is too large for method lns: its plan has {len(start):,} lots, and the "
            f"limit is {MOST_LOTS:,}. Use --method auto."
        )
    with loading():
        from shopwright.solvers.shop.cpsat.neighbourhoods import search

    return search(plant, budget, start)
