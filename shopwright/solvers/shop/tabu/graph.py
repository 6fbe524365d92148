"""The order of the nodes on each resource, and one order of them all that agrees with it.

A node holds its machine in its first slot, and units of tools in the others. The slots on a
resource form a linked list. Two further nodes for each resource stand at the ends of its list, and
the very last node stands for no node at all.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.tabu.network import Network, change_between

# A head or a tail. A tail is a head with time negated, so its `end` is minus the latest start.
# It waits for its `step`, and for its `neighbour` on the machine.
TIME = record("end work release", "step neighbour")
# The window in which it last ran, and the range of `links` with the other steps that it waits for.
EXTRA = record("opens closes", "more_from more_to")
# It `holds` so many resources, and needs a changeover of `setup` minutes.
NODE = record("lag setup", "holds calendar setup_calendar pausable family way")
SLOT = record("", "resource before after")
# Only the places from `low` to before `high` in the order are searched.
WINDOW = record("", "low high")


@dataclass(frozen=True, eq=False)
class Graph(Bundle):
    network: Network
    heads: Array
    tails: Array
    head_extras: Array
    tail_extras: Array
    nodes: Array
    slots: Array
    order: Array
    at: Array
    """Each node's place in the order."""
    cursors: Array
    """For each resource, some slot in its list."""
    window: Array
    marks: Array
    scratch: Array


def empty_graph(network: Network) -> Graph:
    tasks, resources = network.tasks, network.resources
    count = len(tasks)
    size = count + 2 * len(resources) + 1
    firsts, lasts = slice(count, -1, 2), slice(count + 1, -1, 2)
    times, extras = np.zeros((2, size), TIME), np.zeros((2, size), EXTRA)
    times["end"] = times["release"] = -inf
    times["step"] = times["neighbour"] = size - 1
    times["release"][0, :count], times["end"][0, firsts] = tasks["release"], resources["free"]
    for time, extra, side in zip(times, extras, ("earlier", "later"), strict=True):
        first, end = tasks[f"{side}_from"], tasks[f"{side}_to"]
        time["step"][:count][first < end] = network.links[first[first < end]]
        extra["more_from"][:count], extra["more_to"][:count] = first + 1, end
    nodes, slots = np.zeros(size, NODE), np.zeros(size << network.slot_bits, SLOT)
    nodes["family"][firsts], nodes["family"][lasts] = resources["mounted"], NONE
    ends = slots[:: 1 << network.slot_bits]
    ends["resource"][firsts] = ends["resource"][lasts] = np.arange(len(resources))
    at, marks, scratch = np.zeros((3, size), np.int32)
    at[firsts], at[lasts] = -1, count
    numbers = np.arange(size, dtype=np.int32) << network.slot_bits
    ends["after"][firsts], ends["before"][lasts] = numbers[lasts], numbers[firsts]
    order, cursors = np.zeros(count, np.int32), numbers[firsts].copy()
    window = np.array([(0, count)], WINDOW)
    sides = times[0], times[1], extras[0], extras[1]
    return Graph(network, *sides, nodes, slots, order, at, cursors, window, marks, scratch)


@inline
def first_slot(graph: Graph, node: int) -> int:
    return node << graph.network.slot_bits


@inline
def node_of(graph: Graph, slot: int) -> int:
    return slot >> graph.network.slot_bits


@inline
def beside(graph: Graph, slot: int, earlier: bool) -> int:
    """The slot before or after one, on its resource."""
    return graph.slots[slot].before if earlier else graph.slots[slot].after


@inline
def in_window(graph: Graph, node: int) -> bool:
    return graph.window[0].low <= graph.at[node] < graph.window[0].high


@inline
def last_done(graph: Graph, resource: int, moment: float) -> int:
    """The last slot on a resource whose node lies before the window, or in it has ended by then."""
    slots, slot = graph.slots, graph.cursors[resource]
    while not _is_done(graph, node_of(graph, slot), moment):
        slot = slots[slot].before
    while _is_done(graph, node_of(graph, slots[slot].after), moment):
        slot = slots[slot].after
    graph.cursors[resource] = slot
    return slot


@inline
def _is_done(graph: Graph, node: int, moment: float) -> bool:
    at, window = graph.at[node], graph.window[0]
    return (at < window.low) | ((at < window.high) & (graph.heads[node].end <= moment))


@inline
def set_way(graph: Graph, index: int, number: int) -> None:
    node, way = graph.nodes[index], graph.network.ways[number]
    graph.heads[index].work = graph.tails[index].work = way.work
    node.way, node.lag, node.family, node.pausable = number, way.lag, way.family, way.pausable
    node.holds = 1 + way.need_to - way.need_from
    if node.calendar != way.calendar or way.calendar == 0:
        reach = inf if way.calendar == 0 else -inf
        graph.head_extras[index].opens = graph.tail_extras[index].opens = -inf
        graph.head_extras[index].closes = graph.tail_extras[index].closes = reach
    node.calendar = way.calendar


