"""A first order of jobs for the makespan, by beam search from both ends.

Jobs are added to the front and to the back in turn. Each queue is taken as a pool of equal machines
that every job passes in the same order. A partial order is as good as its bounds are low: for each
pool, all its work plus the time that it has stood idle or is about to.
"""

from itertools import pairwise

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array

LAG, BLUR = 0.7, 1.6
"""In typical operations: how far each pool is expected to trail the one before, give or take."""
FIRST_SPREAD, LAST_SPREAD = 0.8, 0.2
"""A pool counts a third as much for every so many typical operations that its bound is lower."""


def beam_ends(work: Array, sizes: Array, width: int, budget: Budget) -> Array | None:
    """When each job ends at each pool, unless time runs out. `work` is in typical operations."""
    jobs, pools = work.shape
    real = np.arange(sizes.max()) < sizes[:, None]
    empty = np.where(real, 0.0, np.inf)
    free, orders = np.tile(empty, (1, 2, 1, 1)), np.arange(jobs)[None, :]
    left, marks = work.sum(axis=0)[None, :], np.zeros(1)
    tags = np.random.default_rng(0).random((2, jobs))
    for level in range(jobs):
        if budget.spent:
            return None
        side, done = level % 2, level / jobs
        lag = LAG * min(1.0, (jobs - 1 - level) / sizes.mean())
        spread = LAST_SPREAD + (FIRST_SPREAD - LAST_SPREAD) * (1 - done) ** 0.5
        means = np.where(real, free, 0.0).sum(axis=3) / sizes
        guide = _guide(
            work, sizes, orders[:, level:], means, free[:, side, :, 0], left, side, lag, spread
        )
        best = np.argpartition(guide, min(2 * width, guide.size) - 1, axis=None)[: 2 * width]
        nodes, places = np.divmod(best[guide.flat[best].argsort()], jobs - level)
        marks = marks[nodes] + tags[side, orders[nodes, level + places]]
        kept = np.sort(np.unique(marks.round(9), return_index=True)[1])[:width]
        nodes, places, marks = nodes[kept], level + places[kept], marks[kept]
        free, orders, rows = free[nodes], orders[nodes], np.arange(len(nodes))
        orders[:, level], orders[rows, places] = orders[rows, places], orders[:, level].copy()
        left = left[nodes] - work[orders[:, level]]
        _add(free[:, side], work[orders[:, level]], side)
    facing = np.take_along_axis(
        free[:, 1], ((sizes[:, None] - 1 - np.arange(sizes.max())) % sizes.max())[None], 2
    )
    makespans = np.where(real, free[:, 0] + facing, 0.0).max(axis=(1, 2))
    ends, floor = np.zeros((jobs, pools)), np.tile(empty, (2, 1, 1, 1))
    for level, job in enumerate(orders[makespans.argmin()]):
        times = _add(floor[level % 2], work[None, job], level % 2)[0]
        ends[job] = makespans.min() - times + work[job] if level % 2 else times
    return ends


def _guide(
    work: Array,
    sizes: Array,
    jobs: Array,
    means: Array,
    firsts: Array,
    left: Array,
    side: int,
    lag: float,
    spread: float,
) -> Array:
    """For each node and each job that it lacks, a soft maximum of the bounds once that is added."""
    expected = means.copy()
    for end in range(2):
        for before, pool in pairwise(_turns(len(sizes), end)):
            expected[:, end, pool] = _soft_max(expected[:, end, before] + lag, means[:, end, pool])
    bounds = expected.sum(axis=1) + left / sizes
    highest = bounds.max(axis=1, keepdims=True)
    weights = np.exp((bounds - highest) / spread)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    guide = (
        highest + spread * np.log(total) - (weights * expected[:, side]).sum(axis=1, keepdims=True)
    )
    ready, trailing = np.zeros(jobs.shape), np.full(jobs.shape, -BLUR - lag)
    for pool in _turns(len(sizes), side):
        minutes, first = work[:, pool][jobs], firsts[:, pool, None]
        ready = np.where(minutes > 0, np.maximum(ready, first) + minutes, ready)
        mean = means[:, side, pool, None] + (minutes > 0) * (ready - first) / sizes[pool]
        trailing = _soft_max(trailing + lag, mean)
        guide = guide + weights[:, pool, None] * (trailing - minutes / sizes[pool])
    return guide


def _add(free: Array, work: Array, side: int) -> Array:
    """Runs a job in each node on the machines that fall free first, and gives its ends."""
    ends, ready = np.zeros(work.shape), np.zeros(len(work))
    for pool in _turns(work.shape[1], side):
        visits, first = work[:, pool] > 0, free[:, pool, 0]
        ready = ends[:, pool] = np.where(visits, np.maximum(ready, first) + work[:, pool], ready)
        first[visits] = ready[visits]
    free.sort(axis=2)
    return ends


def _turns(pools: int, side: int) -> range:
    return range(pools)[:: -1 if side else 1]


def _soft_max(one: Array, other: Array) -> Array:
    near = np.maximum(0.0, BLUR - np.abs(one - other))
    blended: Array = np.maximum(one, other) + near * near / (4 * BLUR)
    return blended
