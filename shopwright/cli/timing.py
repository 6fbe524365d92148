"""Holds `--seconds` to the wall time of the whole command, and not just to that of its search."""

from collections import Counter

from shopwright.model import Plant

GRACE = 1.0
"""So much of start-up, reading and writing is not charged to the search."""
LEAST_SEARCH = 1.0
SECONDS_TO_FINISH_A_LOT = 1e-4
"""Checking and writing, which follow the search."""


def search_seconds(limit: float, spent: float, lots: int) -> float:
    """What is left of the limit for the search. However slow the reading, it has a second."""
    overhead = spent + lots * SECONDS_TO_FINISH_A_LOT
    return max(limit - max(0.0, overhead - GRACE), min(limit, LEAST_SEARCH))


def lots_expected(plant: Plant) -> int:
    steps = Counter(product for product, _ in {(row.product, row.step) for row in plant.routings})
    return sum(steps[order.product] for order in plant.orders)
