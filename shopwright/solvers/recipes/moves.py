"""Random changes to a schedule's sequence of modes."""

import math

from shopwright.solvers.jit.compiled import Array, below, inner, uniform
from shopwright.solvers.recipes.arrays import Rig
from shopwright.solvers.recipes.candidates import ROOM, Drafts, tidy

SHORTEST_SHARE = 3e-4
"""Of the job's time: the shortest new segment."""


@inner
def vary(rig: Rig, draft: Drafts, rng: Array) -> None:
    """Makes a few changes, which may well break a rule."""
    for _ in range(1 + below(rng, ROOM // 2)):
        _change(rig, draft, rng)
    tidy(draft, 0.0)
    while draft.counts[0] > rig.max_segments:
        one, other = below(rng, draft.counts[0]), below(rng, draft.counts[0])
        draft.seconds[one if draft.seconds[one] < draft.seconds[other] else other] = 0.0
        tidy(draft, 0.0)
    for segment in range(draft.counts[0] - 1):
        draft.seconds[segment] = max(draft.seconds[segment], rig.min_dwell)


@inner
def _change(rig: Rig, draft: Drafts, rng: Array) -> None:
    count, kind = draft.counts[0], below(rng, 6)
    at, gap, mode = below(rng, count), below(rng, count + 1), below(rng, rig.modes)
    seconds = _length(draft, rng)
    if kind == 0:
        draft.seconds[at] *= 0.0 if count > 1 else 1.0
    elif kind == 1:
        draft.modes[at] = mode
    elif kind == 2:
        _insert(draft, gap, mode, seconds)
    elif kind == 3:  # Interrupts a segment.
        part = draft.seconds[at] * uniform(rng)
        draft.seconds[at] -= part
        _insert(draft, at, mode, seconds)
        _insert(draft, at, draft.modes[at + 1], part)
    elif kind == 4 and at:  # Switches back and forth once more.
        _insert(draft, at, draft.modes[at - 1], seconds)
        _insert(draft, at, draft.modes[at + 1], seconds)
    else:
        _insert(draft, gap, mode, seconds)
        _insert(draft, gap, below(rng, rig.modes), _length(draft, rng))


@inner
def _length(draft: Drafts, rng: Array) -> float:
    """A duration of any scale, or like one that the schedule has."""
    if uniform(rng) < 0.3:
        return draft.seconds[below(rng, draft.counts[0])] * (0.2 + uniform(rng))
    return 0.5 * draft.costs[0] * math.exp(uniform(rng) * math.log(2 * SHORTEST_SHARE))


@inner
def _insert(draft: Drafts, at: int, mode: int, seconds: float) -> None:
    for segment in range(draft.counts[0], at, -1):
        draft.modes[segment] = draft.modes[segment - 1]
        draft.seconds[segment] = draft.seconds[segment - 1]
    draft.modes[at], draft.seconds[at] = mode, seconds
    draft.counts[0] += 1
