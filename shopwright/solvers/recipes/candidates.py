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
class CandidateRows(Bundle):
    """Rows of schedules. Code that takes a single schedule reads the first row."""

    width: int
    objectives: int
    used: Array
    counts: Array
    modes: Array
    seconds: Array
    costs: Array

    @staticmethod
    def empty(max_segments: int, objectives: int, rows: int = 1) -> "CandidateRows":
        width = max_segments + ROOM
        whole = (np.zeros(length, np.int64) for length in (1, rows, rows * width))
        real = (np.zeros(length) for length in (rows * width, rows * objectives))
        return CandidateRows(width, objectives, *whole, *real)

    def like(self, rows: int = 1) -> "CandidateRows":
        return CandidateRows.empty(self.width - ROOM, self.objectives, rows)

    def load(self, candidates: Sequence[Candidate]) -> None:
        self.used[0] = len(candidates)
        for row, candidate in enumerate(candidates):
            self.counts[row] = count = len(candidate.modes)
            self.modes[row * self.width :][:count] = candidate.modes
            self.seconds[row * self.width :][:count] = candidate.seconds
            self.costs[row * self.objectives :][: len(candidate.costs)] = candidate.costs

    def candidate(self, row: int = 0) -> Candidate:
        segments = slice(row * self.width, row * self.width + self.counts[row])
        costs = self.costs[row * self.objectives : (row + 1) * self.objectives]
        parts = (self.modes[segments], self.seconds[segments], costs)
        return Candidate(*(tuple(part.tolist()) for part in parts))

    def unload(self) -> list[Candidate]:
        return [self.candidate(row) for row in range(self.used[0])]


def unbeaten(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The front, in order of time."""
    candidates = sorted(candidates, key=lambda candidate: len(candidate.modes))
    return [candidates[row] for row in front_rows([candidate.costs for candidate in candidates])]


def front_rows(costs: Sequence[Sequence[float]]) -> list[int]:
    """As `nondominated`, where costs that differ only by rounding count as equal."""
    fractions, exponents = np.frexp(costs)
    return pareto.nondominated(np.ldexp(fractions.round(9), exponents))


def thinned(candidates: Sequence[Candidate], count: int) -> list[Candidate]:
    return [
        candidates[row]
        for row in pareto.well_spread([candidate.costs for candidate in candidates], count)
    ]


@inner
def copy(source: CandidateRows, row: int, target: CandidateRows, to: int) -> None:
    target.counts[to] = source.counts[row]
    for segment in range(source.counts[row]):
        target.modes[to * target.width + segment] = source.modes[row * source.width + segment]
        target.seconds[to * target.width + segment] = source.seconds[row * source.width + segment]
    for cost in range(source.objectives):
        target.costs[to * target.objectives + cost] = source.costs[row * source.objectives + cost]


@inline
def covers(one: CandidateRows, row: int, other: CandidateRows, other_row: int) -> bool:
    """Whether one schedule is no worse than the other in every cost."""
    for cost in range(one.objectives):
        theirs = other.costs[other_row * one.objectives + cost]
        if one.costs[row * one.objectives + cost] > theirs + SAME * abs(theirs):
            return False
    return True


@inner
def is_covered(candidate: CandidateRows, front: CandidateRows) -> bool:
    row = 0
    while row < front.used[0] and not covers(front, row, candidate, 0):
        row += 1
    return row < front.used[0]


@inner
def admit(candidate: CandidateRows, front: CandidateRows) -> None:
    """Adds a schedule to a front if it is unbeaten and there is room, and drops what it beats."""
    if is_covered(candidate, front):
        return
    kept = 0
    for row in range(front.used[0]):
        if not covers(candidate, 0, front, row):
            if kept < row:
                copy(front, row, front, kept)
            kept += 1
    if kept < len(front.counts):
        copy(candidate, 0, front, kept)
        kept += 1
    front.used[0] = kept


@inner
def tidy(candidate: CandidateRows, shortest: float) -> None:
    """Drops the segments that are no longer than `shortest`, and joins like neighbours."""
    kept = 0
    for segment in range(candidate.counts[0]):
        mode, seconds = candidate.modes[segment], candidate.seconds[segment]
        if kept and candidate.modes[kept - 1] == mode:
            candidate.seconds[kept - 1] += seconds
        elif seconds > shortest:
            candidate.modes[kept], candidate.seconds[kept] = mode, seconds
            kept += 1
    candidate.counts[0] = kept
