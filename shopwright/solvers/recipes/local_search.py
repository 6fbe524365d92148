"""Pareto local search: change a schedule's modes, then tune its durations one at a time.

One segment, the elastic one, stretches so that the goal is still met at the end. The others keep
their durations, and so a short last burst survives a change that is made long before it.
"""

import math
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inner, kernel, new_rng, uniform
from shopwright.solvers.recipes.arrays import FlatMachine
from shopwright.solvers.recipes.candidates import CandidateRows, admit, copy, is_covered, tidy
from shopwright.solvers.recipes.moves import vary
from shopwright.solvers.recipes.scalarising import (
    Scalarising,
    choose_target,
    scalarising_for,
    score,
)
from shopwright.solvers.recipes.segments import widest_gap, within_limits
from shopwright.solvers.recipes.simulation import complete, follow, rows_for

MOST_POINTS = 600
MOST_PASSES = 12
NEGLIGIBLE = 1e-5
"""Of the job's time, or of a score."""


@dataclass(frozen=True, eq=False)
class SearchState(Bundle):
    scalarising: Scalarising
    front: CandidateRows
    found: CandidateRows
    best: CandidateRows
    trial: CandidateRows
    strides: Array
    """By segment: the logarithm of the next change to try."""
    gaps: Array
    slopes: Array
    """Of the goal's gaps, by the elastic segment's duration. 0 where unknown."""
    rng: Array


def state_for(flat: FlatMachine, *seeds: int) -> SearchState:
    one = rows_for(flat)
    rows = (one.like(MOST_POINTS), one.like(MOST_POINTS), one, one.like())
    scratch = (np.zeros(one.width), np.zeros(flat.goals), np.zeros(flat.goals))
    return SearchState(scalarising_for(one.objectives), *rows, *scratch, new_rng(*seeds))


@kernel
def propose(flat: FlatMachine, state: SearchState) -> float:
    """Chooses a target, and sets `best` to a point of the front, mostly changed. Gives the bar."""
    copy(state.front, choose_target(state.scalarising, state.front, state.rng), state.best, 0)
    bar = score(state.scalarising, state.best)
    if uniform(state.rng) < 0.15:
        copy(state.front, below(state.rng, state.front.used[0]), state.best, 0)
    if uniform(state.rng) < 0.85:
        vary(flat, state.best, state.rng)
    return bar


@kernel
def improve(flat: FlatMachine, state: SearchState, work: int) -> None:
    """Adds to `found` what so many steps of the simulation bring."""
    until, best = flat.steps[0] + work, state.best
    while flat.steps[0] < until and not flat.halt[0]:
        flat.steps[0] += 10
        bar = propose(flat, state)
        if best.counts[0] and _tune(flat, state, bar) and not is_covered(best, state.front):
            tidy(best, min(NEGLIGIBLE * best.costs[0], best.seconds[best.counts[0] - 1] / 2))
            if complete(flat, best):
                admit(best, state.found)


@inner
def _tune(flat: FlatMachine, state: SearchState, bar: float) -> bool:
    """Pattern search on the durations, which gives up once it is unlikely to pass the bar."""
    best, elastic = state.best, _elastic(state.best, state.rng)
    for row in range(flat.goals):
        state.slopes[row] = 0.0
    if not _fit(flat, state, best, elastic):
        return False
    for segment in range(best.counts[0]):
        state.strides[segment] = (0.1 + 0.4 * uniform(state.rng)) * (below(state.rng, 2) - 0.5)
    reached, gain = score(state.scalarising, best), np.inf
    for _ in range(MOST_PASSES):
        before = reached
        for segment in range(best.counts[0]):
            if segment != elastic:
                reached = _stretch(flat, state, segment, elastic, reached)
        gain, earlier = before - reached, gain
        if gain + earlier < NEGLIGIBLE or reached - bar > 2.0 * (gain + earlier):
            break
    return True


@inner
def _elastic(candidate: CandidateRows, rng: Array) -> int:
    """A random segment, the likelier the longer."""
    chosen, total = 0, 0.0
    for segment in range(candidate.counts[0]):
        total += candidate.seconds[segment]
        if uniform(rng) * total <= candidate.seconds[segment]:
            chosen = segment
    return chosen


@inner
def _stretch(
    flat: FlatMachine, state: SearchState, segment: int, elastic: int, reached: float
) -> float:
    """Changes one duration for as long as that helps, and gives the new score."""
    best, trial = state.best, state.trial
    for attempt in range(6):
        copy(best, 0, trial, 0)
        seconds = best.seconds[segment] * math.exp(state.strides[segment])
        trial.seconds[segment] = max(seconds, _shortest(flat, trial, segment))
        tried = score(state.scalarising, trial) if _fit(flat, state, trial, elastic) else np.inf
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
def _shortest(flat: FlatMachine, candidate: CandidateRows, segment: int) -> float:
    return flat.min_dwell if segment < candidate.counts[0] - 1 else 0.0


@inner
def _fit(flat: FlatMachine, state: SearchState, candidate: CandidateRows, elastic: int) -> bool:
    """Sets the elastic segment, by the secant method, so that the goal is just met at the end."""
    margin, moved = min(flat.slack / 2, 2e-7), 0.0
    for _ in range(8):
        if not follow(flat, candidate):
            return False
        for row in range(flat.goals):
            if moved:
                state.slopes[row] = (flat.readings[row] - state.gaps[row]) / moved
            state.gaps[row] = flat.readings[row]
        row, seconds = widest_gap(flat), candidate.seconds[elastic]
        miss = flat.readings[row] - (flat.slack - margin)
        if abs(miss) <= margin:
            return candidate.costs[0] <= flat.horizon and within_limits(
                flat, 0, candidate.counts[0]
            )
        wanted = seconds - miss / state.slopes[row] if state.slopes[row] else 0.999 * seconds
        wanted = max(
            min(wanted, 10.0 * seconds), 0.1 * seconds, _shortest(flat, candidate, elastic)
        )
        candidate.seconds[elastic], moved = (
            min(wanted, flat.horizon),
            min(wanted, flat.horizon) - seconds,
        )
        if not abs(moved) > 0.0:
            return False
    return False
