"""The gaps on a resource into which a node could go, with the heads and tails on either side."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import NONE
from shopwright.solvers.shop.tabu.calendars import BACKWARDS, finish, open_minutes
from shopwright.solvers.shop.tabu.choice import Searcher, ban_of, ban_on
from shopwright.solvers.shop.tabu.graph import (
    Graph,
    first_slot,
    in_window,
    last_done,
    may_pass,
    node_of,
)
from shopwright.solvers.shop.tabu.network import setup_between
from shopwright.solvers.shop.tabu.timing import by_others, by_steps, latest_step


@inline
def lane_of(searcher: Searcher, index: int, resource: int, calendar: int) -> Record:
    """The resource's gaps for the node of this visit, from the first on, in that calendar."""
    lane = searcher.lanes[resource]
    if lane.visit != searcher.state[0].visit or lane.calendar != calendar:
        _open(searcher, index, resource, calendar)
    lane.at = lane.first
    return lane


@inner
def _open(searcher: Searcher, index: int, resource: int, calendar: int) -> None:
    graph, lane, calendars = (
        searcher.graph,
        searcher.lanes[resource],
        searcher.graph.network.calendars,
    )
    ready = by_steps(graph, index, True)
    onward = max(graph.tails[index].release, latest_step(graph, index, False))
    if lane.visit != searcher.state[0].visit:
        _list_gaps(searcher, index, resource, ready, onward)
    head = open_minutes(calendars, calendar, ready)
    tail = open_minutes(calendars, calendar + BACKWARDS, onward)
    lane.calendar, lane.bound = calendar, inf
    for at in range(lane.first, lane.end):
        opening = searcher.openings[at]
        opening.head = open_minutes(calendars, calendar, opening.free)
        opening.tail = open_minutes(calendars, calendar + BACKWARDS, opening.due)
        if graph.network.slot_bits:
            opening.tail += _held_sooner(graph, resource, opening.after)
        lane.bound = min(lane.bound, max(head, opening.head) + max(tail, opening.tail))


@inline
def _held_sooner(graph: Graph, resource: int, index: int) -> float:
    """Minutes for which a node holds a tool before its work begins."""
    on_machine = graph.slots[first_slot(graph, index)].resource == resource
    return 0.0 if on_machine else graph.nodes[index].setup


@inline
def _list_gaps(searcher: Searcher, index: int, resource: int, ready: float, onward: float) -> None:
    """From the last node that ends before this one is `ready`, as far as its steps allow."""
    graph, state, lane = searcher.graph, searcher.state[0], searcher.lanes[resource]
    slots, heads = graph.slots, graph.heads
    before = last_done(graph, resource, ready)
    lane.visit, lane.first, own = state.visit, state.openings, NONE
    alone = not graph.network.slot_bits and graph.network.resources[resource].table == NONE
    until = searcher.bans[ban_on(graph, index, resource)]
    while True:
        after = slots[before].after
        if node_of(graph, after) == index:
            after, own = slots[after].after, state.openings
        opening, later = searcher.openings[state.openings], node_of(graph, after)
        opening.before, opening.after, opening.until = before, later, until
        opening.free, opening.due = heads[node_of(graph, before)].end, graph.tails[later].end
        state.openings += 1
        if alone and opening.due <= onward:
            break
        if not (in_window(graph, later) and may_pass(graph, index, later, True, 1)):
            break
        before = after
    lane.end = state.openings
    if own != NONE:
        _close_up(searcher, index, resource, own)


@inner
def _close_up(searcher: Searcher, index: int, resource: int, own: int) -> None:
    """Times the others on the node's own resource without it, outwards from its `own` gap."""
    graph, lane, openings = searcher.graph, searcher.lanes[resource], searcher.openings
    openings[own].until = 0
    for side in range(2):
        forwards, step = side == 0, 1 - 2 * side
        for count in range(lane.end - 1 - own if forwards else own - lane.first):
            inner_gap, gap = openings[own + step * count], openings[own + step * (count + 1)]
            slot = (gap if forwards else inner_gap).before
            passed, later = node_of(graph, slot), inner_gap.after
            node, earlier = graph.nodes[passed], graph.nodes[node_of(graph, inner_gap.before)]
            setup = setup_between(
                graph.network, resource, earlier.family, graph.nodes[later].family
            )
            free = (inner_gap.free if forwards else inner_gap.due) + setup
            free += _held_sooner(graph, resource, later)
            ready = max(free, by_others(graph, slot, forwards, index))
            calendar, work = node.calendar + side * BACKWARDS, graph.heads[passed].work
            end = finish(graph.network.calendars, calendar, ready, work, node.pausable != 0)
            if forwards:
                gap.free = end
            else:
                gap.due = end
            ban = searcher.bans[ban_of(passed, index) if forwards else ban_of(index, passed)]
            gap.until = max(inner_gap.until, ban)
