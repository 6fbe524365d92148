"""The paper's `single` and `search` (Balszun et al., Algorithm 1, lines 1 to 7)."""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inner, kernel
from shopwright.solvers.recipes.arrays import Rig
from shopwright.solvers.recipes.candidates import (
    Candidate,
    Drafts,
    admit,
    copy,
    covers,
    is_covered,
    unbeaten,
)
from shopwright.solvers.recipes.segments import DONE, RUNNING, advance, widest_gap
from shopwright.solvers.recipes.simulation import NO_MODE, drafts_for, enter, finished, note_costs

FINEST = 32
"""The shortest step is this part of the fastest job known, or of `max_time` until one is."""
WIDEST = 120
"""The memory limit: the most nodes that a level may hold in each mode."""
MOST_POINTS = 500


@dataclass(frozen=True)
class Searched:
    drafts: list[Candidate]
    step: float = 0.0
    """The last step for which the search was completed: the paper's final h."""


@dataclass(frozen=True, eq=False)
class Level(Bundle):
    """The unfinished jobs after some number of steps."""

    drafts: Drafts
    z: Array
    gaps: Array


def single(rig: Rig) -> list[Candidate]:
    """The front without switching."""
    runs = (finished(rig, Candidate((mode,), (rig.horizon,))) for mode in range(rig.modes))
    return unbeaten(run for run in runs if run)


def search(rig: Rig, trivial: list[Candidate]) -> Searched:
    """Searches breadth first with ever shorter steps, until the step, memory or time runs out."""
    node, front, rows = drafts_for(rig), drafts_for(rig, MOST_POINTS), WIDEST * rig.modes
    levels = [Level(node.like(rows), np.zeros(rows * rig.size), np.zeros(rows)) for _ in range(2)]
    front.load(trivial)

    def fastest() -> float:
        return float(front.costs[:: front.objectives][: front.used[0]].min(initial=rig.horizon))

    step = fastest()
    while step / 2 >= 0.99 * fastest() / FINEST and _search(rig, step / 2, levels, node, front):
        step /= 2
    return Searched(unbeaten(front.unload()), step)


def _search(rig: Rig, step: float, levels: list[Level], node: Drafts, front: Drafts) -> bool:
    """One whole search, unless it is cut short."""
    level, following = levels
    level.drafts.load([Candidate((), ())])
    while level.drafts.used[0]:
        if not expand(rig, step, level, following, node, front) or rig.halt[0]:
            return False
        level, following = following, level
    return True


@kernel
def expand(
    rig: Rig, step: float, level: Level, following: Level, node: Drafts, front: Drafts
) -> bool:
    """Takes each node one step on in each mode (Eq. 8). False if the memory does not suffice."""
    following.drafts.used[0] = 0
    for mode in range(rig.modes):
        first = following.drafts.used[0]
        for row in range(level.drafts.used[0]):
            copy(level.drafts, row, node, 0)
            for place in range(rig.size):
                rig.z[place] = level.z[row * rig.size + place]
            if _grow(rig, node, mode, step, front) and not _keep(rig, node, following, first):
                return False
    return True


@inner
def _grow(rig: Rig, node: Drafts, mode: int, step: float, front: Drafts) -> bool:
    """Adds a step to the node, and says whether it is unfinished and still of use."""
    last = node.counts[0] - 1
    source = node.modes[last] if last >= 0 else NO_MODE
    if source != mode:
        early = last >= 0 and node.seconds[last] < rig.min_dwell
        if early or last + 1 == rig.max_segments or not enter(rig, source, mode):
            return False
        last += 1
        node.counts[0], node.modes[last], node.seconds[last] = last + 1, mode, 0.0
    began = rig.z[rig.clock]
    if not began < rig.horizon:
        return False
    outcome = advance(rig, mode, last, node.seconds[last], min(step, rig.horizon - began), True)
    node.seconds[last] += step if outcome == RUNNING else rig.z[rig.clock] - began
    if not note_costs(rig, node) or node.seconds[last] <= 0.0:
        return False
    if outcome == DONE:
        admit(node, front)
    return outcome == RUNNING and began + step < rig.horizon and not is_covered(node, front)


@inner
def _keep(rig: Rig, node: Drafts, level: Level, first: int) -> bool:
    """Pareto pruning among the nodes of a mode, by costs and by the distance to the goal."""
    drafts, gap = level.drafts, rig.readings[widest_gap(rig)]
    for row in range(first, drafts.used[0]):
        if level.gaps[row] <= gap and covers(drafts, row, node, 0):
            return True
    row, used = first, drafts.used[0]
    while row < used:
        if gap <= level.gaps[row] and covers(node, 0, drafts, row):
            used -= 1
            copy(drafts, used, drafts, row)
            level.gaps[row] = level.gaps[used]
            for place in range(rig.size):
                level.z[row * rig.size + place] = level.z[used * rig.size + place]
        else:
            row += 1
    if used - first == WIDEST:
        return False
    copy(node, 0, drafts, used)
    level.gaps[used], drafts.used[0] = gap, used + 1
    for place in range(rig.size):
        level.z[used * rig.size + place] = rig.z[place]
    return True
