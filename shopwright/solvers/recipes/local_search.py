"""Pareto local search: change a schedule's modes, then tune its durations one at a time.

One segment, the elastic one, stretches so that the goal is still met at the end. The others keep
their durations, and so a short last burst survives a change that is made long before it.
"""

import math
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inner, kernel, new_rng, uniform
from shopwright.solvers.recipes.arrays import Rig
from shopwright.solvers.recipes.candidates import Drafts, admit, copy, is_covered, tidy
from shopwright.solvers.recipes.moves import vary
from shopwright.solvers.recipes.scalarising import Scalarising, aim_for, score, take_aim
from shopwright.solvers.recipes.segments import widest_gap, within_limits
from shopwright.solvers.recipes.simulation import complete, drafts_for, follow

MOST_POINTS = 600
MOST_PASSES = 12
NEGLIGIBLE = 1e-5
"""Of the job's time, or of a score."""


@dataclass(frozen=True, eq=False)
class SearchState(Bundle):
    aim: Scalarising
    front: Drafts
    found: Drafts
    best: Drafts
    trial: Drafts
    strides: Array
    """By segment: the logarithm of the next change to try."""
    gaps: Array
    slopes: Array
    """Of the goal's gaps, by the elastic segment's duration. 0 where unknown."""
    rng: Array


def walker_for(rig: Rig, *seeds: int) -> SearchState:
    one = drafts_for(rig)
    rows = (one.like(MOST_POINTS), one.like(MOST_POINTS), one, one.like())
    scratch = (np.zeros(one.width), np.zeros(rig.goals), np.zeros(rig.goals))
    return SearchState(aim_for(one.objectives), *rows, *scratch, new_rng(*seeds))


@kernel
def propose(rig: Rig, walker: SearchState) -> float:
    """Takes aim, sets `best` to a point of the front, mostly changed, and gives the bar."""
    copy(walker.front, take_aim(walker.aim, walker.front, walker.rng), walker.best, 0)
    bar = score(walker.aim, walker.best)
    if uniform(walker.rng) < 0.15:
        copy(walker.front, below(walker.rng, walker.front.used[0]), walker.best, 0)
    if uniform(walker.rng) < 0.85:
        vary(rig, walker.best, walker.rng)
    return bar


@kernel
def improve(rig: Rig, walker: SearchState, work: int) -> None:
    """Adds to `found` what so many steps of the rig bring."""
    until, best = rig.steps[0] + work, walker.best
    while rig.steps[0] < until and not rig.halt[0]:
        rig.steps[0] += 10
        bar = propose(rig, walker)
        if best.counts[0] and _tune(rig, walker, bar) and not is_covered(best, walker.front):
            tidy(best, min(NEGLIGIBLE * best.costs[0], best.seconds[best.counts[0] - 1] / 2))
            if complete(rig, best):
                admit(best, walker.found)


@inner
def _tune(rig: Rig, walker: SearchState, bar: float) -> bool:
    """Pattern search on the durations, which gives up once it is unlikely to pass the bar."""
    best, elastic = walker.best, _elastic(walker.best, walker.rng)
    for row in range(rig.goals):
        walker.slopes[row] = 0.0
    if not _fit(rig, walker, best, elastic):
        return False
    for segment in range(best.counts[0]):
        walker.strides[segment] = (0.1 + 0.4 * uniform(walker.rng)) * (below(walker.rng, 2) - 0.5)
    reached, gain = score(walker.aim, best), np.inf
    for _ in range(MOST_PASSES):
        before = reached
        for segment in range(best.counts[0]):
            if segment != elastic:
                reached = _stretch(rig, walker, segment, elastic, reached)
        gain, earlier = before - reached, gain
        if gain + earlier < NEGLIGIBLE or reached - bar > 2.0 * (gain + earlier):
            break
    return True


@inner
def _elastic(draft: Drafts, rng: Array) -> int:
    """A random segment, the likelier the longer."""
    chosen, total = 0, 0.0
    for segment in range(draft.counts[0]):
        total += draft.seconds[segment]
        if uniform(rng) * total <= draft.seconds[segment]:
            chosen = segment
    return chosen


@inner
def _stretch(rig: Rig, walker: SearchState, segment: int, elastic: int, reached: float) -> float:
    """Changes one duration for as long as that helps, and gives the new score."""
    best, trial = walker.best, walker.trial
    for attempt in range(6):
        copy(best, 0, trial, 0)
        seconds = best.seconds[segment] * math.exp(walker.strides[segment])
        trial.seconds[segment] = max(seconds, _shortest(rig, trial, segment))
        tried = score(walker.aim, trial) if _fit(rig, walker, trial, elastic) else np.inf
        if tried < reached - 1e-7:
            copy(trial, 0, best, 0)
            reached = tried
            walker.strides[segment] *= 2.0
        elif attempt:
            walker.strides[segment] *= -0.35
            break
        else:
            walker.strides[segment] *= -1.0
    return reached


@inner
def _shortest(rig: Rig, draft: Drafts, segment: int) -> float:
    return rig.min_dwell if segment < draft.counts[0] - 1 else 0.0


@inner
def _fit(rig: Rig, walker: SearchState, draft: Drafts, elastic: int) -> bool:
    """Sets the elastic segment, by the secant method, so that the goal is just met at the end."""
    margin, moved = min(rig.slack / 2, 2e-7), 0.0
    for _ in range(8):
        if not follow(rig, draft):
            return False
        for row in range(rig.goals):
            if moved:
                walker.slopes[row] = (rig.readings[row] - walker.gaps[row]) / moved
            walker.gaps[row] = rig.readings[row]
        row, seconds = widest_gap(rig), draft.seconds[elastic]
        miss = rig.readings[row] - (rig.slack - margin)
        if abs(miss) <= margin:
            return draft.costs[0] <= rig.horizon and within_limits(rig, 0, draft.counts[0])
        wanted = seconds - miss / walker.slopes[row] if walker.slopes[row] else 0.999 * seconds
        wanted = max(min(wanted, 10.0 * seconds), 0.1 * seconds, _shortest(rig, draft, elastic))
        draft.seconds[elastic], moved = min(wanted, rig.horizon), min(wanted, rig.horizon) - seconds
        if not abs(moved) > 0.0:
            return False
    return False
