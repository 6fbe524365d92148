"""Lower bounds from groups of operations that the supervisor never lets run side by side.

Such a group works as one machine, be it a robot or the way through a buffer. A run lasts at least
until the group is free, plus the work that it has left, plus what must follow its last operation.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from shopwright.solvers.cells.automata import Dfa
from shopwright.solvers.cells.graphs import Lists, reached
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.cells.races import finishes
from shopwright.solvers.cells.timed_supervisor import ticks_per_unit
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array

MOST_GROUPS = 8
MOST_TRIED = 500
MOST_TAILS = 12


@dataclass(frozen=True, eq=False)
class Loads(Bundle):
    """The busiest groups of one batch."""

    clocks: Lists
    work: Array
    """By event and group, in ticks."""
    total: Array
    tail: Array

    @property
    def bound(self) -> float:
        return float((self.total + self.tail).max(initial=0))


@dataclass(frozen=True, eq=False)
class Exclusions:
    """What holds of a supervisor's finishes, whatever the batch."""

    apart: Array
    """By two finishes: their operations never run together."""
    work: Array
    """By event and finish: the ticks from the one to the other."""
    tail: Array
    """By finish: an operation at least this long must begin after it."""

    @classmethod
    def of(cls, model: CellModel, supervisor: Dfa) -> "Exclusions":
        names, finish = model.event_names, np.flatnonzero(finishes(model))
        work = np.zeros((len(names) + 1, len(finish)))
        for operation in model.operations:
            place = names.index(operation.start), finish.searchsorted(names.index(operation.finish))
            work[place] = round(operation.duration * ticks_per_unit(model))
        running = supervisor.moves[:, finish] >= 0
        apart = [~running[column].any(axis=0) for column in running.T]
        tail = _tails(supervisor, running, work.sum(axis=1))
        return cls(np.array(apart, bool).reshape(len(finish), len(finish)), work, tail)

    def loads(self, commands: Array) -> Loads:
        """`commands` counts each event of the batch."""
        load = commands @ self.work
        busy = [int(finish) for finish in np.argsort(-load, kind="stable") if load[finish]]
        found = islice(_cliques(self.apart, [], busy, []), MOST_TRIED) if busy else []
        groups = sorted(found, key=lambda group: -load[group].sum())[:MOST_GROUPS]
        member = np.zeros((len(groups), len(load)), bool)
        for row, group in zip(member, groups, strict=True):
            row[group] = True
        clocks = Lists.of(np.pad(member, ((0, 0), (1, 0))))
        tail = np.array([self.tail[group].min() for group in groups], float)
        return Loads(clocks, (self.work @ member.T).ravel(), member @ load, tail)


def _tails(supervisor: Dfa, running: Array, lengths: Array) -> Array:
    back = supervisor.edges.backwards()
    ends = supervisor.marked & ~running.any(axis=1)
    tail = np.zeros(running.shape[1])
    for length in np.unique(lengths[lengths > 0])[:MOST_TAILS]:
        ends = reached(back.where(lengths[back.events] < length), ends)
        needs_more = ~running[ends].any(axis=0)
        if not needs_more.any():
            break
        tail[needs_more] = length
    return tail


def _cliques(
    apart: Array, group: list[int], open_: list[int], done: list[int]
) -> Iterator[list[int]]:
    """The largest groups, by the method of Bron and Kerbosch with a pivot."""
    if not open_ and not done:
        yield group
        return
    pivot = (done or open_)[0]
    for finish in [each for each in open_ if not apart[pivot, each]]:
        open_ = [each for each in open_ if each != finish]
        fitting = ([each for each in among if apart[finish, each]] for among in (open_, done))
        yield from _cliques(apart, [*group, finish], *fitting)
        done = [*done, finish]
