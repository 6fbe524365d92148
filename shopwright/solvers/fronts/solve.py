"""From a plant to a front of checked plans, by any method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import isfinite
from pkgutil import resolve_name

import numpy as np

from shopwright.evaluate.bounds.claims import credible
from shopwright.evaluate.bounds.money import refuse_unpriced
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.pareto import well_spread
from shopwright.model import BadInput, Budget, Found, Plan, Plant, Result, named
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.model.front_options import KNEE, MOST_POINTS, FrontOptions, parse_limits
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.kept import broken
from shopwright.model.material.netting import netted_anew
from shopwright.model.stopwatch import loading
from shopwright.model.validate import validate
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.fronts.archive import Archive, Pool
from shopwright.solvers.fronts.front import Front, points_of
from shopwright.solvers.fronts.picking import select
from shopwright.solvers.horizon import refuse_too_long
from shopwright.solvers.keeping import as_given, as_kept, binds
from shopwright.solvers.late.starts import buffered
from shopwright.solvers.methods import FRONT_METHODS
from shopwright.solvers.shop.infeasibility import refuse_impossible
from shopwright.solvers.solve import passed, refuse_empty_objective, result_of, run_method

FrontMethod = Callable[[Plant, Budget, Pool], bool]
"""Fills the pool, and says whether it is proved to hold the whole front."""

SECONDS_A_PLAN, SECONDS_A_LOT, SECONDS_A_ROW = 1e-3, 1.2e-4, 1e-6
"""To spell out, check and write a plan: itself, each lot, and each routing or price."""
WITH_PINS = 6
"""So many times as long, where each plan is also pushed around pins and checked again."""
FOR_DECISIONS = 0.2
FOR_FINISHING = 0.12
"""The share of the time that goes into that, unless more plans are asked for by number."""
GRACE = 0.4
"""Seconds of it that are not taken from the search."""
MOST_LOTS_HELD = 1_000_000


def front(
    plant: Plant,
    objectives: str | Sequence[str] | None = None,
    *,
    points: int | None = None,
    pick: str = KNEE,
    limits: Mapping[str, str | float] | None = None,
    within: str | float | None = None,
    method: str = "auto",
    seconds: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    listener: Listener | None = None,
) -> Front:
    """Finds the plans that trade two or three objectives against each other, and checks each.

    `points` asks for so many of them. `pick` is `knee` or an objective, and chooses among the
    plans that keep to `limits`, such as `{"makespan": "27h"}`. The rest is as for `solve`.
    """
    if objectives is not None:
        plant = replace(plant, objectives=parse_objectives(objectives))
    if within is not None:
        plant = replace(plant, within=parse_minutes(within))
    budget = make_budget(seconds, workers, seed, iterations, listener)
    validate(plant)
    plant = netted_anew(plant)
    return run_front(plant, method, budget, FrontOptions(points, pick, parse_limits(limits or {})))


def front_method_named(name: str) -> FrontMethod:
    if name not in FRONT_METHODS:
        raise BadInput(
            f"Method {name!r} makes no front. Choose one of: {', '.join(FRONT_METHODS)}."
        )
    method: FrontMethod = resolve_name(FRONT_METHODS[name])
    return method


def run_front(
    plant: Plant, method: str, budget: Budget, options: FrontOptions, warm_start: Plan | None = None
) -> Front:
    """Runs a method on a validated plant. Ctrl-C asks it for the front so far.

    A valid `warm_start` competes for a place on the front. Every plan keeps the promises and pins
    as well as a first, plain search did.
    """
    before = budget.elapsed
    options.validate(plant.objectives)
    find = front_method_named(method)
    support.require(plant, method, support.OF_FRONT_METHODS)
    for name in plant.objectives:
        refuse_empty_objective(replace(plant, objectives=(name,)))
    refuse_impossible(plant)
    refuse_unpriced(plant)
    refuse_too_long(plant)
    given = plant
    if binds(plant):
        warm_start = run_method(plant, "auto", budget.part(FOR_DECISIONS), warm_start).plan
        plant = as_kept(plant, warm_start)
    known = bounds(plant, plant.objectives)
    lots = sum(len(job.operations) for job in open_jobs(plant))
    wanted, reserve = _quota(plant, lots, budget.seconds, options.points)
    effort = replace(budget, seconds=budget.seconds - reserve, listener=budget.pass_note)
    capacity = max(wanted, min(MOST_POINTS, MOST_LOTS_HELD // max(1, lots)))
    pool = Pool(plant, effort, capacity, wanted)
    if warm_start is not None:
        pool.add(warm_start)
    with interruptible(budget):
        complete = find(plant, effort, pool) if lots else bool(pool.add(()))
        if warm_start is not None and plant.decisions.pins:
            complete = _keep_pins(plant, pool, warm_start) and complete
        rows, picked = select(pool.points, plant.objectives, options, wanted, complete)
        plans = [pool.items[row]() for row in rows]
        verdicts = [passed(plant, method, plan) for plan in plans]
        known = reduce(credible, (verdict.measures for verdict in verdicts), known)
        checked = zip((Found(plan, known) for plan in plans), verdicts, strict=True)
        results = _undominated([result_of(plant, method, *each) for each in checked])
        chosen = pool.points[picked]
    results = [as_given(_with_buffer(each), given) for each in results]
    points = points_of(results)
    names = [f"p{place + 1:0{len(str(len(results)))}}" for place in range(len(results))]
    seconds = effort.elapsed - before
    return Front(
        {name: replace(each, seconds=seconds) for name, each in zip(names, results, strict=True)},
        names[np.abs(points - chosen).sum(axis=1).argmin()],
        "optimal" if complete else "feasible",
        method,
        seconds,
        known,
        len(pool.items) - len(plans) + len(results),
        (*pool.history, (max(seconds, effort.elapsed), points)),
    )


def _keep_pins(plant: Plant, pool: Pool, keeper: Plan) -> bool:
    """The methods know no pins, so their plans are pushed around them. Says whether none had to be.

    `keeper` is a plan that keeps the pins.
    """
    with loading():
        from shopwright.solvers.repair.pinning import around_pins

    plans = [named(pool.items[row]()) for row in well_spread(pool.points, pool.wanted)]
    if len(plans) == len(pool.items) and not any(broken(plant, plan) for plan in plans):
        return True
    pool.clear()
    for plan in (keeper, *(new for each in plans for new in around_pins(plant, each))):
        pool.add(plan)
    return False


def _with_buffer(result: Result) -> Result:
    """A plan gets the plant's buffer only if that leaves it at its point of the front."""
    late = buffered(result)
    before, after = points_of([result, late])
    return late if np.allclose(before, after, rtol=1e-9, atol=1e-6) else result


def _quota(plant: Plant, lots: int, seconds: float, points: int | None) -> tuple[int, float]:
    """How many plans there is time to finish, and the seconds to keep back for them."""
    rows = len(plant.routings) + len(plant.tariff)
    each = SECONDS_A_PLAN + lots * SECONDS_A_LOT + rows * SECONDS_A_ROW
    each *= WITH_PINS if plant.decisions.pins else 1
    if not isfinite(seconds):
        return points or min(MOST_POINTS, max(3, MOST_LOTS_HELD // max(1, lots))), 0.0
    wanted = points or min(MOST_POINTS, max(3, int((GRACE + FOR_FINISHING * seconds) / each)))
    return wanted, min(max(0.0, wanted * each - GRACE), seconds / 2)


def _undominated(results: list[Result]) -> list[Result]:
    """By the checker's figures, which may differ from a method's in the last digits."""
    archive = Archive[Result](len(results[0].plant.objectives), len(results))
    for point, result in zip(points_of(results), results, strict=True):
        archive.offer((0, *point), result)
    return [archive.items[row] for row in np.lexsort(archive.points.T[::-1])]
