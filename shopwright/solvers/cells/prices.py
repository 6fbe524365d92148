"""A bound for long batches, from a price in time for each product.

Let a run give any commands any number of times, and earn their prices. If no cycle of the timed
supervisor earns more than it lasts, the labels of all such runs settle, and every run lasts at
least its earnings plus the least loss among them. A cycle that does earn more is a cut in a small
linear program, which sets the next prices. Its work does not depend on the size of the batch.
"""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.cells.labels import Layer, Rules, expand
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell
from shopwright.solvers.jit.compiled import Array

BITS = 26
"""Prices are rounded down to so many bits of the longest duration, so their sums are exact."""
MOST_ROUNDS = 40
MOST_LAYERS = 1500
LAYERS_BETWEEN_LOOKS = 6
BUCKETS = 2**16


@dataclass(frozen=True)
class _Cycle:
    commands: Array
    """How often it gives each."""
    ticks: float


def priced_bound(cell: Cell, batch: Batch, budget: Budget) -> tuple[float, Array] | None:
    """The bound and each event's price, if the labels settle within the budget and the memory."""
    from scipy.optimize import linprog

    counts = np.array([count for count in batch.values() if count])
    uses = np.array([cell.commands({name: 1}) for name, count in batch.items() if count])
    commands = np.flatnonzero(uses.any(axis=0))
    share = np.linalg.pinv(uses[:, commands])
    longest = int(cell.timed.ticks.max(initial=1))
    ceiling = [(0, longest * row.sum()) for row in uses]
    grain = 2.0 ** (longest.bit_length() - BITS)
    cycles = [_Cycle(np.zeros(len(commands)), 0)]
    for _ in range(MOST_ROUNDS):
        cuts = [cycle.commands @ share for cycle in cycles], [cycle.ticks for cycle in cycles]
        program = linprog(-counts / counts.sum(), *cuts, bounds=ceiling)
        if not program.success:
            break
        prices = np.floor(share @ program.x / grain - 0.01) * grain
        outcome = _settle(cell, commands, prices, budget)
        if outcome is None:
            break
        if not isinstance(outcome, _Cycle):
            by_event = np.bincount(commands, prices, cell.timed.events)
            return float(ceil(counts @ uses @ by_event + outcome)), by_event
        cycles.append(outcome)
    return None


def _settle(cell: Cell, commands: Array, prices: Array, budget: Budget) -> float | _Cycle | None:
    """The least loss of any run, or a cycle that gains."""
    event = np.append(cell.timed.events - 1, commands)
    rules = Rules(
        cell.timed,
        cell.exclusions.loads(np.zeros(cell.timed.events)),
        np.zeros_like(event),
        event,
        codes=np.zeros_like(event),
        prices=np.append(0.0, prices),
        counted=0,
        buckets=np.full(BUCKETS, -1, np.int32),
        cutoff=inf,
    )
    known = Layer.of(rules, rules.most_rows)
    fronts, size = [np.zeros(1, np.int64)], 1
    while len(fronts[-1]):
        crowded = size + len(fronts[-1]) * len(event) > rules.most_rows
        if budget.spent or crowded or len(fronts) > MOST_LAYERS:
            return None
        if len(fronts) % LAYERS_BETWEEN_LOOKS == 0 and (cycle := _gaining(rules, known, fronts)):
            return cycle
        before, size = size, expand(rules, known, fronts[-1], known, size, BUCKETS, False)
        fronts.append(before + known.alive[before:size].nonzero()[0])
    settled = known.alive[:size].nonzero()[0]
    ended = Layer.of(rules, len(settled) + 1)
    size = expand(rules, known, settled, ended, 0, BUCKETS, True)
    return float(ended.bound[:size].min()) if size else None


def _gaining(rules: Rules, known: Layer, fronts: list[Array]) -> _Cycle | None:
    """A stretch on the way to the foremost label that returns to a family, every clock earlier."""
    place, labels, steps = int(known.bound[fronts[-1]].argmin()), [], []
    for front in fronts[:0:-1]:
        labels.append(front[place])
        place, step = divmod(int(known.origin[front[place]]), len(rules.event))
        steps.append(step)
    clocks = known.clocks.reshape(len(known.bound), -1)[labels]
    family = rules.cell.family[known.state[labels]]
    late, early = np.nonzero(np.triu(family[:, None] == family, 1))
    loss = (clocks[late] - clocks[early]).max(axis=1)
    if not (loss < 0).any():
        return None
    best = (loss / (early - late)).argmin()
    counts = np.bincount(steps[late[best] : early[best]], minlength=len(rules.event))
    return _Cycle(counts[1:], loss[best] + counts @ rules.prices)
