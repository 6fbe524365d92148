"""Annealing on the graph of loads. Outside ovens every lot is a load by itself."""

from math import inf, log

from shopwright.model.pieces import CRUMB
from shopwright.solvers.jit.compiled import below, inline, inner, kernel, uniform
from shopwright.solvers.shop.arrays import NONE
from shopwright.solvers.shop.ovens.graph import (
    Graph,
    drop_if_empty,
    finish,
    new_load,
    put_in,
    take_out,
)
from shopwright.solvers.shop.ovens.timing import pieces_at, settle

BETWEEN_NOTES = 64
"""The best graph is noted once in so many moves."""
HOTTER = 0.85
"""A lot's temperature grows with this power of its work, or long loads would freeze too soon."""
SLIDES = 0.2
"""The share of the moves that take a whole job earlier or later."""
FARTHEST = 8.0
"""A lot mostly moves by less than so many times its work."""


@kernel
def anneal_loads(graph: Graph, temperature: float, moves: int) -> None:
    """Tries so many moves. Loads that are marked at the outset are timed first."""
    totals, rng = graph.totals[0], graph.rng
    for move in range(moves):
        allowed = inf
        if totals.head == totals.tail:
            index = graph.movable[below(rng, len(graph.movable))]
            heat = temperature * (graph.lots[index].work / graph.scale) ** HOTTER
            allowed = -heat * log(1 - uniform(rng))
            if uniform(rng) < SLIDES:
                _slide(graph, index)
            elif not _move(graph, index):
                allowed = -inf
            totals.giving_way, totals.catching_up = uniform(rng) < 0.7, uniform(rng) < 0.7
        rise = settle(graph, allowed) if allowed > -inf else inf
        finish(graph, rise <= allowed)
        totals.cost += rise if rise <= allowed else 0.0
        if move % BETWEEN_NOTES == 0 and totals.cost < totals.least:
            totals.least = totals.cost
            for index in range(len(graph.lots)):
                graph.best[index] = graph.lots[index]


@inline
def _move(graph: Graph, index: int) -> bool:
    """Takes a lot or its load to another time or machine. Says whether that was possible."""
    own, rng = graph.lots[index].load, graph.rng
    option, time = _destination(graph, index)
    way = graph.shop.options[option]
    joins = graph.shop.couplings.terms[option].capacity > 0 and uniform(rng) < 0.6
    if joins or uniform(rng) < 0.4:
        host = _nearest(graph, way.machine, way.family if joins else NONE, time, own)
        if host == NONE:
            return False
        possible = _join(graph, index, option, host) if joins else _trade(graph, own, host)
    else:
        before = _last_before(graph, way.machine, time)
        whole = uniform(rng) < 0.6 or graph.lots[graph.loads[own].first].mate == NONE
        if whole and (before == own or before == graph.loads[own].before):
            return False
        host = new_load(graph, before)
        possible = _shift(graph, index, option, host)
        if whole:
            _empty_into(graph, own, host)
    if possible:
        drop_if_empty(graph, own)
        drop_if_empty(graph, host)
    return possible


@inline
def _slide(graph: Graph, index: int) -> None:
    """Moves all of a job's lots by about the same time, each into a load nearby if it fits."""
    shop, rng = graph.shop, graph.rng
    job = shop.jobs[shop.operations[graph.floor.lots[index].operation].job]
    minutes = graph.scale * (2 * FARTHEST) ** uniform(rng) * (2 * below(rng, 2) - 1)
    ready = 0.0
    for each in range(job.lot_from, job.lot_to):
        lot = graph.lots[each]
        own, way = lot.load, shop.options[lot.option]
        if own == NONE or way.unlimited:
            continue
        time, host = max(graph.loads[own].start + minutes, lot.release, ready), NONE
        if shop.couplings.terms[lot.option].capacity:
            host = _nearest(graph, way.machine, way.family, time, NONE)
        near = host != NONE and abs(graph.loads[host].start - time) < 2 * lot.work
        if near and (host == own or _shift(graph, each, lot.option, host)):
            time = graph.loads[host].start
        else:
            _shift(graph, each, lot.option, new_load(graph, _last_before(graph, way.machine, time)))
        drop_if_empty(graph, own)
        ready = time + lot.work


