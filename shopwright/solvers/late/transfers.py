"""By when each transfer batch of a lot must be complete, so that the next step never runs out."""

from collections.abc import Sequence
from math import inf

import numpy as np

from shopwright.model import Lot
from shopwright.model.open_time import SLIVER
from shopwright.model.routings import Option
from shopwright.solvers.late.blocks import Block
from shopwright.solvers.late.floor import Floor
from shopwright.solvers.late.placing import Floats, Milestones, progress

Part = tuple[Block, Lot, Option]


def batches_due(
    floor: Floor, own: Lot, earlier: Sequence[Part], later: Sequence[Part], intake: float
) -> Milestones:
    """For one lot of the `earlier` step. The `later` one takes in `intake` pieces in all.

    Each batch keeps its turn among the arrivals, and is due when those before it are used up.
    """
    batches = [_batches(floor, *part) for part in earlier]
    minutes, arrivals, pieces = (np.concatenate(each) for each in zip(*batches, strict=True))
    mine = np.repeat([lot is own for _, lot, _ in earlier], [len(each[0]) for each in batches])
    turn, total = np.argsort(arrivals, kind="stable"), max(pieces.sum(), intake)
    there = (total - np.cumsum(pieces[turn][::-1])[::-1]) / total
    times, used = _demand(floor, later)
    after = np.clip(np.searchsorted(used, there + 1e-10, side="right"), 1, len(used) - 1)
    along = (there - used[after - 1]) / np.maximum(used[after] - used[after - 1], 1e-300)
    due = times[after - 1] + np.clip(along, 0, 1) * (times[after] - times[after - 1])
    due[there < 1e-9] = min(block.times.start for block, _, _ in later)
    wait = next(option.routing.wait_minutes for _, lot, option in earlier if lot is own)
    return Milestones(minutes[turn][mine[turn]], due[mine[turn]] - wait)


def _piece_by_piece(option: Option) -> bool:
    return bool(option.routing.minutes_each) and option.capacity is None


def _batches(floor: Floor, block: Block, lot: Lot, option: Option) -> tuple[Floats, Floats, Floats]:
    """For each batch: the minutes of work that complete it, its arrival, and its pieces."""
    routing, work = option.routing, floor.worked(block)
    size = (routing.transfer_pieces or inf) if work and _piece_by_piece(option) else inf
    made = np.append(np.arange(1, np.ceil(lot.quantity / size - 1e-9)) * size, lot.quantity)
    minutes = block.minutes - (lot.quantity - made) * routing.minutes_each
    complete = np.array([block.times.end])
    if size < inf:
        edges, worked = progress(work)
        complete = np.interp(minutes - SLIVER, worked, edges)
    return minutes, complete + routing.wait_minutes, np.diff(made, prepend=0.0)


def _demand(floor: Floor, later: Sequence[Part]) -> tuple[Floats, Floats]:
    """Times, and the share of all its pieces that the step has taken in hand by each."""
    curves = [_used(floor, *part) for part in later]
    times = np.unique(np.concatenate([edges for edges, _ in curves]))
    used = np.sum([np.interp(times, *curve) for curve in curves], axis=0)
    return times, used / used[-1]


def _used(floor: Floor, block: Block, lot: Lot, option: Option) -> tuple[Floats, Floats]:
    work, start = floor.worked(block), block.times.start
    if not (work and _piece_by_piece(option)):
        return np.array([start, start + SLIVER]), np.array([0.0, lot.quantity])
    edges, worked = progress(work)
    fixed = option.routing.minutes_fixed
    times = np.union1d(edges, np.interp([fixed], worked, edges))
    return times, np.maximum(
        np.interp(times, edges, worked) - fixed, 0
    ) / option.routing.minutes_each
