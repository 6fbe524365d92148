"""Puts off the blocks of a plan one by one, the last first. Each move leaves the others valid."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from functools import partial
from itertools import islice
from math import inf

import numpy as np

from shopwright.model import Lot, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.material.account import pegs_of
from shopwright.model.open_time import SLIVER
from shopwright.model.precedence import Arc, Key
from shopwright.model.routings import Option
from shopwright.model.ways import Ways
from shopwright.model.work import precedence_among, work_of
from shopwright.solvers.late.blocks import Block, Times, blocks_of
from shopwright.solvers.late.floor import Floor
from shopwright.solvers.late.placing import LEAD, ROUNDING, Milestones, latest
from shopwright.solvers.late.queues import Queues
from shopwright.solvers.late.transfers import Part, batches_due

STAYS = -inf
"""The latest start of a lot that may not move at all."""
PASSES = 4
"""A tool, an operator or a turn that an earlier block gives up may let a later one move again."""
MOST_GAPS = 3
"""The gaps that an overtaking block tries. One may lack an operator or a tool."""
HOPEFUL_ROUNDS = 12
"""So often a step may count on the one before it to follow it within its greatest wait."""


def put_off(
    plant: Plant,
    plan: Plan,
    ways: Ways,
    ends: Mapping[str, float],
    starts: Mapping[str, float],
    free: Set[str] = frozenset(),
) -> Plan:
    """`ends` has the latest end of each order, and `starts` the latest start of some lots.

    The `free` lots may be put off past others.
    """
    shifter = _Shifter(plant, plan, ways, ends, starts, free)
    for _ in range(HOPEFUL_ROUNDS):
        shifter.shift_all()
        if not shifter.cap_passed_waits():
            break
        shifter.put_back()
    shifter.shift_within_waits()
    lots = [lot for block in shifter.blocks for lot in block.timed_lots()]
    return tuple(sorted(lots, key=lambda lot: (round(lot.start, 6), round(lot.end, 6))))


class _Shifter:
    def __init__(
        self,
        plant: Plant,
        plan: Plan,
        ways: Ways,
        ends: Mapping[str, float],
        starts: Mapping[str, float],
        free: Set[str],
    ) -> None:
        self._work, self._ends, self._running = work_of(plant), ends, ways.running
        self._orders = {order.order: order for order in plant.orders}
        self.blocks = blocks_of(plant, plan, ways)
        self._given_queues = partial(Queues, plant, self.blocks, free)
        self._queues = self._given_queues()
        self._shares = bool(plant.tools or plant.operators or self._queues.free)
        self._floor = Floor(plant, max(ends.values()) + DAY)
        self._steps: dict[Key, list[Part]] = defaultdict(list)
        self._begin_by: dict[Block, float] = {}
        self._wait_caps: dict[Block, float] = {}
        """Further limits on the beginning of work, from the greatest waits of the steps before."""
        for block in self.blocks:
            self._floor.take(block)
            for lot, option in block.parts:
                self._steps[lot.order, lot.step].append((block, lot, option))
                self._cap(block, min(starts.get(lot.lot, inf), option.period[1] - LEAD))
        blocks = {lot.lot: block for block in self.blocks for lot, _ in block.parts}
        self._takers: dict[str, list[Block]] = defaultdict(list)
        """By lot: the blocks that take its product as a component."""
        for peg in pegs_of(plant, plan) if plant.bom else ():
            self._takers[peg.from_lot].append(blocks[peg.lot])
        self._leaving: dict[Key, list[Arc]] = defaultdict(list)
        precedence = precedence_among(plant, self._steps)
        for key, parts in self._steps.items():
            for arc in precedence.into(key):
                self._leaving[arc.before].append(arc)
            if operation := self._work.operations.get(key):
                self._cap(parts[0][0], self._work.begin_by(operation))

    def shift_all(self) -> bool:
        """Tells whether any block has moved."""
        movable = [block for block in self.blocks if self._begin_by[block] > STAYS]
        for passed in range(PASSES if self._shares else 1):
            if not sum(map(self._shift, reversed(movable))):
                return passed > 0
        return True

    def shift_within_waits(self) -> None:
        """Uses what the greatest waits still allow, after the steps before as they stand."""
        for _ in range(PASSES):
            self._wait_caps = self._waits()
            if not (self._wait_caps and self.shift_all()):
                return

    def cap_passed_waits(self) -> bool:
        """Holds each step that has left the one before it too far behind. Tells if any has."""
        waits = self._waits().items()
        passed = {each: by for each, by in waits if self._begins(each) > by + 10 * ROUNDING}
        self._wait_caps |= passed
        return bool(passed)

    def put_back(self) -> None:
        self._queues = self._given_queues()
        for block in (each for each in self.blocks if each.times != each.given):
            self._floor.take(block, -1)
            block.times = block.given
            self._floor.take(block)

    def _waits(self) -> dict[Block, float]:
        """For the first block of each step that a greatest wait binds: by when it must begin."""
        caps: dict[Block, float] = {}
        for arc in (arc for arcs in self._leaving.values() for arc in arcs):
            earlier = self._steps[arc.before]
            limit = min(block.times.end + arc.max_wait(way.routing) for block, _, way in earlier)
            if limit < inf and (later := [block for block, _, _ in self._later(arc)]):
                first = min(later, key=self._begins)
                caps[first] = min(limit, caps.get(first, inf))
        return caps

    def _begins(self, block: Block) -> float:
        return next((spell.start for spell in self._floor.worked(block)), block.times.start)

    def _cap(self, block: Block, begin: float) -> None:
        self._begin_by[block] = min(begin, self._begin_by.get(block, inf))

    def _later(self, arc: Arc) -> list[Part]:
        """A lot under way waits for nothing. For another order, the next steps wait instead."""
        parts = [part for part in self._steps[arc.after] if part[1].lot not in self._running]
        if parts or arc.within_order:
            return parts
        onward = (each.after for each in self._leaving.get(arc.after, ()) if each.within_order)
        return [part for step in onward for part in self._later(Arc(arc.before, step))]

    def _shift(self, block: Block) -> bool:
        """Tells whether the block has moved."""
        end = inf
        begin_by = min(self._begin_by[block], self._wait_caps.get(block, inf))
        limits = [Milestones(np.zeros(1), np.array([begin_by]))]
        for lot, option in block.parts:
            end = min(end, self._ends[lot.order])
            for limit in self._needed(lot, option):
                if isinstance(limit, Milestones):
                    limits.append(limit)
                else:
                    end = min(end, limit)
        minutes, by = np.concatenate([(each.minutes, each.by) for each in limits], axis=1)
        self._floor.take(block, -1)
        old, new = block.times, self._latest(block, end, Milestones(minutes, by))
        if new and max(new.setup_start - old.setup_start, new.start - old.start) > 100 * SLIVER:
            block.times = new
        self._floor.take(block)
        return block.times is not old

    def _latest(self, block: Block, end: float, milestones: Milestones) -> Times | None:
        """In a later gap of its machine, where it then has its turn, or else in its own."""
        for other, until in islice(self._queues.gaps(self._floor, block, end), MOST_GAPS):
            times = latest(self._floor, block, until, milestones)
            if times and times.setup_start >= other.times.end - SLIVER:
                self._queues.put_behind(block, other)
                return times
        return latest(self._floor, block, min(end, self._queues.follower_begins(block)), milestones)

    def _needed(self, lot: Lot, option: Option) -> Iterator[float | Milestones]:
        """For each step that follows: by when the lot must end, or else each of its batches."""
        yield from (block.times.start for block in self._takers.get(lot.lot, ()) if lot.lot)
        earlier = self._steps[lot.order, lot.step]
        for arc in self._leaving[lot.order, lot.step]:
            if not (later := self._later(arc)):
                continue
            if any(arc.transfer(each.routing) for _, _, each in earlier):
                pieces = sum(each.quantity for _, each, _ in later)
                intake = self._work.routings.intake(self._orders[lot.order], arc.after[1], pieces)
                yield batches_due(self._floor, lot, earlier, later, intake)
            else:
                yield min(block.times.start for block, _, _ in later) - arc.lag(option.routing)
