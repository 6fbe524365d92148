"""Moves that take a critical node off all its resources, and put it back in any of its ways.

They extend the insertions of Mastrolilli and Gambardella to nodes that hold several resources. The
gaps of those resources are swept together, in the order in which the nodes behind the gaps end.
No path can then lead from a node behind one gap to a node before another.
"""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.tabu.calendars import BACKWARDS, PACKED, finish, open_minutes
from shopwright.solvers.shop.tabu.choice import Searcher, offer
from shopwright.solvers.shop.tabu.graph import Graph, in_window, node_of
from shopwright.solvers.shop.tabu.network import setup_between
from shopwright.solvers.shop.tabu.openings import lane_of
from shopwright.solvers.shop.tabu.timing import by_steps, latest_step


@inline
def offer_insertions(searcher: Searcher, index: int) -> None:
    graph, state, best = searcher.graph, searcher.state[0], searcher.moves[0]
    network, node, task = graph.network, graph.nodes[index], graph.network.tasks[index]
    ready, onward = by_steps(graph, index, True), latest_step(graph, index, False)
    if graph.heads[index].end <= ready:
        return
    state.visit += 1
    state.openings = 0
    calendar, lag, head, tail = NONE, 0.0, 0.0, 0.0
    for number in range(task.way_from, task.way_to):
        way = network.ways[number]
        if number == node.way and node.holds == 1 and network.resources[way.machine].table == NONE:
            continue  # The shifts within its block are all that can help.
        if way.calendar != calendar or way.lag != lag:
            calendar, lag = way.calendar, way.lag
            due = max(graph.tails[index].release, onward + lag)
            head = open_minutes(network.calendars, calendar, ready)
            tail = open_minutes(network.calendars, calendar + BACKWARDS, due)
        premium = state.thrift * (way.work - graph.heads[index].work)
        room = best.estimate + EPSILON - way.work - premium
        if head + tail > room or lane_of(searcher, index, way.machine, calendar).bound > room:
            continue
        for need in range(way.need_from, way.need_to):
            least = inf
            for unit in range(network.needs[need].unit_from, network.needs[need].unit_to):
                least = min(least, lane_of(searcher, index, unit, calendar).bound)
            if least > room:
                break
        else:
            _sweep(searcher, index, number, head, tail, premium)


@inline
def _sweep(
    searcher: Searcher, index: int, number: int, head: float, tail: float, premium: float
) -> None:
    """Offers each place for one way. `head` and `tail` are what the node's steps allow."""
    graph, network, best = searcher.graph, searcher.graph.network, searcher.moves[0]
    way, lane = network.ways[number], searcher.lanes[network.ways[number].machine]
    fit = 0 if way.pausable else way.calendar + PACKED
    while lane.at < lane.end:
        opening = searcher.openings[lane.at]
        if max(head, opening.head) + way.work + tail + premium > best.estimate + EPSILON:
            return
        earlier, later = graph.nodes[node_of(graph, opening.before)], graph.nodes[opening.after]
        setup = setup_between(network, way.machine, earlier.family, way.family)
        onward = setup_between(network, way.machine, way.family, later.family)
        start, rest = max(head, opening.head + setup), max(tail, opening.tail + onward)
        until, searcher.trial[0] = max(searcher.returns[number], opening.until), opening.before
        for hold in range(1, 1 + way.need_to - way.need_from):
            need = network.needs[way.need_from + hold - 1]
            unit = _best_unit(searcher, need, hold, start - setup, rest)
            if unit == NONE:
                return
            opening = searcher.openings[searcher.lanes[unit].at]
            start, rest = max(start, opening.head + setup), max(rest, opening.tail)
            until, searcher.trial[hold] = max(until, opening.until), opening.before
        end = finish(network.calendars, fit, start, way.work, False)
        if end + rest + premium <= best.estimate + EPSILON and _gains(graph, index, way, end, rest):
            offer(searcher, end + rest + premium, until, index, number)
        if not _advance(searcher, way):
            return


@inline
def _best_unit(searcher: Searcher, need: Record, hold: int, head: float, tail: float) -> int:
    """The unit whose present gap delays the node least, and else is the tightest."""
    best, least = NONE, inf
    for unit in range(need.unit_from, need.unit_to):
        lane = searcher.lanes[unit]
        if lane.at < lane.end:
            opening = searcher.openings[lane.at]
            delay = max(head, opening.head) + max(tail, opening.tail)
            delay -= 1e-6 * (opening.head + opening.tail)
            for other in range(1, hold):
                delay = inf if searcher.trial[other] == opening.before else delay
            if delay < least:
                best, least = unit, delay
    return best


@inline
def _advance(searcher: Searcher, way: Record) -> bool:
    """Goes past the node that ends first behind the gaps, if there is one."""
    needs, lanes = searcher.graph.network.needs, searcher.lanes
    passed = searcher.openings[lanes[way.machine].at].after
    for need in range(way.need_from, way.need_to):
        for unit in range(needs[need].unit_from, needs[need].unit_to):
            if lanes[unit].at < lanes[unit].end:
                other = searcher.openings[lanes[unit].at].after
                passed = other if _ends_sooner(searcher, other, passed) else passed
    _go_past(searcher, lanes[way.machine], passed)
    for need in range(way.need_from, way.need_to):
        for unit in range(needs[need].unit_from, needs[need].unit_to):
            _go_past(searcher, lanes[unit], passed)
    return in_window(searcher.graph, passed)


@inline
def _ends_sooner(searcher: Searcher, one: int, other: int) -> bool:
    graph = searcher.graph
    if not (in_window(graph, one) and in_window(graph, other)):
        return in_window(graph, one)
    return (graph.heads[one].end, graph.at[one]) < (graph.heads[other].end, graph.at[other])


@inline
def _go_past(searcher: Searcher, lane: Record, passed: int) -> None:
    if lane.at < lane.end and searcher.openings[lane.at].after == passed:
        lane.at += 1


@inline
def _gains(graph: Graph, index: int, way: Record, end: float, rest: float) -> bool:
    """Whether the node would be shorter, could end sooner, or could start later."""
    calendars, backwards = graph.network.calendars, way.calendar + BACKWARDS
    tail = finish(calendars, 0 if way.pausable else backwards + PACKED, rest, way.work, False)
    return (
        way.work < graph.heads[index].work
        or end + EPSILON < open_minutes(calendars, way.calendar, graph.heads[index].end)
        or tail + EPSILON < open_minutes(calendars, backwards, graph.tails[index].end)
    )
