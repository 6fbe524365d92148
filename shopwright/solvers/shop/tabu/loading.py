"""Puts a solution into the graph, whole or for one window, and reads off when its nodes begin."""

from math import inf

from shopwright.solvers.jit.compiled import Array, Record, inline, kernel
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.tabu.calendars import BACKWARDS, finish
from shopwright.solvers.shop.tabu.choice import Searcher
from shopwright.solvers.shop.tabu.graph import (
    Graph,
    first_slot,
    in_window,
    join,
    last_done,
    node_of,
    set_way,
)
from shopwright.solvers.shop.tabu.network import Solution
from shopwright.solvers.shop.tabu.timing import by_steps, time_head


@kernel
def begin(searcher: Searcher, start: Solution, low: int, high: int) -> None:
    """Starts a search of those places in the order. The graph must agree with `start` elsewhere."""
    graph, state = searcher.graph, searcher.state[0]
    graph.window[0].low, graph.window[0].high = low, high
    state.best = state.makespan = inf
    state.iteration += 1000  # Ends all bans.
    state.exits = state.borders = 0
    for resource in range(len(graph.cursors)):
        border = graph.slots[last_done(graph, resource, inf)].after
        join(graph, last_done(graph, resource, -inf), border)
        if graph.at[node_of(graph, border)] < len(graph.order):
            searcher.borders[state.borders] = border
            state.borders += 1
    for at in range(low, high):
        index = graph.order[at] = start.order[at]
        graph.at[index] = at
        _append(graph, index, start)
    for at in range(low, high):
        task = graph.network.tasks[graph.order[at]]
        leaves = task.later_from == task.later_to or task.limit < inf
        for link in range(task.later_from, task.later_to):
            leaves |= not in_window(graph, graph.network.links[link])
        searcher.exits[state.exits] = graph.order[at]
        state.exits += leaves


@inline
def _append(graph: Graph, index: int, start: Solution) -> None:
    """Puts a node behind the cursors of its resources, and times it."""
    way, first = graph.network.ways[start.ways[index]], first_slot(graph, index)
    set_way(graph, index, start.ways[index])
    for hold in range(graph.nodes[index].holds):
        resource = start.held[first + hold] if hold else way.machine
        if resource == NONE:
            resource = _best_fit(graph, index, graph.network.needs[way.need_from + hold - 1])
        before = graph.cursors[resource]
        after = graph.slots[before].after
        join(graph, before, first + hold)
        join(graph, first + hold, after)
    time_head(graph, index)


@inline
def _best_fit(graph: Graph, index: int, need: Record) -> int:
    """The unit that falls free last before the node needs it, or else first."""
    ready = by_steps(graph, index, True) - graph.nodes[index].setup
    needed = max(ready, graph.heads[graph.heads[index].neighbour].end)
    best, least = NONE, (True, inf)
    for unit in range(need.unit_from, need.unit_to):
        holder = node_of(graph, graph.cursors[unit])
        wait = graph.heads[holder].end - needed
        if holder != index and (wait > 0, abs(wait)) < least:
            best, least = unit, (wait > 0, abs(wait))
    return best


@kernel
def note_beginnings(graph: Graph, moments: Array) -> None:
    """When each node needs its resources, but no sooner than any node that it waits for."""
    network = graph.network
    for at in range(len(graph.order)):
        index = graph.order[at]
        node, head, task = graph.nodes[index], graph.heads[index], network.tasks[index]
        calendar = node.calendar + BACKWARDS
        start = finish(network.calendars, calendar, -head.end, head.work, node.pausable != 0)
        calendar = node.setup_calendar + BACKWARDS
        moment = -finish(network.calendars, calendar, start, node.setup, True)
        for link in range(task.earlier_from, task.earlier_to):
            moment = max(moment, moments[network.links[link]])
        for slot in range(first_slot(graph, index), first_slot(graph, index) + node.holds):
            moment = max(moment, moments[node_of(graph, graph.slots[slot].before)])
        moments[index] = moment


@kernel
def note_shares(graph: Graph, shares: Array, lengths: Array) -> None:
    """How far along the longest path of steps through it the middle of each node lies."""
    tasks, links, count = graph.network.tasks, graph.network.links, len(graph.order)
    for at in range(count - 1, -1, -1):
        index, rest = graph.order[at], 0.0
        for link in range(tasks[index].later_from, tasks[index].later_to):
            rest = max(rest, graph.nodes[index].lag + lengths[links[link]])
        lengths[index] = rest + graph.heads[index].work
    for at in range(count):  # The lengths turn from tails into heads.
        index, work = graph.order[at], graph.heads[graph.order[at]].work
        ready, least = tasks[index].release, 0.0
        for link in range(tasks[index].earlier_from, tasks[index].earlier_to):
            ready = max(ready, lengths[links[link]] + graph.nodes[links[link]].lag)
            least = max(least, shares[links[link]])
        shares[index] = max(least, (ready + work / 2) / (ready + lengths[index] + EPSILON))
        lengths[index] = ready + work
