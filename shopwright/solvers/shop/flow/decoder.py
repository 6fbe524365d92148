"""List scheduling: lots are placed in the order of their keys, each where it ends soonest.

It works on compact rows of its own, which stay in the cache. They leave out the tools of
changeovers, so the evaluator has the last word on the times.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from math import inf

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.evaluator import (
    change_for,
    change_minutes,
    clear_floor,
    run,
    take_unit,
    tools_free,
)

HASTE = 0.12
"""A lot that is ready before its key moves up by this share of the difference."""
LOOK_AHEAD = 6
BEST_FIT = 1e-7
"""Of the machines on which a lot ends at the same time, it takes the last to fall free."""

# A lot should start at about its `key`. It follows so many `earlier` lots, and joins its `queue`
# once none is `missing`. `later` is a range of `links`. A spare or running lot has no queue.
TASK = record(
    "key release ready work wait end",
    "queue earlier missing later_from later_to way_from way_to way",
)
# An option, which takes `extra` minutes more than the `work` of its task. Tasks share equal lists.
WAY = record("extra wait", "nth machine family calendar pausable unlimited need_from need_to")
# A queue has the places `first` to `end`. Those from `head` to `tail` wait, sorted by key.
QUEUE = record("key", "first end head tail")
WAITING = record("key", "lot")
# Queues that share machines or tools, or feed each other. Work never returns to an earlier stage.
STAGE = record("", "queue_from queue_to")


@dataclass(frozen=True, eq=False)
class Decoder(Bundle):
    shop: Shop
    floor: Schedule
    """For its machines, tools and calendars. Its sequence begins with the tasks as placed."""
    tasks: Array
    ways: Array
    links: Array
    queues: Array
    stages: Array
    waiting: Array

    def copy(self) -> "Decoder":
        """For another thread."""
        changing = ("floor", "tasks", "queues", "waiting")
        return replace(self, **{name: deepcopy(getattr(self, name)) for name in changing})


@inner
def decode(decoder: Decoder, hint: Array) -> None:
    """Gives each task its way and end. `hint` lists them in about the order of falling keys."""
    tasks, queues, position = decoder.tasks, decoder.queues, 0
    clear_floor(decoder.shop, decoder.floor)
    for number in range(len(queues)):
        queue = queues[number]
        queue.head, queue.tail, queue.key = queue.first, queue.first, inf
    for index in range(len(tasks)):
        tasks[index].missing, tasks[index].ready = tasks[index].earlier, tasks[index].release
    for at in range(len(hint) - 1, NONE, -1):
        if not tasks[hint[at].lot].earlier:
            _enqueue(decoder, hint[at].lot)
    for number in range(len(decoder.stages)):
        stage = decoder.stages[number]
        while position < queues[stage.queue_to - 1].end:
            first = stage.queue_from
            for other in range(stage.queue_from + 1, stage.queue_to):
                first = other if queues[other].key < queues[first].key else first
            index = _take(decoder, queues[first])
            _place(decoder, index)
            decoder.floor.sequence[position] = index
            position += 1


@inline
def _enqueue(decoder: Decoder, index: int) -> None:
    """If a lot's pieces come after its key, its turn comes with them."""
    task, waiting = decoder.tasks[index], decoder.waiting
    queue = decoder.queues[task.queue]
    key, at = task.ready + (1 - HASTE) * max(0.0, task.key - task.ready), queue.tail
    while at > queue.head and waiting[at - 1].key > key:
        waiting[at] = waiting[at - 1]
        at -= 1
    waiting[at].key, waiting[at].lot = key, index
    queue.tail, queue.key = queue.tail + 1, min(queue.key, key)


@inline
def _take(decoder: Decoder, queue: Record) -> int:
    """The first lot of a queue, or one that can be half done before the first is ready."""
    tasks, waiting, head = decoder.tasks, decoder.waiting, queue.head
    index, free = waiting[head].lot, inf
    first = tasks[index]
    for way in range(first.way_from, first.way_to):
        free = min(free, decoder.floor.stations[decoder.ways[way].machine].free)
    for at in range(head + 1, min(queue.tail, head + LOOK_AHEAD) if free < first.ready else 0):
        other = tasks[waiting[at].lot]
        if max(free, other.ready) + other.work / 2 <= first.ready:
            index = waiting[at].lot
            for behind in range(at, head, -1):
                waiting[behind] = waiting[behind - 1]
            waiting[head].lot = index
            break
    queue.head, queue.key = head + 1, waiting[head + 1].key if head + 1 < queue.tail else inf
    return index


@inline
def _place(decoder: Decoder, index: int) -> None:
    """Runs a lot in the way with the least sum of end and machine time, and hands it over."""
    shop, floor, task = decoder.shop, decoder.floor, decoder.tasks[index]
    best, least = task.way_from, inf
    for number in range(task.way_from, task.way_to):
        way = decoder.ways[number]
        _, change, end = _times(shop, floor, task, way)
        cost = end + way.extra + change - BEST_FIT * floor.stations[way.machine].free
        best, least = number if cost < least else best, min(cost, least)
    way, task.way = decoder.ways[best], best
    begin, _, end = _times(shop, floor, task, way)
    task.end = end
    if not way.unlimited:
        floor.stations[way.machine].free, floor.stations[way.machine].family = end, way.family
    for need in range(way.need_from, way.need_to):
        take_unit(floor.units, shop.needs[need], begin, end, index)
    for link in range(task.later_from, task.later_to):
        later = decoder.tasks[decoder.links[link]]
        later.ready, later.missing = max(later.ready, end + task.wait + way.wait), later.missing - 1
        if not later.missing:
            _enqueue(decoder, decoder.links[link])


@inline
def _times(shop: Shop, floor: Schedule, task: Record, way: Record) -> tuple[float, float, float]:
    """From when a lot would hold its tools, the minutes of its changeover, and its end."""
    station = floor.stations[way.machine]
    if not len(shop.needs) + len(shop.changes) + len(shop.windows):
        return 0.0, 0.0, max(station.free, task.ready) + task.work + way.extra
    free = tools_free(shop, floor, way, station.free, NONE)[0]
    change = change_minutes(shop, change_for(shop, station, way))
    begin, free = run(shop, floor, way.calendar, free, change, True)
    free = max(free, task.ready)
    start, end = run(shop, floor, way.calendar, free, task.work + way.extra, way.pausable)
    return begin if change else start, change, end