@inline
def _destination(graph: Graph, index: int) -> tuple[int, float]:
    """An option for a lot, and a time that is not long before its pieces come."""
    lot, rng = graph.lots[index], graph.rng
    operation = graph.shop.operations[graph.floor.lots[index].operation]
    option = operation.option_from + below(rng, operation.option_to - operation.option_from)
    minutes = lot.work * FARTHEST ** uniform(rng) * 3 * (uniform(rng) - 0.5)
    time = max(graph.loads[lot.load].start + minutes, pieces_at(graph, index) - graph.scale / 2)
    return option if _may_use(graph, index, option) else lot.option, time


@inline
def _trade(graph: Graph, one: int, other: int) -> bool:
    """Has two loads change places, but for the lots that cannot."""
    here, there = new_load(graph, one), new_load(graph, other)
    return _empty_into(graph, one, there) and _empty_into(graph, other, here)


@inline
def _join(graph: Graph, index: int, option: int, host: int) -> bool:
    """Puts a lot in a load of its family, alone, with its mates or in exchange for another."""
    own, rng = graph.lots[index].load, graph.rng
    if uniform(rng) < 0.7 and _shift(graph, index, option, host):
        if uniform(rng) < 0.3:
            _empty_into(graph, own, host)
        return True
    rival, other, seen = NONE, graph.loads[host].first, 0
    while other != NONE:
        seen += 1
        rival, other = other if below(rng, seen) == 0 else rival, graph.lots[other].mate
    take_out(graph, rival)
    back = _option_on(graph, rival, graph.loads[own].machine)
    if not (_shift(graph, index, option, host) and _fits(graph, rival, back, own)):
        return False
    put_in(graph, rival, back, own)
    return True


@inner
def _empty_into(graph: Graph, source: int, target: int) -> bool:
    """Moves those of a load's lots that fit into another. Says whether any did."""
    index, moved = graph.loads[source].first, False
    while index != NONE:
        mate = graph.lots[index].mate
        moved |= _shift(graph, index, _option_on(graph, index, graph.loads[target].machine), target)
        index = mate
    return moved


@inner
def _shift(graph: Graph, index: int, option: int, number: int) -> bool:
    """Moves a lot into a load, if it fits."""
    if not _fits(graph, index, option, number):
        return False
    take_out(graph, index)
    put_in(graph, index, option, number)
    return True


@inline
def _fits(graph: Graph, index: int, option: int, number: int) -> bool:
    load = graph.loads[number]
    if option == NONE or load.first == NONE:
        return option != NONE
    size = graph.floor.lots[index].quantity * graph.shop.couplings.terms[option].room
    return graph.shop.options[option].family == load.family and size < load.room + CRUMB


@inline
def _may_use(graph: Graph, index: int, option: int) -> bool:
    """A step that is cut into several lots keeps its machines, which decide how it may be cut."""
    way, lot = graph.shop.options[option], graph.floor.lots[index]
    whole = lot.quantity == graph.shop.operations[lot.operation].quantity
    return whole and lot.quantity <= way.most and not way.unlimited


@inner
def _option_on(graph: Graph, index: int, machine: int) -> int:
    """A way to run a lot on a machine, if possible its own. It may be NONE."""
    shop, own = graph.shop, graph.lots[index].option
    if shop.options[own].machine == machine:
        return own
    operation = shop.operations[shop.options[own].operation]
    for option in range(operation.option_from, operation.option_to):
        if shop.options[option].machine == machine and _may_use(graph, index, option):
            return option
    return NONE


@inner
def _nearest(graph: Graph, machine: int, family: int, time: float, own: int) -> int:
    """The machine's load that starts nearest to a time, of any family if that is NONE."""
    found, distance, number = NONE, inf, graph.loads[machine].after
    while number != NONE and graph.loads[number].start - time < distance:
        load = graph.loads[number]
        if number != own and (family < 0 or family == load.family):
            found, distance = number, abs(load.start - time)
        number = load.after
    return found


@inline
def _last_before(graph: Graph, machine: int, time: float) -> int:
    """The last of a machine's loads that is half over at a time. It may be the machine's own."""
    number, after = machine, graph.loads[machine].after
    while after != NONE and graph.loads[after].start + graph.loads[after].end < 2 * time:
        number, after = after, graph.loads[after].after
    return number
