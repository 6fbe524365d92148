"""Heads, timed forwards through each node's calendar, and tails, timed backwards from a target.

A node is as late as its earliest end is past its latest. That is counted in its own open minutes,
so a night that lies between them does not count.
"""

from math import inf

from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.shop.tabu.calendars import BACKWARDS, finish, open_minutes, window_at
from shopwright.solvers.shop.tabu.graph import Graph, beside, first_slot, node_of


@inner
def retime(graph: Graph, low: int, high: int) -> None:
    """Heads from one place to the end of the window, and tails from another back to its start."""
    order, window = graph.order, graph.window[0]
    if graph.network.plain:
        for at in range(low, window.high):
            _time_plainly(graph.heads, order[at])
        for at in range(high, window.low - 1, -1):
            _time_plainly(graph.tails, order[at])
    else:
        for at in range(low, window.high):
            time_head(graph, order[at])
        for at in range(high, window.low - 1, -1):
            _time_tail(graph, order[at])


@inline
def _time_plainly(times: Array, index: int) -> None:
    time = times[index]
    time.end = max(max(time.release, times[time.step].end), times[time.neighbour].end) + time.work


@inline
def time_head(graph: Graph, index: int) -> None:
    heads, node, first = graph.heads, graph.nodes[index], first_slot(graph, index)
    free = heads[heads[index].neighbour].end
    for slot in range(first + 1, first + node.holds):
        free = max(free, heads[node_of(graph, graph.slots[slot].before)].end)
    if len(graph.network.change_calendars):
        free = finish(graph.network.calendars, node.setup_calendar, free, node.setup, True)
    ready = max(free, by_steps(graph, index, True))
    _work(graph, heads[index], graph.head_extras[index], node, 0, ready)


@inline
def _time_tail(graph: Graph, index: int) -> None:
    tails, node, first = graph.tails, graph.nodes[index], first_slot(graph, index)
    ready = max(by_steps(graph, index, False), claim(graph, tails[index].neighbour))
    for slot in range(first + 1, first + node.holds):
        ready = max(ready, claim(graph, node_of(graph, graph.slots[slot].after)))
    _work(graph, tails[index], graph.tail_extras[index], node, BACKWARDS, ready)


@inline
def _work(graph: Graph, time: Record, extra: Record, node: Record, form: int, ready: float) -> None:
    time.end = ready + time.work
    if (ready < extra.opens) | (time.end > extra.closes):
        calendars, calendar = graph.network.calendars, node.calendar + form
        span = calendars.spans[window_at(calendars, calendar, ready)]
        extra.opens, extra.closes = span.opens, span.closes
        time.end = finish(calendars, calendar, ready, time.work, node.pausable != 0)


@inline
def claim(graph: Graph, index: int) -> float:
    """A node's tail with its changeover: minus the time from which it needs its resources."""
    if not len(graph.network.change_calendars):
        return graph.tails[index].end
    node, calendars = graph.nodes[index], graph.network.calendars
    calendar = node.setup_calendar + BACKWARDS
    return finish(calendars, calendar, graph.tails[index].end, node.setup, True)


@inline
def latest_step(graph: Graph, index: int, forwards: bool) -> float:
    """When the last of the steps before a node hands over, or the same of tails without a lag."""
    times = graph.heads if forwards else graph.tails
    step = times[index].step
    if graph.network.plain:
        return times[step].end
    ready = times[step].end + (graph.nodes[step].lag if forwards else 0.0)
    extra = (graph.head_extras if forwards else graph.tail_extras)[index]
    for link in range(extra.more_from, extra.more_to):
        step = graph.network.links[link]
        ready = max(ready, times[step].end + (graph.nodes[step].lag if forwards else 0.0))
    return ready


@inline
def by_steps(graph: Graph, index: int, forwards: bool) -> float:
    """When a node could begin if it needed no resource."""
    if forwards:
        return max(graph.heads[index].release, latest_step(graph, index, True))
    onward = latest_step(graph, index, False) + graph.nodes[index].lag
    return max(graph.tails[index].release, onward)


@inner
def by_others(graph: Graph, slot: int, forwards: bool, without: int) -> float:
    """About when a slot's node could begin if it had no such slot, and one node were gone."""
    index = node_of(graph, slot)
    first, ready = first_slot(graph, index), by_steps(graph, index, forwards)
    for own in range(first, first + graph.nodes[index].holds):
        other = node_of(graph, beside(graph, own, forwards))
        if own != slot and other != without:
            free = graph.heads[other].end + graph.nodes[index].setup
            ready = max(ready, free if forwards else claim(graph, other))
    return ready


@inline
def lateness(graph: Graph, index: int, tail: float) -> float:
    """Of the longest path that leaves a node for such a tail."""
    calendars, calendar = graph.network.calendars, graph.nodes[index].calendar
    if graph.network.plain or tail == -inf:
        return graph.heads[index].end + tail
    head = open_minutes(calendars, calendar, graph.heads[index].end)
    return head + open_minutes(calendars, calendar + BACKWARDS, tail)
