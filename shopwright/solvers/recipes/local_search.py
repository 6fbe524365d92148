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
from shopwright.solvers.recipes.scalarising import (
    Scalarising,
    choose_target,
    scalarising_for,
    score,
)
from shopwright.solvers.recipes.segments import widest_gap, within_limits
from shopwright.solvers.recipes.simulation import complete, drafts_for, follow

MOST_POINTS = 600
MOST_PASSES = 12
NEGLIGIBLE = 1e-5
"""Of the job's time, or of a score."""


@dataclass(frozen=True, eq=False)
class SearchState(Bundle):
    scalarising: Scalarising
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


def state_for(rig: Rig, *seeds: int) -> SearchState:
    one = drafts_for(rig)
    rows = (one.like(MOST_POINTS), one.like(MOST_POINTS), one, one.like())
    scratch = (np.zeros(one.width), np.zeros(rig.goals), np.zeros(rig.goals))
    return SearchState(scalarising_for(one.objectives), *rows, *scratch, new_rng(*seeds))


@kernel
def propose(rig: Rig, state: SearchState) -> float:
    """Chooses a target, and sets `best` to a point of the front, mostly changed. Gives the bar."""
    copy(state.front, choose_target(state.scalarising, state.front, state.rng), state.best, 0)
    bar = score(state.scalarising, state.best)
    if uniform(state.rng) < 0.15:
        copy(state.front, below(state.rng, state.front.used[0]), state.best, 0)
    if uniform(state.rng) < 0.85:
        vary(rig, state.best, state.rng)
    return bar


@kernel
def improve(rig: Rig, state: SearchState, work: int) -> None:
    """Adds to `found` what so many steps of the rig bring."""
    until, best = rig.steps[0] + work, state.best
    while rig.steps[0] < until and not rig.halt[0]:
        rig.steps[0] += 10
        bar = propose(rig, state)
        if best.counts[0] and _tune(rig, state, bar) and not is_covered(best, state.front):
            tidy(best, min(NEGLIGIBLE * best.costs[0], best.seconds[best.counts[0] - 1] / 2))
            if complete(rig, best):
                admit(best, state.found)


@inner
def _tune(rig: Rig, state: SearchState, bar: float) -> bool:
    """Pattern search on the durations, which gives up once it is unlikely to pass the bar."""
    best, elastic = state.best, _elastic(state.best, state.rng)
    for row in range(rig.goals):
        state.slopes[row] = 0.0
    if not _fit(rig, state, best, elastic):
        return False
    for segment in range(best.counts[0]):
        state.strides[segment] = (0.1 + 0.4 * uniform(state.rng)) * (below(state.rng, 2) - 0.5)
    reached, gain = score(state.scalarising, best), np.inf
    for _ in range(MOST_PASSES):
        before = reached
        for segment in range(best.counts[0]):
            if segment != elastic:
                reached = _stretch(rig, state, segment, elastic, reached)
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
def _stretch(rig: Rig, state: SearchState, segment: int, elastic: int, reached: float) -> float:
    """Changes one duration for as long as that helps, and gives the new score."""
    best, trial = state.best, state.trial
    for attempt in range(6):
        copy(best, 0, trial, 0)
        seconds = best.seconds[segment] * math.exp(state.strides[segment])
        trial.seconds[segment] = max(seconds, _shortest(rig, trial, segment))
        tried = score(state.scalarising, trial) if _fit(rig, state, trial, elastic) else np.inf
        if tried < reached - 1e-7:
            copy(trial, 0, best, 0)
            reached = tried
            state.strides[segment] *= 2.0
        elif attempt:
            state.strides[segment] *= -0.35
            break
        else:
            state.strides[segment] *= -1.0
    return reached


@inner
def _shortest(rig: Rig, draft: Drafts, segment: int) -> float:
    return rig.min_dwell if segment < draft.counts[0] - 1 else 0.0


@inner
def _fit(rig: Rig, state: SearchState, draft: Drafts, elastic: int) -> bool:
    """Sets the elastic segment, by the secant method, so that the goal is just met at the end."""
    margin, moved = min(rig.slack / 2, 2e-7), 0.0
    for _ in range(8):
        if not follow(rig, draft):
            return False
        for row in range(rig.goals):
            if moved:
                state.slopes[row] = (rig.readings[row] - state.gaps[row]) / moved
            state.gaps[row] = rig.readings[row]
        row, seconds = widest_gap(rig), draft.seconds[elastic]
        miss = rig.readings[row] - (rig.slack - margin)
        if abs(miss) <= margin:
            return draft.costs[0] <= rig.horizon and within_limits(rig, 0, draft.counts[0])
        wanted = seconds - miss / state.slopes[row] if state.slopes[row] else 0.999 * seconds
        wanted = max(min(wanted, 10.0 * seconds), 0.1 * seconds, _shortest(rig, draft, elastic))
        draft.seconds[elastic], moved = min(wanted, rig.horizon), min(wanted, rig.horizon) - seconds
        if not abs(moved) > 0.0:
            return False
    return False
