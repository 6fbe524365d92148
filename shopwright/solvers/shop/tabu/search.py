"""The tabu search. It estimates the moves on one critical path, and times only the best."""

from math import inf

from shopwright.solvers.jit.compiled import below, inline, inner, kernel
from shopwright.solvers.shop.arrays import EPSILON
from shopwright.solvers.shop.measures import ON_TIME
from shopwright.solvers.shop.tabu.calendars import finish
from shopwright.solvers.shop.tabu.choice import Searcher, ban_undoing
from shopwright.solvers.shop.tabu.graph import first_slot, in_window, move, node_of
from shopwright.solvers.shop.tabu.insertions import offer_insertions
from shopwright.solvers.shop.tabu.shifts import offer_shifts
from shopwright.solvers.shop.tabu.timing import by_steps, claim, lateness, retime

MARGIN = 1e-3
"""Minutes by which the target lies below the best makespan."""
INVALID = 1e10
"""Is added to the makespan of a solution that passes a deadline."""


@kernel
def search(searcher: Searcher, iterations: int, enough: float) -> None:
    """Goes on for so many iterations, or until the makespan is down to `enough`.

    In a window that is not the whole order, `enough` is a lateness.
    """
    graph, state, window = searcher.graph, searcher.state[0], searcher.graph.window[0]
    whole = window.high - window.low == len(graph.order)
    low, high = window.high, window.high - 1
    for left in range(iterations, -1, -1):
        retime(graph, low, high)
        last = _latest_exit(searcher)
        if state.late < state.best - EPSILON:
            _keep(searcher)
            if whole:
                _aim(searcher)
                last = _latest_exit(searcher)
            state.best = state.late
        if left == 0 or (state.makespan if whole else state.best) <= enough:
            return
        state.iteration += 1
        _offer_moves(searcher, _critical_path(searcher, last))
        chosen, befores = searcher.moves[0], searcher.allowed
        if not chosen.ties:
            chosen, befores = searcher.moves[1], searcher.banned
        low, high = window.high, -1
        if chosen.ties:
            ban_undoing(searcher, chosen.node, chosen.way, befores)
            low, high = move(graph, chosen.node, chosen.way, befores)


@inline
def _offer_moves(searcher: Searcher, length: int) -> None:
    graph, path, network, last = searcher.graph, searcher.path, searcher.graph.network, 0
    searcher.moves[0].estimate, searcher.moves[0].ties, searcher.moves[1].ties = inf, 0, 0
    for at in range(length):
        if at + 1 == length or graph.heads[path[at]].neighbour != path[at + 1]:
            if at > last:
                offer_shifts(searcher, at, last)
            last = at + 1
    if len(network.ways) > len(network.tasks) or network.slot_bits or len(network.change_calendars):
        for at in range(length):
            if searcher.rests[path[at]] <= searcher.state[0].iteration:
                offer_insertions(searcher, path[at])


@inline
def _aim(searcher: Searcher) -> None:
    """Notes a new best makespan, and times the tails for a target just below it."""
    graph, state, count = searcher.graph, searcher.state[0], len(searcher.graph.order)
    makespan = overdue = 0.0
    for at in range(state.exits):
        end = graph.heads[searcher.exits[at]].end
        makespan = max(makespan, end)
        overdue = max(overdue, end - graph.network.tasks[searcher.exits[at]].limit - ON_TIME)
    if overdue == 0 or state.makespan == inf:
        for at in range(state.exits):
            limit = graph.network.tasks[searcher.exits[at]].limit
            graph.tails[searcher.exits[at]].release = -min(makespan - MARGIN, limit)
        for index in range(count + 1, len(graph.nodes), 2):
            graph.tails[index].end = MARGIN - makespan
        retime(graph, count, count - 1)
    state.makespan = makespan + (INVALID + overdue if overdue else 0.0)


@inline
def _keep(searcher: Searcher) -> None:
    graph, best = searcher.graph, searcher.best
    for at in range(graph.window[0].low, graph.window[0].high):
        index = best.order[at] = graph.order[at]
        best.ways[index], first = graph.nodes[index].way, first_slot(graph, index)
        for slot in range(first, first + graph.nodes[index].holds):
            best.held[slot] = graph.slots[slot].resource


@inner
def _latest_exit(searcher: Searcher) -> int:
    """Notes the lateness of the longest path, and gives the node at which one leaves the window."""
    graph, state = searcher.graph, searcher.state[0]
    worst, last, ties = -inf, 0, 0
    for at in range(state.exits + state.borders):
        if at < state.exits:
            index = searcher.exits[at]
            tail = by_steps(graph, index, False)
        else:
            slot = searcher.borders[at - state.exits]
            index = node_of(graph, graph.slots[slot].before)
            tail = claim(graph, node_of(graph, slot)) if in_window(graph, index) else -inf
        late = lateness(graph, index, tail)
        if late >= worst - EPSILON and tail > -inf:
            ties = 1 if late > worst + EPSILON else ties + 1
            if ties == 1 or below(searcher.rng, ties) == 0:
                worst, last = late, index
    state.late = worst
    return last


@inline
def _critical_path(searcher: Searcher, index: int) -> int:
    """Writes a random path of the nodes that hold one up, backwards, and returns its length."""
    graph, heads, length = searcher.graph, searcher.graph.heads, 0
    while in_window(graph, index):
        searcher.path[length] = index
        length += 1
        head, node = heads[index], graph.nodes[index]
        step, neighbour = head.step, head.neighbour
        ready, free = heads[step].end, heads[neighbour].end
        if not graph.network.plain:
            ready += graph.nodes[step].lag
            extra, first = graph.head_extras[index], first_slot(graph, index)
            for link in range(extra.more_from, extra.more_to):
                other = graph.network.links[link]
                if _is_later(searcher, heads[other].end + graph.nodes[other].lag, ready):
                    step, ready = other, heads[other].end + graph.nodes[other].lag
            for slot in range(first + 1, first + node.holds):
                other = node_of(graph, graph.slots[slot].before)
                if _is_later(searcher, heads[other].end, free):
                    neighbour, free = other, heads[other].end
            free = finish(graph.network.calendars, node.setup_calendar, free, node.setup, True)
        if head.release > max(ready, free):
            break
        index = step if _is_later(searcher, ready, free) else neighbour
    return length


@inline
def _is_later(searcher: Searcher, one: float, other: float) -> bool:
    """Chance decides a tie."""
    return below(searcher.rng, 2) == 0 if abs(one - other) <= EPSILON else one > other
