"""The transfer batches between two steps, each of which runs as one lot."""

from math import ceil
from typing import NamedTuple

from shopwright.model.pieces import CRUMB
from shopwright.model.precedence import Arc
from shopwright.model.routings import Option
from shopwright.model.work import Work

MOST_BATCHES = 16
"""Of more batches, only those are listed that decide where neither lot pauses."""


class Batch(NamedTuple):
    to_go: float
    """The minutes of work that the earlier lot has left when the batch is complete."""
    ahead: float
    """The minutes that the later lot can work without the batch."""


def flows(work: Work, arc: Arc) -> bool:
    """Whether pieces may pass along the arc before their step has ended."""
    before = work.operations[arc.before]
    options = work.routings.steps(before.order)[before.step]
    return any(arc.transfer(option.routing) for option in options)


def is_whole_step(work: Work, arc: Arc) -> bool:
    """Whether the arc's first operation has all its step's pieces. One under way may have few."""
    before = work.operations[arc.before]
    return before.quantity == work.present.left[before.order.order][before.step]


def piece_by_piece(option: Option) -> bool:
    return bool(option.routing.minutes_each) and option.capacity is None


def batch_count(work: Work, arc: Arc, before: Option) -> int:
    size = arc.transfer(before.routing)
    pieces = work.operations[arc.before].quantity
    return ceil(pieces / size - CRUMB) if size and piece_by_piece(before) else 1


def batches(work: Work, arc: Arc, before: Option, after: Option) -> list[Batch]:
    size, count = arc.transfer(before.routing), batch_count(work, arc, before)
    if not size:
        return [Batch(0.0, 0.0)]
    pieces, (waiting, taken) = work.operations[arc.before].quantity, work.supply(arc)
    found = []
    for number in range(1, count + 1) if count <= MOST_BATCHES else (1, 2, count - 1, count):
        there = waiting + (number - 1) * size
        to_go = (pieces - number * size) * before.routing.minutes_each if number < count else 0.0
        ahead = after.minutes(there / taken) if there > CRUMB and piece_by_piece(after) else 0.0
        found.append(Batch(to_go, ahead))
    return found
