"""Runs any plan under chance."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from shopwright.evaluate import check
from shopwright.model import BadInput, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.material.account import pegs_of
from shopwright.model.material.netting import as_planned
from shopwright.model.ranking import signed
from shopwright.model.work import work_of
from shopwright.solvers import support
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.kernels import EPSILON, NONE
from shopwright.solvers.shop.scheduler import (
    ENDLESS,
    EXCESS,
    LONGEST_HORIZON,
    MAKESPAN,
    MEASURES,
    ON_TIME,
    Problem,
    Schedule,
    evaluate,
    flatten,
    to_schedule,
)
from shopwright.solvers.uncertainty.draws import BLOCK
from shopwright.solvers.uncertainty.outcomes import Promise, Simulation
from shopwright.solvers.uncertainty.sampled_timing import play_all
from shopwright.solvers.uncertainty.scenarios import Sampler, Scenarios

DEFAULT_SAMPLES = 10_000
MOST_SAMPLES = 1_000_000
MOST_ENDS = 50_000_000
"""Samples times orders. Each takes 8 bytes."""
DRAWS_AT_ONCE = 50_000
UNRUNNABLE = frozenset(
    {"order", "product", "machine", "routing", "substitute", "pieces", "time"}
    | {"missing", "quantity", "split", "min_lot"}
)
"""The checker's rules on what is made and where. Other faults only concern the planned times."""


def simulate(plant: Plant, plan: Plan, samples: int = DEFAULT_SAMPLES, seed: int = 0) -> Simulation:
    """Runs a plan under the plant's distributions and spreads.

    Only the order of its lots counts, and their `not_before`, so its times may be out of date.
    Two plans that are given the same `seed` meet the same luck. Raises `BadInput`.
    """
    plant = as_planned(plant, plan)
    support.SIMULATION.require(plant, "The simulation")
    _refuse_samples(samples, len({lot.order for lot in plan}))
    verdict = check(plant, plan)
    for fault in verdict.faults:
        if fault.rule in UNRUNNABLE:
            raise BadInput(f"The plan cannot be simulated. {fault} `shopwright check` lists all.")
    known = (name for name in verdict.measures if name in support.SIMULATION.known)
    names = tuple(dict.fromkeys([*known, *plant.objectives]))
    if not plan:
        return Simulation(samples, seed, {name: np.zeros(samples) for name in names}, {}, 1.0)
    measured = replace(plant, objectives=names)
    for horizon in horizons(plant, plan):
        problem, held = _supplied_by_lot(flatten(measured, horizon, plan), plan)
        schedule = to_schedule(problem, held)
        drawn = _ahead(batches(problem, int(seed), samples, schedule))
        played = play_out(problem, schedule, drawn, samples)
        if 2 * played.measures[:, MAKESPAN].max() <= horizon or not plant.shifts:
            return _account(plant, problem, played, seed)
    raise BadInput(
        "In some samples the plan takes over 15 years, which is the limit with shifts. Check "
        "`spread`, and that each lot's machine and tools share a window that is long enough."
    )


def _supplied_by_lot(problem: Problem, plan: Plan) -> tuple[Problem, Plan]:
    """A step in several lots may begin before its last receipt, so each lot waits for its own."""
    if not ((allocation := problem.allocation) and check(problem.plant, plan).ok):
        return problem, plan
    plant, times = problem.plant, defaultdict[str, float](float)
    pegs, bills = pegs_of(plant, plan), work_of(plant).bills
    for peg in (peg for peg in pegs if not peg.from_lot):
        times[peg.lot] = max(times[peg.lot], peg.there_from(bills))
    untimed = allocation.pegs._replace(times=np.zeros_like(allocation.pegs.times))
    held = (replace(o, not_before=max(o.not_before or 0.0, times[o.lot])) for o in plan)
    return problem.pegged(replace(allocation, pegs=untimed)), tuple(held)


