"""Tabu search for the makespan of a classic shop.

Moves lie on one critical path: the N7 moves within its blocks (Zhang, Li, Guan and Rao), and
insertions on other machines (Mastrolilli and Gambardella). Each is estimated from heads and tails
(Balas and Vazacopoulos), and only the chosen one is timed.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, below, inline, inner, kernel
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, Shop
from shopwright.solvers.shop.graph import Graph, empty_graph, head_by_job, load, move, tail_by_job

COLUMNS = 128
"""Of the table of forbidden arcs. Jobs share a column where there are more."""

MOVE = record("estimate", "operation option before after ties forward")
STATE = record("makespan best", "iteration tenure")


@dataclass(frozen=True, eq=False)
class Solution(Bundle):
    order: Array
    options: Array


@dataclass(frozen=True, eq=False)
class Searcher(Bundle):
    graph: Graph
    best: Solution
    arcs: Array
    """Until which iteration an operation may not be put before one of that job."""
    returns: Array
    """Until which iteration an option may not be taken again."""
    path: Array
    heads: Array
    moves: Array
    """The best move that is allowed, and a random one that is not."""
    state: Array
    rng: Array


def searcher_for(shop: Shop, rng: Array) -> Searcher:
    count = len(shop.operations)
    return Searcher(
        empty_graph(shop),
        Solution(np.zeros(count, np.int32), np.zeros(count, np.int32)),
        np.zeros(count * min(COLUMNS, len(shop.jobs)), np.int32),
        np.zeros(len(shop.options), np.int32),
        np.zeros(count, np.int32),
        np.zeros(count),
        np.zeros(6, MOVE),
        np.zeros(4, STATE),
        rng,
    )


@kernel
def begin(shop: Shop, searcher: Searcher, start: Solution) -> None:
    state = searcher.state[0]
    state.makespan = load(shop, searcher.graph, start.order, start.options)
    state.iteration += 1000  # Ends all bans.
    _keep(searcher)


@kernel
def search(shop: Shop, searcher: Searcher, iterations: int, bound: float) -> None:
    """Goes on for so many iterations, or until the makespan meets the bound."""
    state, allowed, banned = searcher.state[0], searcher.moves[0], searcher.moves[1]
    for _ in range(iterations):
        if state.best <= bound + EPSILON:
            return
        state.iteration += 1
        allowed.estimate, allowed.ties, banned.ties = inf, 0, 0
        length = _critical_path(searcher)
        _offer_reorders(shop, searcher, length)
        if len(shop.options) > len(shop.operations):
            for at in range(length):
                _offer_machines(shop, searcher, searcher.path[at])
        chosen = allowed if allowed.ties else banned
        if chosen.ties:
            _ban(shop, searcher, chosen)
            state.makespan = move(
                shop, searcher.graph, chosen.operation, chosen.option, chosen.before, chosen.after
            )
            if state.makespan < state.best - EPSILON:
                _keep(searcher)


@inner
def _keep(searcher: Searcher) -> None:
    state = searcher.state[0]
    state.best = state.makespan
    for at in range(len(searcher.path)):
        searcher.best.order[at] = searcher.graph.order[at]
        searcher.best.options[at] = searcher.graph.nodes[at].option


@inline
def _critical_path(searcher: Searcher) -> int:
    """Writes a random critical path, from its end backwards, and returns its length."""
    nodes, none = searcher.graph.nodes, len(searcher.path)
    index, ties = none, 0
    for job in range(len(searcher.graph.lasts)):
        last = searcher.graph.lasts[job]
        if nodes[last].end >= searcher.state[0].makespan - EPSILON:
            ties += 1
            index = last if below(searcher.rng, ties) == 0 else index
    length = 0
    while index != none:
        searcher.path[length] = index
        length += 1
        node = nodes[index]
        head, earlier = node.end - node.work - EPSILON, nodes[node.step_before]
        by_job = node.step_before != none and earlier.end + earlier.lag >= head
        by_machine = node.before != none and nodes[node.before].end >= head
        if by_job and by_machine:
            by_job = below(searcher.rng, 2) == 0
        index = node.step_before if by_job else node.before if by_machine else none
    return length


@inline
def _offer_reorders(shop: Shop, searcher: Searcher, length: int) -> None:
    """In each block: an inner operation to either end, or an end to any inner place."""
    nodes, path = searcher.graph.nodes, searcher.path
    last = 0
    while last < length:
        first = last
        while first + 1 < length and nodes[path[first]].before == path[first + 1]:
            first += 1
        opening = first == length - 1 and nodes[path[first]].end == nodes[path[first]].work
        closing = last == 0
        for at in range(last, first):
            if not opening or at == last:
                _offer_shift(shop, searcher, first, at, True)
                if first - at > 1:
                    _offer_shift(shop, searcher, first, at, False)
            if not closing and at > last:
                _offer_shift(shop, searcher, at, last, True)
                if at - last > 1:
                    _offer_shift(shop, searcher, at, last, False)
        last = first + 1


@inline
def _offer_shift(shop: Shop, searcher: Searcher, first: int, last: int, forward: bool) -> None:
    """Moves the operation at `first` on the path behind that at `last`, or that one in front."""
    nodes, path, heads = searcher.graph.nodes, searcher.path, searcher.heads
    early, late = path[first], path[last]
    mover = early if forward else late
    if forward:
        if not _cannot_lead(nodes, nodes[early].step_after, late):
            return
    elif not _cannot_lead(nodes, early, nodes[late].step_before):
        return
    count = first - last + 1
    end = nodes[nodes[early].before].end
    for step in range(count):
        index = _shifted(path, first, last, forward, step)
        heads[step] = max(end, head_by_job(nodes, index))
        end = heads[step] + nodes[index].work
    tail, estimate = nodes[nodes[late].after].tail, 0.0
    for step in range(count - 1, -1, -1):
        index = _shifted(path, first, last, forward, step)
        tail = max(tail, tail_by_job(nodes, index)) + nodes[index].work
        estimate = max(estimate, heads[step] + tail)
    if estimate > searcher.moves[0].estimate:
        return
    until = 0
    for at in range(last, first + 1):
        if path[at] != mover:
            ahead, behind = (path[at], mover) if forward else (mover, path[at])
            until = max(until, searcher.arcs[_arc(shop, ahead, behind)])
    before, after = (late, nodes[late].after) if forward else (nodes[early].before, early)
    _offer(searcher, estimate, until, mover, nodes[mover].option, before, after, forward)


@inline
def _arc(shop: Shop, ahead: int, behind: int) -> int:
    return ahead * min(COLUMNS, len(shop.jobs)) + (shop.operations[behind].job & COLUMNS - 1)


@inline
def _shifted(path: Array, first: int, last: int, forward: bool, step: int) -> int:
    """The operation that comes at that step of the stretch once the move is made."""
    if forward:
        return path[first if step == first - last else first - step - 1]
    return path[last if step == 0 else first - step + 1]


@inline
def _cannot_lead(nodes: Array, source: int, target: int) -> bool:
    """True only if no path leads from one operation to the other."""
    none = len(nodes) - 1
    if source == none or target == none:
        return True
    one, other = nodes[source], nodes[target]
    return source != target and (
        one.at > other.at
        or one.end > other.end - other.work + EPSILON
        or one.tail - one.work + EPSILON < other.tail
    )


@inline
def _offer_machines(shop: Shop, searcher: Searcher, index: int) -> None:
    """The best place for the operation on each of its other machines."""
    nodes, none = searcher.graph.nodes, len(searcher.path)
    node, operation = nodes[index], shop.operations[index]
    head, onward = head_by_job(nodes, index), nodes[node.step_after].tail
    for option in range(operation.option_from, operation.option_to):
        way = shop.options[option]
        work, tail = way.fixed + operation.quantity * way.each, way.wait + onward
        if option == node.option or head + work + tail > searcher.moves[0].estimate:
            continue
        until = searcher.returns[option]
        if way.machine == node.machine:
            estimate = max(head, nodes[node.before].end) + work + max(tail, nodes[node.after].tail)
            _offer(searcher, estimate, until, index, option, node.before, node.after, False)
            continue
        before, after = none, searcher.graph.firsts[way.machine]
        while after != none and nodes[after].end <= head:
            before, after = after, nodes[after].after
        while _cannot_lead(nodes, node.step_after, before):
            if _cannot_lead(nodes, after, node.step_before):
                estimate = max(head, nodes[before].end) + work + max(tail, nodes[after].tail)
                _offer(searcher, estimate, until, index, option, before, after, False)
                if nodes[after].tail <= tail:
                    break
            if after == none:
                break
            before, after = after, nodes[after].after


@inline
def _offer(
    searcher: Searcher,
    estimate: float,
    until: int,
    operation: int,
    option: int,
    before: int,
    after: int,
    forward: bool,
) -> None:
    state, choice = searcher.state[0], searcher.moves[0]
    if estimate > choice.estimate:
        return
    if until > state.iteration and estimate >= state.best - EPSILON:
        choice = searcher.moves[1]
    elif estimate < choice.estimate:
        choice.ties = 0
    choice.ties += 1
    if choice.ties == 1 or below(searcher.rng, choice.ties) == 0:
        choice.estimate, choice.operation, choice.option = estimate, operation, option
        choice.before, choice.after, choice.forward = before, after, forward


@inline
def _ban(shop: Shop, searcher: Searcher, chosen: Record) -> None:
    """Forbids undoing the move for a while."""
    nodes, state, mover = searcher.graph.nodes, searcher.state[0], chosen.operation
    until = state.iteration + state.tenure + below(searcher.rng, state.tenure + 1)
    if chosen.option != nodes[mover].option:
        searcher.returns[nodes[mover].option] = until
        return
    index = mover
    while index != (chosen.before if chosen.forward else chosen.after):
        index = nodes[index].after if chosen.forward else nodes[index].before
        ahead, behind = (mover, index) if chosen.forward else (index, mover)
        searcher.arcs[_arc(shop, ahead, behind)] = until
