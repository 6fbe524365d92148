"""Each machine's loads as a linked list, with edits that can be undone."""

from dataclasses import dataclass

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop

LEAST_WORK = 1e-3
"""Minutes. Since all work takes time, the times along a cycle never settle."""

# A lot in a `load`, whose next lot is its `mate`. `earlier` and `later` are ranges of `links`.
# `job` is NONE unless the job may end with this lot.
MEMBER = record(
    "release opens work wait size weight end",
    "load mate option job earlier_from earlier_to later_from later_to",
)
# The loads begin with one for each machine, which ends when that falls free, and then one that
# heads the list of those not in use. `first` is a lot, and `room` what is left of the capacity.
LOAD = record("start end room", "machine family calendar before after first")
# The `cost` of the graph and the `least` so far, and how much is in the logs. The loads from `head`
# to `tail` of `stale` have to be timed, and so many of them are `relieved`. Some moves have a load
# whose pieces are late be `giving_way`, or one whose pieces are early `catching_up`.
TOTALS = record("cost least", "lots loads head tail relieved giving_way catching_up")
STALE = record("key", "load")
FRESH, DELAYED, RELIEVED, SUPPLIED = range(4)
"""A load's mark: its times hold, or may be too early, too late, or too late for early pieces."""


@dataclass(frozen=True, eq=False)
class Graph(Bundle):
    shop: Shop
    floor: Schedule
    """For the lots' quantities, and the cursors of the calendars."""
    costs: Array
    links: Array
    movable: Array
    scale: float
    """Minutes of a typical operation."""
    lots: Array
    loads: Array
    best: Array
    """The lots as they were at the least cost."""
    old_lots: Array
    lot_log: Array
    old_loads: Array
    load_log: Array
    stale: Array
    marks: Array
    totals: Array
    rng: Array


@inline
def edit_lot(graph: Graph, index: int) -> Record:
    totals = graph.totals[0]
    graph.old_lots[totals.lots], graph.lot_log[totals.lots] = graph.lots[index], index
    totals.lots += 1
    return graph.lots[index]


@inline
def edit_load(graph: Graph, number: int) -> Record:
    totals = graph.totals[0]
    graph.old_loads[totals.loads], graph.load_log[totals.loads] = graph.loads[number], number
    totals.loads += 1
    return graph.loads[number]


@inline
def finish(graph: Graph, keep: bool) -> None:
    """Keeps the edits of a move, or undoes them."""
    totals = graph.totals[0]
    for at in range(0 if keep else totals.lots, 0, -1):
        graph.lots[graph.lot_log[at - 1]] = graph.old_lots[at - 1]
    for at in range(0 if keep else totals.loads, 0, -1):
        graph.loads[graph.load_log[at - 1]] = graph.old_loads[at - 1]
    for at in range(totals.head, totals.tail):
        graph.marks[graph.stale[at].load] = FRESH
    totals.lots = totals.loads = totals.head = totals.tail = totals.relieved = 0


@inner
def mark(graph: Graph, number: int, how: int) -> None:
    """Queues a load, if there is one, to be timed in the order of the starts."""
    if number == NONE or graph.marks[number] >= how:
        return
    totals, stale, key = graph.totals[0], graph.stale, graph.loads[number].start
    if graph.marks[number] == FRESH:
        at = totals.tail
        while at > totals.head and stale[at - 1].key > key:
            stale[at] = stale[at - 1]
            at -= 1
        stale[at].key, stale[at].load = key, number
        totals.tail += 1
    totals.relieved += graph.marks[number] < RELIEVED <= how
    graph.marks[number] = how


@inner
def new_load(graph: Graph, before: int) -> int:
    """An empty load behind another."""
    unused, previous = edit_load(graph, len(graph.shop.machines)), edit_load(graph, before)
    number = unused.after
    load = edit_load(graph, number)
    unused.after = load.after
    load.machine, load.first = previous.machine, NONE
    load.start = load.end = previous.end
    load.before, load.after, previous.after = before, previous.after, number
    if load.after != NONE:
        edit_load(graph, load.after).before = number
    return number


@inner
def drop_if_empty(graph: Graph, number: int) -> None:
    if graph.loads[number].first != NONE:
        return
    load, unused = edit_load(graph, number), edit_load(graph, len(graph.shop.machines))
    edit_load(graph, load.before).after = load.after
    if load.after != NONE:
        edit_load(graph, load.after).before = load.before
    mark(graph, load.after, RELIEVED)
    load.after, unused.after = unused.after, number


@inner
def take_out(graph: Graph, index: int) -> None:
    lot = graph.lots[index]
    load = edit_load(graph, lot.load)
    load.room, other = load.room + lot.size, load.first
    if other == index:
        load.first = lot.mate
    else:
        while graph.lots[other].mate != index:
            other = graph.lots[other].mate
        edit_lot(graph, other).mate = lot.mate
    mark(graph, lot.load, RELIEVED)


@inner
def put_in(graph: Graph, index: int, option: int, number: int) -> None:
    """Adds a lot that is in no load to one that has room for it."""
    lot, load = edit_lot(graph, index), edit_load(graph, number)
    way, terms = graph.shop.options[option], graph.shop.couplings.terms[option]
    quantity = graph.floor.lots[index].quantity
    lot.option, lot.opens, lot.size = option, terms.opens, quantity * terms.room
    lot.work, lot.wait = max(LEAST_WORK, way.fixed + quantity * way.each), way.wait
    if load.first == NONE:
        load.family, load.calendar, load.room = way.family, way.calendar, terms.capacity
        mark(graph, load.after, RELIEVED)
    lot.load, lot.mate, load.first, load.room = number, load.first, index, load.room - lot.size
    mark(graph, number, RELIEVED)
