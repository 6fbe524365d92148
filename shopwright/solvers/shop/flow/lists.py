"""Runs walks over the keys of jobs, one a core."""

from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.shop.arrays import MAKESPAN, NONE
from shopwright.solvers.shop.cooling import after_setting_up, cool
from shopwright.solvers.shop.flow.beam import beam_ends
from shopwright.solvers.shop.flow.decoder import Decoder
from shopwright.solvers.shop.flow.flat import decoders, schedule_of
from shopwright.solvers.shop.flow.walk import TOTALS, ListWalk, anneal_lists
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.job_costs import GOALS, job_costs
from shopwright.solvers.shop.problem import Problem

HEAT, DATED_HEAT, COOLING = 0.33, 8.0, 0.15
"""The first temperature, in typical steps over the root of the jobs, and the last as a share."""
FEWEST, MOST = 120, 10_000
"""Operations. The other searches solve a smaller shop, and a move in a larger one takes long."""
DEARER = 10
"""A move counts as so many of the annealer's."""
BEAM_A_SECOND, BEAM_AN_ITERATION, WIDEST = 4e6, 50, 500
"""The beam's width times jobs squared times queues. That takes about a tenth of the budget."""
AUDITION = 0.02
"""The share of the budget in which a start shows what it is worth."""


def suits(problem: Problem) -> bool:
    size = len(problem.operations) - len(problem.shop.running)
    several_steps = size > len(problem.jobs)
    return (
        not problem.shop.coupled
        and problem.goal in GOALS
        and several_steps
        and FEWEST <= size <= MOST
    )


def improve(incumbent: Incumbent, budget: Budget) -> None:
    """Works on the first objective."""
    problem, start = incumbent.problem, incumbent.schedule
    pair = decoders(problem, start, origin := 2 * float(start.measures[MAKESPAN]))
    walks, offered = (
        [_walk(incumbent, pair, origin, rng) for rng in incumbent.streams(budget)],
        inf,
    )

    def meet() -> bool:
        nonlocal offered
        best = min(walks, key=lambda walk: float(walk.totals["least"][0]))
        if best.totals["least"][0] < offered:
            offered = best.totals["least"][0]
            incumbent.offer(
                schedule_of(problem.shop, start, pair[0], best.best_order, best.best_ways)
            )
        _follow(walks, min(walks, key=_cost))
        return incumbent.reached(problem.goal)

    with compiling(budget):
        anneal_lists(walks[0], 0.0, 0)
    budget = after_setting_up(budget)
    heat = (DATED_HEAT if walks[0].dated else HEAT) / len(problem.jobs) ** 0.5
    moves = 1 + 30_000 // len(start.lots)
    if not walks[0].dated and (ends := _from_beam(problem, pair[0], budget)) is not None:
        rival = _walk(incumbent, pair, origin, incumbent.streams(budget)[0])
        rival.ends[:], rival.totals["makespan"] = ends, ends.max()
        for walk in (walks[0], rival):
            anneal_lists(walk, 0.0, moves)
            cool([walk], anneal_lists, budget.part(AUDITION), (heat / 3, heat / 3), moves, DEARER)
        walks[0] = min(walks[0], rival, key=_cost)
        _follow(walks, walks[0])
    cool(walks, anneal_lists, budget.part(1.0), (heat, heat * COOLING), moves, DEARER, meet)


def _walk(
    incumbent: Incumbent, pair: tuple[Decoder, Decoder], origin: float, rng: Array
) -> ListWalk:
    problem, start = incumbent.problem, incumbent.schedule
    costs, dated = job_costs(problem, start), problem.goal != MAKESPAN
    if not dated:
        costs["due"] = inf
    return ListWalk(
        forward=pair[0].copy(),
        backward=pair[1].copy(),
        origin=origin,
        scale=problem.mean_work,
        dated=dated,
        costs=costs,
        ends=pair[0].tasks["end"].copy(),
        best_order=np.zeros(len(pair[0].waiting), np.int32),
        best_ways=np.zeros(len(pair[0].waiting), np.int32),
        totals=np.array([(inf, start.measures[MAKESPAN], inf)] * 8, TOTALS),
        rng=rng,
    )


def _cost(walk: ListWalk) -> float:
    return float(walk.totals["cost"][0])


def _follow(walks: list[ListWalk], leader: ListWalk) -> None:
    for walk in walks:
        walk.ends[:] = leader.ends
        walk.totals[["cost", "makespan"]] = leader.totals[["cost", "makespan"]]


def _from_beam(problem: Problem, decoder: Decoder, budget: Budget) -> Array | None:
    """When each lot ends in the order of the beam, if work flows one way and there is time for it.

    A beam that is cut short is worth nothing, so it may overrun a trial, but not the whole budget.
    """
    shop, tasks, lots = problem.shop, decoder.tasks, decoder.floor.lots
    effort = BEAM_A_SECOND * budget.left
    if budget.iterations is not None:
        effort = BEAM_AN_ITERATION * budget.iterations
    width = min(WIDEST, int(effort / len(shop.jobs) ** 2 / len(decoder.queues)))
    if len(decoder.stages) < 2 or not width:
        return None
    free = tasks["queue"] != NONE
    cells = shop.operations["job"][lots["operation"][free]], tasks["queue"][free]
    work, sizes = np.zeros((len(shop.jobs), len(decoder.queues))), np.ones(len(decoder.queues), int)
    np.add.at(work, cells, tasks["work"][free] / problem.mean_work)
    np.maximum.at(sizes, cells[1], (tasks["way_to"] - tasks["way_from"])[free])
    if (found := beam_ends(work, sizes, width, budget.whole or budget)) is None:
        return None
    ends: Array = tasks["end"].copy()
    ends[free] = found[cells] * (
        ends.max() / found.max() if len(shop.windows) else problem.mean_work
    )
    return ends
