"""The labels of the dynamic programs: a state, the steps that remain, and the clocks.

A label is dropped if its bound reaches the cutoff, or if another of the same family and steps is
nowhere later.
"""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.cells.loads import Loads
from shopwright.solvers.cells.steps import ROOT
from shopwright.solvers.cells.timed_supervisor import TimedSupervisor, give
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, kernel

MOST_BYTES = 300_000_000
"""Of one layer."""


@dataclass(frozen=True, eq=False)
class Rules(Bundle):
    cell: TimedSupervisor
    loads: Loads
    parent: Array
    event: Array
    codes: Array
    prices: Array
    """By step: its share of the hash, and what taking it takes off every clock."""
    counted: int
    """The number of steps, or 0 where any step may be taken any number of times."""
    buckets: Array
    cutoff: float

    @property
    def most_rows(self) -> int:
        return MOST_BYTES // (8 * (self.cell.clocks + self.counted + 2 * len(self.loads.total) + 4))


@dataclass(frozen=True, eq=False)
class Layer(Bundle):
    """Labels in columns. Those with several numbers a label are flattened."""

    state: Array
    code: Array
    """A hash of the steps that remain."""
    counts: Array
    """How often each step remains, and then how many parts wait at each."""
    clocks: Array
    work: Array
    ends: Array
    """By group: the work that it has left, and the soonest that it lets the run end."""
    bound: Array
    origin: Array
    """The label of the layer before, times the number of steps, plus the step taken."""
    link: Array
    alive: Array

    @classmethod
    def of(cls, rules: Rules, rows: int) -> "Layer":
        """Row 0 is the start of a run."""

        def column(kind: type, each: int = 1) -> Array:
            return np.zeros(rows * each, kind)

        groups = len(rules.loads.total)
        work = column(float, groups)
        work[:groups] = rules.loads.total
        return cls(
            state=column(np.int64),
            code=column(np.int64),
            counts=column(np.int32, 2 * rules.counted),
            clocks=column(float, rules.cell.clocks),
            work=work,
            ends=column(float, groups),
            bound=column(float),
            origin=column(np.int32),
            link=column(np.int32),
            alive=column(bool),
        )


@kernel
def expand(
    rules: Rules, old: Layer, kept: Array, new: Layer, size: int, buckets: int, last: bool
) -> int:
    """Adds what follows the kept labels to the `size` rows of a layer, and gives its new size.

    `last` ends the runs. With `size` 0, the layer forgets what it held.
    """
    for bucket in range(0 if size else buckets):
        rules.buckets[bucket] = -1
    steps = len(rules.event)
    for place in range(len(kept)):
        label = kept[place]
        for step in range(0 if last else 1, 1 if last else steps):
            if (
                (last or _is_due(rules, old, label, step))
                and _follow(rules, old, label, step, new, size)
                and _admit(rules, new, size, buckets)
            ):
                new.origin[size] = place * steps + step
                size += 1
    return size


@inline
def _is_due(rules: Rules, layer: Layer, label: int, step: int) -> bool:
    """Whether the step remains to be taken, and a part waits for it."""
    if not rules.counted:
        return True
    left, waiting = label * 2 * rules.counted, (label * 2 + 1) * rules.counted
    return layer.counts[left + step] > 0 and layer.counts[waiting + rules.parent[step]] > 0


@inline
def _follow(rules: Rules, old: Layer, label: int, step: int, new: Layer, row: int) -> bool:
    """Writes the label that a step leads to, unless there is none or it cannot beat the cutoff."""
    cell, event, steps = rules.cell, rules.event[step], rules.counted
    if not cell.possible[old.state[label] * cell.events + event]:
        return False
    base = row * cell.clocks
    for clock in range(cell.clocks):
        new.clocks[base + clock] = old.clocks[label * cell.clocks + clock]
    new.state[row] = give(cell, old.state[label], new.clocks, base, event)
    if new.state[row] < 0:
        return False
    now = new.clocks[base]
    for clock in range(cell.clocks):
        new.clocks[base + clock] = max(new.clocks[base + clock], now) - rules.prices[step]
    new.bound[row] = _bound(rules.loads, old, label, event, new, row, base)
    if new.bound[row] >= rules.cutoff:
        return False
    for count in range(2 * steps):
        new.counts[row * 2 * steps + count] = old.counts[label * 2 * steps + count]
    if steps and step != ROOT:
        new.counts[row * 2 * steps + step] -= 1
        new.counts[(row * 2 + 1) * steps + step] += 1
        new.counts[(row * 2 + 1) * steps + rules.parent[step]] -= 1
    new.code[row] = old.code[label] + rules.codes[step]
    return True


@inline
def _bound(
    loads: Loads, old: Layer, label: int, event: int, new: Layer, row: int, base: int
) -> float:
    groups, bound = len(loads.total), new.clocks[base]
    for group in range(groups):
        end = new.clocks[base]
        for place in range(loads.clocks.first[group], loads.clocks.first[group + 1]):
            end = max(end, new.clocks[base + loads.clocks.items[place]])
        work = old.work[label * groups + group] - loads.work[event * groups + group]
        if work > 0:
            end += work + loads.tail[group]
        new.work[row * groups + group] = work
        new.ends[row * groups + group] = end
        bound = max(bound, end)
    return bound


@inline
def _admit(rules: Rules, layer: Layer, row: int, buckets: int) -> bool:
    """Enters a label unless another is nowhere later, and retires those that it is ahead of."""
    cell, steps = rules.cell, rules.counted
    family = cell.family[layer.state[row]]
    bucket = ((layer.code[row] + family) * 0x2545F4914F6CDD1D >> 32) & (buckets - 1)
    other, before = rules.buckets[bucket], -1
    while other >= 0:
        if layer.code[other] == layer.code[row] and cell.family[layer.state[other]] == family:
            earlier = later = False
            for clock in range(cell.clocks):
                ours = layer.clocks[row * cell.clocks + clock]
                theirs = layer.clocks[other * cell.clocks + clock]
                earlier |= ours < theirs
                later |= ours > theirs
            if not (earlier and later) and _same_steps(layer, row, other, steps):
                if not earlier:
                    return False
                layer.alive[other] = False
        if layer.alive[other]:
            before = other
        elif before >= 0:
            layer.link[before] = layer.link[other]
        else:
            rules.buckets[bucket] = layer.link[other]
        other = layer.link[other]
    layer.link[row] = rules.buckets[bucket]
    layer.alive[row] = True
    rules.buckets[bucket] = row
    return True


@inline
def _same_steps(layer: Layer, one: int, other: int, steps: int) -> bool:
    same = True
    for step in range(steps):
        same &= layer.counts[one * 2 * steps + step] == layer.counts[other * 2 * steps + step]
    return same
