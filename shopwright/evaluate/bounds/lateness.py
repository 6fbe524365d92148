"""The lateness that no plan can avoid."""

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush, nlargest
from itertools import accumulate
from math import fsum, inf

from shopwright.evaluate.bounds.paths import Paths
from shopwright.evaluate.bounds.pools import Pool
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model import Order
from shopwright.model.objectives import DATED

BOTTLENECKS = 8
"""How many of the busiest pools are examined for due dates."""


def due_date_bounds(found: Paths, pools: list[Pool]) -> dict[str, float]:
    """Each order alone, or those that share a bottleneck together and the others alone."""
    alone = {
        place: _costs(job.order.weight, end - job.order.due)
        for place, (job, end) in enumerate(zip(found.jobs, found.ends, strict=True))
        if job.order.due is not None
    }
    best = {name: fsum(costs[name] for costs in alone.values()) for name in DATED}
    total = dict(best)
    busiest = nlargest(BOTTLENECKS, pools, key=lambda pool: pool.minutes / len(pool.resources))
    for pool in busiest if alone else ():
        queue = _queue(found, pool)
        for name, figure in (_queue_costs(list(queue.values())) if queue else {}).items():
            others = total[name] - fsum(alone[place][name] for place in queue)
            best[name] = max(best[name], figure + others)
    return best


def _costs(weight: float, late: float) -> dict[str, float]:
    late = late if late > TOLERANCE else 0.0
    return {
        "tardiness": weight * late,
        "late_orders": weight * (late > 0),
        "penalty": weight * late**2,
    }


@dataclass(frozen=True, slots=True)
class Queued:
    """An order at a pool that is taken as one fast machine, whose clock starts with its work."""

    minutes: float
    due: float
    weight: float


def _queue(found: Paths, pool: Pool) -> dict[int, Queued]:
    minutes: dict[int, float] = defaultdict(float)
    orders: dict[int, Order] = {}
    tails: dict[int, float] = {}
    for stage, load in pool.loads:
        order = found.jobs[stage.job].order
        if order.due is not None and order.weight > 0:
            minutes[stage.job] += load / len(pool.resources)
            orders[stage.job] = order
            tails[stage.job] = min(stage.tail, tails.get(stage.job, inf))
    head = min(stage.head for stage, _ in pool.loads)
    return {
        job: Queued(minutes[job], (order.due or 0.0) - tails[job] - head, order.weight)
        for job, order in orders.items()
    }


def _queue_costs(queue: list[Queued]) -> dict[str, float]:
    """The k-th order ends no sooner than the k shortest do; pair those ends with sorted due dates.

    Weighted lateness, which Smith's rule minimises, is a second bound on tardiness.
    """
    weights = sorted(each.weight for each in queue)
    ends = accumulate(sorted(each.minutes for each in queue))
    dues = sorted(each.due for each in queue)
    late = [end - due for end, due in zip(ends, dues, strict=True) if end > due + TOLERANCE]
    smith = sorted(queue, key=lambda each: each.minutes / each.weight)
    smith_ends = accumulate(each.minutes for each in smith)
    lateness = fsum(q.weight * (end - q.due) for q, end in zip(smith, smith_ends, strict=True))
    return {
        "tardiness": max(weights[0] * fsum(late), lateness),
        "late_orders": fsum(weights[: _fewest_late(queue)]),
        "penalty": weights[0] * fsum(minutes**2 for minutes in late),
    }


def _fewest_late(queue: list[Queued]) -> int:
    """Moore and Hodgson's rule: in order of due date, and when one is late, drop the longest."""
    kept: list[float] = []
    now = 0.0
    for each in sorted(queue, key=lambda each: each.due):
        heappush(kept, -each.minutes)
        now += each.minutes
        if now > each.due + TOLERANCE:
            now += heappop(kept)
    return len(queue) - len(kept)
