"""The latest times of one block, among the others as they stand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shopwright.model.calendars import DAY
from shopwright.model.open_time import SLIVER
from shopwright.model.plan import Stint
from shopwright.solvers.late.blocks import Block, Spell, Times
from shopwright.solvers.late.floor import Duty, Floor

Floats = NDArray[np.float64]
MOST_TRIES = 2000
MOST_ENDS = 8
"""The spells in which work that may pause is tried to end. One may have nobody to hand over."""
ROUNDING = 1e-5
"""Minutes by which a limit may be passed."""
LEAD = 1.0
"""The minutes of work that begin before a closing, where a start after it would be too late."""


@dataclass(frozen=True)
class Milestones:
    """Each of the `minutes` of a block's work is done `by` its time. 0 is the work's beginning."""

    minutes: Floats
    by: Floats


def latest(floor: Floor, block: Block, end: float, milestones: Milestones) -> Times | None:
    """None unless the block fits by `end` with no part of it sooner than it is."""
    now, pausable = block.times, all(option.routing.pausable for option in block.options)
    duty = Duty(
        block.machine, tuple(block.tools), block.minutes, block.skills, block.share, pausable
    )
    if not block.minutes:
        end = min(end, float(milestones.by.min(initial=end)))
    for _ in range(MOST_TRIES):
        work = _backwards(floor, duty, now.start, end) if end > now.end - SLIVER else None
        if work is None or work[-1].end < now.end - SLIVER:
            return None
        start, end = work[0].start, work[-1].end
        if behind := _behind(floor, block, work, milestones):
            end = floor.open_time(block).latest(end, behind)
            continue
        if (setup := _changeover(floor, block, start)) is None:
            return None
        times = Times(setup[0].start, start, end, _stints(setup) + _stints(work))
        if (short := floor.shortage(block, times)) is None:
            return times
        moment, at_work = short
        if at_work or not block.minutes:
            end = moment
        else:
            begin = Milestones(np.zeros(1), np.array([moment]))
            end = floor.open_time(block).latest(end, _behind(floor, block, work, begin) or LEAD)
    return None


def progress(work: Sequence[Spell]) -> tuple[Floats, Floats]:
    """The edges of the spells, and the minutes worked by each."""
    edges = np.array([spell[:2] for spell in work])
    return edges.ravel(), np.cumsum(np.diff(edges, prepend=edges[:, :1]))


def _behind(floor: Floor, block: Block, work: list[Spell], milestones: Milestones) -> float:
    """The minutes of work by which the block misses a milestone, or 0."""
    if not len(milestones.by):
        return 0.0
    start, first = work[0].start, int(milestones.by.argmin())
    if (soonest := float(milestones.by[first])) < start - ROUNDING:
        open_time = floor.open_time(block)
        behind = milestones.minutes[first] + open_time.until(start) - open_time.until(soonest)
        return float(behind) if behind > ROUNDING else LEAD
    behind = (milestones.minutes - np.interp(milestones.by, *progress(work))).max()
    return float(behind) if behind > ROUNDING else 0.0


def _changeover(floor: Floor, block: Block, start: float) -> list[Spell] | None:
    if (row := block.changeover) is None:
        return [Spell(start, start)]
    skills = (row.operator_skill,) if row.operator_skill else ()
    duty = Duty(block.machine, row.tools, row.minutes, skills)
    return _backwards(floor, duty, block.times.setup_start, start)


def _backwards(floor: Floor, duty: Duty, earliest: float, end: float) -> list[Spell] | None:
    """The last spells between two times that complete a duty. It looks ever further back."""
    if not duty.minutes:
        return [Spell(end, end)]
    reach = 4 * (duty.minutes + DAY)
    while True:
        start = max(earliest, end - reach)
        spells = _filled(duty, floor.free(duty, start, end))
        if spells or start == earliest:
            return spells
        reach *= 4


def _filled(duty: Duty, free: list[tuple[Spell, bool]]) -> list[Spell] | None:
    """The last spell may be anybody's. One before it ends where its operator may leave."""
    free = sorted(free, key=lambda each: (-each[0].end, each[0].start))
    for last, _ in free[:MOST_ENDS] if duty.pausable else free:
        chosen, left = [last], duty.minutes - (last.end - last.start)
        while left > SLIVER and (before := _before(chosen[0], free, duty.pausable)):
            left -= min(before.end, chosen[0].start) - before.start
            chosen[:1] = before, chosen[0]._replace(start=max(chosen[0].start, before.end))
        if left <= SLIVER:
            return [chosen[0]._replace(start=chosen[0].start - min(left, 0.0)), *chosen[1:]]
    return None


def _before(spell: Spell, free: list[tuple[Spell, bool]], pausable: bool) -> Spell | None:
    """The latest that can hand over to a spell. It may end within it, where shifts overlap."""
    for other, leaves in free:
        if not pausable and other.end < spell.start - SLIVER:
            break
        if leaves and other.start < spell.start - SLIVER and other.end < spell.end - SLIVER:
            return other
    return None


def _stints(spells: list[Spell]) -> tuple[Stint, ...]:
    return tuple(Stint(each.operator, each.start, each.end) for each in spells if each.operator)
