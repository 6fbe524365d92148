"""Holds `--seconds` to the wall time of the whole command, and not just to that of its search."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from shopwright.model import Plant
from shopwright.model.budget import Budget, Listener, make_budget
from shopwright.model.work import open_jobs

if TYPE_CHECKING:
    from shopwright.tables import Settings

GRACE = 1.0
"""So much of start-up, reading and writing is not charged to the search."""
LEAST_SEARCH = 1.0
SECONDS_TO_FINISH_A_LOT = 6e-5
"""Writing, which follows the search."""


def budget_for(
    settings: "Settings", flags: Mapping[str, Any], listener: Listener, spent: float, lots: int
) -> Budget:
    """The search's budget. `--iterations` lifts the time limit of `plan.yaml`."""
    seconds = flags["seconds"] if flags["iterations"] else settings.seconds
    budget = make_budget(seconds, settings.workers, settings.seed, settings.iterations, listener)
    budget.seconds = search_seconds(budget.seconds, spent, lots)
    return budget


def search_seconds(limit: float, spent: float, lots: int) -> float:
    """What is left of the limit for the search. However slow the reading, it has a second."""
    overhead = spent + lots * SECONDS_TO_FINISH_A_LOT
    return max(limit - max(0.0, overhead - GRACE), min(limit, LEAST_SEARCH))


def lots_expected(plant: Plant) -> int:
    return sum(len(job.operations) for job in open_jobs(plant))
