"""Keeps a little of a method's time back, to tighten its bound on lateness."""

from dataclasses import replace

from shopwright.evaluate import check
from shopwright.evaluate.bounds.paths import PATHS_HOLD_UNDER
from shopwright.evaluate.choice import stronger
from shopwright.model import Budget, Found, Plan, Plant
from shopwright.model.objectives import DATED
from shopwright.model.stopwatch import loading
from shopwright.model.work import work_of
from shopwright.solvers.methods import Method

SHARE = 0.04
"""Of the time."""
OPTIONS_A_SECOND = 300
"""Of the whole budget. With more, setting the relaxation up would leave it no time to run."""
MOVES_A_SECOND, MOVES_A_ROUND = 100_000, 1000
"""What those come to, where the budget is in iterations."""
SHORTEST = 0.2
"""Seconds of the whole budget, below which there would be too few rounds to gain anything."""


def with_priced_bound(method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
    if not _worth_pricing(plant, budget):
        return method(plant, budget, start)
    found = method(plant, budget if budget.iterations else budget.part(1 - SHARE), start)
    if found.proved or budget.interrupt.is_set():
        return found
    first, verdict = plant.objectives[0], check(plant, found.plan)
    late = [each.end for each in verdict.orders.values() if each.minutes_late]
    if not late or verdict.measures[first] <= found.bounds[first]:
        return found
    with loading():
        from shopwright.solvers.pricing.ascent import priced_bound

    rounds = budget.iterations and budget.iterations // MOVES_A_ROUND
    own = replace(budget.part(1.0, at_most=2 * SHARE * budget.seconds), iterations=rounds)
    bound = priced_bound(plant, own, verdict.measures[first], max(*late, 1.0))
    return replace(found, bounds=stronger(found.bounds, {first: bound}))


def _worth_pricing(plant: Plant, budget: Budget) -> bool:
    """Steps that may be split pay no prices."""
    seconds = budget.iterations / MOVES_A_SECOND if budget.iterations else budget.left
    if plant.objectives[0] not in DATED or seconds < SHORTEST:
        return False
    operations = work_of(plant).operations.values()
    options = sum(1 if each.divides else len(each.options) for each in operations)
    return (
        options <= OPTIONS_A_SECOND * seconds
        and not all(each.divides for each in operations)
        and PATHS_HOLD_UNDER.covers_tables(plant)
    )
