"""What orders can earn, as the solvers and bounds see it. The checker works this out for itself."""

from collections import defaultdict
from collections.abc import Collection
from math import fsum

from shopwright.model.plant import Plant
from shopwright.model.work import Job, open_jobs

Curve = list[tuple[float, float]]
"""Times and shares, in order of time. Straight between the points, and level outside them."""


def curves_of(plant: Plant) -> dict[str, Curve]:
    """By order: its rows of `curves`, or else what `full_until` and `zero_at` stand for."""
    drawn: dict[str, Curve] = defaultdict(list)
    for point in sorted(plant.curves, key=lambda point: point.time):
        drawn[point.order].append((point.time, point.share))
    for order in plant.orders:
        if order.order in drawn:
            continue
        if order.zero_at is None:
            drawn[order.order] = [(0.0, 1.0)]
        else:
            full_until = min(order.full_until or 0.0, order.zero_at)
            drawn[order.order] = [(full_until, 1.0), (order.zero_at, 0.0)]
    return dict(drawn)


def most_earned(job: Job, curve: Curve, soonest: float) -> float:
    """The most that a job can earn, on any routings, if it ends no sooner than that."""
    ahead = [(time, share) for time, share in curve if time >= soonest]
    shares = [share for _, share in ahead] or [curve[-1][1]]
    if 0 < len(ahead) < len(curve):
        (before, was), (after, will_be) = curve[-len(ahead) - 1], ahead[0]
        shares.append(was + (will_be - was) * (soonest - before) / (after - before))
    values = [
        [each.quantity * (option.routing.value or 0.0) for option in each.options] or [0.0]
        for each in job.operations
    ]
    return max(fsum(map(end, values)) * share for end in (min, max) for share in shares)


def forgone(plant: Plant, declined: Collection[str]) -> dict[str, float]:
    """By declined order: its value on its best routings, at the top of its curve."""
    if not declined:
        return {}
    curves, jobs = curves_of(plant), {job.order.order: job for job in open_jobs(plant)}
    return {name: max(0.0, most_earned(jobs[name], curves[name], 0.0)) for name in declined}