def ample_samples(lots: int, draws: int = 2_000_000) -> int:
    """As many samples as so many draws allow. The default takes about half a second."""
    return min(DEFAULT_SAMPLES, max(1, draws // max(1, lots) // BLOCK) * BLOCK)


def horizons(plant: Plant, plan: Plan) -> Iterator[float]:
    """Ever longer reaches of the calendars."""
    horizon = 4 * max(0.0, *(lot.end for lot in plan)) + 56 * DAY
    while plant.shifts and horizon < LONGEST_HORIZON:
        yield horizon
        horizon *= 4
    yield LONGEST_HORIZON if plant.shifts else ENDLESS


def batches(
    problem: Problem, seed: object, samples: int, timed: Schedule | None = None
) -> Iterator[Scenarios]:
    """The samples, so few at a time that they stay in the processor's cache."""
    sampler = Sampler(problem, timed)
    size = ample_samples(int(problem.shop.operations["lot_to"][-1]), DRAWS_AT_ONCE)
    for first in range(0, samples, size):
        yield sampler.draw(seed, min(size, samples - first), first)


def _ahead(scenarios: Iterator[Scenarios]) -> Iterator[Scenarios]:
    """Drawing takes as long as playing, so another core draws the next batch meanwhile."""
    with ThreadPoolExecutor(1) as pool:
        batch = next(scenarios, None)
        while batch is not None:
            coming = pool.submit(lambda: next(scenarios, None))
            yield batch
            batch = coming.result()


@dataclass(frozen=True)
class Played:
    measures: Array
    """A row for each sample."""
    ends: Array
    """A row for each sample, and a column for each job. A declined one has NaN."""
    on_time: Array
    """For each job, the number of samples."""
    lapses: Array
    """For each sample, the minutes past greatest waits and the periods of routings."""


def play_out(
    problem: Problem, schedule: Schedule, scenarios: Iterable[Scenarios], samples: int
) -> Played:
    """`schedule` has been timed on the means, and is left so."""
    shop, trial, in_turn = deepcopy(problem.shop), deepcopy(schedule), _in_turn(problem, schedule)
    measures, ends = np.zeros((samples, len(MEASURES))), np.full((samples, len(shop.jobs)), np.nan)
    on_time, lapses, first = np.zeros(len(shop.jobs), np.int64), np.zeros(samples), 0
    if shop.coupled:
        evaluate(shop, trial)
    for batch in scenarios:
        play_all(
            shop, trial, batch, in_turn, measures[first:], ends[first:], on_time, lapses[first:]
        )
        first += batch.count
    return Played(measures, ends, on_time, lapses)


def _in_turn(problem: Problem, schedule: Schedule) -> Array:
    """Marks the lots that use a tool of several units, and are not overtaken there on the means."""
    shop, marks = problem.shop, np.zeros(len(schedule.lots), bool)
    if not (shop.needs["unit_to"] - shop.needs["unit_from"] > 1).any():
        return marks[:0]
    soonest: dict[int, float] = {}
    for index in schedule.sequence[::-1]:
        lot = schedule.lots[index]
        users = [shop.options[lot["option"]]] if lot["quantity"] else []
        users += [] if lot["change"] == NONE else [shop.changes[lot["change"]]]
        tools = {t for u in users for t in shop.needs["unit_from"][u["need_from"] : u["need_to"]]}
        taken = lot["setup_start"]
        marks[index] = bool(tools) and all(taken <= soonest.get(t, inf) + EPSILON for t in tools)
        soonest |= {tool: min(taken, soonest.get(tool, inf)) for tool in tools}
    return marks


def _account(plant: Plant, problem: Problem, played: Played, seed: int) -> Simulation:
    limits, samples = problem.shop.jobs["limit"], len(played.measures)
    cap = inf if plant.within is None else plant.within
    keeps, promises = played.lapses <= ON_TIME, {}
    priced_excess = played.measures[:, EXCESS] - played.lapses
    columns = zip(problem.jobs, limits, played.ends.T, played.on_time.tolist(), strict=True)
    for job, limit, ends, on_time in columns:
        if np.isnan(ends[0]):
            continue
        order, ends = job.order, ends.copy()
        in_time = ends <= (inf if order.deadline is None else order.deadline) + ON_TIME
        keeps &= in_time & (ends <= cap + ON_TIME)
        priced_excess -= np.maximum(0.0, ends - limit)
        ranked = np.sort(ends)
        p50, p90 = (float(ranked[(samples * tenths - 1) // 10]) for tenths in (5, 9))
        chances = (on_time / samples, float(in_time.mean()))
        promises[order.order] = Promise(*chances, float(ends.mean()), p50, p90)
    measures = {
        name: signed(name, 1.0) * played.measures[:, problem.column(name)] + 0.0
        for name in problem.plant.objectives
    }
    unpriced = float((priced_excess > 1e-3).mean()) if "energy_cost" in measures else 0.0
    return Simulation(samples, seed, measures, promises, float(keeps.mean()), unpriced)


def _refuse_samples(samples: int, orders: int) -> None:
    most = min(MOST_SAMPLES, MOST_ENDS // max(1, orders))
    if not 1 <= samples <= most:
        raise BadInput(f"samples is {samples}. For this plan, give a number from 1 to {most:,}.")
