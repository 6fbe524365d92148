"""From a schedule to a graph of loads for each core, and back."""

from copy import deepcopy
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.cooling import after_setting_up, cool
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.job_costs import GOALS, job_costs
from shopwright.solvers.shop.ovens.graph import (
    LEAST_WORK,
    LOAD,
    MEMBER,
    RELIEVED,
    STALE,
    TOTALS,
    Graph,
)
from shopwright.solvers.shop.ovens.moves import anneal_loads
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.reordering import arcs_between, run_by

HEAT, COOLING = 1.5, 0.05
"""The first temperature in typical steps, and the last as a share of it."""
FEWEST = 60
"""Operations. The annealer solves a smaller shop."""
CHEAPER = 20
"""So many moves count as one of the annealer's."""


def suits(problem: Problem) -> bool:
    shop = problem.shop
    large = len(shop.operations) - len(shop.running) >= FEWEST
    return large and problem.goal in GOALS and len(shop.couplings.oven_options) > 0


def improve(incumbent: Incumbent, budget: Budget) -> None:
    """Works on the first objective."""
    problem, start = incumbent.problem, incumbent.schedule
    graphs, offered = [_graph(problem, start, rng) for rng in incumbent.streams(budget)], inf
    if not len(graphs[0].movable):
        return

    def meet() -> bool:
        nonlocal offered
        best = min(graphs, key=lambda each: float(each.totals["least"][0]))
        if best.totals["least"][0] < offered:
            offered = best.totals["least"][0]
            incumbent.offer(_schedule(problem.shop, start, best.best))
        leader = min(graphs, key=lambda each: float(each.totals["cost"][0]))
        for each in graphs:
            each.lots[:], each.loads[:] = leader.lots, leader.loads
            each.totals["cost"] = leader.totals["cost"]
        return incumbent.reached(problem.goal)

    with compiling(budget):
        for graph in graphs:
            anneal_loads(graph, 0.0, 1)
    budget = after_setting_up(budget)
    cool(graphs, anneal_loads, budget, (HEAT, HEAT * COOLING), 5000, 1 / CHEAPER, meet)


def _graph(problem: Problem, start: Schedule, rng: Array) -> Graph:
    """Its cost counts from the start's, and all its loads are marked to be timed."""
    shop = problem.shop
    free, (givers, takers), releases = arcs_between(shop, start)
    lots = _members(shop, start, releases)
    for side, owners, offset in (("earlier", takers, 0), ("later", givers, len(takers))):
        edges = offset + np.append(0, np.bincount(owners, minlength=len(lots)).cumsum())
        lots[f"{side}_from"], lots[f"{side}_to"] = edges[:-1], edges[1:]
    loads = _loads(shop, start, lots, free)
    used = np.unique(lots["load"][free])
    room = 16 * len(loads) + 2 * len(takers)
    stale, marks, totals = np.zeros(room, STALE), np.zeros(len(loads), np.int8), np.zeros(8, TOTALS)
    stale["load"][: len(used)], stale["key"][: len(used)] = used, loads["start"][used]
    marks[used], totals["tail"], totals["relieved"], totals["least"] = (
        RELIEVED,
        len(used),
        len(used),
        inf,
    )
    return Graph(
        shop=shop,
        floor=deepcopy(start),
        costs=job_costs(problem, start),
        links=np.append(givers, takers[givers.argsort()]).astype(np.int32),
        movable=np.flatnonzero(free & (shop.options["unlimited"][lots["option"]] == 0)),
        scale=problem.mean_work,
        lots=lots,
        loads=loads,
        best=lots.copy(),
        old_lots=np.zeros(room, MEMBER),
        lot_log=np.zeros(room, np.int32),
        old_loads=np.zeros(room, LOAD),
        load_log=np.zeros(room, np.int32),
        stale=stale,
        marks=marks,
        totals=totals,
        rng=rng,
    )


def _members(shop: Shop, start: Schedule, releases: Array) -> Array:
    lots, options = np.zeros(len(start.lots), MEMBER), start.lots["option"]
    terms = shop.couplings.terms[options]
    lots["release"], lots["opens"], lots["wait"] = (
        releases,
        terms["opens"],
        shop.options["wait"][options],
    )
    lots["work"], lots["end"] = np.maximum(start.lots["work"], LEAST_WORK), start.lots["end"]
    lots["option"], lots["size"] = options, start.lots["quantity"] * terms["room"]
    lots["weight"] = shop.jobs["weight"][shop.operations["job"][start.lots["operation"]]]
    lots["load"] = lots["mate"] = lots["job"] = NONE
    for number, (first, end) in enumerate(shop.jobs[["last_from", "last_to"]].tolist()):
        lots["job"][shop.links[first:end]] = number
    return lots


def _loads(shop: Shop, start: Schedule, lots: Array, free: Array) -> Array:
    """Puts the free lots into loads. That of an unlimited machine is in no list."""
    count = len(shop.machines)
    loads, last = np.zeros(count + 4 + free.sum(), LOAD), list(range(count))
    loads["after"], loads["first"] = np.append(np.arange(1, len(loads)), NONE), NONE
    heads = loads[:count]
    heads["machine"], heads["after"] = last, NONE
    heads["end"], heads["family"] = shop.machines["free"], shop.machines["mounted"]
    for index in shop.running:
        way = shop.options[lots["option"][index]]
        if not way["unlimited"]:
            heads[["end", "family"]][way["machine"]] = lots["end"][index], way["family"]
    for index in start.sequence[free[start.sequence]]:
        lot, way = lots[index], shop.options[lots["option"][index]]
        machine = way["machine"]
        number = last[machine]
        if not start.lots["joins"][index] or number == machine:
            number, loads["after"][count] = loads["after"][count], loads["after"][count] + 1
            times = (
                start.lots["start"][index],
                lot["end"],
                shop.couplings.terms["capacity"][lot["option"]],
            )
            loads[number] = (
                *times,
                *way[["machine", "family", "calendar"]],
                last[machine],
                NONE,
                NONE,
            )
            if not way["unlimited"]:
                loads["after"][last[machine]], last[machine] = number, number
        load = loads[number]
        lot["load"], lot["mate"], load["first"] = number, load["first"], index
        load["room"] -= lot["size"]
    return loads


def _schedule(shop: Shop, start: Schedule, lots: Array) -> Schedule:
    order = np.lexsort((lots["load"], lots["end"]))
    order = order[lots["load"][order] != NONE]
    joins = np.append(False, np.diff(lots["load"][order]) == 0)
    return run_by(shop, start, order, lots["option"][order], joins)
