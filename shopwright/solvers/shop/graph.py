"""The disjunctive graph of a classic shop, with the head and tail of every operation.

A shop is classic when only its makespan counts, each job is a chain that waits for no other, and no
calendar, tool, changeover or split can matter. There a move's worth can be estimated without timing
it, which is far quicker than the evaluator. The last node stands for no operation, and has no
length.
"""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import Shop

# `end` is the head plus the work, and `tail` includes the work. `lag` is the wait that follows.
NODE = record("work lag release end tail", "step_before step_after before after machine option at")


@dataclass(frozen=True, eq=False)
class Graph(Bundle):
    nodes: Array
    order: Array
    """The operations in a topological order; `at` is each one's place in it."""
    firsts: Array
    """Each machine's first operation."""
    lasts: Array
    """Each job's last operation."""
    marks: Array
    scratch: Array


def empty_graph(shop: Shop) -> Graph:
    count = len(shop.operations)
    nodes = np.zeros(count + 1, NODE)
    nodes["release"][:count] = shop.operations["release"]
    nodes["step_before"], nodes["step_after"] = np.arange(-1, count), np.arange(1, count + 2)
    nodes["step_before"][shop.jobs["operation_from"]] = count
    lasts = shop.jobs["operation_to"] - 1
    nodes["step_after"][lasts] = count
    order, marks, scratch = (np.zeros(count + 1, np.int32) for _ in range(3))
    return Graph(nodes, order, np.zeros(len(shop.machines), np.int32), lasts, marks, scratch)


@inline
def head_by_job(nodes: Array, index: int) -> float:
    earlier = nodes[nodes[index].step_before]
    return max(nodes[index].release, earlier.end + earlier.lag)


@inline
def tail_by_job(nodes: Array, index: int) -> float:
    return nodes[index].lag + nodes[nodes[index].step_after].tail


@inline
def set_option(shop: Shop, nodes: Array, index: int, option: int) -> None:
    way, node = shop.options[option], nodes[index]
    node.option, node.machine, node.lag = option, way.machine, way.wait
    node.work = way.fixed + shop.operations[index].quantity * way.each


@inner
def load(shop: Shop, graph: Graph, order: Array, options: Array) -> float:
    """Sets the graph to a solution, and returns its makespan."""
    nodes, none = graph.nodes, len(order)
    for machine in range(len(graph.firsts)):
        graph.firsts[machine] = none
    for at in range(none - 1, -1, -1):
        index = order[at]
        set_option(shop, nodes, index, options[index])
        graph.order[at], nodes[index].at = index, at
        link(graph, index, none, graph.firsts[nodes[index].machine])
    return update(graph, 0, none - 1)


@inline
def link(graph: Graph, index: int, before: int, after: int) -> None:
    nodes = graph.nodes
    nodes[index].before, nodes[index].after = before, after
    nodes[before].after = nodes[after].before = index
    if before == len(nodes) - 1:
        graph.firsts[nodes[index].machine] = index


@inline
def unlink(graph: Graph, index: int) -> None:
    nodes, node = graph.nodes, graph.nodes[index]
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    if node.before == len(nodes) - 1:
        graph.firsts[node.machine] = node.after


@inline
def move(shop: Shop, graph: Graph, index: int, option: int, before: int, after: int) -> float:
    """Puts an operation between two neighbours, which must close no cycle. Returns the makespan."""
    nodes, none = graph.nodes, len(graph.nodes) - 1
    unlink(graph, index)
    set_option(shop, nodes, index, option)
    link(graph, index, before, after)
    origin = target = nodes[index].at
    if before != none and nodes[before].at > origin:
        target = nodes[before].at
    elif after != none and nodes[after].at < origin:
        target = nodes[after].at
    _reorder(graph, origin, target)
    return update(graph, min(origin, target), max(origin, target))


@inline
def _reorder(graph: Graph, origin: int, target: int) -> None:
    """Takes an operation past `target` in the order, with all that depends on it on the way."""
    nodes, order, marks = graph.nodes, graph.order, graph.marks
    step = 1 if target > origin else -1
    carried, free = 0, origin
    for at in range(origin, target + step, step):
        index = order[at]
        node = nodes[index]
        if step > 0:
            tied = marks[node.before] | marks[node.step_before]
        else:
            tied = marks[node.after] | marks[node.step_after]
        if tied or at == origin:
            marks[index] = 1
            graph.scratch[carried] = index
            carried += 1
        else:
            order[free], node.at = index, free
            free += step
    for at in range(carried):
        index = graph.scratch[at]
        marks[index] = 0
        order[free], nodes[index].at = index, free
        free += step


@inline
def update(graph: Graph, low: int, high: int) -> float:
    """Heads from one place in the order on, and tails from another back. Returns the makespan."""
    nodes, order = graph.nodes, graph.order
    for at in range(low, len(nodes) - 1):
        node = nodes[order[at]]
        node.end = max(head_by_job(nodes, order[at]), nodes[node.before].end) + node.work
    for at in range(high, -1, -1):
        node = nodes[order[at]]
        node.tail = max(tail_by_job(nodes, order[at]), nodes[node.after].tail) + node.work
    makespan = 0.0
    for job in range(len(graph.lasts)):
        makespan = max(makespan, nodes[graph.lasts[job]].end)
    return makespan
