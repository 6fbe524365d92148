"""The state of a tabu search: the best move so far of this iteration, and what is forbidden."""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.tabu.graph import Graph, beside, empty_graph, first_slot, node_of
from shopwright.solvers.shop.tabu.network import Network, Solution

BANS = 1 << 15
"""The size of the table of bans. Few hold at a time, so two seldom share a place."""

# `late` is the lateness of the longest path, and `best` the least that there has been. Each minute
# of work that a move saves is worth `thrift` minutes of lateness. `visit` counts the nodes whose
# insertions were tried. The last three fields say how much of those arrays is in use.
STATE = record("late best makespan thrift", "iteration tenure visit openings exits borders")
MOVE = record("estimate", "node way ties")
# A node of a block, in open minutes. `ready` and `due` are what its steps and tools ask of it.
ENTRY = record("ready due head tail work", "node family pausable")
# A gap on a resource, between the slot `before` and the node `after`. `head` and `tail` are `free`
# and `due` in open minutes.
OPENING = record("free due head tail", "before after until")
# A resource's openings for the node of one `visit`, whose least lateness without work is `bound`.
LANE = record("bound", "visit calendar first end at")


@dataclass(frozen=True, eq=False)
class Searcher(Bundle):
    graph: Graph
    best: Solution
    state: Array
    bans: Array
    """Until which iteration one node may not be put before another."""
    returns: Array
    """Until which iteration a way may not be taken again."""
    moves: Array
    """The best move that is allowed, and a random one that is not."""
    allowed: Array
    """The slots behind which the first puts its node."""
    banned: Array
    trial: Array
    """The same for the move that is being estimated."""
    rests: Array
    """Until which iteration a node that has moved is not inserted anywhere."""
    exits: Array
    """The nodes of the window at which a path along steps may leave it."""
    borders: Array
    """The first slots behind the window."""
    path: Array
    block: Array
    openings: Array
    lanes: Array
    rng: Array


def searcher_for(network: Network, rng: Array) -> Searcher:
    count, resources, width = len(network.tasks), len(network.resources), 1 << network.slot_bits

    def numbers(size: int) -> Array:
        return np.zeros(size + 32, np.int32)[16:-16]  # Shares no cache line with another thread.

    return Searcher(
        graph=empty_graph(network),
        best=Solution(numbers(count), numbers(count), numbers(count * width)),
        state=np.zeros(5, STATE)[2:3],
        bans=numbers(BANS),
        returns=numbers(len(network.ways)),
        moves=np.zeros(8, MOVE)[3:5],
        allowed=numbers(width),
        banned=numbers(width),
        trial=numbers(width),
        rests=numbers(count),
        exits=numbers(count),
        borders=numbers(resources),
        path=numbers(count),
        block=np.zeros(count + 2, ENTRY),
        openings=np.zeros(count * width + resources, OPENING),
        lanes=np.zeros(resources, LANE),
        rng=rng,
    )


@inline
def ban_of(ahead: int, behind: int) -> int:
    """The place in `bans` for putting one node before another."""
    return (ahead * 20_251 + behind) & BANS - 1


@inline
def ban_on(graph: Graph, index: int, resource: int) -> int:
    """The place in `bans` for putting a node on a resource."""
    return ban_of(index, len(graph.order) + 2 * resource)


@inner
def offer(searcher: Searcher, estimate: float, until: int, index: int, way: int) -> None:
    """Considers the `trial`, whose estimate is no worse than that of the best move."""
    state, choice, befores = searcher.state[0], searcher.moves[0], searcher.allowed
    if until > state.iteration and estimate >= state.best - EPSILON:
        choice, befores = searcher.moves[1], searcher.banned
    elif estimate < choice.estimate - EPSILON:
        choice.ties = 0
    choice.ties += 1
    if choice.ties == 1 or below(searcher.rng, choice.ties) == 0:
        choice.estimate, choice.node, choice.way = estimate, index, way
        for hold in range(len(befores)):
            befores[hold] = searcher.trial[hold]


@inline
def ban_undoing(searcher: Searcher, index: int, way: int, befores: Array) -> None:
    """Forbids, for a while, the orders and the resources that a move is about to give up."""
    graph, state = searcher.graph, searcher.state[0]
    until = state.iteration + state.tenure + below(searcher.rng, state.tenure + 1)
    node, row, first = graph.nodes[index], graph.network.ways[way], first_slot(graph, index)
    if way != node.way:
        searcher.returns[node.way] = until
    searcher.rests[index] = until
    for slot in range(first, first + node.holds):
        resource, before = graph.slots[slot].resource, NONE
        for hold in range(1 + row.need_to - row.need_from):
            before = befores[hold] if graph.slots[befores[hold]].resource == resource else before
        if before == NONE:
            searcher.bans[ban_on(graph, index, resource)] = until
            continue
        earlier = graph.at[node_of(graph, before)] < graph.at[index]
        passed, last = slot, graph.slots[before].after if earlier else before
        while passed != last:
            passed = beside(graph, passed, earlier)
            other = node_of(graph, passed)
            searcher.bans[ban_of(other, index) if earlier else ban_of(index, other)] = until
