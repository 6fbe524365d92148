"""From a schedule to the decoder's rows, forwards and backwards in time, and back to a schedule."""

from copy import deepcopy
from dataclasses import replace
from math import inf

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import NONE, WINDOW, Schedule, Shop
from shopwright.solvers.shop.flow.decoder import QUEUE, STAGE, TASK, WAITING, WAY, Decoder
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.reordering import arcs_between, run_by

Row = tuple[float, ...]


def decoders(problem: Problem, start: Schedule, origin: float) -> tuple[Decoder, Decoder]:
    """One that goes forwards, and one whose clock counts back from `origin`. Quantities stay."""
    shop, lots = problem.shop, start.lots
    free, (givers, takers), releases = arcs_between(shop, start)
    tasks, ways = _tasks(shop, start)
    tasks["release"], tasks["end"] = releases, np.where(lots["quantity"] > 0, lots["end"], 0.0)
    tasks["queue"] = NONE
    tasks["queue"][free] = _queue_numbers(shop, lots[free])
    counts, cuts = np.bincount(tasks["queue"][free]), _cuts(shop, tasks, ways, givers, takers)
    forward = _decoder(shop, deepcopy(start), tasks, ways, (givers, takers), counts, cuts)
    mirror, tasks = _mirrored(shop, origin), tasks.copy()
    tasks["release"], tasks["queue"][free] = 0.0, len(counts) - 1 - tasks["queue"][free]
    lags = np.zeros(len(tasks))
    np.maximum.at(lags, takers, shop.options["wait"][lots["option"][givers]])
    ways = ways.copy()
    tasks["wait"], ways["wait"], arcs = lags, 0.0, (takers, givers)
    floor = replace(problem, shop=mirror).blank()
    return forward, _decoder(
        mirror, floor, tasks, ways, arcs, counts[::-1], len(counts) - cuts[::-1]
    )


def schedule_of(
    shop: Shop, start: Schedule, decoder: Decoder, order: Array, ways: Array
) -> Schedule:
    """The start's lots, in the order and the ways in which they were decoded."""
    firsts = shop.operations["option_from"][start.lots["operation"][order]]
    return run_by(shop, start, order, firsts + decoder.ways["nth"][ways])


def _tasks(shop: Shop, start: Schedule) -> tuple[Array, Array]:
    """A lot may use the options that can hold it, and its own."""
    needs = ["machine", "family", "calendar", "pausable", "unlimited", "need_from", "need_to"]
    options = shop.options[needs].tolist()
    timings = shop.options[["fixed", "each", "most", "wait"]].tolist()
    ranges = shop.operations[["option_from", "option_to"]][start.lots["operation"]].tolist()
    lots = start.lots[["quantity", "option"]].tolist()
    places: dict[tuple[Row, ...], int] = {}
    rows: list[Row] = []
    columns = []
    for (first, end), (quantity, own) in zip(ranges, lots, strict=True):
        usable = [
            (fixed + quantity * each, wait, way)
            for way, (fixed, each, most, wait) in enumerate(timings[first:end], first)
            if quantity <= most or way == own
        ]
        least = min(usable)[0]
        ways = tuple((work - least, wait, way - first, *options[way]) for work, wait, way in usable)
        if ways not in places:
            places[ways] = len(rows)
            rows += ways
        columns.append((least, places[ways], places[ways] + len(ways)))
    tasks = np.zeros(len(lots), TASK)
    tasks["work"], tasks["way_from"], tasks["way_to"] = np.transpose(columns)
    return tasks, np.array(rows, WAY)


def _queue_numbers(shop: Shop, lots: Array) -> Array:
    """Lots whose first options share a machine share a queue. Queues stand in order of use."""
    machines = shop.options["machine"][shop.operations["option_from"][lots["operation"]]]
    _, queues, counts = np.unique(machines, return_inverse=True, return_counts=True)
    numbers: Array = (np.bincount(queues, lots["start"]) / counts).argsort().argsort()[queues]
    return numbers


def _cuts(shop: Shop, tasks: Array, ways: Array, givers: Array, takers: Array) -> Array:
    """The places between queues across which no work goes back, and nothing is shared."""
    queues = tasks["queue"]
    users: dict[int, list[int]] = {}
    for queue, first, end in set(tasks[queues != NONE][["queue", "way_from", "way_to"]].tolist()):
        for machine, low, high in ways[["machine", "need_from", "need_to"]][first:end].tolist():
            for resource in (-1 - machine, *shop.needs["unit_from"][low:high].tolist()):
                users.setdefault(resource, []).append(queue)
    reach = np.arange(queues.max() + 1)
    np.maximum.at(reach, queues[takers], queues[givers])
    for sharing in users.values():
        reach[min(sharing)] = max(reach[min(sharing)], *sharing)
    return np.append(0, np.flatnonzero(np.maximum.accumulate(reach) == np.arange(len(reach))) + 1)


def _decoder(
    shop: Shop,
    floor: Schedule,
    tasks: Array,
    ways: Array,
    arcs: tuple[Array, Array],
    counts: Array,
    cuts: Array,
) -> Decoder:
    givers, takers = arcs
    tasks["earlier"] = np.bincount(takers, minlength=len(tasks))
    edges = np.append(0, np.bincount(givers, minlength=len(tasks)).cumsum())
    tasks["later_from"], tasks["later_to"] = edges[:-1], edges[1:]
    queues, stages = np.zeros(len(counts), QUEUE), np.zeros(len(cuts) - 1, STAGE)
    queues["first"], queues["end"] = counts.cumsum() - counts, counts.cumsum()
    stages["queue_from"], stages["queue_to"] = cuts[:-1], cuts[1:]
    waiting = np.zeros(counts.sum(), WAITING)
    waiting["lot"] = np.lexsort((tasks["end"], tasks["queue"]))[len(tasks) - len(waiting) :]
    links = takers[givers.argsort(kind="stable")].astype(np.int32)
    return Decoder(shop, floor, tasks, ways, links, queues, stages, waiting)


def _mirrored(shop: Shop, origin: float) -> Shop:
    """The machines and calendars on a clock that counts back, with no work under way.

    Its times only put lots in order, so it may be inexact. All is open before the plan's start.
    """
    machines, changes = shop.machines.copy(), shop.change_of.copy()
    machines["free"], machines["mounted"] = 0.0, NONE
    for first, named in set(machines[["table", "named"]].tolist()):
        table = slice(first, first + (named + 1) ** 2)
        changes[table] = shop.change_of[table].reshape(named + 1, -1).T.ravel()
    rows: list[tuple[float, float]] = []
    for calendar in np.split(shop.windows, np.flatnonzero(shop.windows["opens"] == -inf))[1:]:
        spans = calendar[calendar["opens"] < origin][:0:-1].tolist()
        rows += [(-inf, -inf), *((max(0, origin - b), origin - a) for a, b in spans), (origin, inf)]
    return replace(
        shop,
        machines=machines,
        change_of=changes,
        windows=np.array(rows, WINDOW),
        held=np.zeros_like(shop.held),
        running=shop.running[:0],
    )
