"""Retimes the loads that a move has marked, and those that they move in turn."""

from math import inf

from shopwright.solvers.jit.compiled import inline, inner
from shopwright.solvers.shop.arrays import NONE
from shopwright.solvers.shop.evaluator import change_for, change_minutes, run
from shopwright.solvers.shop.job_costs import job_cost
from shopwright.solvers.shop.ovens.graph import (
    DELAYED,
    FRESH,
    RELIEVED,
    SUPPLIED,
    Graph,
    edit_load,
    edit_lot,
    mark,
)

HOPE = 4.0
"""Typical steps. A move that costs this much too much is given up, though loads may yet gain."""


@inline
def settle(graph: Graph, allowed: float) -> float:
    """Times the marked loads and those that they move. Gives the rise in cost.

    Once no load can end sooner the cost only grows, so a rise above the `allowed` ends the timing.
    The rise is infinite if half of a log is full, as it soon is where loads wait for each other.
    """
    totals, rise = graph.totals[0], 0.0
    while totals.head < totals.tail and rise <= allowed + HOPE * (totals.relieved > 0):
        if 2 * max(totals.lots, totals.loads, totals.tail) > len(graph.stale):
            return inf
        number = graph.stale[totals.head].load
        how, graph.marks[number] = graph.marks[number], FRESH
        totals.head, totals.relieved = totals.head + 1, totals.relieved - (how >= RELIEVED)
        if graph.loads[number].first == NONE:
            continue
        ready, minutes, weight = _needs(graph, number)
        if totals.giving_way and _gives_way(graph, number, ready):
            _exchange(graph, number, RELIEVED)
        elif (
            totals.catching_up
            and how == SUPPLIED
            and _overtakes(graph, number, ready, minutes, weight)
        ):
            _exchange(graph, graph.loads[number].before, SUPPLIED)
        else:
            rise += _time(graph, number, ready, minutes)
    return rise


@inline
def _needs(graph: Graph, number: int) -> tuple[float, float, float]:
    """When a load's pieces are there, how long it takes, and the weight of its jobs."""
    index, ready, minutes, weight = graph.loads[number].first, 0.0, 0.0, 0.0
    while index != NONE:
        lot = graph.lots[index]
        ready, minutes = max(ready, pieces_at(graph, index)), max(minutes, lot.work)
        index, weight = lot.mate, weight + lot.weight
    return ready, minutes, weight


@inline
def _gives_way(graph: Graph, number: int, ready: float) -> bool:
    """Whether the next load could be half done before this one's pieces come."""
    load = graph.loads[number]
    free = graph.loads[load.before].end
    if load.after == NONE or ready <= free:
        return False
    other, minutes, _ = _needs(graph, load.after)
    return max(free, other) + minutes / 2 <= ready


@inline
def _overtakes(graph: Graph, number: int, ready: float, minutes: float, weight: float) -> bool:
    """Whether a load is ready when the one before it starts, and has more weight for its time."""
    before = graph.loads[graph.loads[number].before]
    if before.first == NONE or ready > before.start:
        return False
    _, its_minutes, its_weight = _needs(graph, graph.loads[number].before)
    delay = max(ready, graph.loads[before.before].end) + minutes - before.start
    return its_weight * delay < weight * (its_minutes + minutes - delay)


@inner
def _exchange(graph: Graph, number: int, how: int) -> None:
    """Has a load change places with the next, which is marked so."""
    one = edit_load(graph, number)
    passing, other = one.after, edit_load(graph, one.after)
    edit_load(graph, one.before).after = passing
    if other.after != NONE:
        edit_load(graph, other.after).before = number
    other.before, one.after = one.before, other.after
    other.after, one.before, other.start = number, passing, one.start
    mark(graph, passing, how)
    mark(graph, number, RELIEVED)
    mark(graph, one.after, RELIEVED)


@inline
def _time(graph: Graph, number: int, ready: float, minutes: float) -> float:
    """Gives a load its earliest times, and says what that adds to the cost."""
    shop, lots, load = graph.shop, graph.lots, graph.loads[number]
    before, rise = graph.loads[load.before], 0.0
    change = change_minutes(shop, change_for(shop, before, load))
    ready = max(ready, run(shop, graph.floor, load.calendar, before.end, change, True)[1])
    index, pausable = load.first, True
    while index != NONE and load.calendar != NONE:
        pausable &= shop.options[lots[index].option].pausable > 0
        index = lots[index].mate
    start, end = run(shop, graph.floor, load.calendar, ready, minutes, pausable)
    if end != load.end or start != load.start:
        mark(graph, load.after, RELIEVED if end < load.end else DELAYED)
        edit_load(graph, number)
        load.start, load.end = start, end
    index = load.first
    while index != NONE:
        lot = lots[index]
        if lot.end != end:
            for link in range(lot.later_from, lot.later_to):
                mark(graph, lots[graph.links[link]].load, SUPPLIED if end < lot.end else DELAYED)
            rise -= _cost_of_job(graph, lot.job)
            edit_lot(graph, index).end = end
            rise += _cost_of_job(graph, lot.job)
        index = lot.mate
    return rise


@inline
def pieces_at(graph: Graph, index: int) -> float:
    """From when on a lot could start, but for its machine."""
    lot = graph.lots[index]
    ready = max(lot.release, lot.opens)
    for link in range(lot.earlier_from, lot.earlier_to):
        earlier = graph.lots[graph.links[link]]
        ready = max(ready, earlier.end + earlier.wait)
    return ready


@inline
def _cost_of_job(graph: Graph, number: int) -> float:
    if number == NONE:
        return 0.0
    job, end = graph.shop.jobs[number], 0.0
    for link in range(job.last_from, job.last_to):
        end = max(end, graph.lots[graph.shop.links[link]].end)
    return job_cost(graph.costs[number], end)
