"""Random changes to a schedule's sequence of modes."""

import math

from shopwright.compiled import Array, below, inner, uniform
from shopwright.recipes.drafts import ROOM, Drafts, tidy
from shopwright.recipes.rig import Rig

SHORTEST_SHARE = 3e-4
"""Of the job's time: the shortest new segment."""


@inner
def vary(rig: Rig, draft: Drafts, dice: Array) -> None:
    """Makes a few changes, which may well break a rule."""
    for _ in range(1 + below(dice, ROOM // 2)):
        _change(rig, draft, dice)
    tidy(draft, 0.0)
    while draft.counts[0] > rig.max_segments:
        one, other = below(dice, draft.counts[0]), below(dice, draft.counts[0])
        draft.seconds[one if draft.seconds[one] < draft.seconds[other] else other] = 0.0
        tidy(draft, 0.0)
    for segment in range(draft.counts[0] - 1):
        draft.seconds[segment] = max(draft.seconds[segment], rig.min_dwell)


@inner
def _change(rig: Rig, draft: Drafts, dice: Array) -> None:
    count, kind = draft.counts[0], below(dice, 6)
    at, gap, mode = below(dice, count), below(dice, count + 1), below(dice, rig.modes)
    seconds = _length(draft, dice)
    if kind == 0:
        draft.seconds[at] *= 0.0 if count > 1 else 1.0
    elif kind == 1:
        draft.modes[at] = mode
    elif kind == 2:
        _insert(draft, gap, mode, seconds)
    elif kind == 3:  # Interrupts a segment.
        part = draft.seconds[at] * uniform(dice)
        draft.seconds[at] -= part
        _insert(draft, at, mode, seconds)
        _insert(draft, at, draft.modes[at + 1], part)
    elif kind == 4 and at:  # Switches back and forth once more.
        _insert(draft, at, draft.modes[at - 1], seconds)
        _insert(draft, at, draft.modes[at + 1], seconds)
    else:
        _insert(draft, gap, mode, seconds)
        _insert(draft, gap, below(dice, rig.modes), _length(draft, dice))


@inner
def _length(draft: Drafts, dice: Array) -> float:
    """A duration of any scale, or like one that the schedule has."""
    if uniform(dice) < 0.3:
        return draft.seconds[below(dice, draft.counts[0])] * (0.2 + uniform(dice))
    return 0.5 * draft.costs[0] * math.exp(uniform(dice) * math.log(2 * SHORTEST_SHARE))


@inner
def _insert(draft: Drafts, at: int, mode: int, seconds: float) -> None:
    for segment in range(draft.counts[0], at, -1):
        draft.modes[segment] = draft.modes[segment - 1]
        draft.seconds[segment] = draft.seconds[segment - 1]
    draft.modes[at], draft.seconds[at] = mode, seconds
    draft.counts[0] += 1
