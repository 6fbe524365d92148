"""`auto` under chance: the least expected objective."""

from contextlib import suppress
from dataclasses import replace

from shopwright.evaluate import check
from shopwright.evaluate.choice import stronger
from shopwright.model import BadInput, Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.iterations import RELAXATION, SAMPLED_MOVE, in_steps_of
from shopwright.model.ranking import Rank, beats, rank
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.methods import Method
from shopwright.solvers.uncertainty import lagrange, search
from shopwright.solvers.uncertainty.expectation import convex_objectives
from shopwright.solvers.uncertainty.simulation import ample_samples, simulate

MEANS_SHARE, LAGRANGE_SHARE = 0.25, 0.1
MOST_LOTS_TO_RELAX = 1000
OTHER_SAMPLES = 2**31
"""Added to the seed, so that no plan is chosen on the samples on which it is reported."""


def _aside(budget: Budget, share: float) -> Budget:
    """A part of the budget whose figures, being no expectations, are not passed on."""
    return replace(budget.part(share), listener=budget.pass_note)


def hedge(plant: Plant, budget: Budget, start: Plan | None, on_means: Method) -> Found:
    """Searches on from the best of the plan made on the means, `lagrange`'s, and a valid start."""
    try:
        steady = on_means(plant, _aside(budget, MEANS_SHARE), start)
    except NoPlanFound:
        steady = on_means(plant, _aside(budget, 0.9), start)
    plans = [steady.plan, *([start] if start and check(plant, start).ok else [])]
    convex = convex_objectives(plant)
    bounds = {name: bound for name, bound in steady.bounds.items() if name in convex}
    prices: dict[str, float] = {}
    if len(steady.plan) <= MOST_LOTS_TO_RELAX and not budget.spent:
        with suppress(BadInput, NoPlanFound):
            relaxed = lagrange.solve(plant, in_steps_of(RELAXATION, _aside(budget, LAGRANGE_SHARE)))
            bounds, prices = stronger(bounds, relaxed.bounds), relaxed.prices
            plans.append(relaxed.plan)
    with compiling(budget):
        ranks = [expected_rank(plant, plan, budget) for plan in plans]
    reached, best = min(zip(ranks, plans, strict=True), key=lambda pair: pair[0])
    if best and not budget.spent:
        found = search.improve(plant, in_steps_of(SAMPLED_MOVE, budget), best, 0.95)
        if beats(expected_rank(plant, found, budget), reached):
            best = found
    return Found(best, bounds, hedged=True, prices=prices)


def expected_rank(plant: Plant, plan: Plan, budget: Budget) -> Rank:
    """A valid plan's standing, on the samples by which plans are chosen."""
    samples = ample_samples(len(plan), 400_000)
    simulation = simulate(plant, plan, samples, budget.seed + OTHER_SAMPLES)
    return rank(plant.objectives, simulation.mean, len(check(plant, plan).declined))
