"""Random changes to a schedule's sequence of modes."""

import math

from shopwright.solvers.jit.compiled import Array, below, inner, uniform
from shopwright.solvers.recipes.arrays import FlatMachine
from shopwright.solvers.recipes.candidates import ROOM, CandidateRows, tidy

SHORTEST_SHARE = 3e-4
"""Of the job's time: the shortest new segment."""
CHANGES = 6
DROP, SWITCH_MODE, INSERT, INTERRUPT, ALTERNATE, INSERT_TWO = range(CHANGES)


@inner
def vary(flat: FlatMachine, candidate: CandidateRows, rng: Array) -> None:
    """Makes a few changes, which may well break a rule."""
    for _ in range(1 + below(rng, ROOM // 2)):
        _change(flat, candidate, rng)
    tidy(candidate, 0.0)
    while candidate.counts[0] > flat.max_segments:
        one, other = below(rng, candidate.counts[0]), below(rng, candidate.counts[0])
        candidate.seconds[one if candidate.seconds[one] < candidate.seconds[other] else other] = 0.0
        tidy(candidate, 0.0)
    for segment in range(candidate.counts[0] - 1):
        candidate.seconds[segment] = max(candidate.seconds[segment], flat.min_dwell)


@inner
def _change(flat: FlatMachine, candidate: CandidateRows, rng: Array) -> None:
    count, kind = candidate.counts[0], below(rng, CHANGES)
    at, gap, mode = below(rng, count), below(rng, count + 1), below(rng, flat.modes)
    seconds = _length(candidate, rng)
    if kind == DROP:
        candidate.seconds[at] *= 0.0 if count > 1 else 1.0
    elif kind == SWITCH_MODE:
        candidate.modes[at] = mode
    elif kind == INSERT:
        _insert(candidate, gap, mode, seconds)
    elif kind == INTERRUPT:
        part = candidate.seconds[at] * uniform(rng)
        candidate.seconds[at] -= part
        _insert(candidate, at, mode, seconds)
        _insert(candidate, at, candidate.modes[at + 1], part)
    elif kind == ALTERNATE and at:  # Switches back and forth once more.
        _insert(candidate, at, candidate.modes[at - 1], seconds)
        _insert(candidate, at, candidate.modes[at + 1], seconds)
    else:  # INSERT_TWO
        _insert(candidate, gap, mode, seconds)
        _insert(candidate, gap, below(rng, flat.modes), _length(candidate, rng))


@inner
def _length(candidate: CandidateRows, rng: Array) -> float:
    """A duration of any scale, or like one that the schedule has."""
    if uniform(rng) < 0.3:
        return candidate.seconds[below(rng, candidate.counts[0])] * (0.2 + uniform(rng))
    return 0.5 * candidate.costs[0] * math.exp(uniform(rng) * math.log(2 * SHORTEST_SHARE))


@inner
def _insert(candidate: CandidateRows, at: int, mode: int, seconds: float) -> None:
    for segment in range(candidate.counts[0], at, -1):
        candidate.modes[segment] = candidate.modes[segment - 1]
        candidate.seconds[segment] = candidate.seconds[segment - 1]
    candidate.modes[at], candidate.seconds[at] = mode, seconds
    candidate.counts[0] += 1
