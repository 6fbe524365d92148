"""The N7 moves within a critical block (Zhang, Li, Guan and Rao), each estimated in constant time.

An end of the block goes to any place in it, or an inner node to that end. The estimate is the
lateness of the longest path through the nodes that change places (Balas and Vazacopoulos). The
block's other end is treated as its first, with time running backwards.
"""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.tabu.calendars import BACKWARDS, PACKED, finish, open_minutes
from shopwright.solvers.shop.tabu.choice import Searcher, ban_of, offer
from shopwright.solvers.shop.tabu.graph import first_slot, may_pass
from shopwright.solvers.shop.tabu.network import setup_between
from shopwright.solvers.shop.tabu.timing import by_others


@inline
def offer_shifts(searcher: Searcher, first: int, last: int) -> None:
    """For the block between two places on the path, which runs backwards."""
    graph, block, size = searcher.graph, searcher.block, first - last + 1
    calendar = graph.nodes[searcher.path[first]].calendar
    machine = graph.slots[first_slot(graph, searcher.path[first])].resource
    pausable = 1
    block[0].node = graph.heads[searcher.path[first]].neighbour
    block[size + 1].node = graph.tails[searcher.path[last]].neighbour
    for at in range(size + 2):
        if 0 < at <= size:
            block[at].node = searcher.path[first + 1 - at]
        _describe(searcher, block[at], calendar, 0 < at <= size)
        pausable &= block[at].pausable
    changes = graph.network.resources[machine].table != NONE
    for side in range(1 + (size > 2)):
        if side:
            _turn_round(searcher, size)
        fit = 0 if pausable else calendar + PACKED + side * BACKWARDS
        _offer_at_end(searcher, size, side == 0, machine if changes else NONE, fit)


@inline
def _describe(searcher: Searcher, entry: Record, calendar: int, inside: bool) -> None:
    graph, index = searcher.graph, entry.node
    head, tail = graph.heads[index], graph.tails[index]
    entry.head, entry.tail, entry.work, entry.pausable = head.end, tail.end, head.work, 1
    if graph.network.plain:
        entry.ready = max(head.release, graph.heads[head.step].end)
        entry.due = max(tail.release, graph.tails[tail.step].end)
        return
    calendars, slot, back = graph.network.calendars, first_slot(graph, index), calendar + BACKWARDS
    entry.family = graph.nodes[index].family
    entry.head = open_minutes(calendars, calendar, entry.head)
    entry.tail = open_minutes(calendars, back, entry.tail)
    if inside:
        entry.pausable = graph.nodes[index].pausable
        entry.ready = open_minutes(calendars, calendar, by_others(graph, slot, True, NONE))
        entry.due = open_minutes(calendars, back, by_others(graph, slot, False, NONE))


@inline
def _turn_round(searcher: Searcher, size: int) -> None:
    for at in range((size + 3) // 2):
        one, other = searcher.block[at], searcher.block[size + 1 - at]
        one.ready, one.due, other.ready, other.due = other.due, other.ready, one.due, one.ready
        one.head, one.tail, other.head, other.tail = other.tail, other.head, one.tail, one.head
        one.work, one.node, other.work, other.node = other.work, other.node, one.work, one.node
        one.family, other.family = other.family, one.family
        one.pausable, other.pausable = other.pausable, one.pausable


@inline
def _offer_at_end(searcher: Searcher, size: int, forwards: bool, machine: int, fit: int) -> None:
    """`machine` is NONE if it has no changeovers, and the calendar `fit` 0 if all may pause."""
    block, best = searcher.block, searcher.moves[0]
    outside, first = block[0], block[1]
    # Nothing is gained at this end if no other node could start sooner than the first does.
    futile = machine == NONE and fit == 0 and first.ready <= outside.head

    # The first goes behind another. `end` and `late` are of those that it has passed.
    end, late, previous = outside.head, -inf, outside
    for at in range(2, size + 1):
        entry, following = block[at], block[at + 1]
        end = _end(searcher, fit, end + _setup(searcher, machine, forwards, previous, entry), entry)
        late, previous = max(late, end + entry.due), entry
        if late > best.estimate + EPSILON:
            break
        own = _end(searcher, fit, end + _setup(searcher, machine, forwards, entry, first), first)
        onward = _setup(searcher, machine, forwards, first, following) + following.tail
        estimate = max(late, own + max(first.due, onward))
        if estimate <= best.estimate + EPSILON and (at == size or not futile):
            _offer_shift(searcher, estimate, 1, at, forwards)

    # Another goes before the first. If those that it passes may start at t, they end at
    # max(end, t + length), and are late by max(late, t + reach).
    end, length = first.ready + first.work, first.work
    late, reach = end + first.due, length + first.due
    for at in range(3, 0 if futile else size):
        previous, entry, following = block[at - 1], block[at], block[at + 1]
        setup = _setup(searcher, machine, forwards, block[at - 2], previous)
        end = max(end + setup, previous.ready) + previous.work
        length += setup + previous.work
        late, reach = max(late, end + previous.due), max(reach, length + previous.due)
        free = outside.head + _setup(searcher, machine, forwards, outside, entry)
        own = _end(searcher, fit, free, entry)
        start = own + _setup(searcher, machine, forwards, entry, first)
        onward = _setup(searcher, machine, forwards, previous, following) + following.tail
        estimate = max(own + entry.due, late, start + reach, max(end, start + length) + onward)
        if fit and estimate <= best.estimate + EPSILON:
            for passed in range(1, at):
                before = entry if passed == 1 else block[passed - 1]
                free = own + _setup(searcher, machine, forwards, before, block[passed])
                own = _end(searcher, fit, free, block[passed])
                estimate = max(estimate, own + block[passed].due)
            estimate = max(estimate, own + onward)
        if estimate <= best.estimate + EPSILON:
            _offer_shift(searcher, estimate, at, 1, forwards)


@inline
def _end(searcher: Searcher, fit: int, free: float, entry: Record) -> float:
    calendars = searcher.graph.network.calendars
    return finish(calendars, fit, max(free, entry.ready), entry.work, entry.pausable != 0)


@inline
def _setup(searcher: Searcher, machine: int, forwards: bool, one: Record, other: Record) -> float:
    if machine == NONE:
        return 0.0
    earlier, later = (one, other) if forwards else (other, one)
    return setup_between(searcher.graph.network, machine, earlier.family, later.family)


@inner
def _offer_shift(
    searcher: Searcher, estimate: float, origin: int, target: int, forwards: bool
) -> None:
    """The node at one place in the block goes past that at another."""
    graph, block = searcher.graph, searcher.block
    index, other, later = block[origin].node, block[target].node, (target > origin) == forwards
    if not may_pass(graph, index, other, later, graph.nodes[index].holds):
        return
    until = 0
    for at in range(min(origin + 1, target), max(origin - 1, target) + 1):
        passed = block[at].node
        until = max(until, searcher.bans[ban_of(passed, index) if later else ban_of(index, passed)])
    slot = first_slot(graph, other)
    searcher.trial[0] = slot if later else graph.slots[slot].before
    for hold in range(1, graph.nodes[index].holds):
        searcher.trial[hold] = graph.slots[first_slot(graph, index) + hold].before
    offer(searcher, estimate, until, index, graph.nodes[index].way)
