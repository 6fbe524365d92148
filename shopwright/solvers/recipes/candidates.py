"""Schedules that no replay has passed yet: as values, and as arrays for compiled code."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from shopwright.evaluate import pareto
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner

ROOM = 6
"""Segments that a schedule may have too many while it is being changed."""
SAME = 1e-10
"""Costs that differ by so small a share are equal."""


@dataclass(frozen=True)
class Candidate:
    modes: tuple[int, ...]
    seconds: tuple[float, ...]
    costs: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Drafts(Bundle):
    """Rows of schedules. Code that takes a single schedule reads the first row."""

    width: int
    objectives: int
    used: Array
    counts: Array
    modes: Array
    seconds: Array
    costs: Array

    @staticmethod
    def empty(max_segments: int, objectives: int, rows: int = 1) -> "Drafts":
        width = max_segments + ROOM
        whole = (np.zeros(length, np.int64) for length in (1, rows, rows * width))
        real = (np.zeros(length) for length in (rows * width, rows * objectives))
        return Drafts(width, objectives, *whole, *real)

    def like(self, rows: int = 1) -> "Drafts":
        return Drafts.empty(self.width - ROOM, self.objectives, rows)

    def load(self, drafts: Sequence[Candidate]) -> None:
        self.used[0] = len(drafts)
        for row, draft in enumerate(drafts):
            self.counts[row] = count = len(draft.modes)
            self.modes[row * self.width :][:count] = draft.modes
            self.seconds[row * self.width :][:count] = draft.seconds
            self.costs[row * self.objectives :][: len(draft.costs)] = draft.costs

    def draft(self, row: int = 0) -> Candidate:
        segments = slice(row * self.width, row * self.width + self.counts[row])
        costs = self.costs[row * self.objectives : (row + 1) * self.objectives]
        parts = (self.modes[segments], self.seconds[segments], costs)
        return Candidate(*(tuple(part.tolist()) for part in parts))

    def unload(self) -> list[Candidate]:
        return [self.draft(row) for row in range(self.used[0])]


def unbeaten(drafts: Iterable[Candidate]) -> list[Candidate]:
    """The front, in order of time."""
    drafts = sorted(drafts, key=lambda draft: len(draft.modes))
    return [drafts[row] for row in front_rows([draft.costs for draft in drafts])]


def front_rows(costs: Sequence[Sequence[float]]) -> list[int]:
    """As `nondominated`, where costs that differ only by rounding count as equal."""
    fractions, exponents = np.frexp(costs)
    return pareto.nondominated(np.ldexp(fractions.round(9), exponents))


def thinned(drafts: Sequence[Candidate], count: int) -> list[Candidate]:
    return [drafts[row] for row in pareto.well_spread([draft.costs for draft in drafts], count)]


@inner
def copy(source: Drafts, row: int, target: Drafts, to: int) -> None:
    target.counts[to] = source.counts[row]
    for segment in range(source.counts[row]):
        target.modes[to * target.width + segment] = source.modes[row * source.width + segment]
        target.seconds[to * target.width + segment] = source.seconds[row * source.width + segment]
    for cost in range(source.objectives):
        target.costs[to * target.objectives + cost] = source.costs[row * source.objectives + cost]


@inline
def covers(one: Drafts, row: int, other: Drafts, other_row: int) -> bool:
    """Whether one schedule is no worse than the other in every cost."""
    for cost in range(one.objectives):
        theirs = other.costs[other_row * one.objectives + cost]
        if one.costs[row * one.objectives + cost] > theirs + SAME * abs(theirs):
            return False
    return True


@inner
def is_covered(draft: Drafts, front: Drafts) -> bool:
    row = 0
    while row < front.used[0] and not covers(front, row, draft, 0):
        row += 1
    return row < front.used[0]


@inner
def admit(draft: Drafts, front: Drafts) -> None:
    """Adds a schedule to a front if it is unbeaten and there is room, and drops what it beats."""
    if is_covered(draft, front):
        return
    kept = 0
    for row in range(front.used[0]):
        if not covers(draft, 0, front, row):
            if kept < row:
                copy(front, row, front, kept)
            kept += 1
    if kept < len(front.counts):
        copy(draft, 0, front, kept)
        kept += 1
    front.used[0] = kept


@inner
def tidy(draft: Drafts, shortest: float) -> None:
    """Drops the segments that are no longer than `shortest`, and joins like neighbours."""
    kept = 0
    for segment in range(draft.counts[0]):
        mode, seconds = draft.modes[segment], draft.seconds[segment]
        if kept and draft.modes[kept - 1] == mode:
            draft.seconds[kept - 1] += seconds
        elif seconds > shortest:
            draft.modes[kept], draft.seconds[kept] = mode, seconds
            kept += 1
    draft.counts[0] = kept
