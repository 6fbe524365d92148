"""Dynamic programming over the supervisor, one command a layer.

A layer keeps as many labels as the sweep is wide. What it leaves out limits what the sweep proves,
so a narrow sweep is a beam search, and a wide one is exact.
"""

from collections.abc import Callable
from math import inf
from time import monotonic

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.cells.labels import MOST_BYTES, Layer, Rules, expand
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.steps import ROOT
from shopwright.solvers.jit.compiled import Array

Ranking = Callable[[Layer, Array], Array]
"""Scores some labels of a layer. The lowest stay."""


def by_bound(layer: Layer, labels: Array) -> Array:
    """The least bound first, and among equals the one whose other groups are furthest on."""
    ends = layer.ends.reshape(len(layer.bound), -1)[labels]
    return layer.bound[labels] + ends.sum(axis=1) / 8000


def by_price(prices: Array) -> Ranking:
    """The mean of the clocks, plus the prices of the steps that remain."""

    def rank(layer: Layer, labels: Array) -> Array:
        rows = len(layer.bound)
        left = layer.counts.reshape(rows, -1)[labels, : len(prices)]
        return (left * prices).sum(axis=1) + layer.clocks.reshape(rows, -1)[labels].mean(axis=1)

    return rank


def sweep(
    cell: Cell,
    batch: Batch,
    width: int,
    budget: Budget,
    cutoff: float = inf,
    rank: Ranking = by_bound,
) -> tuple[Sequenced | None, float]:
    """The best sequence found below the cutoff, and a bound on all.

    It narrows by itself, to stay within its memory and to end in time.
    """
    needed = cell.steps.needed(batch)
    steps, layers = len(needed), int(needed.sum()) + 1
    rules = _rules(cell, batch, width, cutoff)
    width = max(1, min(width, rules.most_rows // steps, MOST_BYTES // (4 * layers)))
    old, new = Layer.of(rules, width * steps), Layer.of(rules, width * steps)
    old.counts[:steps], old.counts[steps + ROOT] = needed, layers
    kept, origins = np.zeros(1, np.int64), []
    bound, pace = cutoff, _Pace(budget)
    for remaining in reversed(range(layers)):
        if budget.spent:
            return None, min(bound, old.bound[kept].min())
        pace.count(len(kept))
        size = expand(rules, old, kept, new, 0, 4 << len(kept).bit_length(), remaining == 0)
        kept = new.alive[:size].nonzero()[0]
        if not len(kept):
            return None, bound
        if remaining and len(kept) > (room := pace.room(width, remaining)):
            kept = kept[rank(new, kept).argsort(kind="stable")]
            bound = min(bound, new.bound[kept[room:]].min())
            kept = kept[:room]
        origins.append(new.origin[kept])
        old, new = new, old
    best = int(old.bound[kept].argmin())
    makespan = float(old.bound[kept[best]])
    return Sequenced(_way_back(origins, best, steps), makespan), min(bound, makespan)


def _rules(cell: Cell, batch: Batch, width: int, cutoff: float) -> Rules:
    steps = len(cell.steps.event)
    return Rules(
        cell.timed,
        cell.loads(batch),
        cell.steps.parent,
        cell.steps.event,
        codes=np.random.default_rng(0).integers(2**62, size=steps),
        prices=np.zeros(steps),
        counted=steps,
        buckets=np.empty(4 << width.bit_length(), np.int32),
        cutoff=float(cutoff),
    )


class _Pace:
    """How many labels a layer can have, at the speed so far, if the sweep is to end in time."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.last, self.seconds, self.labels = budget, monotonic(), 0.0, 0.0

    def count(self, labels: int) -> None:
        before, self.last = self.last, monotonic()
        self.seconds = 0.98 * self.seconds + self.last - before
        self.labels = 0.98 * self.labels + labels

    def room(self, width: int, layers: int) -> int:
        if self.budget.iterations:
            return width
        affordable = 0.8 * self.budget.left / layers * self.labels / max(self.seconds, 1e-9)
        return int(min(width, max(affordable, 4)))


def _way_back(origins: list[Array], label: int, steps: int) -> Array:
    taken = []
    for origin in reversed(origins):
        label, step = divmod(int(origin[label]), steps)
        taken.append(step)
    return np.array(taken[:0:-1])