@inner
def join(graph: Graph, before: int, after: int) -> None:
    """Makes two slots neighbours on the resource of the first."""
    network, resource = graph.network, graph.slots[before].resource
    graph.slots[before].after, graph.slots[after].before = after, before
    graph.slots[after].resource, graph.cursors[resource] = resource, before
    earlier, later = node_of(graph, before), node_of(graph, after)
    if before == first_slot(graph, earlier):
        graph.tails[earlier].neighbour = later
    if after == first_slot(graph, later):
        graph.heads[later].neighbour = earlier
        node = graph.nodes[later]
        change = change_between(network, resource, graph.nodes[earlier].family, node.family)
        node.setup = 0.0 if change == NONE else network.changes[change].minutes
        if node.setup:
            kit = network.resources[resource].kits + network.changes[change].kit
            node.setup_calendar = network.change_calendars[kit]


@inline
def move(graph: Graph, index: int, way: int, befores: Array) -> tuple[int, int]:
    """Puts a node behind those slots, which must close no cycle.

    Returns the first place in the order whose head may change, and the last whose tail may.
    """
    slots, at, first = graph.slots, graph.at, first_slot(graph, index)
    left_behind = graph.tails[index].neighbour
    for slot in range(first, first + graph.nodes[index].holds):
        join(graph, slots[slot].before, slots[slot].after)
    set_way(graph, index, way)
    last_before = first_after = index
    for hold in range(graph.nodes[index].holds):
        after = slots[befores[hold]].after
        join(graph, befores[hold], first + hold)
        join(graph, first + hold, after)
        if at[node_of(graph, befores[hold])] > at[last_before]:
            last_before = node_of(graph, befores[hold])
        if at[node_of(graph, after)] < at[first_after]:
            first_after = node_of(graph, after)
    low, high = at[first_after], at[last_before]
    if last_before != index:
        _reorder(graph, at[index], at[last_before], True)
    if first_after != index and at[first_after] < at[index]:
        _reorder(graph, at[index], at[first_after], False)
    if graph.network.slot_bits and len(graph.network.change_calendars):
        # Two other changeovers have changed, and with them the time for which tools are held.
        high = max(high, at[left_behind], at[graph.tails[index].neighbour])
    return low, min(high, graph.window[0].high - 1)


@inner
def _reorder(graph: Graph, origin: int, target: int, later: bool) -> None:
    """Takes a node past `target` in the order, with all that depends on it on the way."""
    order, marks, step = graph.order, graph.marks, 1 if later else -1
    times = graph.heads if later else graph.tails
    extras = graph.head_extras if later else graph.tail_extras
    carried, free = 0, origin
    for place in range(abs(target - origin) + 1):
        index = order[origin + step * place]
        tied = marks[times[index].step] | marks[times[index].neighbour] | (place == 0)
        if not graph.network.plain:
            for link in range(extras[index].more_from, extras[index].more_to):
                tied |= marks[graph.network.links[link]]
            for hold in range(1, graph.nodes[index].holds):
                tied |= marks[node_of(graph, beside(graph, first_slot(graph, index) + hold, later))]
        # Both lists are written, and one grows. A branch here could not be predicted.
        marks[index], graph.scratch[carried] = tied, index
        order[free], graph.at[index] = index, free
        carried += tied
        free += step * (1 - tied)
    for place in range(carried):
        index = graph.scratch[place]
        marks[index] = 0
        order[free], graph.at[index] = index, free
        free += step


@inline
def cannot_lead(graph: Graph, source: int, target: int) -> bool:
    """True only if no path leads from one node to the other."""
    heads, tails = graph.heads, graph.tails
    return (source != target) & (
        (graph.at[source] > graph.at[target])
        | (heads[source].end > heads[target].end - heads[target].work + EPSILON)
        | (tails[source].end - tails[source].work + EPSILON < tails[target].end)
    )


@inline
def may_pass(graph: Graph, index: int, other: int, later: bool, holds: int) -> bool:
    """Whether a node's steps, and its tools among so many `holds`, let it go past another node."""
    step = (graph.tails if later else graph.heads)[index].step
    if step != len(graph.nodes) - 1 and not _apart(graph, step, other, later):
        return False
    if not graph.network.plain:
        extra = (graph.tail_extras if later else graph.head_extras)[index]
        for link in range(extra.more_from, extra.more_to):
            if not _apart(graph, graph.network.links[link], other, later):
                return False
        for slot in range(first_slot(graph, index) + 1, first_slot(graph, index) + holds):
            if not _apart(graph, node_of(graph, beside(graph, slot, not later)), other, later):
                return False
    return True


@inline
def _apart(graph: Graph, one: int, other: int, later: bool) -> bool:
    return cannot_lead(graph, one if later else other, other if later else one)
