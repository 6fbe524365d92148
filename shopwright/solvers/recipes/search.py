"""The paper's `single` and `search` (Balszun et al., Algorithm 1, lines 1 to 7)."""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inner, kernel
from shopwright.solvers.recipes.arrays import FlatMachine
from shopwright.solvers.recipes.candidates import (
    Candidate,
    CandidateRows,
    admit,
    copy,
    covers,
    is_covered,
    unbeaten,
)
from shopwright.solvers.recipes.segments import DONE, RUNNING, advance, widest_gap
from shopwright.solvers.recipes.simulation import NO_MODE, enter, finished, note_costs, rows_for

FINEST = 32
"""The shortest step is this part of the fastest job known, or of `max_time` until one is."""
WIDEST = 120
"""The memory limit: the most nodes that a level may hold in each mode."""
MOST_POINTS = 500


@dataclass(frozen=True)
class Searched:
    candidates: list[Candidate]
    step: float = 0.0
    """The last step for which the search was completed: the paper's final h."""


@dataclass(frozen=True, eq=False)
class Level(Bundle):
    """The unfinished jobs after some number of steps."""

    candidates: CandidateRows
    z: Array
    gaps: Array


def single(flat: FlatMachine) -> list[Candidate]:
    """The front without switching."""
    runs = (finished(flat, Candidate((mode,), (flat.horizon,))) for mode in range(flat.modes))
    return unbeaten(run for run in runs if run)


def search(flat: FlatMachine, trivial: list[Candidate]) -> Searched:
    """Searches breadth first with ever shorter steps, until the step, memory or time runs out."""
    node, front, rows = rows_for(flat), rows_for(flat, MOST_POINTS), WIDEST * flat.modes
    levels = [Level(node.like(rows), np.zeros(rows * flat.size), np.zeros(rows)) for _ in range(2)]
    front.load(trivial)

    def fastest() -> float:
        return float(front.costs[:: front.objectives][: front.used[0]].min(initial=flat.horizon))

    step = fastest()
    while step / 2 >= 0.99 * fastest() / FINEST and _search(flat, step / 2, levels, node, front):
        step /= 2
    return Searched(unbeaten(front.unload()), step)


def _search(
    flat: FlatMachine, step: float, levels: list[Level], node: CandidateRows, front: CandidateRows
) -> bool:
    """One whole search, unless it is cut short."""
    level, following = levels
    level.candidates.load([Candidate((), ())])
    while level.candidates.used[0]:
        if not expand(flat, step, level, following, node, front) or flat.halt[0]:
            return False
        level, following = following, level
    return True


@kernel
def expand(
    flat: FlatMachine,
    step: float,
    level: Level,
    following: Level,
    node: CandidateRows,
    front: CandidateRows,
) -> bool:
    """Takes each node one step on in each mode (Eq. 8). False if the memory does not suffice."""
    following.candidates.used[0] = 0
    for mode in range(flat.modes):
        first = following.candidates.used[0]
        for row in range(level.candidates.used[0]):
            copy(level.candidates, row, node, 0)
            for place in range(flat.size):
                flat.z[place] = level.z[row * flat.size + place]
            if _grow(flat, node, mode, step, front) and not _keep(flat, node, following, first):
                return False
    return True


@inner
def _grow(
    flat: FlatMachine, node: CandidateRows, mode: int, step: float, front: CandidateRows
) -> bool:
    """Adds a step to the node, and says whether it is unfinished and still of use."""
    last = node.counts[0] - 1
    source = node.modes[last] if last >= 0 else NO_MODE
    if source != mode:
        early = last >= 0 and node.seconds[last] < flat.min_dwell
        if early or last + 1 == flat.max_segments or not enter(flat, source, mode):
            return False
        last += 1
        node.counts[0], node.modes[last], node.seconds[last] = last + 1, mode, 0.0
    began = flat.z[flat.clock]
    if not began < flat.horizon:
        return False
    outcome = advance(flat, mode, last, node.seconds[last], min(step, flat.horizon - began), True)
    node.seconds[last] += step if outcome == RUNNING else flat.z[flat.clock] - began
    if not note_costs(flat, node) or node.seconds[last] <= 0.0:
        return False
    if outcome == DONE:
        admit(node, front)
    return outcome == RUNNING and began + step < flat.horizon and not is_covered(node, front)


@inner
def _keep(flat: FlatMachine, node: CandidateRows, level: Level, first: int) -> bool:
    """Pareto pruning among the nodes of a mode, by costs and by the distance to the goal."""
    candidates, gap = level.candidates, flat.readings[widest_gap(flat)]
    for row in range(first, candidates.used[0]):
        if level.gaps[row] <= gap and covers(candidates, row, node, 0):
            return True
    row, used = first, candidates.used[0]
    while row < used:
        if gap <= level.gaps[row] and covers(node, 0, candidates, row):
            used -= 1
            copy(candidates, used, candidates, row)
            level.gaps[row] = level.gaps[used]
            for place in range(flat.size):
                level.z[row * flat.size + place] = level.z[used * flat.size + place]
        else:
            row += 1
    if used - first == WIDEST:
        return False
    copy(node, 0, candidates, used)
    level.gaps[used], candidates.used[0] = gap, used + 1
    for place in range(flat.size):
        level.z[used * flat.size + place] = flat.z[place]
    return True
